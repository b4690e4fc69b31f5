//! The filter: inserting, removing, asking.

use core::{fmt, slice};

use bloomkit_core::internal::batch::{Batch, MIN_BATCH};
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::model::{ExactLen, FillStats};
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Count, Error, Insert, Key, Membership, Occupancy, Removal, Removals, Remove};
use bloomkit_cpu::{CACHED_BYTES, prefetch};

use crate::ElasticParams;
use crate::ledger::Ledger;
use crate::page::Page;
use crate::shared::Lent;
use crate::table::Table;

/// A batch prefetches for so many keys at a time.
const ROUND: usize = 16;

/// The elastic filter, which keys can be removed from and which needs no size. It grows and shrinks with its
/// keys, a little at a time. At a false positive rate of 1% it takes about 15 bits per key.
///
/// Needs the feature `elastic`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{ElasticFilter, Removal};
///
/// let mut live = ElasticFilter::default(); // 1% false positives, at any size
/// live.extend(0..100_000);
/// live.insert("brian");
/// assert_eq!(live.remove("brian"), Removal::Removed);
/// assert_eq!(live.len(), 100_000);
/// assert!(live.false_positive_rate() <= 0.01);
/// ```
///
/// Unlike a `HashSet`, it counts every insert. A key that was inserted twice must be removed twice, and
/// counts twice in [`len`](Self::len).
///
/// **Promise.** There are no false negatives, as long as you remove only keys that you inserted, and no more
/// often than you inserted them. Every such removal works, and a filter whose keys have all been removed
/// reports nothing present. The false positive rate is at most the one that you asked for, from one key up
/// to [`ElasticParams::max_items`]. Most of the time it is far lower, because the filter keeps some in
/// reserve for growth.
///
/// The same calls give the same stored bytes on any machine, singly or in batches, with or without saving
/// and loading in between. Up to a million keys, so do the same inserts in any order.
///
/// **Failure.**
///
/// - Removing a key that was never inserted can cause a false negative, if the key is a false positive.
///   It then takes the entry of a member.
/// - So can removal after [`insert_if_absent`](Insert::insert_if_absent), which skips a new key that is a
///   false positive.
/// - A union adds up the false positive rates of its parts, and can pass the rate that you asked for.
///   [`is_overfull`](Occupancy::is_overfull) then says so.
/// - If there is no memory for an insert, the filter loses no key, but reports every key present, at least
///   until that key is removed again. `is_overfull` says so, and [`try_insert`](Self::try_insert) prevents it.
pub struct ElasticFilter {
    pub(crate) params: ElasticParams,
    pub(crate) table: Table,
    pub(crate) ledger: Ledger,
    /// Inside a `Shared`, the table and the ledger have moved here, behind locks. The filter is then only
    /// ever read.
    pub(crate) lent: Option<Lent>,
    pub(crate) metadata: Metadata,
}

impl ElasticFilter {
    /// An empty filter with these parameters.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] if its first few bytes cannot be allocated.
    pub fn new(params: ElasticParams) -> Result<Self, Error> {
        let ledger = Ledger::new(params);
        Ok(Self::from_parts(params, Table::new(ledger.shortest)?, ledger))
    }

    /// An empty filter whose false positive rate is at most `rate`, however many keys it holds.
    ///
    /// `items` is only a hint, so that the call looks like that of the other variants. It reserves no
    /// memory, and changes no answer and no stored byte.
    ///
    /// # Errors
    ///
    /// As [`ElasticParams::for_rate`] and [`new`](Self::new); or if `items` is 0 or above
    /// [`ElasticParams::max_items`].
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Self::new(ElasticParams::for_items(items, rate)?)
    }

    pub(crate) fn from_parts(params: ElasticParams, table: Table, ledger: Ledger) -> Self {
        Self { params, table, ledger, lent: None, metadata: Metadata::default() }
    }

    /// The parameters that the filter was made with.
    #[must_use]
    pub fn params(&self) -> ElasticParams {
        self.params
    }

    /// The number of inserts, less the number of removals that found their key.
    #[must_use]
    pub fn len(&self) -> u64 {
        self.ledger().len()
    }

    /// Whether every insert has been removed again. The filter then reports nothing present.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Like [`insert`](Insert::insert), but refuses a key for which there is no memory.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`]. The filter is then unchanged.
    pub fn try_insert<K: Key + ?Sized>(&mut self, key: &K) -> Result<bool, Error> {
        self.try_insert_raw(self.digester().value(key))
    }

    /// An upper bound on how often `key` was inserted and not removed. It can be too high, because other
    /// keys can have the same entry.
    #[must_use]
    pub fn count<K: Key + ?Sized>(&self, key: &K) -> Count {
        let hash = self.digester().value(key);
        Count::AtMost(self.with_page(hash, |page| page.count(hash)) + self.ledger().unplaced)
    }

    /// Whether `key` may have been inserted `threshold` times or more.
    #[must_use]
    pub fn contains_at_least<K: Key + ?Sized>(&self, key: &K, threshold: u64) -> bool {
        self.count(key).may_reach(threshold)
    }

    #[inline(always)]
    fn try_insert_raw(&mut self, hash: u64) -> Result<bool, Error> {
        let length = self.ledger.next_length();
        let added = self.table.add(hash, length)?;
        self.ledger.record_insert(length, added.is_distinct);
        Ok(added.is_new && self.ledger.unplaced == 0)
    }

    /// Single calls and batches share this one copy of the code, and that of `take`.
    #[inline(never)]
    fn add(&mut self, hash: u64) -> bool {
        self.try_insert_raw(hash).unwrap_or_else(|_| self.insert_unplaced(hash))
    }

    #[inline(never)]
    fn take(&mut self, hash: u64) -> Removal {
        let taken = self.table.take(hash);
        self.ledger.record_removal(taken)
    }

    #[inline(always)]
    fn holds(&self, hash: u64, prefetches: bool) -> bool {
        let Some(page) = self.table.page(hash) else { return self.lent_contains(hash) };
        if prefetches {
            page.prefetch_slots(hash);
        }
        page.contains(hash) | (self.ledger.unplaced > 0)
    }

    /// Whether the filter is too large for the cache. An entry takes about two bytes.
    #[inline(always)]
    fn is_distant(&self) -> bool {
        self.ledger.distinct > CACHED_BYTES as u64 / 2
    }

    /// In a large filter, has `fetch` start loading the lines of a digest, so that they arrive together.
    #[inline(always)]
    fn prefetch_if_distant(&self, hash: u64, fetch: impl Fn(&Page, u64)) {
        if self.is_distant()
            && let Some(page) = self.table.page(hash)
        {
            fetch(page, hash);
        }
    }

    /// The same for a whole round of a batch, if one starts at `index`.
    ///
    /// Pages are scattered over the heap, so most first accesses miss the TLB. In a short loop those misses
    /// overlap, which they do not between the steps of an insert.
    #[inline(always)]
    fn prefetch_round(&self, batch: Batch<'_>, index: usize, fetch: impl Fn(&Page, u64)) {
        if !index.is_multiple_of(ROUND) {
            return;
        }
        let mut rounds = batch.window()[index..].chunks(ROUND);
        let (this, next) = (rounds.next().unwrap_or_default(), rounds.next().unwrap_or_default());
        for &hash in next {
            self.prefetch_if_distant(hash, |page, _| prefetch(slice::from_ref(page), 0));
        }
        this.iter().for_each(|&hash| self.prefetch_if_distant(hash, Page::prefetch_counts));
        this.iter().for_each(|&hash| self.prefetch_if_distant(hash, &fetch));
    }

    #[inline(always)]
    fn change_each(&mut self, batch: Batch<'_>, mut change: impl FnMut(&mut Self, usize, u64)) {
        for (index, &hash) in batch.hashes().iter().enumerate() {
            self.prefetch_round(batch, index, Page::prefetch_change);
            change(self, index, hash);
        }
    }

    /// An insert for which there was no memory.
    #[cold]
    fn insert_unplaced(&mut self, hash: u64) -> bool {
        let is_new = !self.contains_raw(hash);
        self.ledger.unplaced += 1;
        is_new
    }

    /// The ledger, wherever it is.
    pub(crate) fn ledger(&self) -> Ledger {
        self.lent.as_ref().map_or(self.ledger, Lent::ledger)
    }

    /// Lends the page of a digest to `work`, wherever it is.
    pub(crate) fn with_page<R>(&self, hash: u64, work: impl FnOnce(&Page) -> R) -> R {
        match (self.table.page(hash), &self.lent) {
            (Some(page), _) => work(page),
            (None, Some(lent)) => lent.with_page(hash, work),
            (None, None) => unreachable!("a table that has moved has been lent"),
        }
    }

    #[cold]
    fn lent_contains(&self, hash: u64) -> bool {
        self.with_page(hash, |page| page.contains(hash)) || self.ledger().unplaced > 0
    }
}

impl Membership for ElasticFilter {
    #[inline]
    fn digester(&self) -> Digester {
        self.params.digester
    }

    fn contains_raw(&self, hash: u64) -> bool {
        self.holds(hash, self.is_distant())
    }

    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        for (index, (answer, &hash)) in answers.iter_mut().zip(batch.hashes()).enumerate() {
            self.prefetch_round(batch, index, Page::prefetch_slots);
            *answer = self.holds(hash, false);
        }
    }

    /// With a larger number, a batch would ask for the filter's size, which visits every page.
    #[inline]
    fn min_cached_batch(&self) -> usize {
        MIN_BATCH
    }

    fn false_positive_rate(&self) -> f64 {
        self.ledger().rate()
    }

    fn size_in_bytes(&self) -> usize {
        self.lent.as_ref().map_or_else(|| self.table.heap_bytes(), Lent::heap_bytes)
    }
}

impl Insert for ElasticFilter {
    fn insert_raw(&mut self, hash: u64) -> bool {
        self.prefetch_if_distant(hash, Page::prefetch_change);
        self.add(hash)
    }

    fn insert_batch(&mut self, batch: Batch<'_>) {
        self.change_each(batch, |filter, _, hash| _ = filter.add(hash));
    }

    fn insert_batch_reporting(&mut self, batch: Batch<'_>, new: &mut [bool]) {
        self.change_each(batch, |filter, index, hash| new[index] = filter.add(hash));
    }

    /// The filter gives back its memory, and is as it was when it was new.
    fn clear(&mut self) {
        self.table.clear();
        self.ledger = self.ledger.cleared();
    }
}

/// No removal is ever [`Removal::Stuck`].
impl Remove for ElasticFilter {
    fn remove_raw(&mut self, hash: u64) -> Removal {
        self.prefetch_if_distant(hash, Page::prefetch_change);
        self.take(hash)
    }

    fn remove_batch(&mut self, batch: Batch<'_>, tally: &mut Removals) {
        self.change_each(batch, |filter, _, hash| match filter.take(hash) {
            Removal::Absent => tally.absent += 1,
            _ => tally.removed += 1,
        });
    }
}

/// Each call takes constant time. `fill_ratio` is the share of the false positive rate that is used, and
/// `estimated_items` is the number of different entries, which is a little below that of different keys.
impl Occupancy for ElasticFilter {
    fn fill_stats(&self) -> FillStats {
        let ledger = self.ledger();
        let fill = (ledger.rate() / self.params.rate()).min(1.0);
        let items = (ledger.distinct + ledger.unplaced) as f64;
        FillStats { fill, items, overfull: ledger.is_overfull() }
    }
}

impl ExactLen for ElasticFilter {
    fn exact_len(&self) -> u64 {
        self.len()
    }
}

bloomkit_core::impl_extend!(ElasticFilter);
bloomkit_core::impl_with_rate!(ElasticFilter);

/// An empty filter with a false positive rate of 1%.
impl Default for ElasticFilter {
    fn default() -> Self {
        Self::new(ElasticParams::default()).expect("no memory for an empty elastic filter")
    }
}

/// A filter of these keys, with a false positive rate of 1%.
impl<K: Key> FromIterator<K> for ElasticFilter {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let mut filter = Self::default();
        filter.extend(keys);
        filter
    }
}

impl Clone for ElasticFilter {
    fn clone(&self) -> Self {
        let table = self.lent.as_ref().map_or_else(|| self.table.clone(), Lent::to_table);
        Self {
            metadata: self.metadata.clone(),
            ..Self::from_parts(self.params, table, self.ledger())
        }
    }
}

/// Filters are equal if they would be stored as the same bytes, however their pages are laid out.
impl PartialEq for ElasticFilter {
    fn eq(&self, other: &Self) -> bool {
        self.params == other.params
            && self.metadata == other.metadata
            && self.ledger() == other.ledger()
            && self.entries().eq(other.entries())
    }
}

impl Eq for ElasticFilter {}

impl fmt::Debug for ElasticFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut summary = f.debug_struct("ElasticFilter");
        summary.field("params", &self.params).field("len", &self.len());
        summary.field("metadata", &self.metadata).finish_non_exhaustive()
    }
}
