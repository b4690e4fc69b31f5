//! `bloomkit merge`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use bloomkit::Variant;
use clap::Args;

use crate::files::{Loader, Output, name};
use crate::filter::AnyFilter;
use crate::input::Rules;

#[derive(Debug, Args)]
pub struct Merge {
    #[command(flatten)]
    output: Output,

    /// The first filter.
    #[arg(value_name = "A")]
    first: PathBuf,

    /// The others. All must have been built with the same --items, --rate, --seed and so on.
    #[arg(value_name = "B")]
    others: Vec<PathBuf>,

    /// Keep the keys that are in all of them, not in any.
    #[arg(long)]
    intersect: bool,

    #[command(flatten)]
    loader: Loader,
}

impl Merge {
    pub fn run(self) -> Result<()> {
        // Claimed first, since the output may be one of the inputs.
        let claim = self.output.claim()?;
        let mut merged = self.loader.load(&self.first)?.filter;
        let compressible = merged.variant() == Variant::Standard;
        ensure!(compressible || !self.output.compress, "--compress is for the standard variant");
        for path in &self.others {
            let other = self.loader.load(path)?.filter;
            merge_rules(&mut merged, &other)
                .and_then(|()| merged.merge(&other, self.intersect))
                .with_context(|| {
                    format!("cannot merge {} with {}", name(&self.first), name(path))
                })?;
        }
        claim.write(&merged, self.output.compress)?;
        super::warn_if_overfull(&merged, &self.output.output);
        Ok(())
    }
}

/// Keys as typed are looked up in their composed form too, so those rules cover the default ones.
fn merge_rules(merged: &mut AnyFilter, other: &AnyFilter) -> Result<()> {
    let (ours, theirs) =
        (Rules::from_metadata(merged.metadata())?, Rules::from_metadata(other.metadata())?);
    if ours == theirs || ours.as_typed && theirs == Rules::default() {
        Ok(())
    } else if theirs.as_typed && ours == Rules::default() {
        merged.set_metadata(other.metadata())
    } else {
        bail!("mismatch in how keys are made: \"{ours}\" against \"{theirs}\"")
    }
}
