//! The memory of a page: 512 buckets, each a run of up to 15 *slots* of one width.
//!
//! The buckets are in 16 *groups*, which follow each other in one block of words:
//!
//! ```text
//!   a group:   two words of 4-bit counts | its slots, packed from the low bit up | a few spare zeros
//! ```
//!
//! An insert or a removal moves only the later slots of its own group, which are a cache line or two. About
//! one insert in ten finds no spare room there, and moves the later groups by two words.

use alloc::boxed::Box;
use core::ops::Range;

use bloomkit_core::Error;
use bloomkit_cpu::prefetch;

use super::shift;
use crate::memory::with_room;

pub(super) const BUCKET_BITS: u32 = 9;
pub(super) const BUCKETS: usize = 1 << BUCKET_BITS;
pub(super) const BUCKET_SLOTS: usize = 15;
pub(super) const GROUP_BUCKETS: usize = 32;
pub(super) const GROUPS: usize = BUCKETS / GROUP_BUCKETS;
/// The buckets that one word of counts serves.
pub(super) const WORD_BUCKETS: usize = 16;

/// The words of counts that a group starts with.
pub(super) const COUNT_WORDS: usize = GROUP_BUCKETS / WORD_BUCKETS;
/// A group grows by so many words at a time.
const GROUP_STEP: usize = 2;
/// A block grows by so many words at a time.
const BLOCK_STEP: usize = 8;
/// The words of zeros after the last group, so that 16 bytes can be read from any slot.
const TAIL: usize = 2;

/// A little-endian word.
pub(super) type Word = [u8; 8];

/// A mask of the low `width` bits, for a `width` below 64.
#[inline(always)]
pub(super) fn low(width: usize) -> u64 {
    (1 << width) - 1
}

/// The same in a `u128`, where a table is faster than a shift.
#[inline(always)]
pub(super) fn low_bits(width: usize) -> u128 {
    static MASKS: [u128; 128] = {
        let (mut masks, mut width) = ([0; 128], 0);
        while width < 128 {
            masks[width] = (1 << width) - 1;
            width += 1;
        }
        masks
    };
    MASKS[width]
}

/// The 4-bit counts of a group's buckets.
type Counts = [u8; GROUP_BUCKETS / 2];

/// Adds up counts: in pairs, then in fours, and then all at once.
#[inline(always)]
fn sum(counts: u128) -> usize {
    const NIBBLES: u64 = u64::MAX / 0x11;
    const BYTES: u64 = u64::MAX / 0x101;
    let pairs = |word: u64| (word & NIBBLES) + (word >> 4 & NIBBLES);
    let bytes = pairs(counts as u64) + pairs((counts >> 64) as u64);
    (((bytes + (bytes >> 8)) & BYTES).wrapping_mul(u64::MAX / 0xffff) >> 48) as usize
}

/// Where the slots of one bucket are.
#[derive(Clone, Copy)]
pub(super) struct Run {
    /// The bit of the block at which the first starts.
    pub(super) bit: usize,
    pub(super) len: usize,
}

#[derive(Clone)]
pub(super) struct Slots {
    /// Empty, or laid out as above.
    pub(super) words: Box<[Word]>,
    /// The first word of each group, and the word after the last group.
    pub(super) starts: [u16; GROUPS + 1],
    len: u16,
    /// The bits of a slot, from 1 to 55.
    width: u8,

    // These two are the page's. Here they take no room, so that a page fills exactly one cache line.
    /// The number of bits that choose the page.
    depth: u8,
    /// A bit for each group in which a lookup can match a spilled entry.
    pub(super) spilled_groups: u16,
}

impl Slots {
    /// No slots, and no memory.
    pub(super) fn empty(depth: u32) -> Self {
        let (words, starts) = Default::default();
        Self { words, starts, len: 0, width: 1, depth: depth as u8, spilled_groups: 0 }
    }

    /// Zeros, with room for so many slots in each group.
    pub(super) fn zeroed(lens: [usize; GROUPS], depth: u32, width: usize) -> Result<Self, Error> {
        let starts = starts_for(lens, width);
        let len = block_len(starts);
        let mut words = with_room(len)?;
        words.resize(len, [0; 8]);
        let (words, len) = (words.into_boxed_slice(), lens.iter().sum::<usize>() as u16);
        Ok(Self { words, starts, len, width: width as u8, ..Self::empty(depth) })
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
        let words = GROUPS * (COUNT_WORDS + GROUP_STEP / 2) + TAIL + BLOCK_STEP / 2;
        (words * 8) as f64 + len * f64::from(width) / 8.0
    }

    /// The words of a group.
    #[inline(always)]
    fn span(&self, group: usize) -> Range<usize> {
        self.starts[group % GROUPS].into()..self.starts[group % GROUPS + 1].into()
    }

    #[inline(always)]
    fn counts(&self, group: usize) -> &Counts {
        let start = self.span(group).start;
        let words = self.words.get(start..start + COUNT_WORDS).unwrap_or(&[[0; 8]; COUNT_WORDS]);
        words.as_flattened().try_into().unwrap()
    }

    /// The counts of the 16 buckets from `first`, which is a multiple of 16.
    #[inline(always)]
    fn counts_from(&self, first: usize) -> Word {
        self.counts(first / GROUP_BUCKETS).as_chunks().0[first / WORD_BUCKETS % COUNT_WORDS]
    }

    /// The number of slots of those 16 buckets.
    pub(super) fn len_from(&self, first: usize) -> usize {
        sum(u64::from_le_bytes(self.counts_from(first)).into())
    }

    #[inline(always)]
    fn group_len(&self, group: usize) -> usize {
        sum(u128::from_le_bytes(*self.counts(group)))
    }

    /// The number of slots of a bucket.
    #[inline(always)]
    pub(super) fn count(&self, bucket: usize) -> usize {
        let pair = usize::from(self.counts(bucket / GROUP_BUCKETS)[bucket % GROUP_BUCKETS / 2]);
        pair >> (bucket % 2 * 4) & 15
    }

    #[inline(always)]
    pub(super) fn run(&self, bucket: usize) -> Run {
        let group = bucket / GROUP_BUCKETS;
        let before =
            sum(u128::from_le_bytes(*self.counts(group)) & low_bits(bucket % GROUP_BUCKETS * 4));
        let bit = (self.span(group).start + COUNT_WORDS) * 64 + before * self.width();
        Run { bit, len: self.count(bucket) }
    }

    /// The bit at which each slot of a bucket starts.
    #[inline(always)]
    pub(super) fn bits_of(&self, bucket: usize) -> impl Iterator<Item = usize> + use<> {
        let (run, width) = (self.run(bucket), self.width());
        (0..run.len).map(move |index| run.bit + index * width)
    }

    /// The slot that starts at `bit`.
    #[inline(always)]
    pub(super) fn get(&self, bit: usize) -> u64 {
        bits_at(self.words.as_flattened(), bit) & low(self.width())
    }

    /// At least 121 bits from `bit` on, or `None` if the page has no memory.
    #[inline(always)]
    pub(super) fn window(&self, bit: usize) -> Option<u128> {
        let window = self.words.as_flattened().get(bit / 8..bit / 8 + 16)?.try_into().unwrap();
        Some(u128::from_le_bytes(window) >> (bit % 8))
    }

    /// Calls `each` with every slot of the 16 buckets from `first`, in order, as a word that starts with its
    /// bucket and its bits.
    #[inline(always)]
    pub(super) fn for_each_from(&self, first: usize, mut each: impl FnMut(u64)) {
        let counts = u64::from_le_bytes(self.counts_from(first));

        // A loop for each bucket would end at a mispredicted branch. So each bucket writes its place over
        // all the slots that it could have, and later buckets overwrite what is theirs.
        let (mut places, mut len) = ([0; WORD_BUCKETS * (BUCKET_SLOTS + 1)], 0);
        for place in 0..WORD_BUCKETS {
            places[len..][..BUCKET_SLOTS + 1].fill(place as u8);
            len += (counts >> (place * 4) & 15) as usize;
        }
        let (mut bit, width, bytes) =
            (self.run(first).bit, self.width(), self.words.as_flattened());
        for &place in &places[..len] {
            let bucket = (first + usize::from(place)) as u64;
            let slot = bits_at(bytes, bit) << (64 - width);
            each(bucket << (64 - BUCKET_BITS) | slot >> BUCKET_BITS);
            bit += width;
        }
    }

    /// The byte at which a bucket's slots would start if its group's buckets were equally full. They nearly
    /// always lie within a few bytes of it.
    #[inline(always)]
    fn guess(&self, bucket: usize) -> usize {
        let Range { start, end } = self.span(bucket / GROUP_BUCKETS);
        let used = (end - start).saturating_sub(COUNT_WORDS + GROUP_STEP / 2);
        (start + COUNT_WORDS) * 8 + used * (bucket % GROUP_BUCKETS) * 8 / GROUP_BUCKETS
    }

    /// Starts loading the slots of a bucket, so that they arrive with its count and not after it.
    #[inline(always)]
    pub(super) fn prefetch_slots(&self, bucket: usize) {
        prefetch(self.words.as_flattened(), self.guess(bucket).wrapping_sub(18));
        prefetch(self.words.as_flattened(), self.guess(bucket) + 34);
    }

    /// Starts loading the counts of a bucket's group.
    #[inline(always)]
    pub(super) fn prefetch_counts(&self, bucket: usize) {
        prefetch(&self.words, self.span(bucket / GROUP_BUCKETS).start);
    }

    /// Starts loading the later slots of a bucket's group, which a change there moves.
    #[inline(always)]
    pub(super) fn prefetch_rest(&self, bucket: usize) {
        let end = self.span(bucket / GROUP_BUCKETS).end * 8;
        prefetch(self.words.as_flattened(), end.min(self.guess(bucket) + 98));
        prefetch(self.words.as_flattened(), end.wrapping_sub(1));
    }

    /// Adds a slot that starts at `bit` to a bucket that is not full.
    #[inline(always)]
    pub(super) fn insert(&mut self, bucket: usize, bit: usize, slot: u64) -> Result<(), Error> {
        let (group, width) = (bucket / GROUP_BUCKETS, self.width());
        let bit_in_group = bit - self.span(group).start * 64;
        let len = COUNT_WORDS + ((self.group_len(group) + 1) * width).div_ceil(64);
        if len > self.span(group).len() {
            self.grow(group)?;
        }
        let start = self.span(group).start;
        let words = &mut self.words[start..start + len];
        shift::insert(words, bit_in_group, width, slot);
        add_to_count(words, bucket, 1);
        self.len += 1;
        Ok(())
    }

    /// Takes away the slot of a bucket that starts at `bit`.
    #[inline(always)]
    pub(super) fn remove(&mut self, bucket: usize, bit: usize) {
        let (Range { start, end }, width) = (self.span(bucket / GROUP_BUCKETS), self.width());
        shift::remove(&mut self.words[..end], bit, width);
        add_to_count(&mut self.words[start..], bucket, -1);
        self.len -= 1;

        // The groups keep their spare words until those are worth a new block.
        let needed =
            GROUPS * (COUNT_WORDS + GROUP_STEP) + TAIL + BLOCK_STEP + self.len() * width / 64;
        if self.words.len() > needed + needed / 8 {
            // Without memory for the smaller block, the larger one does as well.
            _ = self.move_to_new_block(None);
        }
    }

    /// Makes room for one more slot in a group.
    #[inline(never)]
    fn grow(&mut self, group: usize) -> Result<(), Error> {
        let (end, last) = (self.span(group).end, usize::from(self.starts[GROUPS]));
        if last + GROUP_STEP + TAIL > self.words.len() {
            return self.move_to_new_block(Some(group));
        }
        self.words.copy_within(end..last, end + GROUP_STEP);
        self.words[end..end + GROUP_STEP].fill([0; 8]);
        for (index, start) in self.starts[1..].iter_mut().enumerate() {
            *start += GROUP_STEP as u16 * u16::from(index >= group);
        }
        Ok(())
    }

    /// Gives each group the words that it needs, and the `growing` group those for one more slot.
    #[cold]
    fn move_to_new_block(&mut self, growing: Option<usize>) -> Result<(), Error> {
        let lens = core::array::from_fn(|group| {
            self.group_len(group) + usize::from(Some(group) == growing)
        });
        let starts = starts_for(lens, self.width());
        let mut words = with_room(block_len(starts))?;
        for group in 0..GROUPS {
            let (old, end) = (&self.words[self.span(group)], usize::from(starts[group + 1]));
            words.extend_from_slice(&old[..old.len().min(end - words.len())]);
            words.resize(end, [0; 8]);
        }
        words.resize(block_len(starts), [0; 8]);
        (self.words, self.starts) = (words.into_boxed_slice(), starts);
        Ok(())
    }
}

/// At least 57 bits from `bit` on.
#[inline(always)]
fn bits_at(bytes: &[u8], bit: usize) -> u64 {
    u64::from_le_bytes(bytes[bit / 8..bit / 8 + 8].try_into().unwrap()) >> (bit % 8)
}

/// Where each group starts, if they have so many slots.
fn starts_for(lens: [usize; GROUPS], width: usize) -> [u16; GROUPS + 1] {
    let mut starts = [0; GROUPS + 1];
    for (group, len) in lens.into_iter().enumerate() {
        let words = COUNT_WORDS + (len * width).div_ceil(64).next_multiple_of(GROUP_STEP);
        starts[group + 1] = starts[group] + words as u16;
    }
    starts
}

fn block_len(starts: [u16; GROUPS + 1]) -> usize {
    (usize::from(starts[GROUPS]) + TAIL).next_multiple_of(BLOCK_STEP)
}

/// Counts one slot more, or one fewer, in a bucket of the group that `words` start with.
#[inline(always)]
fn add_to_count(words: &mut [Word], bucket: usize, change: i64) {
    let counts = &mut words[bucket / WORD_BUCKETS % COUNT_WORDS];
    let step = change << (bucket % WORD_BUCKETS * 4);
    *counts = i64::from_le_bytes(*counts).wrapping_add(step).to_le_bytes();
}
