//! Opening filters and patches.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use bloomkit::foreign::Format;
use bloomkit::text::TextRules;
use bloomkit::{Error, Patch};
use bloomkit_front::file::AnyFile;
use bloomkit_front::held::{FORMATS, now};
use bloomkit_front::load::{Loaded, Loading, Unlock, start_of};
use bloomkit_keys::Scheme;
use clap::Args;

use crate::choices::{one_of, parse_size};
use crate::input::Compression;
use crate::secret::SecretFile;

/// How filters are loaded.
#[derive(Debug, Args)]
pub struct LoadOptions {
    /// The most memory that a compressed filter may unpack to.
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    max_unpacked: u64,

    /// Read the filter in this format of another library. By default, the format is recognised from
    /// the file's header and length.
    #[arg(long, value_parser = one_of(FORMATS), conflicts_with = "secret_file")]
    format: Option<Format>,

    #[command(flatten)]
    secret: SecretFile,
}

impl LoadOptions {
    /// Reads the secret, if there is one.
    pub fn loader(&self) -> Result<Loader> {
        let unlock = self.secret.read()?.into();
        Ok(Loader(Loading { unpack_limit: self.max_unpacked, unlock, format: self.format }))
    }
}

/// Loads filters.
#[derive(Clone, Copy, Debug)]
pub struct Loader(pub Loading);

/// A filter that can be asked.
pub enum Opened {
    /// All of it is in memory.
    Loaded(Box<Loaded>),
    /// It answers from its file, of which nothing but the header has been read.
    OnDisk(Box<AnyFile>),
}

impl Opened {
    /// The rules that it records, and how it hashes.
    pub fn hashing(&self) -> Result<(TextRules, Scheme), Error> {
        Ok(match self {
            Self::Loaded(loaded) => (loaded.filter.rules()?, loaded.filter.scheme()),
            Self::OnDisk(file) => (file.rules()?, Scheme::Own(file.digester())),
        })
    }
}

impl Loader {
    /// The same, but a keyed filter opens even if no secret was given. It must then not be queried.
    pub fn to_describe(self) -> Self {
        match self.0.unlock {
            Unlock::Unkeyed => self.without_secret(),
            _ => self,
        }
    }

    /// The same, but any filter opens, whatever secret was given. It must not be queried.
    pub fn without_secret(self) -> Self {
        Self(Loading { unlock: Unlock::ToDescribe, ..self.0 })
    }

    /// Reads the whole filter, and has it forget what has expired.
    pub fn load(self, path: &Path) -> Result<Loaded> {
        self.load_file(File::open(path), path)
    }

    /// The same from the `file` at `path`.
    pub fn load_file(self, file: io::Result<File>, path: &Path) -> Result<Loaded> {
        self.load_as_stored(file, path).map(up_to_date)
    }

    /// Reads the whole filter, including any keys that have expired.
    pub fn load_as_stored(self, file: io::Result<File>, path: &Path) -> Result<Loaded> {
        let loaded = file.map_err(Error::Io).and_then(|file| self.0.load_file(file));
        loaded.map_err(|error| explain(error, path))
    }

    /// Reads as little of the filter as its variant allows.
    pub fn open(self, path: &Path) -> Result<Opened> {
        Ok(match self.open_on_disk(path)? {
            Some(file) => Opened::OnDisk(Box::new(file)),
            None => Opened::Loaded(Box::new(self.load(path)?)),
        })
    }

    /// Opens a filter that can answer from its file. It is `None` for any other.
    pub fn open_on_disk(self, path: &Path) -> Result<Option<AnyFile>> {
        match AnyFile::open(path, self.0.unlock) {
            Ok(file) if self.0.format.is_none() => Ok(Some(file)),
            // It is of another variant or library, or a pipe.
            Ok(_)
            | Err(
                Error::WrongVariant { .. } | Error::NotAFilter | Error::InvalidParameter { .. },
            ) => Ok(None),
            Err(error) => Err(explain(error, path)),
        }
    }
}

fn up_to_date(mut loaded: Loaded) -> Loaded {
    loaded.filter.advance_to(now());
    loaded
}

/// Reads the patch that is all that `reader` has.
pub fn read_patch(mut reader: impl Read) -> Result<Patch> {
    let start = start_of(&mut reader)?;
    if let Some(compression) = Compression::of(&start) {
        bail!("invalid patch: it is compressed with {compression}; unpack it first");
    }
    let patch = Patch::read_from(start.chain(&mut reader))?;
    let extra_bytes = io::copy(&mut reader.take(1), &mut io::sink())?;
    ensure!(extra_bytes == 0, "invalid patch: bytes follow its end; give one patch at a time");
    Ok(patch)
}

/// An error about a file, with the option that may help.
pub fn explain(error: Error, path: &Path) -> anyhow::Error {
    let explained = match error {
        Error::OverLimit { .. } => anyhow!("{error}; see --max-unpacked"),
        Error::NeedsSecret => anyhow!("{error}; give --secret-file"),
        Error::NotAFilter => match compression_of(path) {
            Some(compression) => {
                anyhow!(
                    "not a bloomkit filter: it is compressed with {compression}; unpack it first"
                )
            }
            None => anyhow!(
                "not a bloomkit filter; if another library wrote it, name that with --format to see \
                 why it was not recognised"
            ),
        },
        other => other.into(),
    };
    explained.context(name(path))
}

/// How a plain file is compressed, if it is. A pipe cannot be read a second time.
fn compression_of(path: &Path) -> Option<Compression> {
    let mut file = path.is_file().then(|| File::open(path))?.ok()?;
    Compression::of(&start_of(&mut file).ok()?)
}

/// A path, for the start of a message.
pub fn name(path: &Path) -> String {
    path.display().to_string()
}
