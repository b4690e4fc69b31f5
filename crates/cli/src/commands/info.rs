//! `bloomkit info`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use bloomkit_front::facts::{self, Fact, Facts};
use clap::Args;
use serde_json::{Map, Value};

use super::warnings::warn_if_weak;
use crate::load::{LoadOptions, Opened, name};
use crate::stdout;

#[derive(Debug, Args)]
pub struct Info {
    /// The filter to describe.
    filter: PathBuf,

    /// Print one JSON object.
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    load: LoadOptions,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let facts = match self.load.loader()?.to_describe().open(&self.filter)? {
            Opened::Loaded(loaded) => {
                warn_if_weak(&loaded.filter, &self.filter);
                Facts::of(&loaded.filter, loaded.compressed)
            }
            Opened::OnDisk(file) => Facts::of_file(&file),
        };
        let Facts(facts) = facts.context(name(&self.filter))?;
        if self.json {
            let object: Map<_, _> =
                facts.into_iter().map(|fact| (fact.name.to_owned(), to_json(fact.value))).collect();
            return stdout::print(format_args!("{:#}", Value::Object(object)));
        }
        let line = |fact: &Fact| format!("{:21} {}", fact.name.replace('_', " "), fact.shown);
        stdout::print(Vec::from_iter(facts.iter().map(line)).join("\n"))
    }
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
