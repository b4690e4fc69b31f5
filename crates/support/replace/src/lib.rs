//! Replaces a file atomically. A crash leaves the old contents or the new, and the new file gives nobody
//! access that the old one did not.

mod save;
#[cfg(unix)]
#[path = "unix.rs"]
mod system;
#[cfg(windows)]
#[path = "windows.rs"]
mod system;
#[cfg(test)]
mod tests;

use std::fs::{self, File};
use std::path::Path;
use std::time::Duration;
use std::{fmt, io};

use bloomkit_core::Error;
use bloomkit_core::internal::checks::invalid;
use bloomkit_disk::follow_links;
pub use bloomkit_disk::{Lock, folder_of, sync_data};
use tempfile::NamedTempFile;

pub use crate::save::{save, save_reporting};

/// How long [`lock_and_replace`] waits. Another save or a flush ends sooner; `dedup --state` may never.
const PATIENCE: Duration = Duration::from_secs(10);

/// The new file has replaced the old one, but their folder could not be synced. This comes inside an
/// I/O error, and is the only failure that does not leave the old file as it was.
#[derive(Debug)]
pub struct NotDurable(pub io::Error);

impl fmt::Display for NotDurable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the new file is in place, but may not survive a power cut, since its folder cannot be synced: {}",
            self.0
        )
    }
}

impl std::error::Error for NotDurable {}

/// Calls `write` to fill a new file in the folder of `path`, syncs that file, and renames it to `path`.
/// Returns a warning for each property of the old file, such as its group, that could not be kept.
///
/// It takes no lock: it is for a caller that holds the file's [`Lock`] already.
pub fn replace_file(
    path: &Path,
    write: impl FnOnce(&File) -> Result<(), Error>,
) -> Result<Vec<String>, Error> {
    let old = open_old(path)?;
    let path = &follow_links(path);
    let new = write_beside(path, old.is_some(), write)?;
    Ok(system::put_in_place(new, old, path)?)
}

/// [`replace_file`] for a caller that does not hold the file's [`Lock`]. If the lock is not free within ten
/// seconds, the error is of the kind `WouldBlock`, and the file is left as it was.
pub fn lock_and_replace(
    path: &Path,
    write: impl FnOnce(&File) -> Result<(), Error>,
) -> Result<Vec<String>, Error> {
    lock_and_replace_within(PATIENCE, path, write)
}

fn lock_and_replace_within(
    patience: Duration,
    path: &Path,
    write: impl FnOnce(&File) -> Result<(), Error>,
) -> Result<Vec<String>, Error> {
    let replaces = open_old(path)?.is_some();
    let path = &follow_links(path);
    // The slow steps come before the lock, so that saves of a large filter do not time each other out.
    let new = write_beside(path, replaces, write)?;
    sync_data(new.as_file())?;

    let _lock = Lock::wait_at_most(path, patience)?;
    // Whoever held the lock may have put another file there.
    let old = open_old(path)?;
    Ok(system::put_in_place(new, old, path)?)
}

/// The file that is to be replaced, if there is one.
fn open_old(path: &Path) -> Result<Option<File>, Error> {
    match fs::metadata(path) {
        Ok(old) if !old.is_file() => Err(invalid("a filter's file", path, "a plain file")),
        // Opened for writing, so that a file which the user may not change is refused.
        Ok(_) => Ok(Some(File::options().write(true).open(path)?)),
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        Err(error) => Err(error.into()),
    }
}

fn write_beside(
    path: &Path,
    replaces: bool,
    write: impl FnOnce(&File) -> Result<(), Error>,
) -> Result<NamedTempFile, Error> {
    let create = |at: &Path| system::create(at, replaces);
    let new = tempfile::Builder::new().prefix(".bloomkit-").make_in(folder_of(path), create)?;
    write(new.as_file())?;
    Ok(new)
}
