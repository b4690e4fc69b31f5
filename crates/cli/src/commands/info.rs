//! `bloomkit info`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use bloomkit::{CountMin, Counter, Params};
use clap::Args;
use indicatif::{HumanBytes, HumanCount};
use serde_json::{Map, Value};

use crate::console;
use crate::files::{Loaded, Loader, name};
use crate::filter::AnyFilter;
use crate::input::Rules;
use crate::units::show_rate;

#[derive(Debug, Args)]
pub struct Info {
    /// The filter to describe.
    filter: PathBuf,

    /// Print one JSON object.
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    loader: Loader,
}

impl Info {
    pub fn run(self) -> Result<()> {
        let Facts(facts) =
            describe(&self.loader.load(&self.filter)?).context(name(&self.filter))?;
        if self.json {
            let object: Map<_, _> =
                facts.into_iter().map(|fact| (fact.name.to_owned(), fact.value)).collect();
            return console::print(format_args!("{:#}", Value::Object(object)));
        }
        let line = |fact: &Fact| format!("{:21} {}", fact.name.replace('_', " "), fact.shown);
        console::print(Vec::from_iter(facts.iter().map(line)).join("\n"))
    }
}

/// One fact, for programs and for people.
struct Fact {
    name: &'static str,
    value: Value,
    shown: String,
}

struct Facts(Vec<Fact>);

impl Facts {
    fn add(&mut self, name: &'static str, value: impl Into<Value>, shown: impl ToString) {
        self.0.push(Fact { name, value: value.into(), shown: shown.to_string() });
    }

    fn count(&mut self, name: &'static str, count: impl Into<u64> + Copy) {
        self.add(name, count.into(), HumanCount(count.into()));
    }

    fn rate(&mut self, name: &'static str, rate: f64) {
        self.add(name, rate, show_rate(rate));
    }

    fn flag(&mut self, name: &'static str, flag: bool) {
        self.add(name, flag, if flag { "yes" } else { "no" });
    }

    fn word(&mut self, name: &'static str, word: impl ToString) {
        let word = word.to_string().to_lowercase();
        self.add(name, word.clone(), word);
    }

    fn shape(&mut self, params: Params) {
        self.count("capacity", params.capacity());
        self.count("slots", params.slots());
        self.count("hashes", params.hashes());
    }

    fn sketch<C: Counter>(&mut self, sketch: &CountMin<C>) {
        self.count("width", sketch.params().width());
        self.count("depth", sketch.params().depth());
        self.count("counter_bits", size_of::<C>() as u64 * 8);
        self.word("update", format_args!("{:?}", sketch.params().update()));
        self.count("total", sketch.total());
    }
}

fn describe(Loaded { filter, compressed }: &Loaded) -> Result<Facts> {
    let (mut facts, membership) = (Facts(Vec::new()), filter.membership());
    facts.word("variant", filter.variant());
    facts.word("keys", Rules::from_metadata(filter.metadata())?);
    facts.add("seed", membership.seed(), membership.seed());
    let bytes = membership.size_in_bytes() as u64;
    facts.add("bytes", bytes, format_args!("{} ({})", HumanCount(bytes), HumanBytes(bytes)));
    facts.flag("compressed", *compressed);
    describe_variant(filter, &mut facts);

    if let Some(occupancy) = filter.occupancy() {
        facts.rate("fill", occupancy.fill_ratio());
        match occupancy.estimated_items() {
            items if items.is_finite() => facts.count("estimated_items", items.round() as u64),
            _ => facts.add("estimated_items", Value::Null, "too many to tell"),
        }
        facts.flag("overfull", occupancy.is_overfull());
    }
    facts.rate("false_positive_rate", membership.false_positive_rate());
    facts.rate("false_negative_rate", filter.false_negative_rate().unwrap_or(0.0));
    Ok(facts)
}

fn describe_variant(filter: &AnyFilter, facts: &mut Facts) {
    match filter {
        AnyFilter::Standard(filter) => facts.shape(filter.params()),
        AnyFilter::Retouched(filter) => facts.shape(filter.params()),
        AnyFilter::Blocked(filter) => {
            facts.count("capacity", filter.params().capacity());
            facts.count("blocks", filter.params().blocks());
        }
        AnyFilter::Counting(filter) => {
            facts.shape(filter.params());
            facts.word("overflow", format_args!("{:?}", filter.overflow()));
            facts.count("saturated_counters", filter.saturated_counters());
        }
        AnyFilter::Dual(filter) => {
            let (additions, deletions) = filter.params();
            facts.shape(additions);
            facts.count("removals_capacity", deletions.capacity());
            facts.count("removals_slots", deletions.slots());
            facts.count("removals_hashes", deletions.hashes());
        }
        AnyFilter::Scalable(filter) => {
            facts.count("initial_items", filter.params().initial_items());
            facts.rate("rate", filter.params().rate());
            facts.count("growth", filter.params().growth());
            filter.params().memory_cap().into_iter().for_each(|cap| facts.count("memory_cap", cap));
            facts.count("stages", filter.stage_count() as u64);
        }
        AnyFilter::Sliding(filter) => {
            facts.count("window", filter.params().window());
            facts.word("expiry", format_args!("{:?}", filter.params().expiry()));
        }
        AnyFilter::CountMin8(sketch) => facts.sketch(sketch),
        AnyFilter::CountMin16(sketch) => facts.sketch(sketch),
        AnyFilter::CountMin32(sketch) => facts.sketch(sketch),
        AnyFilter::CountMin64(sketch) => facts.sketch(sketch),
        AnyFilter::Bloomier(map) => {
            facts.count("value_bits", map.value_bits());
            facts.count("check_bits", map.params().check_bits());
        }
    }
}
