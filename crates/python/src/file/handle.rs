//! An open file, and the keys that wait to go into it.

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use bloomkit::{Error, PagedWriter};
use bloomkit_front::file::AnyFile;
use bloomkit_front::load::Unlock;
use bloomkit_replace::Lock;
use pyo3::prelude::*;

use crate::error::Raise;
use crate::fork::between_forks;

/// While another process has the file's lock, it is tried so often, and Ctrl-C is looked for.
const RETRY: Duration = Duration::from_millis(10);

struct State {
    /// The one that was opened, or else the one that was last flushed to, which may have replaced it.
    file: Arc<AnyFile>,
    /// Only while it is open for writing.
    writer: Option<PagedWriter>,
}

/// What the file classes work on.
pub struct Handle {
    state: Mutex<State>,
    path: PathBuf,
    unlock: Unlock,
    /// Whether the user has given up on the last flush.
    was_interrupted: AtomicBool,
}

impl Handle {
    /// For the `file` at `path`.
    pub fn new(file: AnyFile, writer: Option<PagedWriter>, path: PathBuf, unlock: Unlock) -> Self {
        let state = Mutex::new(State { file: Arc::new(file), writer });
        Self { state, path, unlock, was_interrupted: false.into() }
    }

    /// Its name.
    pub fn path(&self) -> &Path {
        &self.path
    }

    fn with_state<T>(&self, work: impl FnOnce(&mut State) -> T) -> T {
        between_forks(|| work(&mut self.state.lock().unwrap_or_else(PoisonError::into_inner)))
    }

    /// The file, which has the keys that were flushed. The GIL must be released.
    pub fn file(&self) -> Arc<AnyFile> {
        self.with_state(|state| Arc::clone(&state.file))
    }

    /// Runs `work` on the writer, if there is one. The GIL must be released.
    pub fn with_writer<T>(&self, work: impl FnOnce(&mut PagedWriter) -> T) -> Option<T> {
        self.with_state(|state| state.writer.as_mut().map(work))
    }

    /// Puts the keys that wait on the disk, and then ends the writer if it `closes`.
    pub fn flush(&self, py: Python<'_>, closes: bool) -> PyResult<()> {
        self.was_interrupted.store(false, Relaxed);
        while !py.detach(|| self.try_flush(closes)).raise_for(&self.path)? {
            py.detach(|| std::thread::sleep(RETRY));
            py.check_signals().inspect_err(|_| self.was_interrupted.store(true, Relaxed))?;
        }
        Ok(())
    }

    /// False if another process has the lock.
    fn try_flush(&self, closes: bool) -> Result<bool, Error> {
        self.with_state(|state| {
            if let Some(writer) = state.writer.as_mut().filter(|it| it.has_keys_waiting()) {
                let Some(lock) = Lock::try_for(&self.path)? else { return Ok(false) };
                let current = AnyFile::over(Box::new(lock.open(&self.path)?), self.unlock);
                writer.flush_in_turn(&lock)?;
                state.file = Arc::new(current?);
            }
            state.writer.take_if(|_| closes);
            Ok(true)
        })
    }
}

impl Drop for Handle {
    /// Flushes, with the GIL released. It does not wait again after Ctrl-C. Keys that it loses are reported.
    fn drop(&mut self) {
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        if !state.writer.as_ref().is_some_and(PagedWriter::has_keys_waiting) {
            return;
        }
        Python::attach(|py| {
            // One may be on its way up the stack.
            let pending = PyErr::take(py);
            let is_flushed = if self.was_interrupted.load(Relaxed) {
                py.detach(|| self.try_flush(true)).unwrap_or(false)
            } else {
                self.flush(py, true).is_ok()
            };
            if !is_flushed {
                let lost = format!("{}: keys that were not flushed are lost", self.path.display());
                pyo3::exceptions::PyOSError::new_err(lost).write_unraisable(py, None);
            }
            pending.into_iter().for_each(|error| error.restore(py));
        });
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        state.writer.take().into_iter().for_each(PagedWriter::abandon);
    }
}
