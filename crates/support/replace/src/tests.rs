//! A save beside the other writers of its file.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::sync::mpsc;
use std::thread;

use bloomkit::{StandardFilter, Store, WithRate};
use tempfile::TempDir;

use super::*;

/// Longer than any test takes.
const FOR_EVER: Duration = Duration::from_secs(3_600);

fn old_file() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("seen.bloom");
    fs::write(&path, "old").unwrap();
    (folder, path)
}

fn writing(text: &str) -> impl FnOnce(&File) -> Result<(), Error> {
    move |mut file| Ok(file.write_all(text.as_bytes())?)
}

#[test]
fn a_lock_that_the_same_thread_holds_is_an_error_and_changes_nothing() {
    let (folder, path) = old_file();
    let lock = Lock::wait_for(&path).unwrap();
    let files_before = folder.path().read_dir().unwrap().count();

    let outcome = lock_and_replace_within(Duration::from_millis(20), &path, writing("new"));
    let Err(Error::Io(error)) = outcome else { panic!("{outcome:?}") };
    assert_eq!(error.kind(), ErrorKind::WouldBlock);
    assert!(error.to_string().contains("lock"), "{error}");

    drop(lock);
    assert_eq!(fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), files_before);
}

#[test]
fn a_save_comes_after_the_writer_that_holds_the_lock() {
    let (_folder, path) = old_file();
    let lock = Lock::wait_for(&path).unwrap();
    let (tell, has_written) = mpsc::channel();
    thread::scope(|scope| {
        scope.spawn(|| {
            let write = |file: &File| writing("saved")(file).map(|()| tell.send(()).unwrap());
            lock_and_replace_within(FOR_EVER, &path, write).unwrap();
        });
        has_written.recv().unwrap();
        // Time for a save that wrongly does not wait. A right one needs none.
        thread::sleep(Duration::from_millis(50));
        replace_file(&path, writing("the holder's")).unwrap();
        drop(lock);
    });
    assert_eq!(fs::read(&path).unwrap(), b"saved");
}

#[test]
fn saves_to_one_path_all_succeed() {
    let (_folder, path) = old_file();
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| lock_and_replace_within(FOR_EVER, &path, writing("new")).unwrap());
        }
    });
    assert_eq!(fs::read(&path).unwrap(), b"new");
}

#[test]
fn a_save_reports_what_it_could_not_keep() {
    let (folder, path) = old_file();
    let filter = StandardFilter::from_keys(&["brian"], 0.01).unwrap();
    assert_eq!(save_reporting(&filter, &path).unwrap(), [""; 0]);

    fs::hard_link(&path, folder.path().join("other")).unwrap();
    let warnings = save_reporting(&filter, &path).unwrap();
    assert_eq!(warnings, ["its other hard links keep the old contents"]);
    assert_eq!(fs::read(&path).unwrap(), filter.to_bytes());
}
