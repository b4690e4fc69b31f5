//! From items and a rate to the shape of each variant, for `build` and `plan` alike.

use bloomkit::*;
use clap::ValueEnum;

use crate::filter::AnyFilter;

/// The variants that are sized by items and a rate.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    /// The least memory.
    Standard,
    /// The most speed.
    Blocked,
    /// Keys can be removed; four times the memory.
    Counting,
    /// Keys can be removed for good, and copies merge in any order; has false negatives.
    Dual,
    /// Grows when more keys come.
    Scalable,
    /// Remembers the last --items keys.
    Sliding,
}

/// A filter that is sized but not yet allocated.
#[derive(Clone, Copy, Debug)]
pub enum Recipe {
    Standard(Params),
    Blocked(BlockedParams),
    Counting(Params),
    Dual(Params, Params),
    Scalable(ScalableParams),
    Sliding(SlidingParams),
}

impl Recipe {
    /// A dual filter has room for `removals`, or else for a tenth of its items. A false negative is
    /// the worse error, so their rate is a hundredth of `rate`.
    pub fn new(kind: Kind, items: u64, rate: f64, removals: Option<u64>) -> Result<Self, Error> {
        Ok(match kind {
            Kind::Standard => Self::Standard(Params::for_rate(items, rate)?),
            Kind::Blocked => Self::Blocked(BlockedParams::for_rate(items, rate)?),
            Kind::Counting => Self::Counting(Params::for_rate(items, rate)?),
            Kind::Dual => Self::Dual(
                Params::for_rate(items, rate)?,
                Params::for_rate(removals.unwrap_or(items.div_ceil(10)), rate / 100.0)?,
            ),
            Kind::Scalable => Self::Scalable(ScalableParams::for_rate(items, rate)?),
            Kind::Sliding => Self::Sliding(SlidingParams::for_rate(items, rate)?),
        })
    }

    pub fn empty_filter(self, seed: u64) -> Result<AnyFilter, Error> {
        match self {
            Self::Standard(p) => StandardFilter::new(p.with_seed(seed)).map(AnyFilter::Standard),
            Self::Blocked(p) => BlockedFilter::new(p.with_seed(seed)).map(AnyFilter::Blocked),
            Self::Counting(p) => CountingFilter::new(p.with_seed(seed)).map(AnyFilter::Counting),
            Self::Dual(p, removed) => {
                DualFilter::new(p.with_seed(seed), removed).map(AnyFilter::Dual)
            }
            Self::Scalable(p) => ScalableFilter::new(p.with_seed(seed)).map(AnyFilter::Scalable),
            Self::Sliding(p) => SlidingFilter::new(p.with_seed(seed)).map(AnyFilter::Sliding),
        }
    }

    pub fn size_in_bytes(self) -> u64 {
        match self {
            Self::Standard(params) => params.size_in_bytes(),
            Self::Blocked(params) => params.size_in_bytes(),
            Self::Counting(params) => params.size_in_bytes() * 4,
            Self::Dual(added, removed) => added.size_in_bytes() + removed.size_in_bytes(),
            Self::Scalable(params) => params.size_in_bytes(),
            Self::Sliding(params) => params.size_in_bytes(),
        }
    }

    /// The probes of a key, where there is one such number.
    pub fn hashes(self) -> Option<u32> {
        match self {
            Self::Standard(params) | Self::Counting(params) | Self::Dual(params, _) => {
                Some(params.hashes())
            }
            Self::Blocked(_) => Some(8),
            Self::Scalable(_) | Self::Sliding(_) => None,
        }
    }

    /// The expected rate with `items` keys, unless the variant holds its rate at any load.
    pub fn rate_at(self, items: u64) -> Option<f64> {
        match self {
            Self::Standard(params) | Self::Counting(params) | Self::Dual(params, _) => {
                Some(params.rate_at(items))
            }
            Self::Blocked(params) => Some(params.rate_at(items)),
            Self::Scalable(_) | Self::Sliding(_) => None,
        }
    }
}
