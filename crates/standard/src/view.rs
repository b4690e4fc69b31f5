//! A stored filter, asked where it lies.

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::hashing::{Digester, Unlock};
use bloomkit_core::internal::memory::Cells;
use bloomkit_core::internal::model::FillStats;
use bloomkit_core::internal::stored::{Metadata, borrow, params_from_fields};
use bloomkit_core::{Error, LoadOptions, Membership, Occupancy, Params, Secret, Variant};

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
        Self::from_bytes_with(bytes, LoadOptions::new())
    }

    /// [`from_bytes`](Self::from_bytes) for a keyed filter.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::WrongSecret`].
    pub fn from_bytes_with_secret(bytes: &'a [u8], secret: Secret) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, LoadOptions::new().with_secret(secret))
    }

    /// [`from_bytes`](Self::from_bytes) with a secret or other options.
    ///
    /// # Errors
    ///
    /// The same, and those that [`LoadOptions`] names.
    pub fn from_bytes_with(bytes: &'a [u8], options: LoadOptions) -> Result<Self, Error> {
        let (header, payload) = borrow(bytes, Variant::Standard, options.unlock())?;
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

bloomkit_core::forward_membership!(StandardView<'_> => |view| view.bits);

impl Occupancy for StandardView<'_> {
    fn fill_stats(&self) -> FillStats {
        self.bits.fill_stats()
    }
}
