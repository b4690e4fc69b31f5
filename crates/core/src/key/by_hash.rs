//! Any [`Hash`] type as a key.
//!
//! Its bytes are whatever `Hash` writes. The plain way to hash them is [`Writing`]. A short key is
//! faster if it is first measured and then [scanned](super::scan), which gives the same digest.

use core::cell::Cell;
use core::hash::{Hash, Hasher};
use core::marker::PhantomData;

use super::scan::{Scan, hash_copied};
use super::{Key, KeyWriter};
use crate::xxh3::{SHORT_KEY, hash_17_to_128, hash_word};

/// Scanning a piece costs more than copying it, so a key of more pieces than this is copied. An integer
/// is one piece, and a text is two.
const MOST_PIECES: usize = 6;

/// Makes a [`Key`] of any [`Hash`] type. **Not portable.**
///
/// `Hash` may write different bytes on another CPU or under another compiler. A filter of such keys
/// that is loaded there can report its members absent.
///
/// ```
/// # use bloomkit::{ByHash, StandardFilter, prelude::*};
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// seen.insert(&ByHash(Some([1.5f32.to_bits(), 7])));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// One insert or lookup may call the value's `hash` up to three times. As in a `HashSet`, each call
/// must write the same bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ByHash<T>(pub T);

impl<T: Hash> Key for ByHash<T> {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        self.0.hash(&mut Writing(out));
    }

    // Forcing this inline would give each pass several callers, and the compiler would then leave the
    // passes out of line.
    #[inline]
    fn digest_value(&self, seed: u64) -> u64 {
        let mut measured = Measuring::default();
        self.0.hash(&mut measured);
        let Measuring { len, pieces, was_finished } = measured;
        if len > SHORT_KEY || pieces > MOST_PIECES || was_finished.get() {
            return hash_copied(seed, self);
        }

        let outer = Scanning::<T, 0>::pass(&self.0, len);
        if len <= 16 {
            return outer.hash_up_to_16(seed);
        }
        hash_17_to_128::<true>(
            seed,
            len,
            #[inline(always)]
            |skipped| match skipped {
                0 => outer.two_rounds(),
                _ => Scanning::<T, 32>::pass(&self.0, len).two_rounds(),
            },
        )
    }
}

/// Hands the bytes to a [`KeyWriter`].
struct Writing<'a>(&'a mut KeyWriter);

impl Hasher for Writing<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.0.write(bytes);
    }

    fn finish(&self) -> u64 {
        self.0.finish()
    }
}

/// Counts the bytes and the calls.
#[derive(Default)]
struct Measuring {
    len: usize,
    pieces: usize,
    /// Whether `Hash` asked for the hash so far. What it writes next may depend on the answer, which
    /// only [`Writing`] knows.
    was_finished: Cell<bool>,
}

impl Hasher for Measuring {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.len = self.len.saturating_add(bytes.len());
        self.pieces = self.pieces.saturating_add(1);
    }

    /// It looks like a hash, in case the caller divides by it or waits for it to change.
    #[inline]
    fn finish(&self) -> u64 {
        self.was_finished.set(true);
        hash_word(0, self.len as u64)
    }
}

/// Hands the bytes to a [`Scan`] that skips so many at each end.
///
/// Its parameters give each pass over each type its own copy of `Hash::hash`. The compiler inlines a
/// function that has only one caller, however large it is.
struct Scanning<T, const SKIPPED: usize>(Scan, PhantomData<T>);

impl<T: Hash, const SKIPPED: usize> Scanning<T, SKIPPED> {
    #[inline(always)]
    fn pass(value: &T, len: usize) -> Scan {
        let mut hasher = Self(Scan::new(SKIPPED, len - SKIPPED), PhantomData);
        value.hash(&mut hasher);
        hasher.0
    }
}

impl<T, const SKIPPED: usize> Hasher for Scanning<T, SKIPPED> {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        self.0.bytes(bytes);
    }

    /// A `Hash` that calls this is not scanned.
    fn finish(&self) -> u64 {
        0
    }
}
