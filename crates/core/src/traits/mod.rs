//! What filters can do, one small trait at a time.
//!
//! A variant implements a few methods that take a key's digest, as a `u64` named `hash`. Everything else is
//! written once, on top of those. Hidden methods let our own variants do a batch faster than a loop would.

mod each;
mod insert;
pub(crate) mod len;
mod macros;
mod membership;
mod pointers;
pub(crate) mod raw;
mod remove;

pub use each::ContainsEach;
pub use insert::Insert;
pub use membership::Membership;
pub use remove::{Removal, Removals, Remove};

use crate::fill_stats::FillStats;
use crate::{Error, Key};

/// Filters that are sized by a number of keys and a false positive rate, so that generic code can make them.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{CountingFilter, Error, StandardFilter};
///
/// fn filter_of<F: WithRate + Insert>(keys: &[&str]) -> Result<F, Error> {
///     let mut filter = F::with_rate(1_000, 0.01)?;
///     filter.insert_many(keys);
///     Ok(filter)
/// }
///
/// assert!(filter_of::<StandardFilter>(&["brian"])?.contains("brian"));
/// assert!(filter_of::<CountingFilter>(&["brian"])?.contains("brian"));
/// # Ok::<(), Error>(())
/// ```
pub trait WithRate: Sized {
    /// An empty filter whose expected false positive rate with `items` keys is at most `rate`. It calls
    /// the variant's own `with_rate`.
    ///
    /// **The variants count `items` differently.** For most, it is the number of keys that are in the filter
    /// at one time. For a dual filter it is all the keys that are ever added, since a removal frees no
    /// room. For a sliding filter it is the window, and for a scalable one only the first stage. An elastic
    /// filter needs no size, and only checks the number.
    ///
    /// # Errors
    ///
    /// If `items` is 0, if `rate` is not strictly between 0 and 1 or is out of reach, or if there is
    /// no memory.
    fn with_rate(items: u64, rate: f64) -> Result<Self, Error>;

    /// A filter that holds `keys`, sized so that its expected false positive rate is at most `rate`.
    ///
    /// It has no room to spare: for a filter that will take more keys, use [`with_rate`](Self::with_rate).
    /// The slice may be empty, which gives the smallest filter. A key that is repeated is sized for, and
    /// inserted, each time. As in [`insert_many`](Insert::insert_many), **each element is one key**, so a
    /// `[u8; 32]` is taken as 32 keys.
    ///
    /// A ribbon filter is always built from its keys; there, this call is named `with_rate`.
    ///
    /// ```
    /// use bloomkit::StandardFilter;
    /// use bloomkit::prelude::*;
    ///
    /// let on_disk = StandardFilter::from_keys(&["brian", "judith"], 0.01)?;
    /// assert!(on_disk.contains("brian"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `rate` is not strictly between 0 and 1 or is out of reach, or if there is no memory.
    fn from_keys<K: Key>(keys: &[K], rate: f64) -> Result<Self, Error>
    where
        Self: Insert,
    {
        let mut filter = Self::with_rate((keys.len() as u64).max(1), rate)?;
        filter.insert_many(keys);
        Ok(filter)
    }
}

/// Filters that can be combined without their keys.
///
/// Both filters must have the same size, number of hashes, and seed or secret. Elastic filters need the same
/// false positive rate instead of the same size. The one that is changed
/// keeps its own metadata.
///
/// ```
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// let mut monday = StandardFilter::with_rate(1_000, 0.01)?;
/// let mut tuesday = monday.clone();
/// tuesday.insert("brian");
/// monday.union_with(&tuesday)?;
/// assert!(monday.contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
pub trait Merge: Membership {
    /// Adds the keys of `other`.
    ///
    /// The order of merging makes no difference to the result, except in a cuckoo filter. There it
    /// changes the bytes, and beyond the capacity also the false positives.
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

/// How full a filter is. The answer is never stale: each call reads the whole filter, unless it is an
/// elastic one, which keeps count.
///
/// ```
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// seen.extend(0..2_000);
/// assert!(seen.is_overfull());
/// assert!(seen.estimated_items() > 1_800.0);
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// Only bloomkit's own types implement it.
pub trait Occupancy {
    /// Counts the occupied slots.
    #[doc(hidden)]
    fn fill_stats(&self) -> FillStats;

    /// The share of slots that are occupied, from 0 to 1. About a half is usual at capacity.
    fn fill_ratio(&self) -> f64 {
        self.fill_stats().fill
    }

    /// An estimate of the number of distinct keys; infinite once every slot is occupied.
    fn estimated_items(&self) -> f64 {
        self.fill_stats().items
    }

    /// Whether the filter holds clearly more keys than it was sized for. Its false positive rate is then
    /// above the one asked for. It still finds every member, except in a dual filter: with too many
    /// deletions, that has more false negatives than were asked for.
    fn is_overfull(&self) -> bool {
        self.fill_stats().overfull
    }
}

/// How often a key was inserted, as far as counters can tell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Count {
    /// At most this often. The true count is lower if other keys share its counters.
    AtMost(u64),
    /// All its counters are at their largest value, so there is no upper bound.
    Saturated,
}

impl Count {
    /// Whether the true count may be `threshold` or more. Always so when saturated.
    #[must_use]
    pub fn may_reach(self, threshold: u64) -> bool {
        self >= Self::AtMost(threshold)
    }
}
