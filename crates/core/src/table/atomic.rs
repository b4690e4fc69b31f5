//! Bits that threads set at once.

use core::sync::atomic::AtomicU64;
use core::sync::atomic::Ordering::Relaxed;
use core::{fmt, ptr, slice};

use super::{Table, locate};
use crate::batch::{Batch, CACHED_BYTES, DISTANT_BYTES, probe_interleaved};
use crate::buffer::Buffer;
use crate::params::merge_params;
use crate::probe::Probes;
use crate::simd::prefetch;
use crate::{Error, Params};

/// A [`Table`] of bits whose words are atomic.
pub struct AtomicTable {
    /// Owns the memory. Its bytes are not touched until it is given back.
    table: Table<1>,
    /// The table's words. Taken through `&mut`, so it may be written through.
    words: *mut [u64],
}

// SAFETY: the memory is owned, and reached only as atomics.
unsafe impl Send for AtomicTable {}
// SAFETY: as above.
unsafe impl Sync for AtomicTable {}

impl From<Table<1>> for AtomicTable {
    fn from(mut table: Table<1>) -> Self {
        let bytes = table.bytes_mut();
        Self {
            words: ptr::slice_from_raw_parts_mut(bytes.as_mut_ptr().cast(), bytes.len() / 8),
            table,
        }
    }
}

impl From<AtomicTable> for Table<1> {
    fn from(atomic: AtomicTable) -> Self {
        atomic.table
    }
}

impl AtomicTable {
    /// The shape.
    #[inline(always)]
    #[must_use]
    pub fn params(&self) -> Params {
        self.table.params
    }

    /// The bits, in little-endian words. Those past the last slot must stay zero.
    #[inline(always)]
    #[must_use]
    pub fn words(&self) -> &[AtomicU64] {
        // SAFETY: a table has at least one word, and its buffer starts on a cache line. The
        // words live as long as the table, which neither reads nor writes them meanwhile.
        unsafe { slice::from_raw_parts(self.words.cast(), self.words.len()) }
    }

    /// The words as they are now.
    pub fn snapshot(&self) -> impl Iterator<Item = u64> {
        self.words().iter().map(|word| word.load(Relaxed))
    }

    #[inline(always)]
    fn probes(&self, hash: u64) -> Probes {
        Probes::new(hash, self.params().slots())
    }

    /// Whether the key's bits are all set.
    #[inline(always)]
    #[must_use]
    pub fn contains(&self, hash: u64) -> bool {
        let (words, hashes) = (self.words(), self.params().hashes());
        let cell = move |position| {
            let (index, shift) = locate::<1>(position);
            // SAFETY: a probe is below the slot count, so there is a word for it.
            u64::from_le(unsafe { words.get_unchecked(index) }.load(Relaxed)) >> shift
        };
        // Threads share the way to memory, so there a line loaded in vain costs more than a branch.
        // Two probes stop three strangers in four.
        if size_of_val(words) > DISTANT_BYTES && hashes >= 2 {
            let mut probes = self.probes(hash);
            return cell(probes.advance()) & cell(probes.advance()) & 1 == 1
                && probes.take(hashes - 2).all(|position| cell(position) & 1 == 1);
        }
        self.probes(hash).all::<1>(hashes, cell)
    }

    /// Sets the key's bits; true if this call was the first to set one of them.
    #[inline(always)]
    pub fn insert(&self, hash: u64) -> bool {
        let (words, mut new) = (self.words(), false);
        self.probes(hash).for_each(self.params().hashes(), |position| {
            let (index, shift) = locate::<1>(position);
            let mask = (1u64 << shift).to_le();
            // SAFETY: a probe is below the slot count, so there is a word for it.
            new |= unsafe { words.get_unchecked(index) }.fetch_or(mask, Relaxed) & mask == 0;
        });
        new
    }

    /// The lines of a key that are worth prefetching: all of them, or in the cache none.
    #[inline(always)]
    #[must_use]
    pub fn distant_lines(&self) -> u32 {
        if size_of_val(self.words()) > CACHED_BYTES { self.params().hashes() } else { 0 }
    }

    /// Starts loading a key's bits.
    #[inline(always)]
    pub fn prefetch(&self, hash: u64) {
        let (words, hashes) = (self.words(), self.params().hashes());
        self.probes(hash).for_each(hashes, |position| prefetch(words, locate::<1>(position).0));
    }

    /// [`contains`](Self::contains) for a batch. Vector loads are not atomic, so it only prefetches.
    pub fn contains_many(&self, batch: Batch<'_>, answers: &mut [bool]) {
        if self.distant_lines() == 0 {
            let keys = answers.iter_mut().zip(batch.hashes());
            return keys.for_each(|(answer, &hash)| *answer = self.contains(hash));
        }
        let (words, params) = (self.words(), self.params());
        let fetch = |state, _| {
            let mut series = Probes::new(state, params.slots());
            let (index, shift) = locate::<1>(series.advance());
            prefetch(words, index);
            (series.state(), (index, shift))
        };
        let passes = |(index, shift): (usize, u32)| {
            u64::from_le(words[index].load(Relaxed)) >> shift & 1 == 1
        };
        probe_interleaved(batch, answers, params.hashes(), fetch, passes);
    }

    /// Combines the two arrays a word at a time, if they have one shape and seed.
    pub fn merge(&mut self, other: &Self, merge: impl Fn(u64, u64) -> u64) -> Result<(), Error> {
        self.table.params = merge_params(self.params(), other.params())?;
        for (ours, theirs) in self.words().iter().zip(other.snapshot()) {
            ours.store(merge(ours.load(Relaxed), theirs), Relaxed);
        }
        Ok(())
    }
}

impl Clone for AtomicTable {
    fn clone(&self) -> Self {
        let mut buffer = Buffer::zeroed_or_abort(size_of_val(self.words()));
        buffer
            .as_chunks_mut()
            .0
            .iter_mut()
            .zip(self.snapshot())
            .for_each(|(copy, word)| *copy = word.to_ne_bytes());
        Table { params: self.params(), buffer }.into()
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
