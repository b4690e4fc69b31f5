//! What filters can do, one small trait at a time.
//!
//! Each public trait is written once, on top of a few digest-level calls in [`raw`].

mod each;
mod insert;
mod membership;
mod pointers;
pub(crate) mod raw;
mod remove;
mod store;

pub use each::ContainsEach;
pub use insert::Insert;
pub use membership::Membership;
pub use remove::{Removal, Removals, Remove};
pub use store::Store;

use crate::Error;

/// Filters that can be combined without their keys.
///
/// Both must have been made with the same shape and seed. The filter keeps its own metadata.
pub trait Merge: Membership {
    /// Adds the keys of `other`. The order of merging makes no difference to the result.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] names the setting that differs.
    fn union_with(&mut self, other: &Self) -> Result<(), Error>;

    /// Keeps the keys that are in both. None of them is lost, but the result can have more false
    /// positives than a filter built from those keys alone.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] names the setting that differs.
    fn intersect_with(&mut self, other: &Self) -> Result<(), Error>;
}

/// How full a filter is. Each call reads the whole filter, so the answer is never stale.
pub trait Occupancy: raw::RawOccupancy {
    /// The share of slots that are occupied, from 0 to 1. About a half is usual at capacity.
    fn fill_ratio(&self) -> f64 {
        self.census().fill
    }

    /// An estimate of the number of distinct keys; infinite once every slot is occupied.
    fn estimated_items(&self) -> f64 {
        self.census().items
    }

    /// Whether the filter holds more keys than it was sized for, beyond the estimate's noise.
    /// It still finds every member, but its false positive rate is above the one asked for.
    fn is_overfull(&self) -> bool {
        self.census().overfull
    }
}

/// How often a key was inserted, as far as counters can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Count {
    /// This often, or less: other keys may share its counters.
    AtMost(u64),
    /// All its counters are full, so there is no upper bound.
    Saturated,
}

impl Count {
    /// Whether the true count may be `threshold` or more. Always so when saturated.
    #[must_use]
    pub fn may_reach(self, threshold: u64) -> bool {
        self >= Self::AtMost(threshold)
    }
}
