//! Comparing all the slots of a bucket at once, side by side in a `u128`. Each slot is one *lane*.
//!
//! A loop over a bucket would end at a mispredicted branch, which costs more than the rest of a lookup. The
//! loops in `mod.rs` say what these comparisons mean, and take the buckets that are too long for them.

use super::slots::{Run, Slots, low_bits};

/// The bits that [`Slots::window`] is sure to give.
const WINDOW_BITS: usize = 121;

/// For each width, a 1 at the bottom and a 1 at the top of every lane.
static EDGES: [(u128, u128); 64] = {
    let (mut edges, mut width) = ([(0, 0); 64], 1);
    while width < 64 {
        let (mut bottoms, mut bit) = (0, 0);
        while bit < 128 {
            bottoms |= 1 << bit;
            bit += width;
        }
        edges[width] = (bottoms, bottoms << (width - 1));
        width += 1;
    }
    edges
};

/// The slots of one bucket. A comparison sets the top bit of each lane for which it holds.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    slots: u128,
    bottoms: u128,
    /// Only those of the bucket's own lanes.
    tops: u128,
}

impl Lanes {
    /// `None` if the bucket is too long, or the page has no memory.
    #[inline(always)]
    pub(super) fn of(slots: &Slots, run: Run) -> Option<Self> {
        let bits = run.len * slots.width();
        if bits > WINDOW_BITS {
            return None;
        }
        let (bottoms, tops) = EDGES[slots.width()];
        Some(Self { slots: slots.window(run.bit)?, bottoms, tops: tops & low_bits(bits) })
    }

    /// The lanes whose bits above the marker, which is their lowest 1, are the same in `bits`.
    #[inline(always)]
    pub(super) fn matching(self, bits: u64) -> u128 {
        let up_to_marker = self.slots ^ self.slots.wrapping_sub(self.bottoms);
        let differing = (self.slots ^ self.in_every_lane(bits)) & !up_to_marker;
        // A lane's lowest bit never differs, so the shift stays inside the lane and frees its top bit.
        self.tops.wrapping_sub(differing >> 1) & self.tops
    }

    /// The bits that the lanes lower than `slot` take. They come first, since the lanes are sorted.
    #[inline(always)]
    pub(super) fn bits_below(self, slot: u64) -> usize {
        let (ours, theirs) = (self.slots, self.in_every_lane(slot));
        let without_top_bits = (ours | self.tops).wrapping_sub(theirs & !self.tops);
        let at_least = ours & !theirs | !(ours ^ theirs) & without_top_bits;
        128 - (!at_least & self.tops).leading_zeros() as usize
    }

    #[inline(always)]
    fn in_every_lane(self, value: u64) -> u128 {
        self.bottoms.wrapping_mul(value.into())
    }
}
