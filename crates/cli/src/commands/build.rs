//! `bloomkit build`.

use anyhow::{Result, ensure};
use bloomkit::foreign::{ForeignFilter, Format};
use bloomkit::{RibbonFilter, RibbonParams, Store, Variant};
use bloomkit_front::held::{FORMATS, Held};
use bloomkit_front::plan::{CHOICES, Choice, Plan, Size};
use bloomkit_front::ribbon::Builder;
use bloomkit_front::units::{parse_count, parse_rate};
use bloomkit_keys::{Digester, Hasher, Scheme};
use clap::Args;
use clap::builder::PossibleValue;

use super::update::insert_all;
use super::warnings::{CANNOT_COMPRESS, warn_if_overfull, warn_if_weak, warn_of_overfill};
use crate::choices::one_of;
use crate::console;
use crate::input::{Input, Reading, in_order};
use crate::output::Output;
use crate::secret::{SecretFile, digester};
use crate::spool::Spool;

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Build {
    #[command(flatten)]
    output: Output,

    /// The kind of filter. `bloomkit compare` helps to choose one.
    #[arg(long = "variant", value_name = "VARIANT", default_value = "standard")]
    #[arg(value_parser = one_of(CHOICES.map(|it| (PossibleValue::new(it.variant.name()).help(it.summary), it))))]
    choice: Choice,

    /// Write the filter in the file format of Spark, Guava or DCSO's bloom.
    #[arg(long, value_parser = one_of(FORMATS))]
    #[arg(conflicts_with_all = ["choice", "removals", "seed", "secret_file"])]
    format: Option<Format>,

    /// The false positive rate that the filter has when it is full.
    #[arg(short, long, default_value = "0.01", value_parser = parse_rate)]
    rate: f64,

    /// The number of keys to size the filter for. By default, the number in the input. An elastic
    /// filter needs none.
    #[arg(short = 'n', long, value_name = "N", value_parser = parse_count)]
    items: Option<u64>,

    /// The number of removals to size a dual filter for. By default, a tenth of --items. Its
    /// --items must count every key that is ever added, since a removal frees no room.
    #[arg(long, value_name = "N", value_parser = parse_count)]
    removals: Option<u64>,

    /// The seed of the hash, or "random". Filters can be merged only if they have the same seed.
    #[arg(long, default_value = "0", value_parser = parse_seed, conflicts_with = "secret_file")]
    seed: u64,

    #[command(flatten)]
    secret: SecretFile,

    #[command(flatten)]
    input: Input,
}

impl Build {
    pub fn run(self) -> Result<()> {
        self.check_options()?;
        let digester = digester(self.secret.read()?, self.seed);
        let reading = match self.format {
            Some(format) => self.input.for_foreign(Scheme::Foreign(Hasher { format, seed: 0 }))?,
            None => self.input.for_new(digester)?,
        };
        let (mut filter, lines) = match self.items {
            _ if self.variant() == Variant::Ribbon => self.solve(reading, digester)?,
            Some(items) => self.fill(self.empty(items, digester)?, reading)?,
            None if self.choice.size == Size::Hint => {
                self.fill(self.empty(1, digester)?, reading)?
            }
            None => self.size_and_fill(reading, digester)?,
        };
        if let Held::Own(filter) = &mut filter {
            filter.set_metadata(&reading.keyer.rules().to_metadata())?;
        }
        self.output.claim()?.write(&filter, self.output.compress)?;
        self.warn_of(&filter, lines);
        Ok(())
    }

    fn variant(&self) -> Variant {
        self.choice.variant
    }

    /// Refuses what it can before any input is waited for.
    fn check_options(&self) -> Result<()> {
        let can_compress = self
            .format
            .map_or(self.variant() == Variant::Standard, |format| format == Format::Dcso);
        ensure!(can_compress || !self.output.compress, CANNOT_COMPRESS);
        ensure!(
            self.removals.is_none() || self.variant() == Variant::Dual,
            "--removals is for the dual variant only; add --variant dual"
        );
        ensure!(
            self.items.is_none() || self.variant() != Variant::Ribbon,
            "a ribbon filter is sized for exactly the keys of its input, so leave out --items"
        );
        self.input.check_files(self.output.is_stdout())?;
        self.output.check()
    }

    fn warn_of(&self, filter: &Held, lines: u64) {
        warn_if_weak(filter, &self.output.output);
        match self.items {
            _ if self.choice.size == Size::Hint => warn_if_overfull(filter, &self.output.output),
            None if lines == 0 => {
                console::warn("the input has no keys, so the filter is sized for one key")
            }
            Some(items) if lines > items && self.choice.size == Size::Window => {
                console::warn(format_args!(
                    "a sliding filter forgets old keys, so only the last {items} of the {lines} keys \
                     are sure to be reported present"
                ));
            }
            // Lines may repeat, and half of all filters at capacity are a hair over their rate.
            Some(items) if lines > items && filter.error_rates().0 > self.rate * 1.05 => {
                warn_of_overfill(filter, &self.output.output);
            }
            _ => {}
        }
    }

    fn empty(&self, items: u64, digester: Digester) -> Result<Held> {
        Ok(match self.format {
            Some(format) => Held::Foreign(ForeignFilter::with_rate(format, items, self.rate)?),
            None => {
                Plan::new(self.variant(), items, self.rate, self.removals)?.build(digester)?.into()
            }
        })
    }

    /// The filter, and the number of keys that went in.
    fn fill(&self, empty: Held, reading: Reading) -> Result<(Held, u64)> {
        let insert = in_order(|(filter, keys): &mut (Held, u64), batch| {
            *keys += batch.digests().len() as u64;
            insert_all(filter, batch.digests())
        });
        self.input.read(reading, insert, (empty, 0))
    }

    /// A pipe cannot be read twice, so the digests wait in a spool while they are counted.
    fn size_and_fill(&self, reading: Reading, digester: Digester) -> Result<(Held, u64)> {
        // In a sliding filter the order counts, and a repeat takes a place in the window. In DCSO's
        // it changes the count. The other libraries are given the number of rows too.
        let counts_repeats = self.choice.size == Size::Window || self.format.is_some();
        let spool = if counts_repeats {
            Spool::in_order(reading.keyer.scheme())
        } else {
            Spool::by_value(digester)
        };
        let spool = spool.fill(&self.input, reading)?;
        let items = if counts_repeats {
            spool.len()
        } else {
            self.choice.room_for(spool.distinct(self.input.threads())?, spool.len())
        };
        let mut filter = self.empty(items.max(1), digester)?;
        spool.replay("Building", |digests| Ok(filter.insert(digests, &mut [])?))?;
        Ok((filter, spool.len()))
    }

    /// Builds a ribbon filter from a spool, holding a 256th of the digests at a time.
    fn solve(&self, reading: Reading, digester: Digester) -> Result<(Held, u64)> {
        let (params, threads) =
            (RibbonParams::for_rate(self.rate)?.with_digester(digester), self.input.threads());
        let spool = Spool::by_value(digester).fill(&self.input, reading)?;
        let items = spool.distinct(threads)?;
        let solve = |is_parallel| {
            let mut builder = Builder::new(params, items, is_parallel)?;
            spool.replay_sorted("Building", |digests| Ok(builder.push(digests)?))?;
            anyhow::Ok(builder.finish()?)
        };
        // One thread gives the same bytes, if no more can be had.
        let pool = (threads > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok());
        let built =
            pool.flatten().map_or_else(|| solve(false), |pool| pool.install(|| solve(true)))?;
        Ok((RibbonFilter::from_built(built).into(), spool.len()))
    }
}

/// Reads `7`, `0xff` or `random`.
fn parse_seed(text: &str) -> Result<u64, &'static str> {
    let seed = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(&digits.replace('_', ""), 16).ok(),
        None if text == "random" => Some(bloomkit::random_seed()),
        None => text.parse().or(parse_count(text)).ok(),
    };
    seed.ok_or("expected a whole number from 0 to 2^64 - 1, or 'random'")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seeds_may_be_zero_or_hexadecimal() {
        assert_eq!(["0", "0xff", "1_000"].map(parse_seed), [Ok(0), Ok(255), Ok(1_000)]);
        assert_ne!(parse_seed("random"), parse_seed("random"));
    }
}
