//! The work on a whole page: filling, reading, widening, splitting and joining it.
//!
//! New memory is filled before the old is given up, so after an error a page has the entries that it had.

use core::array;
use core::ops::Range;

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::Error;

use super::packer::Packer;
use super::slots::{
    BUCKET_BITS, BUCKET_SLOTS, BUCKETS, GROUP_BUCKETS, GROUPS, Slots, WORD_BUCKETS,
};
use super::spill::Spill;
use super::{Page, width_for};

/// The most entries that [`Page::read`] gives at a time.
pub(crate) const RUN_ENTRIES: usize = WORD_BUCKETS * BUCKET_SLOTS + 1;

/// When a page is filled, an entry with more copies than this is spilled, where a count is cheaper.
pub(crate) const SLOTTED_COPIES: u64 = 4;

impl Page {
    /// The page of the sorted `entries`, which all start with `root` and have at most `length` bits.
    pub(crate) fn of(root: Prefix, entries: &mut [Entry], length: u32) -> Result<Self, Error> {
        let (depth, width) = (root.length(), width_for(length, root.length()));
        let (mut page, mut counts) = (Self::empty(depth), [0u8; BUCKETS]);
        for entry in entries.iter_mut() {
            let count = &mut counts[page.bucket(entry.prefix.0)];
            let room = SLOTTED_COPIES.min(BUCKET_SLOTS as u64 - u64::from(*count));
            if entry.copies > room || entry.prefix.length() < depth + BUCKET_BITS {
                page.spill.add(root, *entry)?;
                entry.copies = 0;
            }
            *count += entry.copies as u8;
        }
        let groups = counts.as_chunks::<GROUP_BUCKETS>().0;
        let lens = array::from_fn(|group| groups[group].iter().map(|&it| usize::from(it)).sum());
        let slots = Packer::pack(lens, depth, width, |packer| {
            for entry in entries {
                (0..entry.copies).for_each(|_| packer.push(entry.prefix.0 << depth));
            }
        })?;
        Ok(Self::from_parts(root, slots, page.spill))
    }

    fn from_parts(root: Prefix, slots: Slots, spill: Spill) -> Self {
        let mut page = Self { slots, spill };
        if !page.spill.is_empty() {
            for group in 0..GROUPS {
                let first = page.first_digest(root, group * GROUP_BUCKETS);
                let last = first | u64::MAX >> (root.length() + GROUPS.ilog2());
                // A short entry can match the digests of a group in which it does not itself lie.
                let lies_here = page.spill.first_from(first).is_some_and(|it| it.prefix.0 <= last);
                let is_spilled = lies_here || page.spill.matches(first).next().is_some();
                page.slots.spilled_groups |= u16::from(is_spilled) << group;
            }
        }
        page
    }

    /// The lowest digest of a bucket.
    fn first_digest(&self, root: Prefix, bucket: usize) -> u64 {
        root.first_digest() | (bucket as u64) << (64 - BUCKET_BITS) >> self.depth()
    }

    /// Fills the start of `run` with the next entries from the word `from` on, in order, each with all its
    /// copies. Returns their number, and the last word that has been covered.
    pub(crate) fn read(&self, from: u64, run: &mut [Entry; RUN_ENTRIES]) -> (usize, u64) {
        let first = self.bucket(from) / WORD_BUCKETS * WORD_BUCKETS;
        let end = from | u64::MAX >> (self.depth() + (BUCKETS / WORD_BUCKETS).ilog2());
        let spilled = self.spill.first_from(from).filter(|entry| entry.prefix.0 <= end);
        let last = spilled.map_or(end, |entry| entry.prefix.0);

        let (mut len, mut previous) = (0, Prefix(0));
        let mut push = |entry: Entry| {
            if entry.prefix == previous {
                run[len - 1].copies += entry.copies;
            } else {
                (run[len], previous) = (entry, entry.prefix);
                len += 1;
            }
        };
        let (depth, page_bits) = (self.depth(), from & !(u64::MAX >> self.depth()));
        self.slots.for_each_from(first, |bits| {
            let word = page_bits | bits >> depth;
            if (from..=last).contains(&word) {
                push(Entry { prefix: Prefix(word), copies: 1 });
            }
        });
        spilled.into_iter().for_each(push);
        (len, last)
    }

    /// The number of slots of some buckets, which start and end at multiples of 16.
    fn len_of(&self, buckets: Range<usize>) -> usize {
        buckets.step_by(WORD_BUCKETS).map(|first| self.slots.len_from(first)).sum()
    }

    /// Hands the slots of such buckets to `packer`, each as `change` makes it.
    #[inline(always)]
    fn repack(&self, buckets: Range<usize>, packer: &mut Packer<'_>, change: impl Fn(u64) -> u64) {
        for first in buckets.step_by(WORD_BUCKETS) {
            self.slots.for_each_from(first, |word| packer.push(change(word)));
        }
    }

    #[inline(never)]
    pub(super) fn widen(&mut self, width: usize) -> Result<(), Error> {
        let lens = array::from_fn(|group| self.len_of(nth(group, GROUP_BUCKETS)));
        let fill = |packer: &mut Packer<'_>| self.repack(0..BUCKETS, packer, |word| word);
        let mut wider = Packer::pack(lens, self.depth(), width, fill)?;
        wider.spilled_groups = self.slots.spilled_groups;
        self.slots = wider;
        Ok(())
    }

    /// Moves the entries to a page for each half of `root`, which they start with. No entry may be `root`
    /// itself, and none is shorter than `shortest`.
    pub(crate) fn split(&mut self, root: Prefix, shortest: u32) -> Result<[Self; 2], Error> {
        if shortest <= self.depth() + BUCKET_BITS {
            // An entry that ends with its bucket's bits has none left to choose one of the new buckets.
            let marker_only = 1 << (self.slots.width() - 1);
            for bucket in 0..BUCKETS {
                while let Some(bit) =
                    self.slots.bits_of(bucket).find(|&it| self.slots.get(it) == marker_only)
                {
                    self.evict(root, bucket, bit)?;
                }
            }
        }
        let (low, high) = (self.half(0)?, self.half(1)?);
        let ([low_root, high_root], [low_spill, high_spill]) = (root.halves(), self.spill.split()?);
        Ok([
            Self::from_parts(low_root, low, low_spill),
            Self::from_parts(high_root, high, high_spill),
        ])
    }

    /// The slots of one half of the page, for a page of their own.
    fn half(&self, side: usize) -> Result<Slots, Error> {
        let lens =
            array::from_fn(|group| self.len_of(nth(side * GROUPS + group, GROUP_BUCKETS / 2)));
        Packer::pack(lens, self.depth() + 1, (self.slots.width() - 1).max(1), |packer| {
            self.repack(nth(side, BUCKETS / 2), packer, |word| word << 1);
        })
    }

    /// Moves the entries of the pages for the two halves of `root` to one page.
    pub(crate) fn join(root: Prefix, mut halves: [&mut Self; 2]) -> Result<Self, Error> {
        for (page, half) in halves.iter_mut().zip(root.halves()) {
            // Each two buckets become one, which has no more room than either.
            for bucket in (0..BUCKETS).step_by(2) {
                while page.slots.count(bucket) + page.slots.count(bucket + 1) > BUCKET_SLOTS {
                    page.evict(half, bucket, page.slots.run(bucket).bit)?;
                }
            }
        }

        let lens = array::from_fn(|group| {
            halves[group / (GROUPS / 2)].len_of(nth(group % (GROUPS / 2), 2 * GROUP_BUCKETS))
        });
        let [low, high] = halves;
        let width = low.slots.width().max(high.slots.width()) + 1;
        let slots = Packer::pack(lens, root.length(), width, |packer| {
            for (page, top_bit) in [(&low, 0), (&high, 1 << 63)] {
                page.repack(0..BUCKETS, packer, |word| top_bit | word >> 1);
            }
        })?;
        let spill = Spill::join(root, [&mut low.spill, &mut high.spill])?;
        Ok(Self::from_parts(root, slots, spill))
    }

    /// Moves one slot to the spilled entries.
    #[cold]
    fn evict(&mut self, root: Prefix, bucket: usize, bit: usize) -> Result<(), Error> {
        let prefix = self.prefix(self.first_digest(root, bucket), self.slots.get(bit));
        self.add_spilled(root, Entry { prefix, copies: 1 })?;
        self.slots.remove(bucket, bit);
        Ok(())
    }
}

/// The range number `index`, of those that are `len` long.
fn nth(index: usize, len: usize) -> Range<usize> {
    index * len..(index + 1) * len
}
