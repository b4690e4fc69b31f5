//! The filter: its constructors, inserts and counts.

use bloomkit_cells::{CellArray, Table};
use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::model::{FillStats, params_for_share};
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Count, Error, Insert, Key, Membership, Occupancy, Params};

use crate::{Overflow, counters};

/// The counting Bloom filter, which keys can be removed from. It takes four times the memory of a
/// standard filter: 38 bits per key at a false positive rate of 1%.
///
/// Needs the feature `counting`.
///
/// Every insert is counted, so a key that was inserted twice must be removed twice.
///
/// **Promise.** There are no false negatives, as long as you remove only keys that you inserted,
/// and no more often than you inserted them. With the default [`Overflow`] policy, that holds even
/// when counters overflow.
///
/// **Failure.**
///
/// - Removing a key that was never inserted can cause false negatives. If the key is a false
///   positive, its counters belong to other keys, and several of those can be lost at once.
/// - So can removal after [`insert_if_absent`](Insert::insert_if_absent), which skips a new key
///   that is a false positive. That key has no counts of its own. Removing it loses four or five
///   other keys on average, in a full filter at 1%, and removing those others loses it. If keys
///   repeat and are also removed, either insert every repeat, or let an exact record of the keys
///   decide what is new.
/// - A counter that reaches 15 sticks there, so a removed key may still be reported present. See
///   [`Overflow`].
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{Count, CountingFilter, Removal};
///
/// let mut live = CountingFilter::with_rate(1_000, 0.01)?;
/// live.insert("brian");
/// assert_eq!(live.count("brian"), Count::AtMost(1));
/// assert_eq!(live.remove("brian"), Removal::Removed);
/// assert!(!live.contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountingFilter {
    pub(crate) counters: Table<4>,
    pub(crate) overflow: Overflow,
    pub(crate) metadata: Metadata,
}

impl CountingFilter {
    /// An empty filter with these parameters and the default policy, [`Overflow::Stick`].
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] if the filter cannot be allocated.
    pub fn new(params: Params) -> Result<Self, Error> {
        Self::with_overflow(params, Overflow::default())
    }

    /// An empty filter whose expected false positive rate with `items` keys is at most `rate`.
    ///
    /// # Errors
    ///
    /// As [`Params::for_rate`] and [`new`](Self::new).
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Self::new(Params::for_rate(items, rate)?)
    }

    /// An empty filter of at most `bytes` bytes, with the lowest false positive rate for `items`
    /// keys.
    ///
    /// # Errors
    ///
    /// If `items` is 0, `bytes` is below 32, or there is no memory.
    pub fn with_memory(items: u64, bytes: u64) -> Result<Self, Error> {
        Self::new(params_for_share(items, bytes, 4)?)
    }

    /// An empty filter with these parameters and this policy for counters that reach 15.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] if the filter cannot be allocated.
    pub fn with_overflow(params: Params, overflow: Overflow) -> Result<Self, Error> {
        Ok(Self { counters: Table::new(params)?, overflow, metadata: Metadata::default() })
    }

    /// The filter's parameters: its number of counters, number of hashes, seed and capacity.
    ///
    /// Their `size_in_bytes` is that of a standard filter, which is about a quarter of this
    /// filter's own [`size_in_bytes`](Membership::size_in_bytes).
    #[inline]
    #[must_use]
    pub fn params(&self) -> Params {
        self.counters.params()
    }

    /// Like [`insert`](Insert::insert), but refuses a key that would overflow a counter.
    ///
    /// # Errors
    ///
    /// [`Error::CounterFull`] if a counter would have to exceed 15. The filter is then unchanged.
    pub fn try_insert<K: Key + ?Sized>(&mut self, key: &K) -> Result<bool, Error> {
        let hash = self.digest(key).value();
        if counters::would_overflow(&self.counters, hash) {
            return Err(Error::CounterFull);
        }
        Ok(self.insert_raw(hash))
    }

    /// An upper bound on how often `key` was inserted and not removed. It can be too high, because
    /// other keys share the counters.
    ///
    /// It can be too low only after one of the things that cause false negatives: see the
    /// [failures](Self) of this type, [`Overflow::Decrement`] and [`halve`](Self::halve).
    #[must_use]
    pub fn count<K: Key + ?Sized>(&self, key: &K) -> Count {
        let positions = self.counters.positions(self.digest(key).value());
        counters::count(positions.map(|at| self.counters.get(at)))
    }

    /// Whether `key` may have been inserted `threshold` times or more. If all of the key's counters
    /// are full, this is `true` for every threshold.
    #[must_use]
    pub fn contains_at_least<K: Key + ?Sized>(&self, key: &K, threshold: u64) -> bool {
        self.count(key).may_reach(threshold)
    }

    /// Halves every counter, rounding down, so that old inserts weigh less than new ones. This
    /// makes the filter the frequency sketch of TinyLFU, a policy for deciding what enters a cache.
    ///
    /// - **Keys that were inserted only once are forgotten,** unless other keys keep all their
    ///   counters above zero.
    /// - **Stuck counters become 7,** however many inserts they had missed. A count can then be
    ///   less than half of the true one.
    /// - **A later [`remove`](bloomkit_core::Remove::remove) subtracts one from the halved count,**
    ///   so it no longer undoes exactly one insert. Removing a key more often than its halved count
    ///   can cause false negatives for other keys.
    ///
    /// ```
    /// # use bloomkit::{Count, CountingFilter, prelude::*};
    /// let mut hits = CountingFilter::with_rate(1_000, 0.01)?;
    /// hits.insert_many(&["/", "/", "/", "/", "/about"]);
    /// hits.halve();
    /// assert_eq!(hits.count("/"), Count::AtMost(2));
    /// assert!(!hits.contains("/about"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    pub fn halve(&mut self) {
        counters::halve(self.counters.bytes_mut());
    }
}

bloomkit_core::forward_membership!(CountingFilter => |filter| filter.counters.cells());

impl Insert for CountingFilter {
    #[inline(always)]
    fn insert_raw(&mut self, hash: u64) -> bool {
        counters::insert(&mut self.counters, hash)
    }

    fn insert_batch(&mut self, batch: Batch<'_>) {
        self.counters.update_many(batch, counters::raise_in_batch);
    }

    #[inline]
    fn distant_lines(&self) -> u32 {
        self.counters.cells().distant_lines()
    }

    #[inline]
    fn prefetch_raw(&self, hash: u64) {
        self.counters.cells().prefetch(hash);
    }

    fn clear(&mut self) {
        self.counters.bytes_mut().fill(0);
    }
}

impl Occupancy for CountingFilter {
    fn fill_stats(&self) -> FillStats {
        self.counters.cells().fill_stats()
    }
}

bloomkit_core::impl_extend!(CountingFilter);
bloomkit_core::impl_with_rate!(CountingFilter);
