//! Loading a filter's file, in bloomkit's format or in another library's.

use std::io::Read;

use bloomkit::any::AnyFilter;
use bloomkit::foreign::{ForeignFilter, Format};
use bloomkit::{Error, FileInfo, LoadOptions, Store};
pub use bloomkit_core::internal::hashing::Unlock;
use bloomkit_core::internal::stored::check_not_bincode;

use crate::held::Held;

/// What the user has said about a file.
#[derive(Clone, Copy, Debug)]
pub struct Loading {
    /// The most that a compressed filter may unpack to.
    pub unpack_limit: u64,
    /// What is known of its secret.
    pub unlock: Unlock,
    /// The other library's format, if the user named one. Otherwise the format is recognised.
    pub format: Option<Format>,
}

/// A filter in memory.
#[derive(Debug)]
pub struct Loaded {
    /// The filter.
    pub filter: Held,
    /// Whether its file was compressed.
    pub compressed: bool,
}

impl Loading {
    /// The same settings as the library's options.
    #[must_use]
    pub fn options(self) -> LoadOptions {
        LoadOptions::new().with_unlock(self.unlock).with_unpack_limit(self.unpack_limit)
    }

    /// Loads a filter from `bytes`, which must hold nothing else.
    pub fn read_slice(self, bytes: &[u8]) -> Result<Loaded, Error> {
        let Some(info) = self.own(bytes)? else {
            return self.read_foreign(bytes, std::io::empty());
        };
        let filter = AnyFilter::from_bytes_with(bytes, self.options())?;
        Ok(Loaded { filter: Held::Own(filter), compressed: info.is_compressed() })
    }

    /// Loads the filter in a file. Other processes may be adding keys to it in place meanwhile.
    #[cfg(any(unix, windows))]
    pub fn load(self, path: &std::path::Path) -> Result<Loaded, Error> {
        self.load_file(std::fs::File::open(path)?)
    }

    /// The same for a file that is open at its start.
    #[cfg(any(unix, windows))]
    pub fn load_file(self, mut file: std::fs::File) -> Result<Loaded, Error> {
        self.load_rest(&start_of(&mut file)?, file)
    }

    /// The same for a file from which [`start_of`] has read the `start`.
    #[cfg(any(unix, windows))]
    pub fn load_rest(self, start: &[u8], file: std::fs::File) -> Result<Loaded, Error> {
        let Some(info) = self.own(start)? else { return self.read_foreign(start, file) };
        let filter = AnyFilter::load_rest(start, file, self.options())?;
        Ok(Loaded { filter: Held::Own(filter), compressed: info.is_compressed() })
    }

    /// What a file of ours says of itself. One that starts as ours do is never taken for another's.
    fn own(self, start: &[u8]) -> Result<Option<FileInfo>, Error> {
        match (FileInfo::peek(start), self.format) {
            (Err(Error::NotAFilter), _) => check_not_bincode(start).map(|()| None),
            (peeked, None) => peeked.map(Some),
            (_, Some(format)) => Err(Error::Mismatch {
                name: "format",
                ours: format!("{format}"),
                theirs: "bloomkit's own".into(),
            }),
        }
    }

    fn read_foreign(self, start: &[u8], rest: impl Read) -> Result<Loaded, Error> {
        let filter =
            ForeignFilter::read_from_with_limit(start.chain(rest), self.format, self.unpack_limit)?;
        if matches!(self.unlock, Unlock::With(_)) {
            return Err(Error::WrongSecret { is_keyed: false });
        }
        // Each of the formats starts with a 0 or a 1, and gzip does not.
        Ok(Loaded { filter: Held::Foreign(filter), compressed: start[0] > 1 })
    }
}

/// Whether a file is a filter, ours or another library's, going by its start and its length.
#[cfg(any(unix, windows))]
pub fn is_filter(mut file: std::fs::File) -> Result<bool, Error> {
    let (len, start) = (file.metadata()?.len(), start_of(&mut file)?);
    let is_ours = !matches!(FileInfo::peek(&start), Err(Error::NotAFilter));
    Ok(is_ours || bloomkit_foreign::internal::recognise(start.chain(file), len))
}

/// Reads the first bytes, which tell what kind of file it is.
#[cfg(any(unix, windows))]
pub fn start_of(reader: &mut impl Read) -> Result<Vec<u8>, Error> {
    let mut start = Vec::new();
    reader.take(FileInfo::LEN as u64).read_to_end(&mut start)?;
    Ok(start)
}
