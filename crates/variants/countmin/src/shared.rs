//! The sketch in a `Shared`. Each counter changes in one step, and a key's stripe keeps the changes to
//! that key apart. Conservative updates need that: two that read one count would both write the next.

#![allow(unsafe_code)]

use core::sync::atomic::Ordering::Relaxed;

use bloomkit_cells::AtomicWords;
use bloomkit_core::internal::shared::{
    Counts, Exclusive, Halves, Handle, Locks, Overwrites, Padded, Sketches,
};
use bloomkit_core::internal::sync::{AtomicU64, Guard};
use bloomkit_core::{Count, Error, Shareable};

use crate::rows::{self, Cells, CellsMut, KeyCounters, to_count};
use crate::{CountMin, CountMinParams, Counter};

#[derive(Debug)]
pub struct SketchHandle {
    params: CountMinParams,
    words: AtomicWords,
    total: Padded<AtomicU64>,
}

impl<C: Counter> Shareable for CountMin<C> {
    type Handle = SketchHandle;
}

/// The word that holds a counter, and the counter's lowest bit in it.
#[inline]
fn locate<C>(index: usize) -> (usize, usize) {
    const { assert!(8 % size_of::<C>() == 0, "shared counters must have 1, 2, 4 or 8 bytes") };
    let byte = index * size_of::<C>();
    (byte / 8, byte % 8 * 8)
}

/// The counter at `shift` in `word`.
#[inline]
fn counter_in<C>(word: u64, shift: usize) -> u64 {
    word >> shift & u64::MAX >> (64 - 8 * size_of::<C>())
}

impl<C: Counter> Cells<C> for &AtomicWords {
    #[inline]
    fn get(&self, index: usize) -> u64 {
        let (word, shift) = locate::<C>(index);
        counter_in::<C>(self.load(word), shift)
    }
}

/// The counters, while a stripe is held.
struct Guarded<'a> {
    words: &'a AtomicWords,
    guard: &'a dyn Guard,
}

impl<C: Counter> Cells<C> for Guarded<'_> {
    #[inline]
    fn get(&self, index: usize) -> u64 {
        Cells::<C>::get(&self.words, index)
    }
}

impl<C: Counter> CellsMut<C> for Guarded<'_> {
    #[inline]
    fn update(&mut self, index: usize, change: impl Fn(u64) -> u64) -> u64 {
        let (word, shift) = locate::<C>(index);
        let value_in = |word| counter_in::<C>(word, shift);
        let change =
            |word| word ^ (value_in(word) ^ change(value_in(word)).min(C::full())) << shift;
        value_in(self.words.update(self.guard, word, change))
    }
}

impl SketchHandle {
    #[inline]
    fn least<C: Counter>(&self, hash: u64) -> u64 {
        KeyCounters::<C>::new(self.params, hash).least(&&self.words)
    }

    /// Returns the key's count before.
    #[inline]
    fn raise<C: Counter>(&self, guard: &dyn Guard, hash: u64, amount: u64) -> u64 {
        self.change_total(|total| total.saturating_add(amount));
        KeyCounters::<C>::new(self.params, hash)
            .add(&mut Guarded { words: &self.words, guard }, amount)
    }

    #[inline]
    fn change_total(&self, change: impl Fn(u64) -> u64) {
        _ = self.total.0.fetch_update(Relaxed, Relaxed, |total| Some(change(total)));
    }
}

// SAFETY: every write is through the atomic words, under a stripe. The plain filter's cells are never
// touched here, and a `&CountMin` only lends or copies them.
unsafe impl<C: Counter> Handle<CountMin<C>> for SketchHandle {
    type Params = CountMinParams;

    unsafe fn of(plain: &mut CountMin<C>) -> Self {
        // SAFETY: the caller's promise.
        let words = unsafe { AtomicWords::of(&mut plain.counters) };
        Self { params: plain.params, words, total: Padded(plain.total.into()) }
    }

    fn settle(&self, turn: &mut Exclusive<'_, CountMin<C>>) {
        // SAFETY: the total is a field apart from the counters.
        unsafe { turn.plain_mut() }.total = self.total.0.load(Relaxed);
    }

    fn params(&self, _: &Locks<CountMin<C>>) -> CountMinParams {
        self.params
    }

    fn size_in_bytes(&self, _: &Locks<CountMin<C>>) -> usize {
        self.words.size_in_bytes()
    }

    #[inline]
    fn contains(&self, _: &Locks<CountMin<C>>, hash: u64) -> bool {
        self.least::<C>(hash) > 0
    }

    fn distant_lines(&self) -> u32 {
        if self.words.is_large() { self.params.depth() } else { 0 }
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        let fetch = |index| self.words.prefetch(locate::<C>(index).0);
        KeyCounters::<C>::new(self.params, hash).for_each(fetch);
    }

    fn insert(&self, locks: &Locks<CountMin<C>>, hash: u64) -> bool {
        let stripe = locks.stripe(hash);
        self.raise::<C>(&stripe, hash, 1) == 0
    }

    fn insert_if_absent(&self, locks: &Locks<CountMin<C>>, hash: u64) -> bool {
        let is_present = || self.contains(locks, hash);
        locks.insert_if_absent(hash, is_present, |stripe| self.raise::<C>(stripe, hash, 1))
    }

    fn clear(&self, turn: &mut Exclusive<'_, CountMin<C>>) {
        self.words.clear(turn);
        self.change_total(|_| 0);
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, CountMin<C>>,
        other: &CountMin<C>,
    ) -> Result<(), Error> {
        self.params.check_same(other.params)?;
        self.words.rewrite(turn, |ours, offset| {
            rows::merge::<C>(ours, &other.counters[offset..], u64::saturating_add);
        });
        self.change_total(|total| total.saturating_add(other.total));
        Ok(())
    }
}

impl<C: Counter> Counts<CountMin<C>> for SketchHandle {
    #[inline]
    fn count(&self, _: &Locks<CountMin<C>>, hash: u64) -> Count {
        to_count::<C>(self.least::<C>(hash))
    }
}

impl<C: Counter> Sketches<CountMin<C>> for SketchHandle {
    fn add(&self, locks: &Locks<CountMin<C>>, hash: u64, amount: u64) -> Count {
        Handle::<CountMin<C>>::prefetch(self, hash);
        let stripe = locks.stripe(hash);
        to_count::<C>(self.raise::<C>(&stripe, hash, amount).saturating_add(amount))
    }

    fn subtract(&self, locks: &Locks<CountMin<C>>, hash: u64, amount: u64) -> Result<Count, Error> {
        let stripe = locks.stripe(hash);
        let mut counters = Guarded { words: &self.words, guard: &stripe };
        let (count, lost) =
            KeyCounters::<C>::new(self.params, hash).subtract(&mut counters, amount)?;
        self.change_total(|total| rows::lowered_total(total, lost));
        Ok(count)
    }
}

impl<C: Counter> Halves<CountMin<C>> for SketchHandle {
    fn halve(&self, turn: &mut Exclusive<'_, CountMin<C>>) {
        self.words.rewrite(turn, |bytes, _| rows::halve::<C>(bytes));
        self.change_total(rows::halved_total);
    }
}

impl<C: Counter> Overwrites<CountMin<C>> for SketchHandle {
    fn overwrite(
        &self,
        turn: &mut Exclusive<'_, CountMin<C>>,
        new: &CountMin<C>,
    ) -> Result<(), Error> {
        self.params.check_same(new.params)?;
        self.words.overwrite(turn, &new.counters);
        self.change_total(|_| new.total);
        Ok(())
    }
}
