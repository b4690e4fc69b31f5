//! `bloomkit merge`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use bloomkit::any::AnyFilter;
use bloomkit_front::held::Held;
use bloomkit_front::overlap::{FillSummary, Overlap};
use bloomkit_front::units::show_count;
use clap::Args;

use super::warnings::{CANNOT_COMPRESS, warn_if_overfull};
use crate::console;
use crate::load::{LoadOptions, name};
use crate::output::Output;
use crate::stdout;

#[derive(Debug, Args)]
pub struct Merge {
    #[command(flatten)]
    output: Output,

    /// The first filter.
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The other filters. All must have been built with the same --variant, --items, --rate, --seed
    /// and options for keys. For elastic filters, --items may differ.
    #[arg(value_name = "B")]
    others: Vec<PathBuf>,

    /// Keep only the keys that are in every filter, and print an estimate of their number. By default,
    /// those that are in any are kept.
    #[arg(long)]
    intersect: bool,

    #[command(flatten)]
    load: LoadOptions,
}

impl Merge {
    pub fn run(self) -> Result<()> {
        // Claimed first, since the output may be one of the inputs.
        let (claim, loader) = (self.output.claim()?, self.load.loader()?);
        let can_print = self.can_print();
        let load = |path: &Path| {
            loader.load_file(claim.open_input(path), path).map(|loaded| loaded.filter)
        };
        let mut merged = load(&self.first)?;
        ensure!(merged.can_compress() || !self.output.compress, CANNOT_COMPRESS);
        let mut shared: Option<f64> = None;
        for path in &self.others {
            let (other, both) = (load(path)?, format!("{} with {}", name(&self.first), name(path)));
            let before =
                self.intersect.then(|| FillSummary::of(&merged).zip(FillSummary::of(&other)));
            let doubt = merged
                .merge(&other, self.intersect)
                .with_context(|| format!("cannot merge {both}"))?;
            doubt.inspect(|doubt| console::warn(format_args!("merging {both}: {doubt}")));
            if let Some((ours, theirs)) = before.flatten()
                && let Some(both) = FillSummary::of(&merged)
            {
                let Overlap { union, intersection } = Overlap::of(ours, theirs, both);
                let keys = if union.is_finite() { intersection } else { f64::INFINITY };
                shared = Some(keys.min(shared.unwrap_or(keys)));
            }
        }
        claim.write(&merged, self.output.compress)?;
        warn_if_overfull(&merged, &self.output.output);
        match self.estimate(&merged, shared) {
            Some(estimate) if can_print => stdout::print(estimate)?,
            Some(estimate) => console::tell(estimate),
            None => {}
        }
        Ok(())
    }

    /// Whether standard output is open, and is none of the filters.
    fn can_print(&self) -> bool {
        let mut inputs = self.others.iter().chain([&self.first]);
        let is_an_input = inputs.any(|input| stdout::check_is_not(input).is_err());
        stdout::check_open().is_ok() && !self.output.is_stdout() && !is_an_input
    }

    /// Says how many keys an intersection holds, which its own estimate cannot.
    fn estimate(&self, merged: &Held, shared: Option<f64>) -> Option<String> {
        // The bits that two filters share by chance may belong to keys of a third. Nor is it known which
        // of a dual filter's keys were removed.
        let is_bound = self.others.len() > 1 || matches!(merged, Held::Own(AnyFilter::Dual(_)));
        let about = if is_bound { "at most about" } else { "about" };
        Some(match shared? {
            f64::INFINITY => {
                "keys in every filter: unknown, as the filters are too full".to_owned()
            }
            keys => format!("keys in every filter: {about} {}", show_count(keys.round() as u64)),
        })
    }
}
