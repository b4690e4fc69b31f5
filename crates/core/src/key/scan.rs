//! Hashing a key of several fields without copying its bytes.
//!
//! The plain way is [`KeyWriter`]: it copies the fields into a buffer, and XXH3 reads them back. A
//! load that spans two recent stores must wait until both have retired, though, and so for every
//! cache miss before them. Lookups in a large filter then no longer overlap.
//!
//! XXH3 reads a short input as a few words, whose places depend only on its length. So a [`Scan`]
//! passes over the key once to measure it, and again to pick out those words in registers. For
//! fields of a fixed size, the compiler works out all of this, and only the multiplications remain.

use core::hint::select_unpredictable;

use super::{Key, KeyWriter};
use crate::xxh3::{SHORT_KEY, half_at, hash_9_to_16, hash_17_to_128, hash_bytes, word_at};

/// The XXH3 hash of what `key` writes.
#[inline(always)]
pub(super) fn hash_scanned(seed: u64, key: &impl Key) -> u64 {
    let measured = Scan::of(key, 0, 0);
    let len = measured.len;
    match len {
        _ if measured.has_given_up => hash_copied(seed, key),
        17..=SHORT_KEY => hash_17_to_128::<true>(
            seed,
            len,
            #[inline(always)]
            |skipped| Scan::of(key, skipped, len - skipped).two_rounds(),
        ),
        9..=16 => measured.hash_up_to_16(seed),
        _ => hash_copied(seed, key),
    }
}

/// Out of line, which keeps the buffer out of the caller's loop.
#[inline(never)]
pub(super) fn hash_copied(seed: u64, key: &impl Key) -> u64 {
    KeyWriter::hash(seed, key)
}

/// Takes the bytes of a key, as [`KeyWriter`] does, but keeps only two runs of four words.
///
/// Each piece of the key sets all the words that end after its start. So a word is last set by the
/// piece in which it ends, and a word that does not lie within the key has no meaning.
#[derive(Debug)]
pub struct Scan {
    /// The number of bytes so far.
    len: usize,
    /// The last eight bytes so far, as a little-endian number.
    tail: u64,
    front: [u64; 4],
    /// The offset in the key at which `front` starts. It is a multiple of 8.
    front_start: usize,
    back: [u64; 4],
    /// The offset at which `back` starts. For a short key it wraps around to below 0.
    back_start: usize,
    /// The number of structs, enums and lists that have been entered, at any depth.
    composites: usize,
    has_given_up: bool,
}

// A debug build calls one copy of `word` and `bytes`, which keeps its code and its stack small.
impl Scan {
    /// A scan for the four words from `front_start` on, and the four before `back_end`.
    #[inline(always)]
    pub(super) fn new(front_start: usize, back_end: usize) -> Self {
        Self {
            len: 0,
            tail: 0,
            front: [0; 4],
            front_start,
            back: [0; 4],
            back_start: back_end.wrapping_sub(32),
            composites: 0,
            has_given_up: false,
        }
    }

    #[inline(always)]
    fn of(key: &impl Key, front_start: usize, back_end: usize) -> Self {
        let mut scan = Self::new(front_start, back_end);
        key.scan_key(&mut scan);
        scan
    }

    /// The words that were picked, in the order that [`hash_17_to_128`] asks for.
    #[inline(always)]
    pub(super) fn two_rounds(&self) -> [u64; 8] {
        let Self { front, back, .. } = self;
        [front[0], front[1], back[2], back[3], front[2], front[3], back[0], back[1]]
    }

    /// The hash of a key of at most 16 bytes that was scanned from its start.
    #[inline(always)]
    pub(super) fn hash_up_to_16(&self, seed: u64) -> u64 {
        if self.len > 8 {
            hash_9_to_16(seed, self.len, self.front[0], self.tail)
        } else {
            hash_bytes(seed, &self.tail.to_le_bytes()[8 - self.len..])
        }
    }

    /// Has the key hashed through a [`KeyWriter`] instead.
    #[inline(always)]
    pub(super) fn give_up(&mut self) {
        self.has_given_up = true;
    }

    /// Counts a struct, an enum or a list, and says whether to scan it. A short key has few, so this ends
    /// the walk of a deep one early.
    #[inline(always)]
    pub(super) fn enter(&mut self) -> bool {
        self.composites += 1;
        self.composites <= SHORT_KEY / 8
    }

    /// Appends the eight little-endian bytes of `word`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn word(&mut self, word: u64) {
        self.pick_from_start(word);
        self.tail = word;
        self.len = self.len.wrapping_add(8);
    }

    /// Appends `bytes`.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn bytes(&mut self, bytes: &[u8]) {
        let len = bytes.len();
        if len > SHORT_KEY {
            self.give_up();
        } else if len >= 8 {
            self.pick_from_start(word_at(bytes, 0));
            self.pick_from_within(bytes);
            self.tail = word_at(bytes, len - 8);
        } else if len > 0 {
            let padded = padded_word(bytes);
            self.pick_from_start(padded);
            self.tail = shift_in(self.tail, padded, len);
        }
        self.len = self.len.wrapping_add(len);
    }

    /// Appends what [`write_field`](super::write_field) writes.
    #[inline(always)]
    pub(super) fn field(&mut self, field: &impl Key) {
        let start = self.len;
        field.scan_key(self);
        self.word(self.len.wrapping_sub(start) as u64);
    }

    /// Sets the words that end within the first eight bytes of the next piece, which are `first`.
    #[inline(always)]
    fn pick_from_start(&mut self, first: u64) {
        // The words of a run are all aligned alike, so one shift serves the run.
        let front_word = shift_in(self.tail, first, self.len.wrapping_neg());
        let back_word = shift_in(self.tail, first, self.back_start.wrapping_sub(self.len));
        for index in 0..4 {
            let [front, back] = self.starts_of(index);
            self.front[index] = select_unpredictable(front > -8, front_word, self.front[index]);
            self.back[index] = select_unpredictable(back > -8, back_word, self.back[index]);
        }
    }

    /// Sets the words that lie wholly within the next piece, which has at least eight bytes.
    #[inline(always)]
    fn pick_from_within(&mut self, bytes: &[u8]) {
        let word = |start: isize| word_at(bytes, (start as usize).min(bytes.len() - 8));
        for index in 0..4 {
            let [front, back] = self.starts_of(index);
            self.front[index] = select_unpredictable(front >= 0, word(front), self.front[index]);
            self.back[index] = select_unpredictable(back >= 0, word(back), self.back[index]);
        }
    }

    /// Where the word at `index` of each run starts, counted from the start of the next piece.
    #[inline(always)]
    fn starts_of(&self, index: usize) -> [isize; 2] {
        let relative = |run: usize| run.wrapping_add(8 * index).wrapping_sub(self.len) as isize;
        [relative(self.front_start), relative(self.back_start)]
    }
}

/// The last eight bytes after the first bytes of `next` are appended to `tail`. Their number is from 1
/// to 8, and equals `count` modulo 8.
#[inline(always)]
fn shift_in(tail: u64, next: u64, count: usize) -> u64 {
    let left_out = count.wrapping_neg() % 8;
    let both = u128::from(next) << 64 | u128::from(tail);
    (both << (8 * left_out) >> 64) as u64
}

/// One to seven bytes as a little-endian number.
#[inline(always)]
fn padded_word(bytes: &[u8]) -> u64 {
    let len = bytes.len();
    if len >= 4 {
        return half_at(bytes, 0) | half_at(bytes, len - 4) << (8 * (len - 4));
    }
    let placed = |index: usize| u64::from(bytes[index]) << (8 * index);
    placed(0) | placed(len / 2) | placed(len - 1)
}
