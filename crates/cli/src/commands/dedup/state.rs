//! The file that `dedup` goes on from.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use bloomkit_front::held::Held;
use same_file::Handle;

use crate::load::name;
use crate::output::Claim;

/// A state, which no other run can have meanwhile.
pub struct StateFile {
    path: PathBuf,
    claim: Claim,
    is_empty: bool,
    interval: Duration,
    /// When it was last saved, and how long to wait after that.
    last_saved: Instant,
    pause: Duration,
}

impl StateFile {
    /// Waits for its turn at the file. One that is not there yet starts empty, so that it can be locked.
    pub fn claim(path: &Path, interval: Duration) -> Result<Self> {
        let is_special = path.metadata().is_ok_and(|metadata| !metadata.is_file());
        ensure!(!is_special, "{} is not a plain file", name(path));
        File::options().append(true).create(true).open(path).with_context(|| name(path))?;
        let claim = Claim::new(path)?;
        let is_empty = path.metadata().with_context(|| name(path))?.len() == 0;
        Ok(Self {
            path: path.to_owned(),
            claim,
            is_empty,
            interval,
            last_saved: Instant::now(),
            pause: interval,
        })
    }

    /// Its path, unless it held nothing.
    pub fn saved_at(&self) -> Option<&Path> {
        (!self.is_empty).then_some(&self.path)
    }

    pub fn is_due(&self) -> bool {
        self.last_saved.elapsed() >= self.pause
    }

    /// Saves the filter, once the lines that it remembers are safely on the disk too.
    pub fn save(&mut self, filter: &Held) -> Result<()> {
        let start = Instant::now();
        if let Ok(output) = Handle::stdout()
            && output.as_file().metadata().is_ok_and(|metadata| metadata.is_file())
        {
            output.as_file().sync_data().context("cannot write to standard output")?;
        }
        self.claim.write_and_keep(filter)?;
        (self.last_saved, self.pause) = (Instant::now(), self.interval.max(start.elapsed() * 9));
        Ok(())
    }
}
