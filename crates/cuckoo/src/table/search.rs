//! Making room for a fingerprint whose buckets are both full.
//!
//! The search is breadth first, so the loads of one level overlap. It moves nothing until it has
//! found a free cell, so a failure loses no key.

use bloomkit_core::internal::simd::Simd;

use super::cells::Table;
use super::shape::{CELLS, Spot};

/// The buckets of a search, as a tree in an array: the key's own two, and then for each bucket the
/// partners of its four cells. The first search is two moves deep, and the second four.
const SHALLOW: usize = 2 + 8 + 32;
const DEEP: usize = SHALLOW + 128 + 512;

impl Table {
    /// Puts `cell` in one of the spot's buckets. False if there is no room; then nothing has changed.
    #[inline]
    pub(crate) fn place(&mut self, spot: Spot, cell: u64) -> bool {
        let free = self.scan_pair(spot).free.or_else(|| self.make_room(spot));
        free.map(|at| self.put(at, cell)).is_some()
    }

    /// Frees a cell in one of two full buckets.
    #[inline(never)]
    pub(crate) fn make_room(&mut self, spot: Spot) -> Option<u64> {
        // In so full a table nearly every search fails, and slowly.
        if self.len() > self.shape.cells() - self.shape.cells() / 40 {
            return None;
        }
        let shallow = Simd::detect().run_on(
            self,
            #[inline(always)]
            |table| table.search::<SHALLOW>(spot),
        );
        shallow.or_else(|| self.search::<DEEP>(spot))
    }

    /// Starts loading the buckets that a search from this spot would look at first.
    #[inline(always)]
    pub(super) fn prefetch_partners(&self, spot: Spot) {
        for partner in
            self.partners(spot.buckets[0]).into_iter().chain(self.partners(spot.buckets[1]))
        {
            self.prefetch_bucket(partner.into());
        }
    }

    /// The other bucket of each fingerprint in a full one.
    #[inline(always)]
    fn partners(&self, bucket: u64) -> [u32; CELLS as usize] {
        let partner = |at| self.shape.spot_at(bucket, self.fingerprint_in(at)).buckets[1] as u32;
        let [a, b, c, d] = self.cells_of(bucket);
        [partner(a), partner(b), partner(c), partner(d)]
    }

    #[inline(always)]
    fn search<const NODES: usize>(&mut self, spot: Spot) -> Option<u64> {
        let mut tree = [0; NODES];
        (tree[0], tree[1]) = (spot.buckets[0] as u32, spot.buckets[1] as u32);
        let mut level = 0..2;
        while level.end < NODES {
            for node in level.clone() {
                let partners = self.partners(tree[node].into());
                tree[first_child(node)..][..partners.len()].copy_from_slice(&partners);
                partners.iter().for_each(|&bucket| self.prefetch_bucket(bucket.into()));
            }
            level = level.end..first_child(level.end);
            for node in level.clone() {
                let scan = self.with_lanes(
                    #[inline(always)]
                    |lanes| self.scan(lanes, tree[node].into(), 0),
                );
                if scan.free > 0 {
                    return Some(self.shift_along(&tree, node, scan.first_free));
                }
            }
        }
        None
    }

    /// Moves each cell on the way to `node` one step, the last into `free`. Returns the cell that is
    /// left free. The way is a shortest one, so no bucket is on it twice.
    fn shift_along(&mut self, tree: &[u32], mut node: usize, mut free: u64) -> u64 {
        while let Some(child) = node.checked_sub(2) {
            node = child / CELLS as usize;
            let from = self.cells_of(tree[node].into())[child % CELLS as usize];
            let cell = self.take(from);
            self.put(free, cell);
            free = from;
        }
        free
    }
}

fn first_child(node: usize) -> usize {
    2 + node * CELLS as usize
}
