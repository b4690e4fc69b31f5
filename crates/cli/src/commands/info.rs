//! `bloomkit info`.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use anyhow::{Context, Result};
use bloomkit::Patch;
use bloomkit_front::facts::{self, Fact, Facts};
use bloomkit_front::held::now;
use bloomkit_front::load::start_of;
use clap::Args;
use serde_json::{Map, Value};

use super::warnings::warn_if_weak;
use crate::load::{LoadOptions, explain, name, read_patch};
use crate::stdout;

#[derive(Debug, Args)]
pub struct Info {
    /// The filter or the patch to describe.
    #[arg(value_name = "FILE")]
    filter: PathBuf,

    /// Print one JSON object. Its estimated_items is too high if the filter is an intersection.
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    load: LoadOptions,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let Facts(facts) = self.facts()?;
        if self.json {
            let object: Map<_, _> =
                facts.into_iter().map(|fact| (fact.name.to_owned(), to_json(fact.value))).collect();
            return stdout::print(format_args!("{:#}", Value::Object(object)));
        }
        let line = |fact: &Fact| format!("{:21} {}", fact.name.replace('_', " "), fact.shown);
        stdout::print(Vec::from_iter(facts.iter().map(line)).join("\n"))
    }

    fn facts(&self) -> Result<Facts> {
        let (path, named) = (&self.filter, || name(&self.filter));
        let loader = self.load.loader()?.to_describe();
        stdout::check_is_not(path).with_context(named)?;
        let mut file = File::open(path).with_context(named)?;
        let start = start_of(&mut file).with_context(named)?;
        if Patch::is_patch(&start) {
            return Ok(facts_of_patch(&read_patch(start.chain(file)).with_context(named)?));
        }
        if let Some(file) = loader.open_on_disk(path)? {
            return Facts::of_file(&file).with_context(named);
        }
        let loaded = loader.0.load_rest(&start, file).map_err(|error| explain(error, path))?;
        warn_if_weak(&loaded.filter, path);
        Facts::of_stored(loaded.filter, loaded.compressed, now()).with_context(named)
    }
}

fn facts_of_patch(patch: &Patch) -> Facts {
    let mut facts = Facts::default();
    facts.flag("patch", true);
    facts.word("variant", patch.variant());
    facts.flag("keyed", patch.is_keyed());
    facts.size("bytes", patch.stored_len() as u64);
    facts.flag("whole", patch.is_whole());
    match patch.base_checksum() {
        Some(checksum) => facts.checksum("base_checksum", checksum),
        None => facts.add("base_checksum", facts::Value::Unknown, "any filter of this variant"),
    }
    facts.checksum("result_checksum", patch.result_checksum());
    facts.size("result_bytes", patch.result_len());
    facts
}

fn to_json(value: facts::Value) -> Value {
    match value {
        facts::Value::Count(count) => count.into(),
        facts::Value::Real(real) => real.into(),
        facts::Value::Flag(flag) => flag.into(),
        facts::Value::Word(word) => word.into(),
        facts::Value::Unknown => Value::Null,
    }
}
