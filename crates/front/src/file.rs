//! Filters that are queried in their files, without being loaded.

use std::path::Path;

use bloomkit::any::AnyFilter;
use bloomkit::text::TextRules;
use bloomkit::{Digest, Error, FileInfo, Membership, PagedFile, Patch, RibbonFile, Variant};
use bloomkit_core::internal::hashing::{Digester, Unlock};
use bloomkit_core::internal::stored::{Io, Source};
use bloomkit_disk::{Cursor, RawFile, StoredFile};

use crate::memory::free_memory;
pub use bloomkit_disk::{Disk, Status};

/// A paged or a ribbon file.
#[derive(Debug)]
pub enum AnyFile {
    /// The file of a paged filter.
    Paged(PagedFile),
    /// The file of a ribbon filter.
    Ribbon(RibbonFile),
}

macro_rules! either {
    ($any:expr, $file:ident => $body:expr) => {
        match $any {
            AnyFile::Paged($file) => $body,
            AnyFile::Ribbon($file) => $body,
        }
    };
}

impl AnyFile {
    /// Opens the file at `path`. Any other variant is [`Error::WrongVariant`].
    pub fn open(path: &Path, unlock: Unlock) -> Result<Self, Error> {
        Self::over(StoredFile::disk_at(path)?, unlock)
    }

    /// [`open`](Self::open) for any storage that can be read at an offset.
    pub fn over(disk: Box<dyn Disk>, unlock: Unlock) -> Result<Self, Error> {
        let mut start = [0; FileInfo::LEN];
        let len = Io(Cursor(&*disk, 0)).fill(&mut start)?;
        match FileInfo::peek(&start[..len])?.variant() {
            Variant::Ribbon => RibbonFile::over(disk, unlock).map(Self::Ribbon),
            _ => PagedFile::over(disk, unlock).map(Self::Paged),
        }
    }

    /// Its variant.
    #[must_use]
    pub fn variant(&self) -> Variant {
        either!(self, file => file.stored().header().variant)
    }

    /// How it hashes.
    #[must_use]
    pub fn digester(&self) -> Digester {
        either!(self, file => file.digester())
    }

    /// The rules for keys that it records.
    pub fn rules(&self) -> Result<TextRules, Error> {
        either!(self, file => TextRules::from_metadata(file.metadata()))
    }

    /// The memory that the filter would take if it were loaded.
    #[must_use]
    pub fn size_in_bytes(&self) -> u64 {
        either!(self, file => file.size_in_bytes() as u64)
    }

    /// Sets each answer to whether that key is reported present.
    pub fn contains(&self, digests: &[Digest], answers: &mut [bool]) -> Result<(), Error> {
        either!(self, file => file.try_contains_digests(digests, answers).map(drop))
    }

    /// Reads the whole file, and verifies its checksums.
    pub fn verify(&self) -> Result<(), Error> {
        either!(self, file => file.verify())
    }

    /// Loads the whole filter into memory.
    pub fn load(&self) -> Result<AnyFilter, Error> {
        either!(self, file => file.load().map(Into::into))
    }

    /// A number that changes whenever the file's contents do.
    pub fn version(&self) -> Result<u64, Error> {
        match self {
            Self::Paged(file) => file.version(),
            Self::Ribbon(file) => Ok(file.stored().checksum()),
        }
    }

    /// The checksum by which a patch names the filter. A file that was changed in place does not store it,
    /// so that filter is loaded. It is `None` if there is no memory for that.
    pub fn checksum(&self) -> Result<Option<u64>, Error> {
        if !self.is_in_place()? {
            return Ok(Some(either!(self, file => file.stored().checksum())));
        }
        match self.fits_in_memory(1).then(|| self.load()) {
            None | Some(Err(Error::OutOfMemory { .. })) => Ok(None),
            Some(loaded) => Ok(Some(Patch::checksum_of(&loaded?))),
        }
    }

    /// Whether keys have been added to the file in place. If so, a loaded copy may become out of date.
    pub fn is_in_place(&self) -> Result<bool, Error> {
        either!(self, file => file.stored().is_in_place())
    }

    /// Whether loading the filter is faster than `asked` lookups in its file. One such lookup costs
    /// about as much as loading 8 KiB.
    #[must_use]
    pub fn is_worth_loading(&self, asked: u64) -> bool {
        asked >= self.size_in_bytes() / (8 << 10)
    }

    /// Whether so many loaded `copies` take at most half of the memory that is free.
    #[must_use]
    pub fn fits_in_memory(&self, copies: u64) -> bool {
        self.size_in_bytes().saturating_mul(copies) <= free_memory() / 2
    }
}
