//! Adds keys to one of the program's files from Rust, or counts those that it holds.
//!
//! `from_rust add|count FILE text|int|bytes` takes the keys as a JSON array on standard input: strings,
//! integers written as strings, or arrays of bytes. The Python tests hold it against every other way in.

use anyhow::{Result, bail};
use bloomkit::any::AnyFilter;
use bloomkit::prelude::*;
use bloomkit::text::TextRules;

fn main() -> Result<()> {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    let [action, path, kind] = &arguments[..] else { bail!("add|count FILE text|int|bytes") };
    let mut filter = AnyFilter::load(path)?;
    let rules = TextRules::from_metadata(filter.metadata())?;
    let keys: Vec<serde_json::Value> = serde_json::from_reader(std::io::stdin().lock())?;

    let mut found = 0;
    for key in keys {
        let text = key.as_str().unwrap_or_default().to_owned();
        // Text follows the file's rules. Integers and bytes are keys as they are.
        let digest = match kind.as_str() {
            "text" => filter.digest(&rules.key(&text)?),
            "int" => filter.digest(&text.parse::<i128>()?),
            _ => filter.digest(&serde_json::from_value::<Vec<u8>>(key)?),
        };
        if action == "add" {
            filter.as_insert()?.insert_digest(digest)?;
        } else if kind == "text" {
            found += u64::from(rules.look_up(&filter, &text)?);
        } else {
            found += u64::from(filter.contains_digest(digest)?);
        }
    }
    if action == "add" {
        filter.save(path)?;
    } else {
        println!("{found}");
    }
    Ok(())
}
