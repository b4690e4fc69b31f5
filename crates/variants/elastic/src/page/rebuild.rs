//! The work on a whole page: filling, reading, widening, splitting and joining it.
//!
//! New memory is filled before the old is given up, so after an error a page has the entries that it had.

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::Error;

use super::slots::{BUCKET_BITS, BUCKET_SLOTS, BUCKETS, GROUP_BUCKETS, GROUPS, Packer};
use super::spill::Spill;
use super::{Page, width_for};

/// The most entries that [`Page::read`] gives at a time.
pub(crate) const RUN_ENTRIES: usize = GROUP_BUCKETS * BUCKET_SLOTS + 1;

/// When a page is filled, an entry with more copies than this is spilled, where a count is cheaper.
pub(crate) const SLOTTED_COPIES: u64 = 4;

impl Page {
    /// The page of the sorted `entries`, which all start with `root` and have at most `length` bits.
    pub(crate) fn of(root: Prefix, entries: &mut [Entry], length: u32) -> Result<Self, Error> {
        let (depth, width) = (root.length(), width_for(length, root.length()));
        let (mut page, mut counts, mut len) = (Self::empty(depth), [0; BUCKETS], 0);
        for entry in entries.iter_mut() {
            let count = &mut counts[page.bucket(entry.prefix.0)];
            let room = SLOTTED_COPIES.min(BUCKET_SLOTS as u64 - *count);
            if entry.copies > room || entry.prefix.length() < depth + BUCKET_BITS {
                page.spill.add(root, *entry)?;
                entry.copies = 0;
            }
            *count += entry.copies;
            len += entry.copies as usize;
        }
        let mut packer = Packer::new(len, depth, width)?;
        for entry in entries {
            for _ in 0..entry.copies {
                packer.push(entry.prefix.0 << depth);
            }
        }
        page.slots = packer.finish();
        Ok(page)
    }

    /// Fills the start of `run` with the next entries from the word `from` on, in order, each with all its
    /// copies. Returns their number, and the last word that has been covered.
    pub(crate) fn read(&self, from: u64, run: &mut [Entry; RUN_ENTRIES]) -> (usize, u64) {
        let group = self.bucket(from) / GROUP_BUCKETS;
        let group_end = from | u64::MAX >> (self.depth() + GROUPS.ilog2());
        let spilled = self.spill.first_from(from).filter(|entry| entry.prefix.0 <= group_end);
        let last = spilled.map_or(group_end, |entry| entry.prefix.0);

        let (mut len, mut previous) = (0, Prefix(0));
        let mut push = |entry: Entry| {
            if entry.prefix == previous {
                run[len - 1].copies += entry.copies;
            } else {
                (run[len], previous) = (entry, entry.prefix);
                len += 1;
            }
        };
        let page_bits = from & !(u64::MAX >> self.depth());
        self.slots.for_each_in_group(group, |bits| {
            let word = page_bits | bits >> self.depth();
            if (from..=last).contains(&word) {
                push(Entry { prefix: Prefix(word), copies: 1 });
            }
        });
        spilled.into_iter().for_each(push);
        (len, last)
    }

    #[cold]
    pub(super) fn widen(&mut self, width: usize) -> Result<(), Error> {
        let mut packer = Packer::new(self.slots.len(), self.depth(), width)?;
        for group in 0..GROUPS {
            self.slots.for_each_in_group(group, |bits| packer.push(bits));
        }
        self.slots = packer.finish();
        Ok(())
    }

    /// Moves the entries to a page for each half of `root`, which they start with. No entry may be `root`
    /// itself, and none is shorter than `shortest`.
    pub(crate) fn split(&mut self, root: Prefix, shortest: u32) -> Result<[Self; 2], Error> {
        let depth = self.depth();
        if shortest <= depth + BUCKET_BITS {
            // An entry that ends with its bucket's bits has none left to choose one of the new buckets.
            let marker_only = 1 << (self.slots.width() - 1);
            for bucket in 0..BUCKETS {
                for index in self.slots.run(bucket).rev() {
                    if self.slots.get(index) == marker_only {
                        self.evict(root, bucket, index)?;
                    }
                }
            }
        }

        let (width, middle) = ((self.slots.width() - 1).max(1), self.slots.run(BUCKETS / 2).start);
        let half = |groups: core::ops::Range<usize>, len: usize| {
            let mut packer = Packer::new(len, depth + 1, width)?;
            for group in groups {
                self.slots.for_each_in_group(group, |bits| packer.push(bits << 1));
            }
            Ok::<_, Error>(packer.finish())
        };
        let low = half(0..GROUPS / 2, middle)?;
        let high = half(GROUPS / 2..GROUPS, self.slots.len() - middle)?;
        let [low_spill, high_spill] = self.spill.split()?;
        Ok([Self { slots: low, spill: low_spill }, Self { slots: high, spill: high_spill }])
    }

    /// Moves the entries of the pages for the two halves of `root` to one page.
    pub(crate) fn join(root: Prefix, mut halves: [&mut Self; 2]) -> Result<Self, Error> {
        for (page, half) in halves.iter_mut().zip(root.halves()) {
            // Each two buckets become one, which has no more room than either.
            for bucket in (0..BUCKETS).step_by(2) {
                while page.slots.run(bucket + 1).end - page.slots.run(bucket).start > BUCKET_SLOTS {
                    page.evict(half, bucket, page.slots.run(bucket).start)?;
                }
            }
        }

        let [low, high] = halves;
        let width = low.slots.width().max(high.slots.width()) + 1;
        let mut packer = Packer::new(low.slots.len() + high.slots.len(), root.length(), width)?;
        for (page, top_bit) in [(&low, 0), (&high, 1 << 63)] {
            for group in 0..GROUPS {
                page.slots.for_each_in_group(group, |bits| packer.push(top_bit | bits >> 1));
            }
        }
        let spill = Spill::join(root, [&mut low.spill, &mut high.spill])?;
        Ok(Self { slots: packer.finish(), spill })
    }

    /// Moves one slot to the spilled entries.
    #[cold]
    fn evict(&mut self, root: Prefix, bucket: usize, index: usize) -> Result<(), Error> {
        let in_bucket =
            (root.0 - root.mass()) | (bucket as u64) << (64 - BUCKET_BITS) >> self.depth();
        let prefix = self.prefix(in_bucket, self.slots.get(index));
        self.spill.add(root, Entry { prefix, copies: 1 })?;
        self.slots.remove(bucket, index * self.slots.width());
        Ok(())
    }
}
