//! The options that say what `dedup` remembers.

use std::fmt::Display;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use bloomkit::any::AnyFilter;
use bloomkit::{Expiry, ScalableFilter, ScalableParams, SlidingFilter, SlidingParams, Stages};
use bloomkit_front::held::Held;
use bloomkit_front::units::{parse_count, parse_duration, parse_rate, show_duration};
use bloomkit_keys::Digester;
use clap::Args;

const DEFAULT_RATE: f64 = 1e-6;
const DEFAULT_ITEMS: u64 = 1_000_000;

#[derive(Debug, Args)]
pub struct Retention {
    /// The false positive rate: the chance that a new line is dropped as a repeat. By default 1e-6.
    #[arg(short, long, value_parser = parse_rate)]
    rate: Option<f64>,

    /// Remember only the last N lines, in constant memory. A repeat within N lines is always
    /// dropped, and one that comes after more than 2N is printed again.
    #[arg(short, long, value_name = "N", value_parser = parse_count)]
    window: Option<u64>,

    /// Remember lines for a time, such as 7d, in constant memory. A line is forgotten between
    /// TIME and 1.5 times TIME after it was last printed.
    #[arg(long, value_name = "TIME", conflicts_with = "window", value_parser = parse_duration)]
    ttl: Option<Duration>,

    /// The number of different lines to size the filter for at first; it grows if more come. With
    /// --ttl it cannot grow, so give the most that come within that time. By default 1M.
    #[arg(short = 'n', long, value_name = "N", conflicts_with = "window", value_parser = parse_count)]
    items: Option<u64>,
}

impl Retention {
    /// An empty filter.
    pub fn build(&self, digester: Digester) -> Result<AnyFilter> {
        let (items, rate) =
            (self.items.unwrap_or(DEFAULT_ITEMS), self.rate.unwrap_or(DEFAULT_RATE));
        let sliding = match (self.window, self.ttl) {
            (Some(window), _) => SlidingParams::for_rate(window, rate)?,
            (_, Some(ttl)) => SlidingParams::for_ttl(items, rate, ttl)?,
            (None, None) => {
                let params = ScalableParams::for_rate(items, rate)?.with_stages(Stages::Paged);
                return Ok(ScalableFilter::new(params.with_digester(digester))?.into());
            }
        };
        Ok(SlidingFilter::new(sliding.with_digester(digester))?.into())
    }

    /// Refuses a state that contradicts an option.
    pub fn check(&self, state: &Held) -> Result<()> {
        let ttl = self.ttl.map(show_duration);
        match state {
            Held::Own(AnyFilter::Scalable(filter)) => {
                agree("--rate", self.rate, Some(filter.params().rate()))?;
                agree("--items", self.items, Some(filter.params().initial_items()))?;
                agree("--window", self.window, None).and(agree("--ttl", ttl, None))
            }
            Held::Own(AnyFilter::Sliding(filter)) if filter.params().expiry() != Expiry::Manual => {
                let params = filter.params().with_digester(Digester::DEFAULT);
                let (items, has_ttl) = (params.window(), params.ttl().is_some());
                agree("--ttl", ttl, params.ttl().map(show_duration))?;
                agree("--window", self.window, Some(items).filter(|_| !has_ttl))?;
                agree("--items", self.items, Some(items).filter(|_| has_ttl))?;
                // The file holds the shape that its rate gave.
                let Some(rate) = self.rate else { return Ok(()) };
                let asked = params.ttl().map_or_else(
                    || SlidingParams::for_rate(items, rate),
                    |ttl| SlidingParams::for_ttl(items, rate, ttl),
                );
                ensure!(asked? == params, "it was made with another --rate than {rate:e}");
                Ok(())
            }
            other => bail!(
                "it is {} {} filter; a state must be a scalable filter, or a sliding filter whose keys expire by count or by time",
                bloomkit::Variant::article(&other.name()),
                other.name()
            ),
        }
    }
}

fn agree<T: PartialEq + Display>(option: &str, asked: Option<T>, kept: Option<T>) -> Result<()> {
    match (asked, kept) {
        (Some(asked), Some(kept)) if asked != kept => {
            bail!("it was made with {option} {kept}, not {asked}")
        }
        (Some(_), None) => bail!("it was made without {option}"),
        _ => Ok(()),
    }
}
