//! Saving a filter of any one variant to a path.

use std::path::Path;

use bloomkit_core::{Error, Store};

use crate::lock_and_replace;

/// Saves `filter` at `path`, so that a crash or a full disk never leaves half a file. Needs the feature
/// `save`.
///
/// The filter is written beside `path`, and renamed to it once it is safely on the disk. A symbolic link
/// stays a link. Load the filter with `read_from`. For a filter in an `Arc`, write `save(&*filter, path)`.
///
/// A file that was there keeps its permissions, with one exception. A user outside the file's group cannot
/// give the new file that group, so its mode is narrowed, as from 0640 to 0600. [`save_reporting`] says when
/// that has happened.
///
/// A save takes turns with the other writers of the file: the `bloomkit` command, a `PagedWriter` that is
/// flushing, and other saves. It waits up to ten seconds for their lock, and then replaces what they wrote.
///
/// ```
/// use std::fs::File;
///
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("seen.bloom");
/// let seen = StandardFilter::from_keys(&["brian"], 0.01)?;
/// bloomkit::save(&seen, &path)?;
/// assert_eq!(StandardFilter::read_from(File::open(&path)?)?, seen);
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// # Errors
///
/// If the file cannot be written, or `path` is not a regular file. [`Error::Io`] of the kind `WouldBlock` if
/// the file stays locked, whether by another process or by this one. The old file is then left as it was,
/// unless the error says that only the last step failed, the sync of its folder.
pub fn save(filter: &impl Store, path: impl AsRef<Path>) -> Result<(), Error> {
    save_reporting(filter, path).map(drop)
}

/// Like [`save`], and returns a warning for each property of the old file that could not be kept: its group
/// and mode, an extended attribute, or its other hard links. The warnings are for people to read, and their
/// wording may change. Needs the feature `save`.
///
/// ```
/// # use bloomkit::{StandardFilter, prelude::*};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("seen.bloom");
/// let seen = StandardFilter::from_keys(&["brian"], 0.01)?;
/// for warning in bloomkit::save_reporting(&seen, &path)? {
///     eprintln!("{}: {warning}", path.display());
/// }
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// # Errors
///
/// As [`save`].
pub fn save_reporting(filter: &impl Store, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
    lock_and_replace(path.as_ref(), |file| filter.write_to(file))
}
