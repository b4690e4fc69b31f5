//! `bloomkit shrink`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use bloomkit_front::units::{parse_rate, show_rate};
use clap::Args;

use super::warnings::CANNOT_COMPRESS;
use crate::console;
use crate::load::{LoadOptions, name};
use crate::output::Output;

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("format", |arg| arg.hide(true)))]
pub struct Shrink {
    /// The standard or blocked filter to shrink. It is not changed, unless it is also the output.
    filter: PathBuf,

    /// The highest false positive rate that the result may have.
    #[arg(short, long, value_parser = parse_rate)]
    rate: f64,

    #[command(flatten)]
    output: Output,

    #[command(flatten)]
    load: LoadOptions,
}

impl Shrink {
    pub fn run(self) -> Result<()> {
        // Claimed first, since the output may be the input.
        let (claim, path) = (self.output.claim()?, &self.filter);
        let filter = self.load.loader()?.load_file(claim.open_input(path), path)?.filter;
        let shrunk = filter
            .shrink_to_rate(self.rate)
            .with_context(|| format!("cannot shrink {}", name(path)))?;
        ensure!(shrunk.can_compress() || !self.output.compress, CANNOT_COMPRESS);
        claim.write(&shrunk, self.output.compress)?;

        if shrunk.size_in_bytes() == filter.size_in_bytes() {
            console::warn(format_args!(
                "no smaller filter keeps a false positive rate of {}, so the result is as large as {}",
                show_rate(self.rate),
                name(path)
            ));
        }
        Ok(())
    }
}
