//! The entries that start with the same few bits: looking up, adding and taking one.
//!
//! ```text
//!   an entry:   the page's bits | 9 bits: its bucket | the rest, and the marker: its slot
//! ```
//!
//! Only the slot is stored. All the slots of a page are as wide as its longest entry needs, and those of a
//! bucket are in rising order. A copy takes a slot like any other entry, until the bucket is full.

mod lanes;
mod packer;
mod rebuild;
mod shift;
mod slots;
mod spill;

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::Error;

use self::lanes::Lanes;
pub(crate) use self::rebuild::{RUN_ENTRIES, SLOTTED_COPIES};
use self::slots::{BUCKET_BITS, BUCKET_SLOTS, BUCKETS, GROUP_BUCKETS, Run, Slots};
use self::spill::Spill;

/// A page is split when the pages have more slots than this, on average. With fewer, the counts and the
/// directory would take too many bits a key. With more, buckets would fill, and a change would move more.
pub(crate) const FULL_LOAD: u64 = 3 * BUCKETS as u64;

/// It fills one cache line, on every machine.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Page {
    slots: Slots,
    spill: Spill,
}

const _: () = assert!(size_of::<Page>() == 64);

/// What an insert found.
#[derive(Clone, Copy)]
pub(crate) struct Added {
    /// No entry matched the digest.
    pub(crate) is_new: bool,
    /// There was no copy of the entry.
    pub(crate) is_distinct: bool,
}

/// What a removal took.
#[derive(Clone, Copy)]
pub(crate) struct Taken {
    pub(crate) prefix: Prefix,
    /// No copy of it is left.
    pub(crate) was_last: bool,
}

impl Page {
    /// A page for the entries that start with some `depth` bits. It has no memory yet.
    pub(crate) fn empty(depth: u32) -> Self {
        Self { slots: Slots::empty(depth), spill: Spill::default() }
    }

    /// The number of bits that choose the page.
    #[inline(always)]
    pub(crate) fn depth(&self) -> u32 {
        self.slots.depth()
    }

    /// The number of slots. What is spilled does not count, since a split would not make it cheaper.
    #[inline(always)]
    pub(crate) fn load(&self) -> u64 {
        self.slots.len() as u64
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.slots.heap_bytes() + self.spill.heap_bytes()
    }

    /// The memory of all the pages for so many entries, the longest of which has `length` bits.
    pub(crate) fn expected_bytes(entries: u64, length: u32) -> u64 {
        let pages = entries.div_ceil(FULL_LOAD).max(1);
        let depth = pages.ilog2();
        let at = |depth: u32, pages: u64| {
            let load = entries as f64 / (1u64 << depth) as f64;
            let slots = Slots::expected_bytes(load, width_for(length, depth) as u32);
            pages as f64 * (slots + size_of::<Self>() as f64)
        };
        let split = pages - (1 << depth);
        (at(depth, (1 << depth) - split) + at(depth + 1, 2 * split)) as u64
    }

    #[inline(always)]
    fn bucket(&self, word: u64) -> usize {
        (word << self.depth() >> (64 - BUCKET_BITS)) as usize
    }

    /// The bits of a digest, or of an entry, that fall in a slot.
    #[inline(always)]
    fn slot(&self, word: u64) -> u64 {
        word << self.depth() << BUCKET_BITS >> (64 - self.slots.width())
    }

    /// The entry in a slot of the bucket of `digest`.
    #[inline(always)]
    fn prefix(&self, digest: u64, slot: u64) -> Prefix {
        let known = self.depth() + BUCKET_BITS;
        Prefix(digest & !(u64::MAX >> known) | slot << (64 - self.slots.width()) >> known)
    }

    /// Starts loading the counts of a digest's bucket, which every call reads first.
    #[inline(always)]
    pub(crate) fn prefetch_counts(&self, digest: u64) {
        self.slots.prefetch_counts(self.bucket(digest));
    }

    /// Starts loading the slots that a lookup reads next.
    #[inline(always)]
    pub(crate) fn prefetch_slots(&self, digest: u64) {
        self.slots.prefetch_slots(self.bucket(digest));
    }

    /// Starts loading the slots that an insert or a removal reads and moves.
    #[inline(always)]
    pub(crate) fn prefetch_change(&self, digest: u64) {
        self.slots.prefetch_slots(self.bucket(digest));
        self.slots.prefetch_rest(self.bucket(digest));
    }

    /// The entries in the slots of the bucket of `digest`, each with the bit at which it starts.
    fn slotted(&self, digest: u64) -> impl Iterator<Item = (usize, Prefix)> {
        let bits = self.slots.bits_of(self.bucket(digest));
        bits.map(move |bit| (bit, self.prefix(digest, self.slots.get(bit))))
    }

    /// The entries that `digest` starts with. The copies of one may come in several parts.
    pub(crate) fn matches(&self, digest: u64) -> impl Iterator<Item = Entry> {
        let slotted = self.slotted(digest).map(|(_, prefix)| Entry { prefix, copies: 1 });
        slotted.filter(move |entry| entry.prefix.matches(digest)).chain(self.spill.matches(digest))
    }

    /// The copies of all the entries that `digest` starts with.
    pub(crate) fn count(&self, digest: u64) -> u64 {
        self.matches(digest).map(|entry| entry.copies).sum()
    }

    /// The slots of a bucket side by side, if they are few enough and the bucket has no other entries.
    #[inline(always)]
    fn lanes(&self, bucket: usize, run: Run) -> Option<Lanes> {
        let has_spilled = self.slots.spilled_groups >> (bucket / GROUP_BUCKETS) & 1 == 1;
        if has_spilled { None } else { Lanes::of(&self.slots, run) }
    }

    /// Marks the groups in which a lookup can match a spilled entry.
    fn mark_spilled(&mut self, prefix: Prefix) {
        let [first, last] = [prefix.first_digest(), prefix.last_digest()].map(|it| self.bucket(it));
        for group in first / GROUP_BUCKETS..=last / GROUP_BUCKETS {
            self.slots.spilled_groups |= 1 << group;
        }
    }

    /// Spills an entry, which starts with `root` as all the page's do.
    fn add_spilled(&mut self, root: Prefix, entry: Entry) -> Result<(), Error> {
        self.spill.add(root, entry)?;
        self.mark_spilled(entry.prefix);
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn contains(&self, digest: u64) -> bool {
        let bucket = self.bucket(digest);
        match self.lanes(bucket, self.slots.run(bucket)) {
            Some(lanes) => lanes.matching(self.slot(digest)) != 0,
            None => self.contains_plainly(digest),
        }
    }

    #[inline(never)]
    fn contains_plainly(&self, digest: u64) -> bool {
        let slotted = self.slotted(digest).fold(false, |found, (_, it)| found | it.matches(digest));
        slotted || self.spill.matches(digest).next().is_some()
    }

    /// Adds a copy of the first `length` bits of `digest`. After an error the entries are as they were.
    #[inline(always)]
    pub(crate) fn add(&mut self, digest: u64, length: u32) -> Result<Added, Error> {
        let (bucket, width) = (self.bucket(digest), self.slots.width());
        let (run, slot) = (self.slots.run(bucket), self.slot(Prefix::of(digest, length).0));
        let fits = (length + 1) as usize == (self.depth() + BUCKET_BITS) as usize + width;
        match self.lanes(bucket, run) {
            Some(lanes)
                if fits && run.len < BUCKET_SLOTS && lanes.matching(self.slot(digest)) == 0 =>
            {
                let bit = run.bit + lanes.bits_below(slot);
                self.slots.insert(bucket, bit, slot)?;
                Ok(Added { is_new: true, is_distinct: true })
            }
            _ => self.add_plainly(digest, length),
        }
    }

    #[inline(never)]
    fn add_plainly(&mut self, digest: u64, length: u32) -> Result<Added, Error> {
        let prefix = Prefix::of(digest, length);
        let mut added = Added { is_new: true, is_distinct: true };
        self.matches(digest).for_each(|entry| {
            added =
                Added { is_new: false, is_distinct: added.is_distinct && entry.prefix != prefix };
        });

        let (bucket, needed) = (self.bucket(digest), width_for(length, self.depth()));
        if self.slots.run(bucket).len == BUCKET_SLOTS || length < self.depth() + BUCKET_BITS {
            self.add_spilled(Prefix::of(digest, self.depth()), Entry { prefix, copies: 1 })?;
            return Ok(added);
        }
        if needed > self.slots.width() {
            self.widen(needed)?;
        }
        let lower = self.slotted(digest).filter(|&(_, it)| it < prefix).count();
        let bit = self.slots.run(bucket).bit + lower * self.slots.width();
        self.slots.insert(bucket, bit, self.slot(prefix.0))?;
        Ok(added)
    }

    /// Takes a copy of the longest entry that `digest` starts with.
    #[inline(always)]
    pub(crate) fn take(&mut self, digest: u64) -> Option<Taken> {
        let (bucket, width) = (self.bucket(digest), self.slots.width());
        let run = self.slots.run(bucket);
        let Some(lanes) = self.lanes(bucket, run) else { return self.take_plainly(digest) };
        let matching = lanes.matching(self.slot(digest));
        if matching & matching.checked_sub(1)? != 0 {
            return self.take_plainly(digest);
        }
        let bit = run.bit + matching.trailing_zeros() as usize + 1 - width;
        let prefix = self.prefix(digest, self.slots.get(bit));
        self.slots.remove(bucket, bit);
        Some(Taken { prefix, was_last: true })
    }

    #[inline(never)]
    fn take_plainly(&mut self, digest: u64) -> Option<Taken> {
        let prefix = self.matches(digest).map(|it| it.prefix).max_by_key(|it| it.length())?;
        let copies: u64 =
            self.matches(digest).filter(|it| it.prefix == prefix).map(|it| it.copies).sum();

        // A spilled copy goes first, since a page is faster once nothing is spilled.
        let slotted = self.slotted(digest).find(|&(_, it)| it == prefix);
        match slotted {
            Some((bit, _)) if self.spill.copies_mut(prefix).is_none() => {
                self.slots.remove(self.bucket(digest), bit);
            }
            _ => {
                self.spill.remove(prefix);
                if self.spill.is_empty() {
                    self.slots.spilled_groups = 0;
                }
            }
        }
        Some(Taken { prefix, was_last: copies == 1 })
    }
}

/// The width of the slot of an entry of `length` bits, with its marker.
fn width_for(length: u32, depth: u32) -> usize {
    (length + 1).saturating_sub(depth + BUCKET_BITS).max(1) as usize
}
