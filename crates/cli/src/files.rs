//! Filter files: loading them, and replacing them so that nothing is ever lost.

use std::fs::{self, File};
use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use bloomkit::{Error, FileInfo};
use clap::Args;
use same_file::Handle;

use crate::filter::AnyFilter;
use crate::units;

/// How filters are loaded.
#[derive(Debug, Args)]
pub struct Loader {
    /// The most memory that a compressed filter may unpack to.
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = units::parse_bytes)]
    max_unpacked: u64,
}

/// A filter, and whether its file was compressed.
pub struct Loaded {
    pub filter: AnyFilter,
    pub compressed: bool,
}

impl Loader {
    pub fn load(&self, path: &Path) -> Result<Loaded> {
        let read = || AnyFilter::read(File::open(path)?, self.max_unpacked);
        let (filter, compressed) = read().with_context(|| name(path))?;
        Ok(Loaded { filter, compressed })
    }
}

/// A path, for the start of a message.
pub fn name(path: &Path) -> String {
    path.display().to_string()
}

/// Where a new filter goes.
#[derive(Debug, Args)]
pub struct Output {
    /// The filter to write, or - for standard output.
    #[arg(short, long = "output", value_name = "FILTER")]
    pub output: PathBuf,

    /// Compress a standard filter. It pays for one that holds fewer keys than it is sized for.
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

    /// Takes the file, unless that would destroy something that is not a filter.
    pub fn claim(&self) -> Result<Claim> {
        if self.output == Path::new("-") {
            ensure!(!io::stdout().is_terminal(), "will not write a filter to a terminal");
            return Ok(Claim::Stream(Box::new(io::stdout())));
        }
        let claim = Claim::new(&self.output)?;
        if let (Claim::File { old: Some(old), .. }, false) = (&claim, self.force) {
            let mut start = Vec::new();
            old.as_file().take(FileInfo::LEN as u64).read_to_end(&mut start)?;
            if !start.is_empty() && matches!(FileInfo::peek(&start), Err(Error::NotAFilter)) {
                bail!("{} is not a filter; use --force to overwrite it", name(&self.output));
            }
        }
        Ok(claim)
    }
}

/// The right to replace one file. Other bloomkit commands wait until it is used or dropped.
pub enum Claim {
    File {
        path: PathBuf,
        /// The file that is there now, locked.
        old: Option<Handle>,
    },
    /// A pipe or a device, which can only be written through.
    Stream(Box<dyn io::Write>),
}

impl Claim {
    pub fn new(path: &Path) -> Result<Self> {
        Self::wait_for(path).with_context(|| name(path))
    }

    fn wait_for(path: &Path) -> Result<Self> {
        loop {
            let metadata = match fs::metadata(path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {
                    fs::metadata(folder_of(path)).context("cannot find its folder")?;
                    return Ok(Self::File { path: follow_links(path), old: None });
                }
                found => found?,
            };
            // Opened for writing, so that a file which the user may not change is refused.
            let file = File::options().read(metadata.is_file()).write(true).open(path)?;
            if !metadata.is_file() {
                return Ok(Self::Stream(Box::new(file)));
            }
            file.lock().context("cannot lock it")?;
            // Whoever held the lock may have put a new file in its place.
            let old = Handle::from_file(file)?;
            if Handle::from_path(path).is_ok_and(|current| current == old) {
                return Ok(Self::File { path: follow_links(path), old: Some(old) });
            }
        }
    }

    /// Whether the claimed file is still the one that `earlier` opened.
    pub fn is_of(&self, earlier: &Handle) -> bool {
        matches!(self, Self::File { old: Some(old), .. } if old == earlier)
    }

    /// Writes a new file beside the old one, and renames it once it is safely on the disk.
    pub fn write(self, filter: &AnyFilter, compress: bool) -> Result<()> {
        match self {
            Self::Stream(stream) => {
                filter.write(stream, compress).context("cannot write the filter")
            }
            Self::File { path, old } => replace(&path, old.as_ref(), |new| {
                filter.write(new, compress)
            })
            .with_context(|| format!("cannot write {}, which is left as it was", name(&path))),
        }
    }
}

fn replace(
    path: &Path,
    old: Option<&Handle>,
    write: impl FnOnce(&File) -> Result<()>,
) -> Result<()> {
    let folder = folder_of(path);
    // Made as any new file is, so that its permissions follow the umask.
    let new =
        tempfile::Builder::new().prefix(".bloomkit-").make_in(folder, |at| File::create_new(at))?;
    if let Some(old) = old {
        let old = old.as_file().metadata()?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only a privileged user may give a file away, and only a member may choose its group.
            _ = fchown(new.as_file(), None, Some(old.gid()));
            _ = fchown(new.as_file(), Some(old.uid()), None);
        }
        new.as_file().set_permissions(old.permissions())?;
    }
    write(new.as_file())?;
    new.as_file().sync_all()?;
    new.persist(path).map_err(|refused| refused.error)?;
    // Makes the rename durable, where the system can.
    _ = File::open(folder).and_then(|folder| folder.sync_all());
    Ok(())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What a symbolic link leads to, whether or not that exists. The link itself must stay.
fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}
