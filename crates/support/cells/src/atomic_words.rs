//! A buffer's memory, as words that threads read and write at once.

#![allow(unsafe_code)]

use core::fmt;
use core::ptr::slice_from_raw_parts;
use core::sync::atomic::Ordering::Relaxed;

use bloomkit_core::Error;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::sync::{AtomicU64, Guard};
use bloomkit_cpu::{CACHED_BYTES, prefetch};

/// The little-endian words of a [`Buffer`] that is owned elsewhere. Every access is atomic, and none
/// orders any other memory. Every write takes the guard of the stripe that its caller holds.
pub struct AtomicWords {
    memory: *const [core::sync::atomic::AtomicU64],
    /// loom only sees atomics of its own. What is written to these is copied to the memory.
    #[cfg(bloomkit_loom)]
    model: alloc::vec::Vec<AtomicU64>,
}

// SAFETY: it reaches the memory only through atomics.
unsafe impl Send for AtomicWords {}
// SAFETY: as above.
unsafe impl Sync for AtomicWords {}

impl AtomicWords {
    /// The words of `buffer`, which is not empty.
    ///
    /// # Safety
    ///
    /// For as long as the words are used, the buffer's bytes are not freed, moved or borrowed mutably.
    /// They are borrowed to be read only while no word is written. The `Buffer` value itself, and
    /// whatever holds it, may be moved or borrowed mutably: that does not touch the bytes.
    pub unsafe fn of(buffer: &mut Buffer) -> Self {
        assert!(!buffer.is_empty());
        #[cfg(bloomkit_loom)]
        let model = buffer.as_chunks().0.iter().map(|&it| u64::from_ne_bytes(it).into()).collect();
        let bytes = buffer.as_raw();
        assert!(bytes.cast::<core::sync::atomic::AtomicU64>().is_aligned());
        Self {
            memory: slice_from_raw_parts(bytes.cast(), bytes.len() / 8),
            #[cfg(bloomkit_loom)]
            model,
        }
    }

    #[inline]
    fn memory(&self) -> &[core::sync::atomic::AtomicU64] {
        // SAFETY: `of` checked the alignment, and its caller keeps the bytes where they are.
        unsafe { &*self.memory }
    }

    #[inline]
    pub(crate) fn as_slice(&self) -> &[AtomicU64] {
        #[cfg(bloomkit_loom)]
        return &self.model;
        #[cfg(not(bloomkit_loom))]
        self.memory()
    }

    /// Tells the memory what a word of the model has become.
    #[inline]
    fn wrote(&self, index: usize, value: u64) {
        if cfg!(bloomkit_loom) {
            self.memory()[index].store(value.to_le(), Relaxed);
        }
    }

    /// The number of their bytes.
    #[inline]
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        self.memory.len() * 8
    }

    /// Whether they are too many to stay in the cache.
    #[inline]
    #[must_use]
    pub fn is_large(&self) -> bool {
        self.size_in_bytes() > CACHED_BYTES
    }

    /// Starts loading the line of a word. Any index is harmless.
    #[inline]
    pub fn prefetch(&self, index: usize) {
        prefetch(self.memory(), index);
    }

    /// One word.
    #[inline]
    #[must_use]
    pub fn load(&self, index: usize) -> u64 {
        u64::from_le(self.as_slice()[index].load(Relaxed))
    }

    /// Fills `bytes` from word `first` on. Their words need not be of one moment.
    #[inline]
    pub fn copy_to(&self, first: usize, bytes: &mut [u8]) {
        let words = &self.as_slice()[first..first + bytes.len() / 8];
        for (copy, word) in bytes.as_chunks_mut().0.iter_mut().zip(words) {
            *copy = word.load(Relaxed).to_ne_bytes();
        }
    }

    /// A copy of all the bytes. Like `Clone`, it fails as `Vec` does if there is no memory.
    #[must_use]
    pub fn to_buffer(&self) -> Buffer {
        let mut buffer = Buffer::zeroed_or_abort(self.size_in_bytes());
        self.copy_to(0, &mut buffer);
        buffer
    }

    /// Hands `take` a copy of all the bytes, up to 32 KiB at a time, with each piece's offset.
    pub fn for_each_piece(
        &self,
        mut take: impl FnMut(&[u8], usize) -> Result<(), Error>,
    ) -> Result<(), Error> {
        const PIECE: usize = 32 << 10;
        let mut piece = [0; PIECE];
        for offset in (0..self.size_in_bytes()).step_by(PIECE) {
            let piece = &mut piece[..PIECE.min(self.size_in_bytes() - offset)];
            self.copy_to(offset / 8, piece);
            take(piece, offset)?;
        }
        Ok(())
    }

    /// A copy of `N` bytes, from word `first` on.
    #[inline]
    #[must_use]
    pub fn load_bytes<const N: usize>(&self, first: usize) -> [u8; N] {
        let mut bytes = [0; N];
        self.copy_to(first, &mut bytes);
        bytes
    }

    /// Overwrites words from `first` on. The caller's stripe keeps other writers from them.
    #[inline]
    pub fn store_bytes(&self, _: &dyn Guard, first: usize, bytes: &[u8]) {
        let words = &self.as_slice()[first..][..bytes.len() / 8];
        for ((word, &value), index) in words.iter().zip(bytes.as_chunks().0).zip(first..) {
            // loom would try both the old store and the new one in each later load, although they are equal.
            if cfg!(bloomkit_loom) && self.memory()[index].load(Relaxed).to_ne_bytes() == value {
                continue;
            }
            word.store(u64::from_ne_bytes(value), Relaxed);
            self.wrote(index, u64::from_le_bytes(value));
        }
    }

    /// Changes a word in one step, and returns what it was. One that stays the same is not written.
    #[inline]
    pub fn update(&self, _: &dyn Guard, index: usize, change: impl Fn(u64) -> u64) -> u64 {
        let next = |word| Some(change(u64::from_le(word)).to_le()).filter(|&next| next != word);
        match self.as_slice()[index].fetch_update(Relaxed, Relaxed, next) {
            Ok(before) => {
                self.wrote(index, change(u64::from_le(before)));
                u64::from_le(before)
            }
            Err(unchanged) => u64::from_le(unchanged),
        }
    }

    /// Has `change` rewrite all the bytes, as it would the buffer's own, a piece at a time. It also
    /// gets the piece's offset. The caller keeps all other writers out.
    pub fn rewrite(&self, guard: &dyn Guard, mut change: impl FnMut(&mut [u8], usize)) {
        const PIECE: usize = 256;
        let mut piece = [0; PIECE * 8];
        for (words, first) in self.as_slice().chunks(PIECE).zip((0..).step_by(PIECE)) {
            let piece = &mut piece[..words.len() * 8];
            self.copy_to(first, piece);
            change(piece, first * 8);
            self.store_bytes(guard, first, piece);
        }
    }

    /// Replaces each byte with `merge` of it and the same byte of `theirs`, as [`rewrite`](Self::rewrite).
    pub fn merge(&self, guard: &dyn Guard, theirs: &[u8], merge: impl Fn(u8, u8) -> u8) {
        let simd = bloomkit_cpu::Simd::detect();
        self.rewrite(guard, |ours, offset| simd.merge_bytes(ours, &theirs[offset..], &merge));
    }

    /// Takes all the bytes of `new`. Words that stay the same are not written, so their lines stay in the
    /// caches of the threads that read them. The caller keeps all other writers out.
    pub fn overwrite(&self, guard: &dyn Guard, new: &[u8]) {
        assert_eq!(new.len(), self.size_in_bytes());
        for (index, word) in new.as_chunks().0.iter().enumerate() {
            if self.load(index) != u64::from_le_bytes(*word) {
                self.store_bytes(guard, index, word);
            }
        }
    }

    /// Makes every word zero. The caller keeps all other writers out.
    pub fn clear(&self, guard: &dyn Guard) {
        (0..self.memory.len()).for_each(|index| self.store_bytes(guard, index, &[0; 8]));
    }
}

impl fmt::Debug for AtomicWords {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.size_in_bytes())
    }
}
