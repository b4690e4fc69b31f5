//! `bloomkit check`.

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Context, Result};
use bloomkit::{Digest, Membership};
use clap::Args;

use crate::console::{self, Lines};
use crate::files::{Loader, name};
use crate::input::{Input, Reading, Rules};

#[derive(Debug, Args)]
pub struct Check {
    /// The filter to ask.
    filter: PathBuf,

    /// Select the lines that are not in the filter.
    #[arg(short = 'v', long)]
    invert_match: bool,

    /// Print only the number of lines selected.
    #[arg(short, long)]
    count: bool,

    /// Check this key, and read no input. May be repeated.
    #[arg(short, long, value_name = "K", allow_hyphen_values = true)]
    #[arg(conflicts_with_all = ["inputs", "column", "encoding"])]
    key: Vec<OsString>,

    #[command(flatten)]
    loader: Loader,

    #[command(flatten)]
    input: Input,
}

impl Check {
    /// Returns the number of lines selected.
    pub fn run(self) -> Result<usize> {
        let filter = self.loader.load(&self.filter)?.filter;
        let rules = self.input.rules.for_filter(filter.metadata()).context(name(&self.filter))?;
        let selected = if self.key.is_empty() {
            self.check_lines(filter.membership(), rules)?
        } else {
            self.check_keys(filter.membership(), rules)?
        };
        if self.count {
            console::print(selected)?;
        }
        Ok(selected)
    }

    fn check_lines(&self, filter: &dyn Membership, rules: Rules) -> Result<usize> {
        let (mut out, mut answers, mut selected) = (Lines::new(), Vec::new(), 0);
        let reading = Reading { rules, seed: filter.seed(), prints_lines: !self.count };
        self.input.read(reading, |batch| {
            answers.resize(batch.digests.len(), false);
            filter.contains_digests(batch.digests, &mut answers)?;
            for &(row, digest) in batch.composed {
                answers[row] |= filter.contains_digest(digest)?;
            }
            selected += answers.iter().filter(|&&found| found != self.invert_match).count();
            if self.count {
                return Ok(());
            }
            let header = batch.header.filter(|_| self.input.header);
            out.print(header.into_iter().chain(batch.rows_where(&answers, !self.invert_match)))
        })?;
        Ok(selected)
    }

    fn check_keys(&self, filter: &dyn Membership, rules: Rules) -> Result<usize> {
        let (seed, mut selected) = (filter.seed(), Vec::new());
        for key in self.key.iter().map(|key| key.as_encoded_bytes()) {
            let digest = rules.digest(key, seed).unwrap_or(Digest::new("", seed));
            let composed = rules.digest_composed(key, seed).unwrap_or(digest);
            if (filter.contains_digest(digest)? || filter.contains_digest(composed)?)
                != self.invert_match
            {
                selected.push(key);
            }
        }
        if !self.count {
            Lines::new().print(selected.iter().copied())?;
        }
        Ok(selected.len())
    }
}
