//! Filling the slots of a new page, in order.

use bloomkit_core::Error;

use super::slots::{BUCKET_BITS, BUCKETS, COUNT_WORDS, GROUP_BUCKETS, GROUPS, Slots};

/// It borrows its arrays, so that its other fields can stay in registers.
pub(super) struct Packer<'a> {
    bytes: &'a mut [u8],
    starts: &'a [u16; GROUPS + 1],
    counts: &'a mut [u8; BUCKETS],
    width: usize,
    /// The group of the last slot.
    group: usize,
    /// The bit that the next slot starts at, and the bits that come before it in its byte.
    bit: usize,
    pending: u64,
}

impl Packer<'_> {
    /// The slots that `fill` pushes, which must be exactly so many in each group.
    #[inline(always)]
    pub(super) fn pack(
        lens: [usize; GROUPS],
        depth: u32,
        width: usize,
        fill: impl FnOnce(&mut Packer<'_>),
    ) -> Result<Slots, Error> {
        let (mut slots, mut counts) = (Slots::zeroed(lens, depth, width)?, [0; BUCKETS]);
        let (bytes, starts, bit) =
            (slots.words.as_flattened_mut(), &slots.starts, COUNT_WORDS * 64);
        fill(&mut Packer { bytes, starts, counts: &mut counts, width, group: 0, bit, pending: 0 });

        for (&start, counts) in starts.iter().zip(counts.as_chunks::<GROUP_BUCKETS>().0) {
            let bytes = slots.words[start.into()..][..COUNT_WORDS].as_flattened_mut();
            for (byte, [first, second]) in bytes.iter_mut().zip(counts.as_chunks().0) {
                *byte = first | second << 4;
            }
        }
        Ok(slots)
    }

    /// Adds the next slot, from a word that starts with its bucket and its bits.
    #[inline(always)]
    pub(super) fn push(&mut self, word: u64) {
        let bucket = (word >> (64 - BUCKET_BITS)) as usize;
        if bucket / GROUP_BUCKETS != self.group {
            self.group = bucket / GROUP_BUCKETS;
            (self.bit, self.pending) =
                ((usize::from(self.starts[self.group]) + COUNT_WORDS) * 64, 0);
        }
        self.counts[bucket] += 1;

        // A whole word is written. What it has beyond the slot is zeros, and lands on zeros.
        let (byte, used) = (self.bit / 8, self.bit % 8);
        let bits = self.pending | word << BUCKET_BITS >> (64 - self.width) << used;
        self.bytes[byte..byte + 8].copy_from_slice(&bits.to_le_bytes());
        self.bit += self.width;
        self.pending = bits >> ((used + self.width) / 8 * 8);
    }
}
