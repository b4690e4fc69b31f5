//! The filter: building, inserting, asking, merging.

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::checks::check_same;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::model::FillStats;
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Error, Insert, Membership, Merge, Occupancy};

use crate::BlockedParams;
use crate::blocks::{Blocks, Lookups};

/// A split-block Bloom filter: 10.5 bits a key at a rate of 1%, one cache line a key, and never a
/// false negative.
///
/// Below a rate of about 0.1% it takes much more memory than a standard filter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockedFilter {
    pub(crate) params: BlockedParams,
    pub(crate) blocks: Blocks<Buffer>,
    pub(crate) metadata: Metadata,
}

impl BlockedFilter {
    /// An empty filter of this shape.
    ///
    /// # Errors
    ///
    /// If there is no memory for it.
    pub fn new(params: BlockedParams) -> Result<Self, Error> {
        let blocks = Blocks::new(Buffer::zeroed(params.size_in_bytes())?);
        Ok(Self { params, blocks, metadata: Metadata::default() })
    }

    /// An empty filter whose expected false positive rate with `items` keys is at most `rate`.
    ///
    /// # Errors
    ///
    /// As [`BlockedParams::for_rate`] and [`new`](Self::new).
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Self::new(BlockedParams::for_rate(items, rate)?)
    }

    /// The filter's shape.
    #[must_use]
    pub fn params(&self) -> BlockedParams {
        self.params
    }

    fn merge(&mut self, other: &Self, merge: impl Fn(u8, u8) -> u8) -> Result<(), Error> {
        self.params.digester().check_same(other.params.digester())?;
        check_same("blocks", self.params.blocks(), other.params.blocks())?;
        self.params.capacity = self.params.capacity.max(other.params.capacity);
        self.blocks.merge(&other.blocks, merge);
        Ok(())
    }
}

bloomkit_core::forward_membership!(BlockedFilter => |it| Lookups(it.params, &it.blocks));

impl Insert for BlockedFilter {
    #[inline(always)]
    fn insert_raw(&mut self, hash: u64) -> bool {
        self.blocks.insert(hash)
    }

    fn insert_batch(&mut self, batch: Batch<'_>) {
        self.blocks.insert_many(batch);
    }

    #[inline]
    fn distant_lines(&self) -> u32 {
        self.blocks.is_large().into()
    }

    #[inline]
    fn prefetch_raw(&self, hash: u64) {
        self.blocks.prefetch(hash);
    }

    fn clear(&mut self) {
        self.blocks.bytes.fill(0);
    }
}

/// A union is, bit for bit, the filter of all the keys.
impl Merge for BlockedFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, |ours, theirs| ours | theirs)
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, |ours, theirs| ours & theirs)
    }
}

impl Occupancy for BlockedFilter {
    fn fill_stats(&self) -> FillStats {
        self.blocks.fill_stats(self.params.capacity())
    }
}

bloomkit_core::impl_extend!(BlockedFilter);
bloomkit_core::impl_with_rate!(BlockedFilter);
