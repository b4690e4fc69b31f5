//! The sketch: building, counting, asking.

use core::f64::consts::E;
use core::marker::PhantomData;
use core::ops::Range;

use bloomkit_core::internal::batch::{Batch, CACHED_BYTES, probe_interleaved};
use bloomkit_core::internal::hashing::{Digester, Probes};
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::simd::prefetch;
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Count, Error, Insert, Key, Membership};

use crate::{CountMinParams, Counter, Update};

/// A count-min sketch with saturating counters of type `C`. It never underestimates.
///
/// [`insert`](Insert::insert) counts a key once, and [`contains`](Membership::contains) asks for a
/// count above zero. With [`Update::Conservative`] and [`contains_at_least`](Self::contains_at_least)
/// it is a multistage filter, which lets through every heavy hitter and few others.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CountMin<C: Counter = u32> {
    pub(crate) params: CountMinParams,
    pub(crate) total: u64,
    /// Row after row.
    pub(crate) counters: Buffer,
    pub(crate) metadata: Metadata,
    pub(crate) counter: PhantomData<C>,
}

impl<C: Counter> CountMin<C> {
    /// An empty sketch of this shape.
    ///
    /// # Errors
    ///
    /// If there is no memory for it.
    pub fn new(params: CountMinParams) -> Result<Self, Error> {
        let counters = Buffer::zeroed(params.payload_len::<C>())?;
        Ok(Self { params, total: 0, counters, metadata: Metadata::default(), counter: PhantomData })
    }

    /// An empty sketch in which a count is too high by more than `epsilon` times the total with a
    /// chance of at most `delta`.
    ///
    /// # Errors
    ///
    /// As [`CountMinParams::for_error`] and [`new`](Self::new).
    pub fn with_error(epsilon: f64, delta: f64) -> Result<Self, Error> {
        Self::new(CountMinParams::for_error(epsilon, delta)?)
    }

    /// The sketch's shape.
    #[must_use]
    pub fn params(&self) -> CountMinParams {
        self.params
    }

    /// Counts `key` another `amount` times, and returns its count.
    #[inline]
    pub fn add<K: Key + ?Sized>(&mut self, key: &K, amount: u64) -> Count {
        Self::to_count(self.add_hash(self.digest(key).value(), amount).saturating_add(amount))
    }

    /// How often `key` was counted, at most.
    #[inline]
    #[must_use]
    pub fn count<K: Key + ?Sized>(&self, key: &K) -> Count {
        Self::to_count(self.least(self.digest(key).value()))
    }

    /// Whether `key` may have been counted `threshold` times or more. A key whose counters are all
    /// full passes every threshold.
    #[must_use]
    pub fn contains_at_least<K: Key + ?Sized>(&self, key: &K, threshold: u64) -> bool {
        self.count(key).may_reach(threshold)
    }

    /// The sum of all that was counted, saturating.
    #[must_use]
    pub fn total(&self) -> u64 {
        self.total
    }

    /// The most that a count is too high by, except with the chance that the sketch was sized for.
    #[must_use]
    pub fn error_bound(&self) -> f64 {
        E / self.params.width() as f64 * self.total as f64
    }

    fn to_count(least: u64) -> Count {
        if least >= C::full() { Count::Saturated } else { Count::AtMost(least) }
    }

    /// The bytes of a key's counter in each row.
    #[inline(always)]
    fn places(&self, hash: u64) -> impl Iterator<Item = Range<usize>> + use<C> {
        let width = self.params.width();
        Probes::new(hash, width).take(self.params.depth()).zip(0..).map(move |(column, row)| {
            let start = (row * width + column) as usize * size_of::<C>();
            start..start + size_of::<C>()
        })
    }

    #[inline]
    fn least(&self, hash: u64) -> u64 {
        self.places(hash).map(|place| C::read(&self.counters[place])).fold(u64::MAX, u64::min)
    }

    /// Returns the key's count before.
    #[inline]
    fn add_hash(&mut self, hash: u64, amount: u64) -> u64 {
        let before = self.least(hash);
        for place in self.places(hash) {
            let counter = &mut self.counters[place];
            let value = match self.params.update() {
                Update::All => C::read(counter).saturating_add(amount),
                Update::Conservative => C::read(counter).max(before.saturating_add(amount)),
            };
            C::write(value, counter);
        }
        self.total = self.total.saturating_add(amount);
        before
    }

    /// The counters of each row.
    pub(crate) fn rows(&self) -> impl Iterator<Item = impl Iterator<Item = u64>> {
        let rows = self.counters.chunks(self.params.width() as usize * size_of::<C>());
        rows.take(self.params.depth() as usize)
            .map(|row| row.chunks_exact(size_of::<C>()).map(C::read))
    }
}

impl<C: Counter> Membership for CountMin<C> {
    #[inline(always)]
    fn digester(&self) -> Digester {
        self.params.digester()
    }

    #[inline]
    fn contains_raw(&self, hash: u64) -> bool {
        self.least(hash) > 0
    }

    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        if self.distant_lines() == 0 {
            let keys = answers.iter_mut().zip(batch.hashes());
            return keys.for_each(|(answer, &hash)| *answer = self.contains_raw(hash));
        }
        let (counters, width) = (&*self.counters, self.params.width());
        let fetch = |state, row| {
            let mut series = Probes::new(state, width);
            let start = (u64::from(row) * width + series.advance()) as usize * size_of::<C>();
            prefetch(counters, start);
            (series.state(), start)
        };
        let passes = |start: usize| C::read(&counters[start..start + size_of::<C>()]) > 0;
        probe_interleaved(batch, answers, self.params.depth(), fetch, passes);
    }

    fn false_positive_rate(&self) -> f64 {
        let width = self.params.width() as f64;
        self.rows().map(|row| row.filter(|&counter| counter > 0).count() as f64 / width).product()
    }

    fn size_in_bytes(&self) -> usize {
        self.counters.len()
    }
}

impl<C: Counter> Insert for CountMin<C> {
    #[inline]
    fn insert_raw(&mut self, hash: u64) -> bool {
        self.add_hash(hash, 1) == 0
    }

    fn insert_batch(&mut self, batch: Batch<'_>) {
        let lines = self.distant_lines();
        batch.for_each_prefetched(self, lines, Self::prefetch_raw, |sketch, _, hash| {
            _ = sketch.add_hash(hash, 1)
        });
    }

    #[inline]
    fn distant_lines(&self) -> u32 {
        if self.counters.len() > CACHED_BYTES { self.params.depth() } else { 0 }
    }

    #[inline]
    fn prefetch_raw(&self, hash: u64) {
        self.places(hash).for_each(|place| prefetch(&self.counters, place.start));
    }

    fn clear(&mut self) {
        self.counters.fill(0);
        self.total = 0;
    }
}

bloomkit_core::impl_extend!(CountMin<C>, C: Counter);
