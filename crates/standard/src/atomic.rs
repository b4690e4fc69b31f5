//! The standard filter, shared between threads.

use bloomkit_cells::AtomicTable;
use bloomkit_core::internal::batch::{Batch, batch_pays, hash_batches};
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::model::FillStats;
use bloomkit_core::internal::stored::{
    Header, Layout, Metadata, Payload, RawStore, Sink, params_to_fields,
};
use bloomkit_core::{Error, Insert, Key, Membership, Merge, Occupancy, Params, Variant};

use crate::StandardFilter;

/// A [`StandardFilter`] that several threads can insert into and query through `&self`, without
/// locks.
///
/// Needs the feature `standard`.
///
/// It has the same bits and the same stored form as a `StandardFilter`, and `From` converts either
/// way without a copy.
///
/// **Races.**
///
/// - No insert is ever lost.
/// - If several threads insert the same new key at once, at least one of them gets `true`, and
///   several may. If at most one may, use `Shared<StandardFilter>`.
/// - A lookup finds every key whose insert happened before it, as established by a `join`, a
///   channel or a lock. The filter itself does not synchronise any other memory.
/// - Saving or cloning during inserts gives a valid filter that has all the keys inserted before.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{AtomicFilter, StandardFilter};
///
/// let seen = AtomicFilter::with_rate(1_000, 0.01)?;
/// std::thread::scope(|scope| {
///     scope.spawn(|| seen.insert("left"));
///     scope.spawn(|| seen.insert("right"));
/// });
/// let seen = StandardFilter::from(seen);
/// assert!(seen.contains("left"));
/// assert!(seen.contains("right"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AtomicFilter {
    bits: AtomicTable,
    metadata: Metadata,
}

impl AtomicFilter {
    /// An empty filter with these parameters.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfMemory`] if the filter cannot be allocated.
    pub fn new(params: Params) -> Result<Self, Error> {
        StandardFilter::new(params).map(Self::from)
    }

    /// An empty filter whose expected false positive rate with `items` keys is at most `rate`.
    ///
    /// # Errors
    ///
    /// As [`Params::for_rate`] and [`new`](Self::new).
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Self::new(Params::for_rate(items, rate)?)
    }

    /// The filter's parameters: its size, number of hashes, seed and capacity.
    #[inline]
    #[must_use]
    pub fn params(&self) -> Params {
        self.bits.params()
    }

    /// [`Insert::insert`] through a shared reference.
    #[inline(always)]
    pub fn insert<K: Key + ?Sized>(&self, key: &K) -> bool {
        self.bits.insert(self.digest(key).value())
    }

    /// [`Insert::insert_many`] through a shared reference.
    pub fn insert_many<K: Key>(&self, keys: &[K]) {
        if !batch_pays(self, keys.len()) {
            return keys.iter().for_each(|key| _ = self.insert(key));
        }
        hash_batches(keys, self.digester(), self.batch_len(), |_, batch| self.set_many(batch));
    }

    /// [`insert_many`](Self::insert_many) on rayon's threads. The resulting bits are the same as on
    /// one thread.
    #[cfg(feature = "rayon")]
    pub fn par_insert_many<K: Key + Sync>(&self, keys: &[K]) {
        use bloomkit_core::internal::batch::PARALLEL_BATCH;
        use bloomkit_core::internal::batch::rayon::prelude::*;
        keys.par_chunks(PARALLEL_BATCH).for_each(|keys| self.insert_many(keys));
    }

    fn set_many(&self, batch: Batch<'_>) {
        batch.for_each_prefetched(
            &mut &self.bits,
            self.bits.distant_lines(),
            #[inline(always)]
            |bits, hash| bits.prefetch(hash),
            #[inline(always)]
            |bits, _, hash| _ = bits.insert(hash),
        );
    }
}

impl From<StandardFilter> for AtomicFilter {
    fn from(filter: StandardFilter) -> Self {
        Self { bits: filter.bits.into(), metadata: filter.metadata }
    }
}

impl From<AtomicFilter> for StandardFilter {
    fn from(filter: AtomicFilter) -> Self {
        Self { bits: filter.bits.into(), metadata: filter.metadata }
    }
}

impl Membership for AtomicFilter {
    #[inline]
    fn digester(&self) -> Digester {
        self.params().digester()
    }

    #[inline(always)]
    fn contains_raw(&self, hash: u64) -> bool {
        self.bits.contains(hash)
    }

    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        self.bits.contains_many(batch, answers);
    }

    #[inline]
    fn min_cached_batch(&self) -> usize {
        usize::MAX
    }

    fn false_positive_rate(&self) -> f64 {
        self.fill_stats().rate(self.params().hashes())
    }

    fn size_in_bytes(&self) -> usize {
        self.bits.words().size_in_bytes()
    }
}

impl Insert for AtomicFilter {
    #[inline(always)]
    fn insert_raw(&mut self, hash: u64) -> bool {
        self.bits.insert(hash)
    }

    fn insert_batch(&mut self, batch: Batch<'_>) {
        self.set_many(batch);
    }

    #[inline]
    fn distant_lines(&self) -> u32 {
        self.bits.distant_lines()
    }

    #[inline]
    fn prefetch_raw(&self, hash: u64) {
        self.bits.prefetch(hash);
    }

    fn clear(&mut self) {
        self.bits.clear();
    }
}

impl Merge for AtomicFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.bits.merge(&other.bits, |ours, theirs| ours | theirs)
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.bits.merge(&other.bits, |ours, theirs| ours & theirs)
    }
}

impl Occupancy for AtomicFilter {
    fn fill_stats(&self) -> FillStats {
        let ones = self.bits.snapshot().map(|word| u64::from(word.count_ones())).sum();
        FillStats::of(self.params(), ones)
    }
}

impl RawStore for AtomicFilter {
    const VARIANT: Option<Variant> = Some(Variant::Standard);

    fn layout(&self) -> Layout {
        Layout::of(self, params_to_fields(self.params()))
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        // Each piece is copied first, so that the checksum and the writer see the same bytes even
        // while other threads insert.
        let (mut piece, len) = ([0; 8 << 10], self.size_in_bytes());
        for start in (0..len).step_by(piece.len()) {
            let piece = &mut piece[..(len - start).min(8 << 10)];
            self.bits.words().copy_to(start / 8, piece);
            out.put(piece)?;
        }
        Ok(())
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        StandardFilter::load(header, payload).map(Self::from)
    }

    fn load_compressed(
        header: &Header,
        payload: &mut Payload<'_>,
        limit: u64,
    ) -> Result<Self, Error> {
        StandardFilter::load_compressed(header, payload, limit).map(Self::from)
    }
}

bloomkit_core::impl_extend!(AtomicFilter);
bloomkit_core::impl_store!(AtomicFilter);
bloomkit_core::impl_with_rate!(AtomicFilter);
