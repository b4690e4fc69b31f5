//! The filter: building, inserting, asking, merging.

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::checks::check_same;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::model::Census;
use bloomkit_core::internal::raw::{RawInsert, RawOccupancy, RawQuery};
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Error, Insert, Membership, Merge, Occupancy};

use crate::BlockedParams;
use crate::blocks::{Blocks, MIN_CACHED_BATCH};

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

impl RawQuery for BlockedFilter {
    #[inline(always)]
    fn digester(&self) -> Digester {
        self.params.digester()
    }

    #[inline(always)]
    fn contains_hash(&self, hash: u64) -> bool {
        self.blocks.contains(hash)
    }

    fn contains_hashes(&self, batch: Batch<'_>, answers: &mut [bool]) {
        self.blocks.contains_many(batch, answers);
    }

    #[inline]
    fn min_cached_batch(&self) -> usize {
        MIN_CACHED_BATCH
    }

    #[inline]
    fn batch_len(&self) -> usize {
        self.blocks.batch_len()
    }
}

impl Membership for BlockedFilter {
    fn false_positive_rate(&self) -> f64 {
        self.blocks.false_positive_rate()
    }

    fn size_in_bytes(&self) -> usize {
        self.blocks.bytes.len()
    }
}

impl RawInsert for BlockedFilter {
    #[inline(always)]
    fn insert_hash(&mut self, hash: u64) -> bool {
        self.blocks.insert(hash)
    }

    fn insert_hashes(&mut self, batch: Batch<'_>) {
        self.blocks.insert_many(batch);
    }

    #[inline]
    fn distant_lines(&self) -> u32 {
        self.blocks.is_large().into()
    }

    #[inline]
    fn prefetch_hash(&self, hash: u64) {
        self.blocks.prefetch(hash);
    }
}

impl Insert for BlockedFilter {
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

impl RawOccupancy for BlockedFilter {
    fn census(&self) -> Census {
        self.blocks.census(self.params.capacity())
    }
}

impl Occupancy for BlockedFilter {}

bloomkit_core::impl_extend!(BlockedFilter);
