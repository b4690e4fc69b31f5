//! Shrinking a filter without its keys.

use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::shrink::{check_shrinkable, overlaps, smallest_size};
use bloomkit_core::{Error, Membership};

use crate::blocks::Blocks;
use crate::kernel::{BLOCK_BYTES, Block};
use crate::{BlockedFilter, BlockedParams};

impl BlockedFilter {
    /// The smallest copy of this filter whose [`false_positive_rate`](Membership::false_positive_rate)
    /// is at most `rate`.
    ///
    /// It needs no keys, and loses none. The copy has the same seed or secret, and the same metadata.
    /// Its capacity is the number of keys at which it reaches `rate`.
    ///
    /// ```
    /// # use bloomkit::prelude::*;
    /// # use bloomkit::BlockedFilter;
    /// let mut roomy = BlockedFilter::with_rate(100_000, 0.01)?;
    /// roomy.extend(0..9_000);
    ///
    /// let snug = roomy.shrink_to_rate(0.01)?;
    /// assert!(snug.size_in_bytes() * 9 < roomy.size_in_bytes());
    /// assert!(snug.contains(&8_999));
    /// assert!(snug.false_positive_rate() <= 0.01);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # How small it gets
    ///
    /// If the new number of blocks divides the old one, the copy is bit for bit the filter that the
    /// keys would have built at that size. Otherwise an old block that straddles two new ones must go
    /// into both, and the copy's [`estimated_items`](bloomkit_core::Occupancy::estimated_items) counts
    /// that block's keys twice.
    ///
    /// Suppose that the filter could hold *t* times as many keys before it reached `rate`. The copy is
    /// then between about *t* − 1 and *t* times smaller, and the size is found to within 1%. **If *t*
    /// is below 2, the copy has the same size.**
    ///
    /// The search reads the filter about ten times.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if the filter's false positive rate is already above `rate`, or if
    /// `rate` is not strictly between 0 and 1. [`Error::OutOfMemory`] if the copy cannot be allocated.
    pub fn shrink_to_rate(&self, rate: f64) -> Result<Self, Error> {
        check_shrinkable(self.false_positive_rate(), rate)?;

        let fits = |count| Ok(self.blocks.folded_to(count)?.false_positive_rate() <= rate);
        let count = smallest_size(1..=self.params.blocks(), fits)?;
        let blocks = self.blocks.folded_to(count)?;

        // The formula gives a mean, so a small filter can keep the rate with more keys than it says.
        let held = blocks.fill_stats(1).items as u64 + 1;
        let params = BlockedParams::exact(count)?.with_digester(self.params.digester());
        let params = params.with_capacity(params.items_at(rate)?.max(held))?;
        Ok(Self { params, blocks, metadata: self.metadata.clone() })
    }
}

impl Blocks<Buffer> {
    /// A copy with `count` blocks. Each is the union of the old blocks that it overlaps.
    pub(crate) fn folded_to(&self, count: u64) -> Result<Self, Error> {
        let old_blocks: &[Block] = self.bytes.as_chunks().0;
        let mut bytes = Buffer::zeroed(count * BLOCK_BYTES as u64)?;

        let new_blocks: &mut [Block] = bytes.as_chunks_mut().0;
        for (new, sources) in new_blocks.iter_mut().zip(overlaps(old_blocks.len() as u64, count)) {
            for old in &old_blocks[sources.start as usize..sources.end as usize] {
                *new = core::array::from_fn(|index| new[index] | old[index]);
            }
        }
        Ok(Self::new(bytes))
    }
}
