//! Taking turns at changing a file.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::{Duration, Instant};

/// The turn at changing one file. Every other writer of bloomkit's waits until it is dropped.
///
/// The file itself is locked, except on Windows. There a lock would keep readers out, and a file
/// that is open for writing cannot be replaced, so a `.lock` file beside it is.
#[derive(Debug)]
pub struct Lock(File);

impl Lock {
    /// Waits for the turn at the file at `path`, which the user must be allowed to change.
    pub fn wait_for(path: &Path) -> io::Result<Self> {
        Self::acquire(path, Self::take)
    }

    /// The same, but `None` if it would have to wait.
    pub fn try_for(path: &Path) -> io::Result<Option<Self>> {
        let take = |file: File| Ok(file.try_lock().map(|()| Self(file))?);
        match Self::acquire(path, take) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(None),
            taken => taken.map(Some),
        }
    }

    /// Waits for no longer than `patience`, which is the only safe way if this very thread may hold the
    /// lock: the system does not say who does.
    ///
    /// `None` if there is nothing to lock, because there is no file or its file system has no locks. An
    /// error of the kind `WouldBlock` if the time runs out.
    pub fn wait_at_most(path: &Path, patience: Duration) -> io::Result<Option<Self>> {
        const RETRY: Duration = Duration::from_millis(5);
        let start = Instant::now();
        loop {
            // On Windows, a file that does not exist would get a `.lock` file all the same.
            match fs::metadata(path).and_then(|_| Self::try_for(path)) {
                Ok(Some(lock)) => return Ok(Some(lock)),
                Ok(None) if start.elapsed() < patience => thread::sleep(RETRY),
                Ok(None) => {
                    let message = format!(
                        "another writer, such as the `bloomkit` command, has held the lock on the \
                         file for {} seconds",
                        patience.as_secs_f64()
                    );
                    return Err(io::Error::new(io::ErrorKind::WouldBlock, message));
                }
                Err(error) if has_nothing_to_lock(&error) => return Ok(None),
                Err(error) => return Err(error),
            }
        }
    }

    #[cfg(unix)]
    fn acquire(path: &Path, take: impl Fn(File) -> io::Result<Self>) -> io::Result<Self> {
        use std::os::unix::fs::MetadataExt;
        let identity = |metadata: fs::Metadata| (metadata.dev(), metadata.ino());
        loop {
            let lock = take(File::options().read(true).write(true).open(path)?)?;
            // Whoever held the lock may have put a new file in its place.
            if fs::metadata(path).map(identity).ok() == Some(identity(lock.0.metadata()?)) {
                return Ok(lock);
            }
        }
    }

    #[cfg(windows)]
    fn acquire(path: &Path, take: impl Fn(File) -> io::Result<Self>) -> io::Result<Self> {
        let mut beside = follow_links(path).into_os_string();
        beside.push(".lock");
        take(File::options().write(true).create(true).truncate(false).open(beside)?)
    }

    fn take(file: File) -> io::Result<Self> {
        loop {
            match file.lock() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                locked => return locked.map(|()| Self(file)),
            }
        }
    }

    /// The file at `path`, whose turn this is, for reading and writing from its start.
    ///
    /// Do not open it in another way meanwhile: over SMB, a lock keeps every other descriptor out.
    pub fn open(&self, path: &Path) -> io::Result<File> {
        if !cfg!(unix) {
            return File::options().read(true).write(true).open(path);
        }
        let mut file = self.0.try_clone()?;
        file.rewind().map(|()| file)
    }

    /// The turn at a `new` file that is about to replace a locked one, unless that goes on anyway.
    pub fn of_successor(new: &File) -> io::Result<Option<Self>> {
        cfg!(unix).then(|| Self::take(new.try_clone()?)).transpose()
    }
}

impl Drop for Lock {
    /// Closing would not do, since a child that was forked meanwhile has the file open too.
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

fn has_nothing_to_lock(error: &io::Error) -> bool {
    // NFS says so if the server has no lock daemon.
    #[cfg(unix)]
    if error.raw_os_error() == Some(libc::ENOLCK) {
        return true;
    }
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::Unsupported)
}

/// The folder that a file is in.
#[must_use]
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// What a symbolic link leads to, whether or not that exists.
#[must_use]
pub fn follow_links(path: &Path) -> PathBuf {
    const MOST_LINKS: usize = 40;
    let next = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    core::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS).last().unwrap_or_default()
}
