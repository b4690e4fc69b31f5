//! A stored filter, asked where it lies.

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::hashing::{Digester, Unlock};
use bloomkit_core::internal::model::Census;
use bloomkit_core::internal::raw::{RawOccupancy, RawQuery};
use bloomkit_core::internal::stored::{Metadata, borrow};
use bloomkit_core::{Error, Membership, Occupancy, Secret, Variant};

use crate::BlockedParams;
use crate::blocks::{Blocks, MIN_CACHED_BATCH};

/// A read-only [`BlockedFilter`](crate::BlockedFilter) over borrowed bytes, such as a memory map.
/// The blocks are not copied. They need no alignment, but a key costs a single cache line only if
/// the bytes start on a multiple of 32, as a map does.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockedView<'a> {
    params: BlockedParams,
    blocks: Blocks<&'a [u8]>,
    metadata: Metadata,
}

impl<'a> BlockedView<'a> {
    /// Checks a stored blocked filter, which reads all of it once, and borrows its blocks.
    ///
    /// # Errors
    ///
    /// If the bytes are foreign, damaged, of another variant, or followed by more.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::borrow(bytes, Unlock::Unkeyed)
    }

    /// [`from_bytes`](Self::from_bytes) for a keyed filter.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::WrongSecret`].
    pub fn from_bytes_with_secret(bytes: &'a [u8], secret: Secret) -> Result<Self, Error> {
        Self::borrow(bytes, Unlock::With(secret))
    }

    fn borrow(bytes: &'a [u8], unlock: Unlock) -> Result<Self, Error> {
        let (header, payload) = borrow(bytes, Variant::Blocked, unlock)?;
        let params = BlockedParams::from_fields(header.fields()?, header.layout.digester)?;
        if payload.len() as u64 != params.size_in_bytes() {
            return Err(corrupt(format_args!(
                "{} bytes for {} blocks",
                payload.len(),
                params.blocks()
            )));
        }
        Ok(Self { params, blocks: Blocks::new(payload), metadata: header.metadata })
    }

    /// The filter's shape.
    #[must_use]
    pub fn params(&self) -> BlockedParams {
        self.params
    }

    /// The metadata that was stored with the filter.
    #[must_use]
    pub fn metadata(&self) -> &[u8] {
        &self.metadata
    }
}

impl RawQuery for BlockedView<'_> {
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

impl Membership for BlockedView<'_> {
    fn false_positive_rate(&self) -> f64 {
        self.blocks.false_positive_rate()
    }

    fn size_in_bytes(&self) -> usize {
        self.blocks.bytes.len()
    }
}

impl RawOccupancy for BlockedView<'_> {
    fn census(&self) -> Census {
        self.blocks.census(self.params.capacity())
    }
}

impl Occupancy for BlockedView<'_> {}
