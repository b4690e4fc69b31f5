//! A stored filter, asked where it lies.

use core::fmt;

use bloomkit_core::internal::hashing::Unlock;
use bloomkit_core::internal::stored::{Metadata, borrow};
use bloomkit_core::{Error, Secret, Variant};

use crate::filter::impl_lookups;
use crate::seal::Summary;

/// A read-only [`RibbonFilter`](crate::RibbonFilter) over borrowed bytes, which are not copied and
/// need no alignment.
#[derive(Clone, PartialEq, Eq)]
pub struct RibbonView<'a> {
    summary: Summary,
    payload: &'a [u8],
    metadata: Metadata,
}

impl<'a> RibbonView<'a> {
    /// Checks a stored ribbon filter, which reads all of it, and borrows its shards.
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
        let (header, payload) = borrow(bytes, Variant::Ribbon, unlock)?;
        let summary = Summary::of(&header)?;
        summary.check(payload)?;
        Ok(Self { summary, payload, metadata: header.metadata })
    }

    /// The metadata that was stored with the filter.
    #[must_use]
    pub fn metadata(&self) -> &[u8] {
        &self.metadata
    }
}

impl_lookups!(RibbonView<'_>);

impl fmt::Debug for RibbonView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RibbonView").field("summary", &self.summary).finish_non_exhaustive()
    }
}
