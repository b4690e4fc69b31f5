//! The stored form, which is that of the filter inside.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::stored::{
    Encoding, Header, Layout, Metadata, Parts, Payload, RawMetadata, RawStore, Sink,
};
use bloomkit_core::{Error, LoadOptions, Secret, Store, Variant};

use crate::AnyFilter;

impl AnyFilter {
    /// [`Store::from_bytes`], letting a compressed filter unpack to `limit` bytes in place of
    /// 256 MiB.
    ///
    /// # Errors
    ///
    /// [`Error::OverLimit`], before any unpacking; otherwise as [`Store::from_bytes`].
    pub fn from_bytes_with_limit(bytes: &[u8], limit: u64) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, LoadOptions::new().with_unpack_limit(limit))
    }

    /// [`Store::read_from`], with the limit of [`from_bytes_with_limit`](Self::from_bytes_with_limit).
    ///
    /// # Errors
    ///
    /// [`Error::OverLimit`], before any unpacking; otherwise as [`Store::read_from`].
    pub fn read_from_with_limit(reader: impl Read, limit: u64) -> Result<Self, Error> {
        Self::read_from_with(reader, LoadOptions::new().with_unpack_limit(limit))
    }

    /// Loads the filter that is all of a file.
    ///
    /// # Errors
    ///
    /// As [`Store::read_from`], or if the file cannot be opened or has more bytes.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path, LoadOptions::new())
    }

    /// [`load`](Self::load) with a secret or other options.
    ///
    /// # Errors
    ///
    /// Those of [`load`](Self::load), and those that [`LoadOptions`] lists.
    pub fn load_with(path: impl AsRef<Path>, options: LoadOptions) -> Result<Self, Error> {
        Self::load_rest(&[], File::open(path)?, options)
    }

    /// [`load`](Self::load) for a keyed filter.
    ///
    /// # Errors
    ///
    /// Those of [`load`](Self::load), and [`Error::WrongSecret`].
    pub fn load_with_secret(path: impl AsRef<Path>, secret: Secret) -> Result<Self, Error> {
        Self::load_with(path, LoadOptions::new().with_secret(secret))
    }

    /// Loads a file whose `start` has been read.
    #[doc(hidden)]
    pub fn load_rest(start: &[u8], file: File, options: LoadOptions) -> Result<Self, Error> {
        // Someone may be adding to a paged file, and only its own reader can go back for a page.
        #[cfg(any(unix, windows))]
        if file.metadata()?.is_file() && is_paged(&file) {
            return bloomkit_paged::PagedFile::over(Box::new(file), options.unlock())?
                .load()
                .map(Self::Paged);
        }
        read_whole(start.chain(file), options)
    }

    /// Writes the filter to a temporary file beside `path`, syncs it, and renames it over `path`. If another
    /// writer, such as the `bloomkit` command, has locked the file, this waits up to ten seconds for it.
    ///
    /// A symbolic link stays a symbolic link. An existing file keeps its permissions where the caller may
    /// set them; `bloomkit::save_reporting` says what could not be kept.
    ///
    /// # Errors
    ///
    /// If the file cannot be written, or is not a regular file. [`Error::Io`] of the kind `WouldBlock` if
    /// it stays locked. The file is then left as it was, unless the error says that only the last step
    /// failed, the sync of its folder.
    #[cfg(any(unix, windows))]
    pub fn save(&self, path: impl AsRef<Path>) -> Result<(), Error> {
        bloomkit_replace::lock_and_replace(path.as_ref(), |file| self.write_to(file)).map(drop)
    }
}

#[cfg(any(unix, windows))]
fn is_paged(mut file: &File) -> bool {
    use std::io::{Seek, SeekFrom};

    use bloomkit_core::FileInfo;

    let (mut start, position) = ([0; FileInfo::LEN], file.stream_position());
    let read = bloomkit_disk::Cursor(file, 0).read_exact(&mut start);
    // On Windows, that has moved the file's own position.
    let restored = position.and_then(|position| file.seek(SeekFrom::Start(position)));
    read.and(restored).is_ok()
        && FileInfo::peek(&start).is_ok_and(|info| info.variant() == Variant::Paged)
}

/// Loads the filter that is all of `reader`.
fn read_whole(mut reader: impl Read, options: LoadOptions) -> Result<AnyFilter, Error> {
    let filter = AnyFilter::read_from_with(&mut reader, options)?;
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
        Self::load_case(header, payload)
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

    fn parts(&self) -> Option<Parts<'_>> {
        each!(self, filter => filter.parts())
    }

    fn part_mut(&mut self, index: usize) -> Option<&mut [u8]> {
        each!(self, filter => filter.part_mut(index))
    }

    fn check_parts(&self) -> Result<(), Error> {
        each!(self, filter => filter.check_parts())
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
