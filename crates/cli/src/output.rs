//! Writing filters and patches, so that nothing is ever lost.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Seek, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bloomkit::{Error, Patch};
use bloomkit_front::held::Held;
use bloomkit_front::load::{is_filter, start_of};
use bloomkit_replace::{Lock, NotDurable, folder_of, replace_file};
use clap::Args;

use crate::load::name;
use crate::{console, stdout};

/// Where a new filter goes.
#[derive(Debug, Args)]
pub struct Output {
    /// The filter to write, or - for standard output.
    #[arg(short, long = "output", value_name = "FILTER")]
    pub output: PathBuf,

    /// Compress a standard filter, or gzip one in DCSO's format. This saves space if the filter holds
    /// fewer keys than it is sized for.
    #[arg(long)]
    pub compress: bool,

    /// Overwrite the file even if it is not a filter.
    #[arg(short, long)]
    force: bool,
}

impl Output {
    /// Finds out early, before any long work, whether [`claim`](Self::claim) would be refused.
    pub fn check(&self) -> Result<()> {
        // Opening and closing a named pipe would end it for its reader.
        let is_stream = fs::metadata(&self.output).is_ok_and(|it| !it.is_file() && !it.is_dir());
        if is_stream { Ok(()) } else { self.claim().map(drop) }
    }

    /// Whether the filter goes to standard output.
    pub fn is_stdout(&self) -> bool {
        self.output == Path::new("-") || stdout::is_at(&self.output)
    }

    /// Takes the file, unless that would destroy something that is not a filter.
    pub fn claim(&self) -> Result<Claim> {
        Claim::for_output(&self.output, Contents::Filter, self.force)
    }
}

/// What a command writes.
#[derive(Clone, Copy, Debug)]
pub enum Contents {
    Filter,
    Patch,
}

impl Contents {
    fn name(self) -> &'static str {
        match self {
            Self::Filter => "filter",
            Self::Patch => "patch",
        }
    }

    /// Whether `file` holds such a thing already.
    fn are_in(self, mut file: File) -> Result<bool, Error> {
        let is_patch = Patch::is_patch(&start_of(&mut file)?);
        file.rewind()?;
        match self {
            Self::Filter => Ok(!is_patch && is_filter(file)?),
            Self::Patch => Ok(is_patch),
        }
    }
}

/// Refuses a filter that cannot be replaced by a new file, such as a pipe.
pub fn check_plain_file(path: &Path) -> Result<()> {
    let is_plain = path.metadata().with_context(|| name(path))?.is_file();
    ensure!(is_plain, "{} is not a plain file", name(path));
    Ok(())
}

/// Waits for the turn at a file, and says so if that takes long.
pub fn wait_for_lock(path: &Path) -> io::Result<Lock> {
    match Lock::try_for(path)? {
        Some(lock) => Ok(lock),
        None => console::waiting_for(
            format!("the lock on {}, which another process holds", name(path)),
            || Lock::wait_for(path),
        ),
    }
}

/// The right to replace one file. Other bloomkit commands wait until it is used or dropped.
pub enum Claim {
    /// A file, and if there is one already, the lock on it.
    File { path: PathBuf, lock: Option<Lock> },
    /// A pipe or a device, which can only be written through.
    Stream(Box<dyn Write + Send>),
}

impl Claim {
    /// Waits for the file's lock.
    pub fn new(path: &Path) -> Result<Self> {
        Self::wait_for(path).with_context(|| name(path))
    }

    /// Takes the file that `-o` names. Unless it `may_destroy`, that must be empty or hold such
    /// `contents` already.
    pub fn for_output(output: &Path, contents: Contents, may_destroy: bool) -> Result<Self> {
        let kind = contents.name();
        if output == Path::new("-") {
            ensure!(!io::stdout().is_terminal(), "will not write a {kind} to a terminal");
            stdout::check_open()?;
            return Ok(Self::Stream(stdout::writer()));
        }
        let claim = Self::new(output)?;
        if let (Self::File { path, lock: Some(lock) }, false) = (&claim, may_destroy)
            && path.metadata()?.len() > 0
            && !contents.are_in(lock.open(path)?)?
        {
            bail!("{} is not a {kind}; use --force to overwrite it", name(output));
        }
        Ok(claim)
    }

    fn wait_for(path: &Path) -> Result<Self> {
        let lock = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                fs::metadata(folder_of(path)).context("cannot find its folder")?;
                None
            }
            Ok(metadata) if !metadata.is_file() => {
                if stdout::is_at(path) {
                    stdout::check_open()?;
                }
                return Ok(Self::Stream(Box::new(File::options().write(true).open(path)?)));
            }
            found => Some(found.and_then(|_| wait_for_lock(path))?),
        };
        Ok(Self::File { path: path.to_owned(), lock })
    }

    /// The file that is there, for reading.
    pub fn open(&self) -> io::Result<File> {
        match self {
            Self::File { path, lock: Some(lock) } => lock.open(path),
            _ => Err(io::ErrorKind::NotFound.into()),
        }
    }

    /// Any file, for reading. Where locks are mandatory, the claimed one can only be read through its lock.
    pub fn open_input(&self, input: &Path) -> io::Result<File> {
        if matches!(self, Self::Stream(_)) {
            stdout::check_is_not(input)?;
        }
        match self {
            Self::File { path, lock: Some(lock) }
                if input.is_file() && same_file::is_same_file(path, input)? =>
            {
                lock.open(path)
            }
            _ => File::open(input),
        }
    }

    /// Writes a new file beside the old one, and renames it once it is safely on the disk.
    pub fn write(mut self, filter: &Held, compress: bool) -> Result<()> {
        self.replace(Contents::Filter, false, |out| filter.write_to(out, compress))
    }

    /// The same, and the claim passes on to the new file.
    pub fn write_and_keep(&mut self, filter: &Held) -> Result<()> {
        self.replace(Contents::Filter, true, |out| filter.write_to(out, false))
    }

    /// [`write`](Self::write) for a patch.
    pub fn write_patch(mut self, patch: &Patch) -> Result<()> {
        self.replace(Contents::Patch, false, |out| patch.write_to(out))
    }

    fn replace(
        &mut self,
        contents: Contents,
        keeps_claim: bool,
        write: impl FnOnce(&mut dyn Write) -> Result<(), Error>,
    ) -> Result<()> {
        let (path, lock) = match self {
            Self::Stream(stream) => {
                let failed = || format!("the {} was not written whole", contents.name());
                return write(stream).with_context(failed);
            }
            Self::File { path, lock } => (path, lock),
        };
        let mut successor = None;
        let replaced = replace_file(path, |mut new| {
            if keeps_claim {
                successor = Lock::of_successor(new)?;
            }
            write(&mut new)
        });
        let outcome = match &replaced {
            Err(Error::Io(error)) if error.get_ref().is_some_and(|it| it.is::<NotDurable>()) => "",
            _ => ", which is left as it was",
        };
        for warning in replaced.with_context(|| format!("cannot write {}{outcome}", name(path)))? {
            console::warn(format_args!("{}: {warning}", name(path)));
        }
        *lock = successor.or(lock.take());
        Ok(())
    }
}
