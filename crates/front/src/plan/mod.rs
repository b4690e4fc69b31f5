//! Sizes each variant from two of three figures: the number of keys, the false positive rate and the
//! memory.

mod choices;
mod shapes;

use std::fmt;

use bloomkit_any::AnyFilter;
use bloomkit_core::internal::checks::{check_items, check_rate, invalid};
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::model::last_true;
use bloomkit_core::{Error, Variant};

pub use self::choices::{CHOICES, Choice, Size};
use self::shapes::{Shape, shape_of};

/// A filter that is sized but not yet allocated.
pub struct Plan {
    /// The number of keys that it is sized for.
    pub items: u64,
    /// The highest false positive rate that it is expected to have with that many keys.
    pub rate: f64,
    shape: Shape,
}

impl Plan {
    /// Sizes `variant` for `items` keys at the false positive `rate`.
    ///
    /// Only a dual filter uses `removals`, which is by default a tenth of `items`. Its filter of removed
    /// keys is sized for that many at a hundredth of `rate`, since its errors are false negatives.
    pub fn new(
        variant: Variant,
        items: u64,
        rate: f64,
        removals: Option<u64>,
    ) -> Result<Self, Error> {
        Ok(Self { items, rate, shape: shape_of(variant, items, rate, removals)? })
    }

    /// Plans from two of the three figures. Within `memory`, it finds the most items or the lowest rate.
    pub fn solve(
        variant: Variant,
        items: Option<u64>,
        rate: Option<f64>,
        memory: Option<u64>,
    ) -> Result<Self, Error> {
        let fits = |items, rate, memory| {
            Self::new(variant, items, rate, None).is_ok_and(|plan| plan.size_in_bytes() <= memory)
        };
        let (items, rate) = match (items, rate, memory) {
            (Some(items), Some(rate), None) => (items, rate),
            (None, Some(rate), Some(memory)) => {
                check_rate("rate", rate)?;
                let too_little = || invalid("memory", memory, "larger, since not one key fits");
                let items = last_true(u64::MAX, |items| fits(items, rate, memory));
                (items.ok_or_else(too_little)?, rate)
            }
            (Some(items), None, Some(memory)) => {
                check_items(items)?;
                // Every rate of three digits, from 0.999 down to 1e-20.
                let rate = |step: u64| {
                    (999 - (step - 1) % 900) as f64 / 10f64.powi(3 + (step - 1) as i32 / 900)
                };
                let too_little =
                    || invalid("memory", memory, "larger, since that many keys do not fit");
                let step = last_true(20 * 900, |step| fits(items, rate(step), memory));
                (items, rate(step.ok_or_else(too_little)?))
            }
            _ => {
                let given = [items.is_some(), rate.is_some(), memory.is_some()];
                let count = given.into_iter().filter(|&is_given| is_given).count();
                return Err(invalid("the number given of items, rate and memory", count, "two"));
            }
        };
        Self::new(variant, items, rate, None)
    }

    /// An empty filter of this plan.
    pub fn build(&self, digester: Digester) -> Result<AnyFilter, Error> {
        (self.shape.build)(digester)
    }

    /// The memory of the filter, once it holds the keys that it is sized for.
    #[must_use]
    pub fn size_in_bytes(&self) -> u64 {
        self.shape.bytes
    }

    /// The bits of memory for each key that it is sized for.
    #[must_use]
    pub fn bits_per_key(&self) -> f64 {
        self.size_in_bytes() as f64 * 8.0 / self.items as f64
    }

    /// The number of positions that a key sets, if the variant has a fixed number.
    #[must_use]
    pub fn hashes(&self) -> Option<u32> {
        self.shape.hashes
    }

    /// The expected false positive rate with `items` keys. A variant that cannot be overfilled keeps
    /// its planned rate.
    #[must_use]
    pub fn rate_at(&self, items: u64) -> f64 {
        self.shape.rate_at.as_ref().map_or(self.rate, |rate_at| rate_at(items))
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Plan")
            .field("items", &self.items)
            .field("rate", &self.rate)
            .finish_non_exhaustive()
    }
}
