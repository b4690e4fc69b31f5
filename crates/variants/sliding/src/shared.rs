//! The filter in a `Shared`.
//!
//! The generations stay where they are, and the number of advances says which is the newest. An advance
//! raises that number, and only then empties the oldest. A lookup that misses goes round again if the
//! number has changed: its key may have been renewed in a generation that it had asked already.

#![allow(unsafe_code)]

use core::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use core::time::Duration;

use bloomkit_cells::AtomicCells;
use bloomkit_core::Shareable;
use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::shared::{Exclusive, Handle, Locks, Padded, Slides};
use bloomkit_core::internal::sync::{AtomicU64, fence};
use bloomkit_standard::internal::{bits_mut, set_bits};

use crate::clock::tick;
use crate::{GENERATIONS, SlidingFilter, SlidingParams};

#[derive(Debug)]
pub struct SlidingHandle {
    params: SlidingParams,
    generations: [AtomicCells<1>; GENERATIONS],
    advances: AtomicU64,
    /// The inserts since the last advance, and those that found the period over.
    inserts: Padded<AtomicU64>,
    /// The latest time plus 1, or 0 for none.
    time: Padded<AtomicU64>,
}

impl Shareable for SlidingFilter {
    type Handle = SlidingHandle;
}

impl SlidingHandle {
    /// Newest first, after so many advances.
    #[inline]
    fn by_age(&self, advances: u64) -> [&AtomicCells<1>; GENERATIONS] {
        let [a, b, c] = &self.generations;
        match advances % GENERATIONS as u64 {
            0 => [a, b, c],
            1 => [c, a, b],
            _ => [b, c, a],
        }
    }

    /// Whether what was read since the number was `advances` is of one arrangement.
    #[inline]
    fn is_still(&self, advances: u64) -> bool {
        fence(Acquire);
        self.advances.load(Relaxed) == advances
    }

    fn insert_unless(
        &self,
        locks: &Locks<SlidingFilter>,
        hash: u64,
        is_unwanted: impl Fn() -> bool,
    ) -> bool {
        loop {
            let stripe = locks.stripe(hash);
            if is_unwanted() {
                return false;
            }
            // The places that were left in the period, with this insert's own.
            let left = match self.params.period() {
                Some(period) => period.saturating_sub(self.inserts.0.fetch_add(1, Relaxed)),
                None => u64::MAX,
            };
            let [newest, older @ ..] = self.by_age(self.advances.load(Relaxed));
            let is_new = left > 0
                && set_bits(&mut newest.under(&stripe), hash)
                && !older.iter().any(|it| it.contains(hash));
            drop(stripe);
            if left <= 1 {
                self.settle(&mut locks.all());
            }
            if left > 0 {
                return is_new;
            }
        }
    }
}

// SAFETY: every write is through the atomic cells, under a stripe. An advance reorders the plain filter's
// generations, which moves none of their bits, and a `&SlidingFilter` only lends or copies them.
unsafe impl Handle<SlidingFilter> for SlidingHandle {
    type Params = SlidingParams;

    unsafe fn of(plain: &mut SlidingFilter) -> Self {
        // SAFETY: the caller's promise.
        let share = |generation| unsafe { AtomicCells::of(bits_mut(generation)) };
        Self {
            params: plain.params,
            generations: plain.generations.each_mut().map(share),
            advances: AtomicU64::new(0),
            inserts: Padded(plain.inserts.into()),
            time: Padded(plain.time.map_or(0, |time| time + 1).into()),
        }
    }

    /// It also makes an advance that has fallen due, whichever thread comes first.
    fn settle(&self, turn: &mut Exclusive<'_, SlidingFilter>) {
        // SAFETY: the count and the time are fields apart from the cells.
        let plain = unsafe { turn.plain_mut() };
        plain.inserts = self.inserts.0.load(Relaxed);
        plain.time = self.time.0.load(Relaxed).checked_sub(1);
        if self.params.period().is_some_and(|period| plain.inserts >= period) {
            self.advance(turn);
        }
    }

    fn params(&self, _: &Locks<SlidingFilter>) -> SlidingParams {
        self.params
    }

    fn size_in_bytes(&self, _: &Locks<SlidingFilter>) -> usize {
        self.generations.iter().map(|generation| generation.words().size_in_bytes()).sum()
    }

    #[inline]
    fn contains(&self, _: &Locks<SlidingFilter>, hash: u64) -> bool {
        loop {
            let advances = self.advances.load(Acquire);
            if self.by_age(advances).iter().any(|generation| generation.contains(hash)) {
                return true;
            }
            if self.is_still(advances) {
                return false;
            }
        }
    }

    fn contains_batch(&self, locks: &Locks<SlidingFilter>, batch: Batch<'_>, answers: &mut [bool]) {
        let advances = self.advances.load(Acquire);
        let [newest, older @ ..] = self.by_age(advances);
        newest.contains_many(batch, answers);
        for generation in older {
            batch.flip_if_present(answers, false, |rest, found| {
                generation.contains_many(rest, found)
            });
        }
        if !self.is_still(advances) {
            for (answer, &hash) in answers.iter_mut().zip(batch.hashes()) {
                *answer = *answer || self.contains(locks, hash);
            }
        }
    }

    fn distant_lines(&self) -> u32 {
        self.generations[0].distant_lines()
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.by_age(self.advances.load(Relaxed))[0].prefetch(hash);
    }

    fn insert(&self, locks: &Locks<SlidingFilter>, hash: u64) -> bool {
        self.insert_unless(locks, hash, || false)
    }

    fn insert_if_absent(&self, locks: &Locks<SlidingFilter>, hash: u64) -> bool {
        let is_present = || self.contains(locks, hash);
        !locks.is_certain(is_present) && self.insert_unless(locks, hash, is_present)
    }

    fn clear(&self, turn: &mut Exclusive<'_, SlidingFilter>) {
        self.generations.iter().for_each(|generation| generation.words().clear(turn));
        self.inserts.0.store(0, Relaxed);
        self.time.0.store(0, Relaxed);
    }
}

impl Slides<SlidingFilter> for SlidingHandle {
    fn advance(&self, turn: &mut Exclusive<'_, SlidingFilter>) {
        let advances = self.advances.fetch_add(1, Release) + 1;
        fence(Release);
        self.by_age(advances)[0].words().clear(turn);
        self.inserts.0.store(0, Relaxed);
        // SAFETY: the rotation moves the filters, but their bits stay where they are on the heap.
        let plain = unsafe { turn.plain_mut() };
        plain.generations.rotate_right(1);
        plain.inserts = 0;
    }

    fn advance_to(&self, locks: &Locks<SlidingFilter>, now: Duration) {
        let Some(ttl) = self.params.ttl() else { return };
        // Moves the time on, if no more than `done` advances are due; else says how many are.
        let catch_up = |done| {
            let mut due = 0;
            _ = self.time.0.fetch_update(AcqRel, Acquire, |stored| {
                let time;
                (due, time) = tick(ttl, stored.checked_sub(1), now);
                (due <= done && time + 1 != stored).then_some(time + 1)
            });
            due
        };
        if catch_up(0) > 0 {
            // The time moves last, so that no other call returns before the keys are gone.
            let mut turn = locks.all();
            (0..catch_up(0)).for_each(|_| self.advance(&mut turn));
            catch_up(GENERATIONS);
        }
    }
}
