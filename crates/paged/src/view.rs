//! A stored filter, asked where it lies.

use core::fmt;

use bloomkit_core::internal::model::FillStats;
use bloomkit_core::internal::stored::{Metadata, borrow};
use bloomkit_core::{Error, LoadOptions, Occupancy, Secret, Variant};

use crate::kernel::Kernel;
use crate::log::Log;
use crate::pages::Pages;
use crate::tally::Tally;
use crate::{PagedParams, seal};

/// A read-only [`PagedFilter`](crate::PagedFilter) over borrowed bytes. The pages are not copied.
/// They need no alignment, but lookups are fastest if the bytes start on a multiple of 64.
///
/// Needs the feature `paged`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{PagedFilter, PagedView};
///
/// let mut seen = PagedFilter::with_rate(1_000, 0.01)?;
/// seen.insert("brian");
/// assert!(PagedView::from_bytes(&seen.to_bytes())?.contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct PagedView<'a> {
    params: PagedParams,
    kernel: Kernel,
    pages: &'a [u8],
    metadata: Metadata,
}

impl<'a> PagedView<'a> {
    /// Checks a stored paged filter, which reads all of it, and borrows its pages.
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
        let (header, payload) = borrow(bytes, Variant::Paged, options.unlock())?;
        let params = seal::params_of(&header)?;
        let (padding, pages) = payload.split_at(seal::padding(&header.metadata).len());
        seal::check_padding(padding)?;
        let log = Log::after_stamp(params, &mut &bytes[header.file_len() as usize..])?;
        (0..).zip(pages.as_chunks().0).try_for_each(|(number, page)| log.check(number, page))?;
        Ok(Self { params, kernel: Kernel::new(params), pages, metadata: header.metadata })
    }

    /// The filter's shape.
    #[must_use]
    pub fn params(&self) -> PagedParams {
        self.params
    }

    /// The metadata that was stored with the filter.
    #[must_use]
    pub fn metadata(&self) -> &[u8] {
        &self.metadata
    }
}

bloomkit_core::forward_membership!(PagedView<'_> => |it| Pages::new(it.params, it.kernel, it.pages));

impl Occupancy for PagedView<'_> {
    fn fill_stats(&self) -> FillStats {
        Tally::of(self.params, self.pages).fill_stats()
    }
}

impl fmt::Debug for PagedView<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("PagedView");
        fields
            .field("params", &self.params)
            .field("metadata", &self.metadata)
            .finish_non_exhaustive()
    }
}
