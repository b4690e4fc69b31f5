//! The standard filter, shared between threads.

use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::Relaxed;

use bloomkit_core::internal::{
    AtomicBuffer, Buffer, CACHED_BYTES, Census, Header, Layout, Metadata, Payload, Probes,
    RawInsert, RawOccupancy, RawQuery, RawStore, Sink, Table, hash_batches, look_ahead,
    merge_params, params_to_fields, prefetch,
};
use bloomkit_core::{Error, Insert, Key, Membership, Merge, Occupancy, Params, Variant};

use crate::StandardFilter;

/// A [`StandardFilter`] that threads insert into and ask through `&self`, without locks.
///
/// It has the same bits and the same stored form, and converts both ways without a copy.
///
/// **Races.** No insert is ever lost. When threads insert one new key at the same time, at least
/// one of them gets `true`, and several may. A lookup finds every key whose insert happened before
/// it, in the sense of a `join`, a channel or a lock; the filter itself orders no other memory.
/// Saving or cloning during inserts gives a valid filter with all the keys that came before.
///
/// ```
/// use bloomkit_core::Membership;
/// use bloomkit_standard::{AtomicFilter, StandardFilter};
///
/// let seen = AtomicFilter::with_rate(1_000, 0.01)?;
/// std::thread::scope(|scope| {
///     scope.spawn(|| seen.insert("left"));
///     scope.spawn(|| seen.insert("right"));
/// });
/// let seen = StandardFilter::from(seen);
/// assert!(seen.contains("left") && seen.contains("right"));
/// # Ok::<(), bloomkit_core::Error>(())
/// ```
#[derive(Debug)]
pub struct AtomicFilter {
    params: Params,
    bits: AtomicBuffer,
    metadata: Metadata,
}

impl AtomicFilter {
    /// An empty filter of this shape.
    ///
    /// # Errors
    ///
    /// If there is no memory for it.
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

    /// The filter's shape.
    #[must_use]
    pub fn params(&self) -> Params {
        self.params
    }

    /// [`Insert::insert`] through a shared reference.
    #[inline]
    pub fn insert<K: Key + ?Sized>(&self, key: &K) -> bool {
        self.set_bits(self.digest(key).value())
    }

    /// [`Insert::insert_many`] through a shared reference.
    pub fn insert_many<K: Key>(&self, keys: &[K]) {
        let seed = self.params.seed();
        hash_batches(keys, move |key| key.digest_value(seed), |_, hashes| self.set_many(hashes));
    }

    /// [`insert_many`](Self::insert_many) on rayon's threads. The bits are the same as with one.
    #[cfg(feature = "rayon")]
    pub fn par_insert_many<K: Key + Sync>(&self, keys: &[K]) {
        use bloomkit_core::internal::PARALLEL_BATCH;
        use bloomkit_core::internal::rayon::prelude::*;
        keys.par_chunks(PARALLEL_BATCH).for_each(|keys| self.insert_many(keys));
    }

    /// The word and the mask of each of a key's bits.
    #[inline(always)]
    fn probes(&self, hash: u64) -> impl Iterator<Item = (&AtomicU64, u64)> {
        let words = self.bits.words();
        let positions = Probes::new(hash, self.params.slots()).take(self.params.hashes());
        positions.map(|at| (&words[(at / 64) as usize], (1u64 << (at % 64)).to_le()))
    }

    /// Reading first keeps a repeated key from taking cache lines away from other threads.
    #[inline]
    fn set_bits(&self, hash: u64) -> bool {
        let new = !all_set(self.probes(hash));
        if new {
            self.probes(hash).for_each(|(word, mask)| _ = word.fetch_or(mask, Relaxed));
        }
        new
    }

    fn set_many(&self, hashes: &[u64]) {
        look_ahead(
            &mut (),
            hashes,
            |(), hash| self.prefetch_hash(hash),
            |(), _, hash| _ = self.set_bits(hash),
        );
    }

    /// The words as they are now, in the machine's byte order.
    fn snapshot(&self) -> impl Iterator<Item = u64> {
        self.bits.words().iter().map(|word| word.load(Relaxed))
    }

    fn merge(&mut self, other: &Self, merge: impl Fn(u64, u64) -> u64) -> Result<(), Error> {
        self.params = merge_params(self.params, other.params)?;
        for (ours, theirs) in self.bits.words().iter().zip(other.snapshot()) {
            ours.store(merge(ours.load(Relaxed), theirs), Relaxed);
        }
        Ok(())
    }
}

#[inline(always)]
fn all_set<'a>(probes: impl Iterator<Item = (&'a AtomicU64, u64)>) -> bool {
    probes.fold(0, |missing, (word, mask)| missing | !word.load(Relaxed) & mask) == 0
}

impl From<StandardFilter> for AtomicFilter {
    fn from(filter: StandardFilter) -> Self {
        let StandardFilter { bits, metadata } = filter;
        Self { params: bits.params(), bits: AtomicBuffer::new(bits.into_buffer()), metadata }
    }
}

impl From<AtomicFilter> for StandardFilter {
    fn from(filter: AtomicFilter) -> Self {
        let bits = Table::from_buffer(filter.params, filter.bits.into_inner());
        Self {
            bits: bits.expect("the buffer came from a table of this shape"),
            metadata: filter.metadata,
        }
    }
}

impl Clone for AtomicFilter {
    fn clone(&self) -> Self {
        let bits = AtomicBuffer::new(Buffer::zeroed_or_abort(self.size_in_bytes()));
        bits.words().iter().zip(self.snapshot()).for_each(|(copy, word)| copy.store(word, Relaxed));
        Self { params: self.params, bits, metadata: self.metadata.clone() }
    }
}

impl PartialEq for AtomicFilter {
    fn eq(&self, other: &Self) -> bool {
        self.params == other.params
            && self.metadata == other.metadata
            && self.snapshot().eq(other.snapshot())
    }
}

impl Eq for AtomicFilter {}

impl RawQuery for AtomicFilter {
    #[inline(always)]
    fn raw_seed(&self) -> u64 {
        self.params.seed()
    }

    #[inline(always)]
    fn contains_hash(&self, hash: u64) -> bool {
        let words = self.bits.words();
        Probes::new(hash, self.params.slots()).all(self.params.hashes(), |at| {
            u64::from_le(words[(at / 64) as usize].load(Relaxed)) >> (at % 64) & 1 == 1
        })
    }

    fn contains_hashes(&self, hashes: &[u64], answers: &mut [bool]) {
        // Vector loads are not atomic, so this batch path only prefetches.
        let ask = |(): &mut (), index: usize, hash| answers[index] = self.contains_hash(hash);
        look_ahead(&mut (), hashes, |(), hash| self.prefetch_hash(hash), ask);
    }
}

impl Membership for AtomicFilter {
    fn false_positive_rate(&self) -> f64 {
        self.census().rate(self.params.hashes())
    }

    fn size_in_bytes(&self) -> usize {
        size_of_val(self.bits.words())
    }
}

impl RawInsert for AtomicFilter {
    #[inline]
    fn insert_hash(&mut self, hash: u64) -> bool {
        self.set_bits(hash)
    }

    fn insert_hashes(&mut self, hashes: &[u64]) {
        self.set_many(hashes);
    }

    #[inline]
    fn prefetch_hash(&self, hash: u64) {
        if self.size_in_bytes() > CACHED_BYTES {
            let positions = Probes::new(hash, self.params.slots()).take(self.params.hashes());
            positions.for_each(|at| prefetch(self.bits.words(), (at / 64) as usize));
        }
    }
}

impl Insert for AtomicFilter {
    fn clear(&mut self) {
        self.bits.words().iter().for_each(|word| word.store(0, Relaxed));
    }
}

impl Merge for AtomicFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, |ours, theirs| ours | theirs)
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, |ours, theirs| ours & theirs)
    }
}

impl RawOccupancy for AtomicFilter {
    fn census(&self) -> Census {
        Census::of(self.params, self.snapshot().map(|word| u64::from(word.count_ones())).sum())
    }
}

impl Occupancy for AtomicFilter {}

impl RawStore for AtomicFilter {
    const VARIANT: Variant = Variant::Standard;

    fn raw_metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn raw_metadata_mut(&mut self) -> &mut Metadata {
        &mut self.metadata
    }

    fn layout(&self) -> Layout {
        let fields = params_to_fields(self.params).into();
        Layout { seed: self.params.seed(), fields, payload_len: self.size_in_bytes() as u64 }
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        // Copied first, so that the checksum and the writer see the same bytes during inserts.
        let mut piece = [[0; 8]; 1024];
        self.bits.words().chunks(piece.len()).try_for_each(|words| {
            piece
                .iter_mut()
                .zip(words)
                .for_each(|(copy, word)| *copy = word.load(Relaxed).to_ne_bytes());
            out.put(piece[..words.len()].as_flattened())
        })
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
