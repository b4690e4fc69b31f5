//! The file that `dedup` goes on from.

use std::fs::File;
use std::mem;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bloomkit_front::held::Held;

use crate::load::{Loader, name};
use crate::output::Claim;
use crate::stdout::{self, PlainFile};

/// A state, which no other run can have meanwhile.
pub struct StateFile {
    path: PathBuf,
    claim: Claim,
    is_empty: bool,
    output: Option<PlainFile>,
    has_printed: bool,
    /// After a sync has failed, the next may succeed though lines are lost. So nothing more is saved.
    has_failed: bool,
    interval: Duration,
    /// When it was last saved, and how long to wait after that.
    last_saved: Instant,
    pause: Duration,
}

impl StateFile {
    /// Waits for its turn at the file. One that is not there yet starts empty, so that it can be locked.
    pub fn claim(path: &Path, interval: Duration) -> Result<Self> {
        stdout::check_open()?;
        let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file());
        ensure!(!is_special, "{} is not a plain file", name(path));
        stdout::check_is_not(path).with_context(|| name(path))?;
        File::options().append(true).create(true).open(path).with_context(|| name(path))?;
        let claim = Claim::new(path)?;
        let is_empty = path.metadata().with_context(|| name(path))?.len() == 0;
        Ok(Self {
            path: path.to_owned(),
            claim,
            is_empty,
            output: PlainFile::get(),
            has_printed: false,
            has_failed: false,
            interval,
            last_saved: Instant::now(),
            pause: interval,
        })
    }

    /// The filter in it, unless it held nothing.
    pub fn load(&self, loader: Loader) -> Result<Option<Held>> {
        let load = || loader.load_file(self.claim.open(), &self.path).map(|loaded| loaded.filter);
        (!self.is_empty).then(load).transpose()
    }

    /// Prints lines that a save will remember. In a file, each of them stands whole or not at all.
    pub fn print(&mut self, lines: &[u8]) -> Result<()> {
        let Some(output) = &self.output else { return stdout::print_lines(lines) };
        if lines.is_empty() {
            return Ok(());
        }
        if !mem::replace(&mut self.has_printed, true) {
            output.end_fragment()?;
        }
        output.print_whole(lines)
    }

    pub fn is_due(&self) -> bool {
        self.last_saved.elapsed() >= self.pause
    }

    /// Saves the filter, once the lines that it remembers are safely on the disk too.
    pub fn save(&mut self, filter: &Held) -> Result<()> {
        let start = Instant::now();
        if mem::replace(&mut self.has_failed, true) {
            return Ok(());
        }
        self.output.as_ref().map_or(Ok(()), PlainFile::sync)?;
        self.claim.write_and_keep(filter)?;
        self.has_failed = false;
        (self.last_saved, self.pause) = (Instant::now(), self.interval.max(start.elapsed() * 9));
        Ok(())
    }
}
