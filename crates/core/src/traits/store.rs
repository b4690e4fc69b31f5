//! Saving and loading.

use alloc::vec::Vec;

use super::raw::RawStore;
use crate::digester::Unlock;
use crate::format::{self, DEFAULT_UNPACK_LIMIT, Metadata};
use crate::{Error, Secret};

/// Filters with a stored form, which is the same on every machine and opens in every later
/// release.
///
/// Loading checks everything. Damaged bytes give an error, and memory is taken only as bytes
/// arrive. The exception is a compressed standard filter, which may unpack to 256 MiB.
///
/// With the `serde` feature these types are also `Serialize` and `Deserialize`, and with `bincode`
/// they are bincode 2's `Encode` and `Decode`. All carry the plain form through the same checks,
/// and refuse the compressed one, so their memory stays in proportion to the message. They have no
/// way to take a [`Secret`], so they write a keyed filter but refuse to read one.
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

    /// The stored form.
    ///
    /// Like `clone`, this is a second copy, and fails as `Vec` does if there is no memory for it.
    /// `write_to` makes none.
    #[must_use]
    fn to_bytes(&self) -> Vec<u8> {
        format::append(self, Vec::new())
    }

    /// Loads a filter from exactly its stored form.
    ///
    /// # Errors
    ///
    /// If the bytes are foreign, damaged, of another variant, or followed by more;
    /// [`Error::NeedsSecret`] if the filter is keyed.
    fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        format::read_slice(bytes, Some(DEFAULT_UNPACK_LIMIT), Unlock::Unkeyed)
    }

    /// [`from_bytes`](Self::from_bytes) for a keyed filter.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::WrongSecret`].
    fn from_bytes_with_secret(bytes: &[u8], secret: Secret) -> Result<Self, Error> {
        format::read_slice(bytes, Some(DEFAULT_UNPACK_LIMIT), Unlock::With(secret))
    }

    /// Streams the stored form to `writer`, and flushes it. It needs no buffering.
    ///
    /// # Errors
    ///
    /// If the writer fails.
    #[cfg(feature = "std")]
    fn write_to(&self, writer: impl std::io::Write) -> Result<(), Error> {
        let mut sink = format::Io(writer);
        format::write(self, &mut sink)?;
        Ok(sink.0.flush()?)
    }

    /// Loads a filter from `reader`, and reads nothing past its end. It needs no buffering. A paged
    /// file that was changed in place ends only where the reader does.
    ///
    /// # Errors
    ///
    /// If the reader fails, or the bytes are foreign, damaged or of another variant.
    #[cfg(feature = "std")]
    fn read_from(reader: impl std::io::Read) -> Result<Self, Error> {
        format::read(&mut format::Io(reader), Some(DEFAULT_UNPACK_LIMIT), Unlock::Unkeyed)
    }

    /// [`read_from`](Self::read_from) for a keyed filter.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::WrongSecret`].
    #[cfg(feature = "std")]
    fn read_from_with_secret(reader: impl std::io::Read, secret: Secret) -> Result<Self, Error> {
        format::read(&mut format::Io(reader), Some(DEFAULT_UNPACK_LIMIT), Unlock::With(secret))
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
        format::from_bincode(bytes, Unlock::Unkeyed)
    }

    /// [`from_bincode`](Self::from_bincode) for a keyed filter.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::WrongSecret`].
    #[cfg(feature = "bincode")]
    fn from_bincode_with_secret(bytes: &[u8], secret: Secret) -> Result<Self, Error> {
        format::from_bincode(bytes, Unlock::With(secret))
    }
}
