//! The memory of a page: 256 buckets, each a run of up to 15 *slots* of one width, with no gaps between.
//!
//! | Words | Hold |
//! |---|---|
//! | 16 | for each *group* of 16 buckets, their 4-bit counts of slots |
//! | 4 | for each group, the 16-bit number of slots that come before it |
//! | the rest | the slots, packed from the low bit up; then at least two words of zeros |

use alloc::boxed::Box;
use core::ops::Range;

use bloomkit_core::Error;
use bloomkit_cpu::prefetch;

use crate::memory::with_room;

pub(super) const BUCKET_BITS: u32 = 8;
pub(super) const BUCKETS: usize = 1 << BUCKET_BITS;
pub(super) const BUCKET_SLOTS: usize = 15;
pub(super) const GROUP_BUCKETS: usize = 16;
pub(super) const GROUPS: usize = BUCKETS / GROUP_BUCKETS;

/// The words before the slots.
const HEAD: usize = GROUPS + GROUPS / 4;
/// The words of zeros after the slots, so that 16 bytes can be read from any slot.
const TAIL: usize = 2;
/// Memory is taken and given back in steps of this many words.
const STEP: usize = 8;
/// The words that are shifted at once, which the compiler does in vectors.
const CHUNK: usize = 4;

/// A little-endian word.
type Word = [u8; 8];

/// A mask of the low `width` bits, for a `width` below 64.
#[inline(always)]
pub(super) fn low(width: usize) -> u64 {
    (1 << width) - 1
}

#[derive(Clone)]
pub(super) struct Slots {
    /// Empty, or laid out as above.
    words: Box<[Word]>,
    len: u16,
    /// The bits of a slot, from 1 to 56.
    width: u8,
    /// The number of bits that choose the page. It is kept here, where it takes no room.
    depth: u8,
}

impl Slots {
    /// No slots, and no memory.
    pub(super) fn empty(depth: u32) -> Self {
        Self { words: Box::default(), len: 0, width: 1, depth: depth as u8 }
    }

    #[inline(always)]
    pub(super) fn depth(&self) -> u32 {
        self.depth.into()
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len.into()
    }

    #[inline(always)]
    pub(super) fn width(&self) -> usize {
        // The remainder changes nothing, and spares the compiler's checks on shifts and tables.
        usize::from(self.width) % 64
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.words)
    }

    /// The memory that so many slots take, on average.
    pub(super) fn expected_bytes(len: f64, width: u32) -> f64 {
        ((HEAD + TAIL + STEP / 2) * 8) as f64 + len * f64::from(width) / 8.0
    }

    /// The indexes of a bucket's slots.
    #[inline(always)]
    pub(super) fn run(&self, bucket: usize) -> Range<usize> {
        const NIBBLES: u64 = 0x0f0f_0f0f_0f0f_0f0f;
        let Some(head) = self.words.first_chunk::<HEAD>() else { return 0..0 };
        let (group, shift) = (bucket / GROUP_BUCKETS % GROUPS, bucket % GROUP_BUCKETS * 4);
        let before_group = u16::from_le_bytes(head[GROUPS..].as_flattened().as_chunks().0[group]);
        let counts = u64::from_le_bytes(head[group]);

        // Adds up the counts of the earlier buckets: in pairs, and then all bytes at once.
        let earlier = counts & low(shift);
        let pairs = (earlier & NIBBLES) + (earlier >> 4 & NIBBLES);
        let start = usize::from(before_group) + (pairs.wrapping_mul(u64::MAX / 255) >> 56) as usize;
        start..start + (counts >> shift & 15) as usize
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> u64 {
        self.get_at(index * self.width())
    }

    /// The slot that starts at `bit`, which is counted from the start of the first slot.
    #[inline(always)]
    pub(super) fn get_at(&self, bit: usize) -> u64 {
        let (bit, bytes) = (HEAD * 64 + bit, self.words.as_flattened());
        let word = bytes[bit / 8..][..8].try_into().unwrap();
        u64::from_le_bytes(word) >> (bit % 8) & low(self.width())
    }

    /// At least 121 bits from the slot at `index` on, or `None` if there is no memory behind them.
    #[inline(always)]
    pub(super) fn window(&self, index: usize) -> Option<u128> {
        let (bit, bytes) = (HEAD * 64 + index * self.width(), self.words.as_flattened());
        let window = bytes.get(bit / 8..bit / 8 + 16)?.try_into().unwrap();
        Some(u128::from_le_bytes(window) >> (bit % 8))
    }

    /// Calls `each` with every slot of a group, in order, as a word that starts with its bucket and its bits.
    #[inline(always)]
    pub(super) fn for_each_in_group(&self, group: usize, mut each: impl FnMut(u64)) {
        let Some(&counts) = self.words.get(group) else { return };
        let counts = u64::from_le_bytes(counts);

        // A loop for each bucket would end at a mispredicted branch. So each bucket writes its number over
        // all the slots that it could have, and later buckets overwrite what is theirs.
        let (mut buckets, mut len) = ([0; GROUP_BUCKETS * (BUCKET_SLOTS + 1)], 0);
        for bucket in 0..GROUP_BUCKETS {
            buckets[len..][..BUCKET_SLOTS + 1].fill((group * GROUP_BUCKETS + bucket) as u8);
            len += (counts >> (bucket * 4) & 15) as usize;
        }
        let first = self.run(group * GROUP_BUCKETS).start;
        for (index, &bucket) in (first..).zip(&buckets[..len]) {
            let bits = u64::from(bucket) << self.width() | self.get(index);
            each(bits << (64 - BUCKET_BITS as usize - self.width()));
        }
    }

    /// Starts loading the slots of a bucket, which nearly always lie within a few bytes of the bucket's
    /// share of the page. They then arrive with the counts, and not after them.
    #[inline(always)]
    pub(super) fn prefetch_slots(&self, bucket: usize) {
        let guess = self.guess(bucket);
        prefetch(self.words.as_flattened(), guess - 20);
        prefetch(self.words.as_flattened(), guess + 36);
    }

    /// Starts loading what [`run`](Self::run) reads.
    #[inline(always)]
    pub(super) fn prefetch_counts(&self, bucket: usize) {
        prefetch(&self.words, bucket / GROUP_BUCKETS);
        prefetch(&self.words, GROUPS + GROUPS / 8);
    }

    /// Starts loading the slots from a bucket on, all of which a change there moves.
    #[inline(always)]
    pub(super) fn prefetch_rest(&self, bucket: usize) {
        let bytes = self.words.as_flattened();
        (self.guess(bucket) - 20..bytes.len()).step_by(64).for_each(|at| prefetch(bytes, at));
    }

    #[inline(always)]
    fn guess(&self, bucket: usize) -> usize {
        HEAD * 8 + bucket * self.len() * self.width() / (BUCKETS * 8)
    }

    /// Adds a slot that starts at `bit` to a bucket that is not full.
    #[inline(always)]
    pub(super) fn insert(&mut self, bucket: usize, bit: usize, slot: u64) -> Result<(), Error> {
        let (width, end) = (self.width(), end_of(self.len() + 1, self.width()));
        if end + TAIL > self.words.len() {
            self.resize(words_for(self.len() + 1, width))?;
        }
        self.recount(bucket, 1);

        // Whole chunks are shifted, so the lowest may reach a few words too far. Those are put back.
        let (first, words) = (HEAD + bit / 64, &mut *self.words);
        let kept: [Word; CHUNK] = *words[..=first].last_chunk().unwrap();
        let mut top = end;
        while top > first + 1 {
            let old: &mut [Word; CHUNK + 1] = words[..top].last_chunk_mut().unwrap();
            let new: [Word; CHUNK] = core::array::from_fn(|at| funnel(old, at, 64 - width));
            old[1..].copy_from_slice(&new);
            top -= CHUNK;
        }
        *words[..=first].last_chunk_mut().unwrap() = kept;

        // The word in which the slot starts, and the slot's overhang in the next.
        let (word, below) = (u64::from_le_bytes(kept[CHUNK - 1]), low(bit % 64));
        let moved = u128::from(word & !below) << width | u128::from(slot) << (bit % 64);
        let next = u64::from_le_bytes(words[first + 1]) & !low(width);
        words[first] = (word & below | moved as u64).to_le_bytes();
        words[first + 1] = (next | (moved >> 64) as u64).to_le_bytes();
        Ok(())
    }

    /// Takes away the slot of a bucket that starts at `bit`.
    #[inline(always)]
    pub(super) fn remove(&mut self, bucket: usize, bit: usize) {
        let (width, end) = (self.width(), end_of(self.len(), self.width()));
        self.recount(bucket, -1);

        let (first, words) = (HEAD + bit / 64, &mut *self.words);
        let kept: [Word; CHUNK] = *words[..=first].last_chunk().unwrap();
        let joined = u64::from_le_bytes(funnel(&words[first..first + 2], 0, width));
        let mut bottom = end - (end - first - 1).next_multiple_of(CHUNK);
        while bottom < end {
            let old: &mut [Word; CHUNK + 1] = words[bottom..].first_chunk_mut().unwrap();
            let new: [Word; CHUNK] = core::array::from_fn(|at| funnel(old, at, width));
            old[..CHUNK].copy_from_slice(&new);
            bottom += CHUNK;
        }
        *words[..=first].last_chunk_mut().unwrap() = kept;
        let (word, below) = (u64::from_le_bytes(kept[CHUNK - 1]), low(bit % 64));
        words[first] = (word & below | joined & !below).to_le_bytes();

        // Half a step is spared, so that a key that comes and goes does not move the page each time.
        if end + TAIL + STEP + STEP / 2 <= self.words.len() {
            // Without memory for the smaller block, the larger one does as well.
            _ = self.resize(words_for(self.len(), width));
        }
    }

    /// Counts one slot more, or one fewer, in a bucket.
    #[inline(always)]
    fn recount(&mut self, bucket: usize, change: i16) {
        /// A window of it is a mask of the groups after one.
        const LATER: [[i16; GROUPS]; 2] = [[0; GROUPS], [-1; GROUPS]];
        let group = bucket / GROUP_BUCKETS % GROUPS;
        let (counts, starts) = self.words[..HEAD].split_at_mut(GROUPS);
        let step = i64::from(change) << (bucket % GROUP_BUCKETS * 4);
        counts[group] = i64::from_le_bytes(counts[group]).wrapping_add(step).to_le_bytes();

        let is_later = &LATER.as_flattened()[GROUPS - 1 - group..][..GROUPS];
        for (start, is_later) in
            starts.as_flattened_mut().as_chunks_mut().0.iter_mut().zip(is_later)
        {
            *start = i16::from_le_bytes(*start).wrapping_add(change & is_later).to_le_bytes();
        }
        self.len = self.len.wrapping_add_signed(change);
    }

    #[cold]
    fn resize(&mut self, len: usize) -> Result<(), Error> {
        let mut words = with_room(len)?;
        words.extend_from_slice(&self.words[..len.min(self.words.len())]);
        words.resize(len, [0; 8]);
        self.words = words.into_boxed_slice();
        Ok(())
    }
}

/// The index of the word after the last of so many slots.
#[inline(always)]
fn end_of(len: usize, width: usize) -> usize {
    HEAD + (len * width).div_ceil(64)
}

fn words_for(len: usize, width: usize) -> usize {
    (end_of(len, width) + TAIL).next_multiple_of(STEP)
}

/// The 64 bits that start `shift` bits into the word `at`.
#[inline(always)]
fn funnel(words: &[Word], at: usize, shift: usize) -> Word {
    let (this, next) = (u64::from_le_bytes(words[at]), u64::from_le_bytes(words[at + 1]));
    (this >> shift | next << (64 - shift)).to_le_bytes()
}

/// Fills new slots, in order.
pub(super) struct Packer {
    slots: Slots,
    counts: [u8; BUCKETS],
    /// The byte that the next slot starts in, the bits that it has so far, and their number.
    byte: usize,
    pending: u64,
    used: usize,
}

impl Packer {
    /// Makes room for exactly `len` slots.
    pub(super) fn new(len: usize, depth: u32, width: usize) -> Result<Self, Error> {
        let mut slots = Slots { len: len as u16, width: width as u8, ..Slots::empty(depth) };
        slots.resize(words_for(len, width))?;
        Ok(Self { slots, counts: [0; BUCKETS], byte: HEAD * 8, pending: 0, used: 0 })
    }

    /// Adds the next slot, from a word that starts with its bucket and its bits.
    #[inline(always)]
    pub(super) fn push(&mut self, word: u64) {
        self.counts[(word >> (64 - BUCKET_BITS)) as usize] += 1;
        let slot = word << BUCKET_BITS >> (64 - self.slots.width());
        let (bits, used) = (self.pending | slot << self.used, self.used + self.slots.width());
        self.slots.words.as_flattened_mut()[self.byte..][..8].copy_from_slice(&bits.to_le_bytes());
        self.byte += used / 8;
        (self.pending, self.used) = (bits >> (used / 8 * 8), used % 8);
    }

    pub(super) fn finish(mut self) -> Slots {
        let (words, starts) = self.slots.words[..HEAD].split_at_mut(GROUPS);
        let (starts, mut before) = (starts.as_flattened_mut().as_chunks_mut().0, 0u16);
        for (group, counts) in self.counts.as_chunks::<GROUP_BUCKETS>().0.iter().enumerate() {
            words[group] = core::array::from_fn(|at| counts[2 * at] | counts[2 * at + 1] << 4);
            starts[group] = before.to_le_bytes();
            before += u16::from(counts.iter().sum::<u8>());
        }
        self.slots
    }
}
