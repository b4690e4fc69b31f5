//! A stored filter, asked where it lies.

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::hashing::{Digester, Unlock};
use bloomkit_core::internal::memory::Cells;
use bloomkit_core::internal::model::Census;
use bloomkit_core::internal::raw::{RawOccupancy, RawQuery};
use bloomkit_core::internal::stored::{Metadata, borrow, params_from_fields};
use bloomkit_core::{Error, Membership, Occupancy, Params, Secret, Variant};

/// A read-only [`StandardFilter`](crate::StandardFilter) over borrowed bytes, such as a memory
/// map. The bits are not copied, and need no alignment.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StandardView<'a> {
    bits: Cells<'a, 1>,
    metadata: Metadata,
}

impl<'a> StandardView<'a> {
    /// Checks a stored standard filter, which reads all of it once, and borrows its bits.
    ///
    /// # Errors
    ///
    /// If the bytes are foreign, damaged, compressed, of another variant, or followed by more.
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
        let (header, payload) = borrow(bytes, Variant::Standard, unlock)?;
        let params = params_from_fields(header.fields()?, header.layout.digester)?;
        Ok(Self { bits: Cells::new(params, payload)?, metadata: header.metadata })
    }

    /// The filter's shape.
    #[must_use]
    pub fn params(&self) -> Params {
        self.bits.params()
    }

    /// The metadata that was stored with the filter.
    #[must_use]
    pub fn metadata(&self) -> &[u8] {
        &self.metadata
    }
}

impl RawQuery for StandardView<'_> {
    #[inline(always)]
    fn digester(&self) -> Digester {
        self.bits.params().digester()
    }

    #[inline(always)]
    fn contains_hash(&self, hash: u64) -> bool {
        self.bits.contains(hash)
    }

    fn contains_hashes(&self, batch: Batch<'_>, answers: &mut [bool]) {
        self.bits.contains_many(batch, answers);
    }
}

impl Membership for StandardView<'_> {
    fn false_positive_rate(&self) -> f64 {
        self.bits.false_positive_rate()
    }

    fn size_in_bytes(&self) -> usize {
        self.bits.bytes().len()
    }
}

impl RawOccupancy for StandardView<'_> {
    fn census(&self) -> Census {
        self.bits.census()
    }
}

impl Occupancy for StandardView<'_> {}
