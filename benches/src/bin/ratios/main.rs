//! Measures bloomkit beside its peers, prints the tables in Markdown and draws the charts.
//!
//! `ratios [--charts DIR] [--only NAME,NAME] [SECTION...]` runs the named sections, or else `small`,
//! `large`, `small-strings`, `batches` and `whole`. Two slow ones, `large-relatives` and
//! `large-strings`, run only by name.

mod batches;
mod charts;
mod measure;
mod tables;
mod whole;

use std::error::Error;
use std::path::PathBuf;
use std::time::Instant;

use bloomkit_benches::{
    BenchKey, Entry, numbers, ours, peers, relatives, relatives_peers, strings,
};

use crate::measure::{Row, measure};

const SMALL: usize = 100_000;
const LARGE: usize = 50_000_000;
const SECTIONS: [&str; 7] =
    ["small", "large", "large-relatives", "small-strings", "large-strings", "batches", "whole"];

#[derive(Default)]
struct Options {
    charts: Option<PathBuf>,
    only: Option<String>,
    sections: Vec<String>,
}

impl Options {
    fn parse() -> Result<Self, String> {
        let (mut options, mut args) = (Self::default(), std::env::args().skip(1));
        while let Some(arg) = args.next() {
            match arg.as_str() {
                "--charts" => {
                    options.charts = Some(args.next().ok_or("--charts needs a folder")?.into())
                }
                "--only" => options.only = Some(args.next().ok_or("--only needs names")?),
                section if SECTIONS.contains(&section) => options.sections.push(arg),
                _ => return Err(format!("unknown argument {arg}; the sections are {SECTIONS:?}")),
            }
        }
        Ok(options)
    }

    fn wants(&self, section: &str) -> bool {
        let by_default = !section.starts_with("large-");
        self.sections.is_empty() && by_default
            || self.sections.iter().any(|wanted| wanted == section)
    }

    fn run<K: BenchKey>(
        &self,
        kind: &str,
        size: usize,
        keys: fn(usize, u64) -> Vec<K>,
        mut entries: Vec<Entry<K>>,
    ) -> Vec<Row> {
        entries.retain(|entry| {
            self.only.as_ref().is_none_or(|only| only.split(',').any(|name| name == entry.0))
        });
        let rows = measure(&entries, &keys(size, 1), &keys(size.clamp(1_000_000, 4_000_000), 2));
        println!("\n### {size} {kind}\n");
        tables::print_times(&rows);
        tables::print_ratios(&rows, kind == "numbers");
        rows
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (options, start) = (Options::parse()?, Instant::now());
    println!("SIMD path: {}", bloomkit::simd_path());

    let mut speeds = Vec::new();
    if options.wants("small") {
        let entries = [ours(), relatives(), peers(), relatives_peers()].concat();
        speeds.push((SMALL, options.run("numbers", SMALL, numbers, entries)));
    }
    if options.wants("large") {
        speeds.push((LARGE, options.run("numbers", LARGE, numbers, [ours(), peers()].concat())));
    }
    if options.wants("large-relatives") {
        options.run("numbers", LARGE, numbers, [relatives(), relatives_peers()].concat());
    }
    for (section, size) in [("small-strings", SMALL), ("large-strings", LARGE)] {
        if options.wants(section) {
            options.run("strings", size, strings, [ours(), peers()].concat());
        }
    }
    if options.wants("batches") {
        batches::print();
    }
    if options.wants("whole") {
        whole::print(LARGE)?;
    }
    if let Some(folder) = &options.charts {
        charts::speed(&folder.join("speed.svg"), &speeds)?;
        charts::space(&folder.join("space.svg"))?;
    }
    println!("\nTook {:.0} s.", start.elapsed().as_secs_f64());
    Ok(())
}
