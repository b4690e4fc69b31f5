//! The stored form, which is that of the filter inside.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::hashing::Unlock;
use bloomkit_core::internal::raw::{RawMetadata, RawStore};
use bloomkit_core::internal::stored;
use bloomkit_core::internal::stored::{
    DEFAULT_UNPACK_LIMIT, Encoding, Header, Io, Layout, Metadata, Payload, Sink,
};

use super::variants::{self, AnyFilter, each};
use crate::{Error, Secret, Store, Variant};

impl AnyFilter {
    /// [`Store::from_bytes`], letting a compressed filter unpack to `limit` bytes in place of
    /// 256 MiB.
    ///
    /// # Errors
    ///
    /// [`Error::OverLimit`], before any unpacking; otherwise as [`Store::from_bytes`].
    pub fn from_bytes_with_limit(bytes: &[u8], limit: u64) -> Result<Self, Error> {
        stored::read_slice(bytes, Some(limit), Unlock::Unkeyed)
    }

    /// [`Store::read_from`], with the limit of [`from_bytes_with_limit`](Self::from_bytes_with_limit).
    ///
    /// # Errors
    ///
    /// [`Error::OverLimit`], before any unpacking; otherwise as [`Store::read_from`].
    pub fn read_from_with_limit(reader: impl Read, limit: u64) -> Result<Self, Error> {
        stored::read(&mut Io(reader), Some(limit), Unlock::Unkeyed)
    }

    /// Loads the filter that is all of a file.
    ///
    /// # Errors
    ///
    /// As [`Store::read_from`], or if the file cannot be opened or has more bytes.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_rest(&[], File::open(path)?, DEFAULT_UNPACK_LIMIT, Unlock::Unkeyed)
    }

    /// [`load`](Self::load) for a keyed filter.
    ///
    /// # Errors
    ///
    /// The same, and [`Error::WrongSecret`].
    pub fn load_with_secret(path: impl AsRef<Path>, secret: Secret) -> Result<Self, Error> {
        Self::load_rest(&[], File::open(path)?, DEFAULT_UNPACK_LIMIT, Unlock::With(secret))
    }

    /// Loads a file whose `start` has been read.
    pub(crate) fn load_rest(
        start: &[u8],
        file: File,
        limit: u64,
        unlock: Unlock,
    ) -> Result<Self, Error> {
        // Someone may be adding to a paged file, and only its own reader can go back for a page.
        #[cfg(any(unix, windows))]
        if file.metadata()?.is_file() && is_paged(&file) {
            return crate::PagedFile::over(alloc::boxed::Box::new(file), unlock)?
                .load()
                .map(Self::Paged);
        }
        read_whole(start.chain(file), limit, unlock)
    }

    /// Writes the filter beside the file at `path`, and renames it over that once it is safely on
    /// the disk. A file that was there keeps its permissions, and a symbolic link stays one.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or is not a plain one. It is then left as it was.
    #[cfg(any(unix, windows))]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        crate::replace::replace_file(path.as_ref(), |file| self.write_to(file)).map(drop)
    }
}

#[cfg(any(unix, windows))]
fn is_paged(mut file: &File) -> bool {
    use std::io::{Seek, SeekFrom};

    let (mut start, position) = ([0; crate::FileInfo::LEN], file.stream_position());
    let read = bloomkit_core::internal::disk::Cursor(file, 0).read_exact(&mut start);
    // On Windows, that has moved the file's own position.
    let restored = position.and_then(|position| file.seek(SeekFrom::Start(position)));
    read.and(restored).is_ok()
        && crate::FileInfo::peek(&start).is_ok_and(|info| info.variant() == Variant::Paged)
}

/// Loads the filter that is all of `reader`.
fn read_whole(mut reader: impl Read, limit: u64, unlock: Unlock) -> Result<AnyFilter, Error> {
    let filter = stored::read(&mut Io(&mut reader), Some(limit), unlock)?;
    if reader.read(&mut [0])? > 0 {
        return Err(corrupt("bytes follow its end"));
    }
    Ok(filter)
}

impl RawStore for AnyFilter {
    const VARIANT: Option<Variant> = None;

    fn raw_variant(&self) -> Variant {
        self.variant()
    }

    fn encoding(&self) -> Encoding {
        each!(self, filter => filter.encoding())
    }

    fn layout(&self) -> Layout {
        each!(self, filter => filter.layout())
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        each!(self, filter => filter.write_payload(out))
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        variants::load(header, payload)
    }

    fn load_compressed(
        header: &Header,
        payload: &mut Payload<'_>,
        limit: u64,
    ) -> Result<Self, Error> {
        if header.variant != Variant::Standard {
            return Err(header.unsupported_encoding());
        }
        RawStore::load_compressed(header, payload, limit).map(Self::Standard)
    }
}

impl RawMetadata for AnyFilter {
    fn raw_metadata(&self) -> &Metadata {
        each!(self, filter => filter.raw_metadata())
    }

    fn raw_metadata_mut(&mut self) -> &mut Metadata {
        each!(self, filter => filter.raw_metadata_mut())
    }
}

impl Store for AnyFilter {}

bloomkit_core::impl_serde!(AnyFilter);
bloomkit_core::impl_bincode!(AnyFilter);
