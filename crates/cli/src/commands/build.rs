//! `bloomkit build`.

use std::panic::resume_unwind;
use std::sync::mpsc;
use std::{mem, thread};

use anyhow::{Result, ensure};
use bloomkit::Digest;
use clap::Args;

use crate::files::Output;
use crate::filter::AnyFilter;
use crate::input::{Input, Reading};
use crate::recipe::{Kind, Recipe};
use crate::spool::Spool;
use crate::{console, units};

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Build {
    #[command(flatten)]
    output: Output,

    /// The kind of filter.
    #[arg(long, value_enum, default_value_t = Kind::Standard)]
    variant: Kind,

    /// The false positive rate when the filter is full.
    #[arg(short, long, default_value = "0.01", value_parser = units::parse_rate)]
    rate: f64,

    /// The number of keys to make room for. By default, those in the input.
    #[arg(short = 'n', long, value_name = "N", value_parser = units::parse_count)]
    items: Option<u64>,

    /// The removals that a dual filter has room for. By default, a tenth of the items.
    #[arg(long, value_name = "N", value_parser = units::parse_count)]
    removals: Option<u64>,

    /// The seed of the hash, or "random". Filters merge only if they share it.
    #[arg(long, default_value = "0", value_parser = units::parse_seed)]
    seed: u64,

    #[command(flatten)]
    input: Input,
}

impl Build {
    pub fn run(self) -> Result<()> {
        let Self { output, variant, .. } = &self;
        ensure!(
            !output.compress || *variant == Kind::Standard,
            "--compress is for the standard variant"
        );
        ensure!(
            self.removals.is_none() || *variant == Kind::Dual,
            "--removals is for the dual variant"
        );
        output.check()?;

        let reading = Reading { rules: self.input.rules, seed: self.seed, prints_lines: false };
        let (mut filter, lines) = match self.items {
            Some(items) => self.fill(items, reading)?,
            None => self.size_and_fill(reading)?,
        };
        filter.set_metadata(&reading.rules.to_metadata())?;
        output.claim()?.write(&filter, output.compress)?;

        match self.items {
            None if lines == 0 => {
                console::warn("the input has no keys, so the filter is sized for one")
            }
            Some(items) if lines > items && *variant == Kind::Sliding => {
                console::warn(format_args!(
                    "only the last {items} of the {lines} keys are sure to be found"
                ));
            }
            // Lines may repeat, and half of all filters at capacity are a hair over their rate.
            Some(items)
                if lines > items
                    && filter.membership().false_positive_rate() > self.rate * 1.05 =>
            {
                super::warn_of_overfill(&filter, &output.output);
            }
            _ => {}
        }
        Ok(())
    }

    fn empty(&self, items: u64) -> Result<AnyFilter> {
        Ok(Recipe::new(self.variant, items, self.rate, self.removals)?.empty_filter(self.seed)?)
    }

    /// The filter, and the number of lines that went in. One thread hashes while another inserts.
    fn fill(&self, items: u64, reading: Reading) -> Result<(AnyFilter, u64)> {
        /// So many digests are worth waking a thread for.
        const PARCEL: usize = 64 << 10;

        let (mut filter, mut parcel, mut lines) = (self.empty(items)?, Vec::new(), 0);
        let (sender, parcels) = mpsc::sync_channel::<Vec<Digest>>(2);
        let inserter = thread::Builder::new().spawn(move || {
            let target = filter.for_inserts()?;
            parcels.iter().try_for_each(|parcel| target.insert_digests(&parcel))?;
            Ok(filter)
        })?;
        self.input.read(reading, |batch| {
            lines += batch.digests.len() as u64;
            parcel.extend_from_slice(batch.digests);
            if parcel.len() >= PARCEL {
                sender.send(mem::replace(&mut parcel, Vec::with_capacity(2 * PARCEL)))?;
            }
            Ok(())
        })?;
        sender.send(parcel)?;
        drop(sender);
        let filter: Result<_> = inserter.join().unwrap_or_else(|panic| resume_unwind(panic));
        Ok((filter?, lines))
    }

    /// A pipe cannot be read twice, so the digests wait in a spool while they are counted.
    fn size_and_fill(&self, reading: Reading) -> Result<(AnyFilter, u64)> {
        let mut spool = Spool::new(self.seed);
        self.input.read(reading, |batch| spool.push(batch.digests))?;
        // A repeat takes a place in a sliding filter's window.
        let items = if self.variant == Kind::Sliding { spool.len() } else { spool.distinct()? };
        let mut filter = self.empty(items.max(1))?;
        let target = filter.for_inserts()?;
        spool.replay("Building", |digests| Ok(target.insert_digests(digests)?))?;
        Ok((filter, spool.len()))
    }
}
