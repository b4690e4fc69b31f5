//! The filter: building and asking.

use alloc::vec::Vec;

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::model::{FillStats, rate_of_any};
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Error, Membership, Occupancy};
use bloomkit_standard::internal::bits;

use crate::ScalableParams;
use crate::closed::Closed;
use crate::headroom::Headroom;
use crate::stage::{Shape, Stage};

/// The scalable Bloom filter, for when the number of keys is unknown. At a rate of 1% it takes
/// 1.4 to 4 times the memory of a standard filter that was sized with hindsight.
///
/// Needs the feature `scalable`.
///
/// It is a series of standard or [paged](crate::Stages) filters, called stages. When one is full, a larger
/// and stricter one is added. Their false positive rates add up to less than the one asked for.
///
/// **Promise.** No false negatives, and the requested false positive rate at every size. Repeated keys do not make it grow.
///
/// **Failure.** If it cannot grow, at its memory cap or for want of memory, it keeps taking keys
/// and its false positive rate rises. `is_overfull` reports that, and `try_insert` refuses the key instead.
/// After an allocation has failed, `insert` tries again only now and then, so that it stays fast.
/// Every stage adds to the cost of a lookup.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::ScalableFilter;
///
/// let mut seen = ScalableFilter::with_rate(100, 0.01)?;
/// seen.extend(0..100_000);
/// assert!(seen.contains(&99_999));
/// assert!(seen.false_positive_rate() < 0.01);
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScalableFilter {
    pub(crate) params: ScalableParams,
    /// The stages that are full, oldest first.
    pub(crate) closed: Vec<Closed>,
    /// The stage that takes new keys.
    pub(crate) open: Stage,
    pub(crate) headroom: Headroom,
    /// The shape of the next stage, so that each refused insert need not size it.
    pub(crate) next: Option<Shape>,
    pub(crate) metadata: Metadata,
}

impl ScalableFilter {
    /// An empty filter with these settings.
    ///
    /// # Errors
    ///
    /// If the first stage is over the memory cap, or there is no memory for it.
    pub fn new(params: ScalableParams) -> Result<Self, Error> {
        let first = params.stage(0)?;
        if let Some(limit) = params.memory_cap().filter(|&cap| cap < first.size_in_bytes()) {
            return Err(Error::OverLimit { bytes: first.size_in_bytes(), limit });
        }
        Ok(Self::from_stages(params, Vec::new(), first.build()?, 0))
    }

    /// An empty filter with room for `initial_items`, whose false positive rate stays under `rate`
    /// however many come.
    ///
    /// # Errors
    ///
    /// As [`ScalableParams::for_rate`] and [`new`](Self::new).
    pub fn with_rate(initial_items: u64, rate: f64) -> Result<Self, Error> {
        Self::new(ScalableParams::for_rate(initial_items, rate)?)
    }

    /// The filter's settings.
    #[must_use]
    pub fn params(&self) -> ScalableParams {
        self.params
    }

    /// The number of stages so far.
    #[must_use]
    pub fn stage_count(&self) -> usize {
        self.closed.len() + 1
    }

    /// The stages that are full, oldest first.
    #[doc(hidden)]
    #[must_use]
    pub fn closed_stages(&self) -> &[Closed] {
        &self.closed
    }

    /// The stages that are full, oldest first, for other threads to query while this one inserts. It takes
    /// `&mut self` so that the stages of a `Shared`, which are cleared and used again, cannot be lent.
    #[doc(hidden)]
    #[cfg(target_has_atomic = "ptr")]
    pub fn lend_closed_stages(&mut self) -> Vec<alloc::sync::Arc<Stage>> {
        self.closed.iter_mut().map(Closed::lend).collect()
    }

    /// Whether the newest stage has had to take more than its share. It reads no bits.
    #[doc(hidden)]
    #[must_use]
    pub fn has_failed_to_grow(&self) -> bool {
        self.headroom.is_overdrawn()
    }

    pub(crate) fn from_stages(
        params: ScalableParams,
        closed: Vec<Closed>,
        open: Stage,
        counted: u64,
    ) -> Self {
        let headroom = Headroom::of(&params, closed.len(), &open, counted);
        let next = params.stage(closed.len() + 1).ok();
        Self { params, closed, open, headroom, next, metadata: Metadata::default() }
    }

    /// Oldest first. Lookups go the other way, since the newest stages hold most of the keys.
    pub(crate) fn stages(&self) -> impl DoubleEndedIterator<Item = &Stage> {
        self.closed.iter().map(|stage| &**stage).chain([&self.open])
    }

    #[inline]
    pub(crate) fn closed_contains(&self, hash: u64) -> bool {
        // Let the cache misses of all the stages overlap; three probes settle most of them.
        for stage in self.closed.iter().rev() {
            match &**stage {
                Stage::Standard(stage) if bits(stage).is_large() => {
                    bits(stage).prefetch_probes(hash, 3)
                }
                _ => break,
            }
        }
        self.closed.iter().rev().any(|stage| stage.contains_raw(hash))
    }

    /// Turns the answer to `true` for each key that a closed stage holds, from number `first` on.
    pub(crate) fn mark_closed(&self, first: usize, batch: Batch<'_>, answers: &mut [bool]) {
        for stage in self.closed[first..].iter().rev() {
            batch
                .flip_if_present(answers, false, |batch, found| stage.contains_batch(batch, found));
        }
    }
}

impl Membership for ScalableFilter {
    #[inline]
    fn digester(&self) -> Digester {
        self.params.digester()
    }

    #[inline]
    fn contains_raw(&self, hash: u64) -> bool {
        self.open.contains_raw(hash) || self.closed_contains(hash)
    }

    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        self.open.contains_batch(batch, answers);
        self.mark_closed(0, batch, answers);
    }

    fn false_positive_rate(&self) -> f64 {
        rate_of_any(self.stages().map(Membership::false_positive_rate))
    }

    fn size_in_bytes(&self) -> usize {
        self.stages().map(Membership::size_in_bytes).sum()
    }
}

/// The fill is that of the newest stage. It is overfull only if it once could not grow.
impl Occupancy for ScalableFilter {
    fn fill_stats(&self) -> FillStats {
        let open = self.open.occupancy().fill_stats();
        let (mut items, mut overfull) = (open.items, self.headroom.is_overdrawn());
        for (index, stage) in self.closed.iter().enumerate() {
            let stats = stage.occupancy().fill_stats();
            items += stats.items;
            overfull |= match **stage {
                Stage::Standard(_) => Headroom::of(&self.params, index, stage, 0).is_overdrawn(),
                Stage::Paged(_) => {
                    stats.overfull
                        && stage.false_positive_rate() > 2.0 * self.params.stage_rate(index)
                }
            };
        }
        FillStats { fill: open.fill, items, overfull }
    }
}

bloomkit_core::impl_with_rate!(ScalableFilter);
