//! Saving and loading.

use alloc::vec::Vec;

use super::RawStore;
use crate::format::{self, LoadOptions, Metadata};
use crate::{Error, Secret};

/// Filters with a stored form, which is the same on every machine and opens in every later
/// release.
///
/// Loading checks everything. Damaged bytes give an error, and memory is taken only as bytes
/// arrive. The exception is a compressed standard filter, which may unpack to 256 MiB.
///
/// With the `serde` feature these types are also `Serialize` and `Deserialize`, and with `bincode`
/// they are bincode 2's `Encode` and `Decode`. All carry the plain form through the same checks,
/// and refuse the compressed one, so their memory stays in proportion to the message. bincode is no
/// longer maintained (RUSTSEC-2025-0141); the feature `serde` alone does not depend on it.
///
/// A derived decoder cannot supply the secret of a keyed filter. In a derived message, put
/// `filter.to_bytes()` in a `Vec<u8>` field, and load that with
/// [`from_bytes_with_secret`](Self::from_bytes_with_secret). With bincode, then set `with_limit`, because it
/// allocates whatever length a damaged message claims for such a field. To read a keyed filter by itself
/// through serde, use `deserialize_seed` of the [`LoadOptions`].
///
/// ```
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// let seen = StandardFilter::with_rate(1_000, 0.01)?;
/// let mut pipe = Vec::new(); // or a file, or a socket
/// seen.write_to(&mut pipe)?;
/// assert_eq!(StandardFilter::read_from(&pipe[..])?, seen);
/// # Ok::<(), bloomkit::Error>(())
/// ```
pub trait Store: RawStore {
    /// The bytes given to [`set_metadata`](Self::set_metadata); empty at first.
    fn metadata(&self) -> &[u8] {
        self.raw_metadata()
    }

    /// Attaches bytes of your own, which are stored with the filter and covered by its checksum.
    ///
    /// # Errors
    ///
    /// If they are longer than [`MAX_METADATA_BYTES`](crate::MAX_METADATA_BYTES).
    fn set_metadata(&mut self, metadata: &[u8]) -> Result<(), Error> {
        *self.raw_metadata_mut() = Metadata::new(metadata)?;
        Ok(())
    }

    /// The number of bytes that [`to_bytes`](Self::to_bytes) and `write_to` would write now. It is
    /// worked out from the header, without a pass over the filter unless it is elastic.
    ///
    /// ```
    /// use bloomkit::StandardFilter;
    /// use bloomkit::prelude::*;
    ///
    /// let seen = StandardFilter::with_rate(1_000, 0.01)?;
    /// assert_eq!(seen.stored_len(), seen.to_bytes().len());
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    #[must_use]
    fn stored_len(&self) -> usize {
        self.with_consistent_view(|filter| filter.header().file_len() as usize)
    }

    /// The stored form.
    ///
    /// Like `clone`, this is a second copy, and fails as `Vec` does if there is no memory for it.
    /// `write_to` makes none.
    #[must_use]
    fn to_bytes(&self) -> Vec<u8> {
        self.with_consistent_view(|filter| format::append(filter, Vec::new()))
    }

    /// Loads a filter from exactly its stored form.
    ///
    /// # Errors
    ///
    /// If the bytes are not a bloomkit filter, are damaged, hold another variant, or are followed by more;
    /// [`Error::NeedsSecret`] if the filter is keyed.
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, LoadOptions::new())
    }

    /// [`from_bytes`](Self::from_bytes) with a secret or other options.
    ///
    /// # Errors
    ///
    /// Those of [`from_bytes`](Self::from_bytes), and those that [`LoadOptions`] lists.
    fn from_bytes_with(bytes: &[u8], options: LoadOptions) -> Result<Self, Error> {
        format::read_slice(bytes, Some(options.unpack_limit()), options.unlock())
    }

    /// [`from_bytes`](Self::from_bytes) for a keyed filter.
    ///
    /// # Errors
    ///
    /// Those of [`from_bytes`](Self::from_bytes), and [`Error::WrongSecret`].
    fn from_bytes_with_secret(bytes: &[u8], secret: Secret) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, LoadOptions::new().with_secret(secret))
    }

    /// Streams the stored form to `writer`, and flushes it. It needs no buffering.
    ///
    /// # Errors
    ///
    /// If the writer fails.
    #[cfg(feature = "std")]
    fn write_to(&self, writer: impl std::io::Write) -> Result<(), Error> {
        let mut sink = format::Io(writer);
        self.with_consistent_view(|filter| filter.write(&mut sink))?;
        Ok(sink.0.flush()?)
    }

    /// Loads a filter from `reader`, and reads nothing past its end. It needs no buffering. A paged
    /// file that was changed in place ends only where the reader does.
    ///
    /// # Errors
    ///
    /// If the reader fails, or the bytes are not a bloomkit filter, are damaged or hold another variant.
    /// A reader that has already ended is an error too; [`read_next`](Self::read_next) tells that apart.
    #[cfg(feature = "std")]
    fn read_from(reader: impl std::io::Read) -> Result<Self, Error> {
        Self::read_from_with(reader, LoadOptions::new())
    }

    /// [`read_from`](Self::read_from) with a secret or other options.
    ///
    /// # Errors
    ///
    /// Those of [`read_from`](Self::read_from), and those that [`LoadOptions`] lists.
    #[cfg(feature = "std")]
    fn read_from_with(reader: impl std::io::Read, options: LoadOptions) -> Result<Self, Error> {
        format::read(&mut format::Io(reader), Some(options.unpack_limit()), options.unlock())
    }

    /// [`read_from`](Self::read_from) for a keyed filter.
    ///
    /// # Errors
    ///
    /// Those of [`read_from`](Self::read_from), and [`Error::WrongSecret`].
    #[cfg(feature = "std")]
    fn read_from_with_secret(reader: impl std::io::Read, secret: Secret) -> Result<Self, Error> {
        Self::read_from_with(reader, LoadOptions::new().with_secret(secret))
    }

    /// Loads the next filter of a stream, or gives `None` if the stream has ended cleanly, between two
    /// filters.
    ///
    /// ```
    /// use bloomkit::StandardFilter;
    /// use bloomkit::prelude::*;
    ///
    /// let bytes = StandardFilter::with_rate(1_000, 0.01)?.to_bytes().repeat(3);
    /// let (mut pipe, mut count) = (&bytes[..], 0);
    /// while let Some(_filter) = StandardFilter::read_next(&mut pipe)? {
    ///     count += 1;
    /// }
    /// assert_eq!(count, 3);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`read_from`](Self::read_from). A stream that ends inside a filter is [`Error::Truncated`].
    #[cfg(feature = "std")]
    fn read_next(reader: impl std::io::Read) -> Result<Option<Self>, Error> {
        Self::read_next_with(reader, LoadOptions::new())
    }

    /// [`read_next`](Self::read_next) with a secret or other options.
    ///
    /// # Errors
    ///
    /// Those of [`read_next`](Self::read_next), and those that [`LoadOptions`] lists.
    #[cfg(feature = "std")]
    fn read_next_with(
        reader: impl std::io::Read,
        options: LoadOptions,
    ) -> Result<Option<Self>, Error> {
        format::read_next(reader, Some(options.unpack_limit()), options.unlock())
    }

    /// The filter as bincode 1's `serialize` and bincode 2's `legacy` configuration write it.
    #[cfg(feature = "bincode")]
    #[must_use]
    fn to_bincode(&self) -> Vec<u8> {
        format::to_bincode(self)
    }

    /// Loads what [`to_bincode`](Self::to_bincode) wrote.
    ///
    /// # Errors
    ///
    /// As [`from_bytes`](Self::from_bytes).
    #[cfg(feature = "bincode")]
    fn from_bincode(bytes: &[u8]) -> Result<Self, Error> {
        Self::from_bincode_with(bytes, LoadOptions::new())
    }

    /// [`from_bincode`](Self::from_bincode) with a secret or other options.
    ///
    /// # Errors
    ///
    /// Those of [`from_bincode`](Self::from_bincode), and those that [`LoadOptions`] lists.
    #[cfg(feature = "bincode")]
    fn from_bincode_with(bytes: &[u8], options: LoadOptions) -> Result<Self, Error> {
        format::from_bincode(bytes, options.unlock())
    }

    /// [`from_bincode`](Self::from_bincode) for a keyed filter.
    ///
    /// # Errors
    ///
    /// Those of [`from_bincode`](Self::from_bincode), and [`Error::WrongSecret`].
    #[cfg(feature = "bincode")]
    fn from_bincode_with_secret(bytes: &[u8], secret: Secret) -> Result<Self, Error> {
        Self::from_bincode_with(bytes, LoadOptions::new().with_secret(secret))
    }
}
