//! The filter in a `Shared`: two shared standard filters, under one set of locks.

#![allow(unsafe_code)]

use bloomkit_cells::AtomicCells;
use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::shared::{Exclusive, Handle, Locks, Refuses, Tombstones};
use bloomkit_core::{Error, Params, Removal, Shareable};
use bloomkit_standard::internal::{bits_mut, insert_once, set_bits, table};

use crate::{DualFilter, Status};

#[derive(Debug)]
pub struct DualHandle {
    additions: AtomicCells<1>,
    deletions: AtomicCells<1>,
}

impl Shareable for DualFilter {
    type Handle = DualHandle;
}

// SAFETY: every write is through the atomic cells, under a stripe. The plain filter's cells are never
// touched here, and a `&DualFilter` only lends or copies them.
unsafe impl Handle<DualFilter> for DualHandle {
    type Params = (Params, Params);

    unsafe fn of(plain: &mut DualFilter) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            Self {
                additions: AtomicCells::of(bits_mut(&mut plain.additions)),
                deletions: AtomicCells::of(bits_mut(&mut plain.deletions)),
            }
        }
    }

    fn params(&self, locks: &Locks<DualFilter>) -> (Params, Params) {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.params()
    }

    fn size_in_bytes(&self, _: &Locks<DualFilter>) -> usize {
        self.additions.words().size_in_bytes() + self.deletions.words().size_in_bytes()
    }

    #[inline(always)]
    fn contains(&self, _: &Locks<DualFilter>, hash: u64) -> bool {
        self.additions.contains(hash) && !self.deletions.contains(hash)
    }

    fn contains_batch(&self, _: &Locks<DualFilter>, batch: Batch<'_>, answers: &mut [bool]) {
        self.additions.contains_many(batch, answers);
        batch.flip_if_present(answers, true, |added, found| {
            self.deletions.contains_many(added, found)
        });
    }

    fn distant_lines(&self) -> u32 {
        self.additions.distant_lines()
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.additions.prefetch(hash);
    }

    #[inline]
    fn insert(&self, locks: &Locks<DualFilter>, hash: u64) -> bool {
        insert_once(&self.additions, locks, hash)
    }

    fn insert_if_absent(&self, locks: &Locks<DualFilter>, hash: u64) -> bool {
        let is_known = || self.additions.contains(hash) || self.deletions.contains(hash);
        locks.insert_if_absent(hash, is_known, |stripe| {
            set_bits(&mut self.additions.under(stripe), hash)
        })
    }

    fn clear(&self, turn: &mut Exclusive<'_, DualFilter>) {
        self.additions.words().clear(turn);
        self.deletions.words().clear(turn);
    }

    fn remove(&self, locks: &Locks<DualFilter>, hash: u64) -> Removal {
        if locks.is_certain(|| !self.contains(locks, hash)) {
            return Removal::Absent;
        }
        let stripe = locks.stripe(hash);
        let removed =
            self.additions.contains(hash) && set_bits(&mut self.deletions.under(&stripe), hash);
        if removed { Removal::Removed } else { Removal::Absent }
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, DualFilter>,
        other: &DualFilter,
    ) -> Result<(), Error> {
        turn.check_same_deletions(other)?;
        // SAFETY: `merge` uses only the parameters of the plain tables.
        let (plain, guard) = unsafe { turn.split() };
        let either = |ours, theirs| ours | theirs;
        self.additions.merge(
            guard,
            bits_mut(&mut plain.additions),
            table(&other.additions),
            either,
        )?;
        self.deletions.merge(guard, bits_mut(&mut plain.deletions), table(&other.deletions), either)
    }
}

impl Refuses<DualFilter> for DualHandle {
    fn try_insert(&self, locks: &Locks<DualFilter>, hash: u64) -> Result<bool, Error> {
        if locks.is_certain(|| self.contains(locks, hash)) {
            return Ok(false);
        }
        let stripe = locks.stripe(hash);
        if self.deletions.contains(hash) {
            return Err(Error::Deleted);
        }
        Ok(set_bits(&mut self.additions.under(&stripe), hash))
    }
}

impl Tombstones<DualFilter> for DualHandle {
    type Status = Status;

    fn tombstone(&self, locks: &Locks<DualFilter>, hash: u64) -> bool {
        insert_once(&self.deletions, locks, hash)
    }

    fn status(&self, hash: u64) -> Status {
        Status::of(self.additions.contains(hash), self.deletions.contains(hash))
    }
}
