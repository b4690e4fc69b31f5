//! A stored filter, asked where it lies.

use core::fmt;

use bloomkit_core::internal::stored::{Metadata, borrow};
use bloomkit_core::{Error, LoadOptions, Secret, Variant};

use crate::RibbonParams;
use crate::filter::Lookups;
use crate::seal::Summary;

/// A read-only [`RibbonFilter`](crate::RibbonFilter) over borrowed bytes, which are not copied and
/// need no alignment.
///
/// Needs the feature `ribbon`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{RibbonFilter, RibbonView};
///
/// let bytes = RibbonFilter::with_rate(["brian"], 0.01)?.to_bytes();
/// assert!(RibbonView::from_bytes(&bytes)?.contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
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
        let (header, payload) = borrow(bytes, Variant::Ribbon, options.unlock())?;
        let summary = Summary::of(&header)?;
        summary.check(payload)?;
        Ok(Self { summary, payload, metadata: header.metadata })
    }

    /// The filter's settings.
    #[must_use]
    pub fn params(&self) -> RibbonParams {
        self.summary.params
    }

    /// The number of different keys that it was built from.
    #[must_use]
    pub fn items(&self) -> u64 {
        self.summary.items
    }

    /// The metadata that was stored with the filter.
    #[must_use]
    pub fn metadata(&self) -> &[u8] {
        &self.metadata
    }
}

bloomkit_core::forward_membership!(RibbonView<'_> => |it| Lookups(&it.summary, it.payload));

impl fmt::Debug for RibbonView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("RibbonView").field("summary", &self.summary).finish_non_exhaustive()
    }
}
