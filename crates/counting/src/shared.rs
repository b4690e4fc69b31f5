//! The filter in a `Shared`. Each counter changes in one step, and a key's stripe keeps the changes to
//! that key apart. So a counter is never below what the members have put there.

#![allow(unsafe_code)]

use bloomkit_cells::{AtomicCells, Table};
use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::shared::{
    Counts, Exclusive, Halves, Handle, Locks, Overwrites, Projects, Refuses,
};
use bloomkit_core::{Count, Error, Params, Removal, Shareable};
use bloomkit_standard::StandardFilter;
use bloomkit_standard::internal::from_table;

use crate::projection::project;
use crate::{CountingFilter, Overflow, counters};

#[derive(Debug)]
pub struct CountingHandle {
    counters: AtomicCells<4>,
    overflow: Overflow,
}

impl Shareable for CountingFilter {
    type Handle = CountingHandle;
}

// SAFETY: every write is through the atomic cells, under a stripe. The plain filter's cells are never
// touched here, and a `&CountingFilter` only lends or copies them.
unsafe impl Handle<CountingFilter> for CountingHandle {
    type Params = Params;

    unsafe fn of(plain: &mut CountingFilter) -> Self {
        // SAFETY: the caller's promise.
        Self { counters: unsafe { AtomicCells::of(&mut plain.counters) }, overflow: plain.overflow }
    }

    fn params(&self, locks: &Locks<CountingFilter>) -> Params {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.counters.params()
    }

    fn size_in_bytes(&self, _: &Locks<CountingFilter>) -> usize {
        self.counters.words().size_in_bytes()
    }

    #[inline(always)]
    fn contains(&self, _: &Locks<CountingFilter>, hash: u64) -> bool {
        self.counters.contains(hash)
    }

    fn contains_batch(&self, _: &Locks<CountingFilter>, batch: Batch<'_>, answers: &mut [bool]) {
        self.counters.contains_many(batch, answers);
    }

    fn distant_lines(&self) -> u32 {
        self.counters.distant_lines()
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.counters.prefetch(hash);
    }

    fn insert(&self, locks: &Locks<CountingFilter>, hash: u64) -> bool {
        let stripe = locks.stripe(hash);
        counters::insert(&mut self.counters.under(&stripe), hash)
    }

    fn insert_if_absent(&self, locks: &Locks<CountingFilter>, hash: u64) -> bool {
        let is_present = || self.counters.contains(hash);
        locks.insert_if_absent(hash, is_present, |stripe| {
            counters::insert(&mut self.counters.under(stripe), hash)
        })
    }

    fn clear(&self, turn: &mut Exclusive<'_, CountingFilter>) {
        self.counters.words().clear(turn);
    }

    fn remove(&self, locks: &Locks<CountingFilter>, hash: u64) -> Removal {
        self.counters.prefetch(hash);
        let stripe = locks.stripe(hash);
        counters::remove(&mut self.counters.under(&stripe), hash, self.overflow)
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, CountingFilter>,
        other: &CountingFilter,
    ) -> Result<(), Error> {
        turn.check_same_policy(other)?;
        // SAFETY: `merge` uses only the parameters of the plain table.
        let (plain, guard) = unsafe { turn.split() };
        self.counters.merge(guard, &mut plain.counters, &other.counters, counters::sums)
    }
}

impl Refuses<CountingFilter> for CountingHandle {
    fn try_insert(&self, locks: &Locks<CountingFilter>, hash: u64) -> Result<bool, Error> {
        // All such calls take stripe 0. Otherwise two keys could both see a counter at 14, and both raise it.
        let stripes = locks.stripes([0, hash]);
        let mut cells = self.counters.under(&stripes);
        if counters::would_overflow(&cells, hash) {
            return Err(Error::CounterFull);
        }
        Ok(counters::insert(&mut cells, hash))
    }
}

impl Counts<CountingFilter> for CountingHandle {
    #[inline]
    fn count(&self, _: &Locks<CountingFilter>, hash: u64) -> Count {
        counters::count(self.counters.values(hash))
    }
}

impl Halves<CountingFilter> for CountingHandle {
    fn halve(&self, turn: &mut Exclusive<'_, CountingFilter>) {
        self.counters.words().rewrite(turn, |bytes, _| counters::halve(bytes));
    }
}

impl Overwrites<CountingFilter> for CountingHandle {
    fn overwrite(
        &self,
        turn: &mut Exclusive<'_, CountingFilter>,
        new: &CountingFilter,
    ) -> Result<(), Error> {
        turn.check_same_policy(new)?;
        // SAFETY: `overwrite` uses only the parameters of the plain table.
        let (plain, guard) = unsafe { turn.split() };
        self.counters.overwrite(guard, &mut plain.counters, &new.counters)
    }
}

/// A key that stays in the filter keeps its counters above zero, so it does not matter when each is read.
impl Projects<CountingFilter> for CountingHandle {
    type Standard = StandardFilter;

    fn to_standard(&self, locks: &Locks<CountingFilter>) -> Result<StandardFilter, Error> {
        let mut bits = Table::new(self.params(locks))?;
        self.counters.words().for_each_piece(|counters, offset| {
            project(counters, &mut bits.bytes_mut()[offset / 4..]);
            Ok(())
        })?;
        Ok(from_table(bits))
    }
}
