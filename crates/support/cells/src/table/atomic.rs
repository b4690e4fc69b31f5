//! Cells that threads read and change at once.

use core::fmt;
use core::ops::Deref;
use core::sync::atomic::Ordering::Relaxed;

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::model::merge_params;
use bloomkit_core::internal::sync::Guard;
use bloomkit_core::{Error, Params};
use bloomkit_cpu::DISTANT_BYTES;

use super::{CellArray, Table, locate};
use crate::atomic_words::AtomicWords;
use crate::interleaved::probe_interleaved;
use crate::probe::Probes;

/// The cells of a [`Table`] that is owned elsewhere, read and changed through atomics.
#[derive(Debug)]
pub struct AtomicCells<const BITS: u32> {
    params: Params,
    /// Those of a table of `params`; the unchecked reads rely on it.
    words: AtomicWords,
}

impl<const BITS: u32> AtomicCells<BITS> {
    /// The cells of `table`.
    ///
    /// # Safety
    ///
    /// As [`AtomicWords::of`], for the table's cells.
    pub unsafe fn of(table: &mut Table<BITS>) -> Self {
        // SAFETY: the caller's promise.
        Self { params: table.params, words: unsafe { AtomicWords::of(&mut table.buffer) } }
    }

    /// The cells as they are stored. The bits past the last slot must stay zero.
    #[inline]
    #[must_use]
    pub fn words(&self) -> &AtomicWords {
        &self.words
    }

    #[inline]
    fn probes(&self, hash: u64) -> Probes {
        Probes::new(hash, self.params.slots())
    }

    #[inline]
    fn get(&self, position: u64) -> u64 {
        let (index, shift) = locate::<BITS>(position);
        self.words.load(index) >> shift & ((1 << BITS) - 1)
    }

    /// The values of a key's cells.
    #[inline]
    pub fn values(&self, hash: u64) -> impl Iterator<Item = u64> {
        self.probes(hash).take(self.params.hashes()).map(|position| self.get(position))
    }

    /// The cells, to change while `guard` is held.
    #[inline]
    pub fn under<'a>(&'a self, guard: &'a dyn Guard) -> impl CellArray {
        GuardedCells { cells: self, guard }
    }

    /// Whether none of the key's cells is zero.
    #[inline(always)]
    #[must_use]
    pub fn contains(&self, hash: u64) -> bool {
        let (words, hashes) = (self.words.as_slice(), self.params.hashes());
        let cell = move |position| {
            let (index, shift) = locate::<BITS>(position);
            // SAFETY: a probe is below the slot count, so there is a word for it.
            u64::from_le(unsafe { words.get_unchecked(index) }.load(Relaxed)) >> shift
        };
        // Threads share the way to memory, so there a line loaded in vain costs more than a branch.
        // Two probes stop three non-members in four.
        if self.words.size_in_bytes() > DISTANT_BYTES && hashes >= 2 {
            let is_taken = |position| cell(position) & ((1 << BITS) - 1) != 0;
            let mut probes = self.probes(hash);
            return is_taken(probes.advance()) & is_taken(probes.advance())
                && probes.take(hashes - 2).all(is_taken);
        }
        self.probes(hash).all::<BITS>(hashes, cell)
    }

    /// How many cache lines to prefetch for each key; 0 if the table fits in the cache.
    #[inline]
    #[must_use]
    pub fn distant_lines(&self) -> u32 {
        if self.words.is_large() { self.params.hashes() } else { 0 }
    }

    /// Starts loading a key's cells.
    #[inline]
    pub fn prefetch(&self, hash: u64) {
        let fetch = |position| self.words.prefetch(locate::<BITS>(position).0);
        self.probes(hash).for_each(self.params.hashes(), fetch);
    }

    /// [`contains`](Self::contains) for a batch. Vector loads are not atomic, so it only prefetches.
    pub fn contains_many(&self, batch: Batch<'_>, answers: &mut [bool]) {
        if !self.words.is_large() {
            let keys = answers.iter_mut().zip(batch.hashes());
            return keys.for_each(|(answer, &hash)| *answer = self.contains(hash));
        }
        let fetch = |state, _| {
            let mut series = self.probes(state);
            let position = series.advance();
            self.words.prefetch(locate::<BITS>(position).0);
            (series.state(), position)
        };
        let passes = |position| self.get(position) != 0;
        probe_interleaved(batch, answers, self.params.hashes(), fetch, passes);
    }

    /// A copy of the cells, which need not be of one moment. `params` may differ from theirs only in
    /// the capacity.
    #[must_use]
    pub fn to_table(&self, params: Params) -> Table<BITS> {
        assert_eq!(params.slots(), self.params.slots());
        Table { params, buffer: self.words.to_buffer() }
    }

    /// Takes the cells and the capacity of `new`, if its cells have the same meaning. `plain` is the table
    /// that owns these cells, and only its parameters are used. The caller keeps all other writers out.
    pub fn overwrite(
        &self,
        guard: &dyn Guard,
        plain: &mut Table<BITS>,
        new: &Table<BITS>,
    ) -> Result<(), Error> {
        plain.check_mergeable(new)?;
        plain.params = new.params;
        self.words.overwrite(guard, &new.buffer);
        Ok(())
    }

    /// [`Table::merge`] for these cells. `plain` is the table that owns them, and only its parameters are
    /// used. The caller keeps all other writers out.
    pub fn merge(
        &self,
        guard: &dyn Guard,
        plain: &mut Table<BITS>,
        other: &Table<BITS>,
        merge: impl Fn(u8, u8) -> u8,
    ) -> Result<(), Error> {
        plain.params = merge_params(plain.params, other.params)?;
        self.words.merge(guard, &other.buffer, merge);
        Ok(())
    }
}

struct GuardedCells<'a, const BITS: u32> {
    cells: &'a AtomicCells<BITS>,
    guard: &'a dyn Guard,
}

impl<const BITS: u32> CellArray for GuardedCells<'_, BITS> {
    #[inline]
    fn positions(&self, hash: u64) -> impl Iterator<Item = u64> + Clone {
        self.cells.probes(hash).take(self.cells.params.hashes())
    }

    #[inline]
    fn get(&self, position: u64) -> u64 {
        self.cells.get(position)
    }

    #[inline]
    fn change(
        &mut self,
        hash: u64,
        change: impl Fn(u64, u32) -> u64,
        mut seen: impl FnMut(u64, u32),
    ) {
        // An atomic change waits for its line, so the lines would otherwise come one by one.
        self.cells.prefetch(hash);
        for position in self.positions(hash) {
            let (index, shift) = locate::<BITS>(position);
            seen(self.cells.words.update(self.guard, index, |word| change(word, shift)), shift);
        }
    }
}

/// A table of bits that is only reached through its [`AtomicCells`].
pub struct AtomicTable {
    /// Owns the memory. Its bytes are not touched until it is given back.
    table: Table<1>,
    cells: AtomicCells<1>,
}

impl From<Table<1>> for AtomicTable {
    fn from(mut table: Table<1>) -> Self {
        // SAFETY: the table is kept for as long as the cells are, and only its parameters are used.
        Self { cells: unsafe { AtomicCells::of(&mut table) }, table }
    }
}

impl From<AtomicTable> for Table<1> {
    fn from(atomic: AtomicTable) -> Self {
        atomic.table
    }
}

impl Deref for AtomicTable {
    type Target = AtomicCells<1>;

    #[inline]
    fn deref(&self) -> &AtomicCells<1> {
        &self.cells
    }
}

impl AtomicTable {
    /// The parameters.
    #[inline]
    #[must_use]
    pub fn params(&self) -> Params {
        self.table.params
    }

    /// The words as they are now.
    pub fn snapshot(&self) -> impl Iterator<Item = u64> {
        self.words.as_slice().iter().map(|word| word.load(Relaxed))
    }

    /// Sets the key's bits, with no lock and no retry; true if this call was the first to set one.
    #[inline(always)]
    pub fn insert(&self, hash: u64) -> bool {
        let (words, mut new) = (self.words.as_slice(), false);
        self.probes(hash).for_each(self.params.hashes(), |position| {
            let (index, shift) = locate::<1>(position);
            let mask = (1u64 << shift).to_le();
            // SAFETY: a probe is below the slot count, so there is a word for it.
            new |= unsafe { words.get_unchecked(index) }.fetch_or(mask, Relaxed) & mask == 0;
        });
        new
    }

    /// Makes every bit zero.
    pub fn clear(&mut self) {
        self.words.as_slice().iter().for_each(|word| word.store(0, Relaxed));
    }

    /// Combines the two arrays a word at a time, if they have the same size, hashes and seed.
    pub fn merge(&mut self, other: &Self, merge: impl Fn(u64, u64) -> u64) -> Result<(), Error> {
        self.table.params = merge_params(self.params(), other.params())?;
        for (ours, theirs) in self.words.as_slice().iter().zip(other.snapshot()) {
            ours.store(merge(ours.load(Relaxed), theirs), Relaxed);
        }
        Ok(())
    }
}

impl Clone for AtomicTable {
    fn clone(&self) -> Self {
        self.cells.to_table(self.params()).into()
    }
}

impl PartialEq for AtomicTable {
    fn eq(&self, other: &Self) -> bool {
        self.params() == other.params() && self.snapshot().eq(other.snapshot())
    }
}

impl Eq for AtomicTable {}

impl fmt::Debug for AtomicTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.params().fmt(f)
    }
}
