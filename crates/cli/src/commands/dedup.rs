//! `bloomkit dedup`.

use anyhow::Result;
use bloomkit::DEFAULT_SEED;
use clap::Args;

use crate::console::{self, Lines};
use crate::input::{Input, Reading};
use crate::recipe::{Kind, Recipe};
use crate::units;

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Dedup {
    /// The chance that a new line is taken for a repeat, and dropped.
    #[arg(short, long, default_value = "1e-6", value_parser = units::parse_rate)]
    rate: f64,

    /// Remember only the last N lines, in constant memory. A line is printed again once it has not
    /// come for 2N lines, and may be after N.
    #[arg(short, long, value_name = "N", value_parser = units::parse_count)]
    window: Option<u64>,

    /// The different lines to make room for at first. Memory grows when more come.
    #[arg(short = 'n', long, value_name = "N", default_value = "1M", conflicts_with = "window")]
    #[arg(value_parser = units::parse_count)]
    items: u64,

    #[command(flatten)]
    input: Input,
}

impl Dedup {
    pub fn run(self) -> Result<()> {
        let (kind, items) =
            self.window.map_or((Kind::Scalable, self.items), |n| (Kind::Sliding, n));
        let mut filter = Recipe::new(kind, items, self.rate, None)?.empty_filter(DEFAULT_SEED)?;
        let (seen, mut out, mut new) = (filter.for_inserts()?, Lines::new(), Vec::new());
        let reading = Reading { rules: self.input.rules, seed: DEFAULT_SEED, prints_lines: true };
        self.input.read(reading, |batch| {
            new.resize(batch.digests.len(), false);
            seen.insert_digests_reporting(batch.digests, &mut new)?;
            out.print(batch.header.into_iter().chain(batch.rows_where(&new, true)))
        })?;
        if filter.occupancy().is_some_and(|filter| filter.is_overfull()) {
            let rate = units::show_rate(filter.membership().false_positive_rate());
            console::warn(format_args!(
                "memory ran out, so up to {rate} of new lines were dropped"
            ));
        }
        Ok(())
    }
}
