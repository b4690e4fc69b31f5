//! What `dedup` remembers, and when that is saved.
//!
//! A batch goes into the filter before it is printed, so the filter may only be saved between
//! batches, and never after printing has failed. A line can then be repeated, but not lost.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};
use std::{process, thread};

use anyhow::{Context, Result};
use bloomkit::any::AnyFilter;
use bloomkit::{Insert, Membership};
use bloomkit_front::held::{Held, now};

use super::closed::Verdicts;
use super::state::StateFile;
use super::warnings::Warnings;
use crate::console;
use crate::input::Batch;
use crate::stdout;
use crate::system;

/// How often signals and the clock are looked at while no lines come.
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// How long a signal waits for a reader that takes no more lines.
const STALL_TIMEOUT: Duration = Duration::from_secs(5);

/// The filter, and its file.
pub struct Memory {
    filter: Held,
    state: Option<StateFile>,
    /// The signal that has come, or 0.
    signal: Arc<AtomicUsize>,
    /// Whether the filter holds lines that may not have been written out.
    has_unprinted: Arc<AtomicBool>,
    has_changed: bool,
    warnings: Warnings,
    new: Vec<bool>,
    rows: Vec<u8>,
}

impl Memory {
    pub fn new(filter: Held, state: Option<StateFile>) -> Self {
        let (signal, has_unprinted, new, rows) = Default::default();
        let mut warnings = Warnings::default();
        warnings.check_clock(&filter);
        Self { filter, state, signal, has_unprinted, has_changed: false, warnings, new, rows }
    }

    pub fn filter_mut(&mut self) -> &mut Held {
        &mut self.filter
    }

    /// Remembers the keys of a batch, and prints the rows of those that were new. A row without a key
    /// repeats no other, so it is printed too.
    pub fn print_new(&mut self, batch: &Batch, verdicts: &mut Verdicts) -> Result<()> {
        self.has_unprinted.store(true, Relaxed);
        self.insert(verdicts)?;
        self.new.clear();
        self.new.resize(batch.digests().len(), false);
        let mut count = 0;
        for (&place, &is_new) in verdicts.places.iter().zip(&verdicts.answers) {
            self.new[place as usize] = is_new;
            count += u64::from(is_new);
        }
        batch.select(&self.new, true, true, &mut self.rows);
        let mut print = |lines: &[u8]| match &mut self.state {
            Some(state) => state.print(lines),
            None => stdout::print_lines(lines),
        };
        batch.header().map_or(Ok(()), |header| print(&header))?;
        print(&self.rows)?;
        self.has_unprinted.store(false, Relaxed);

        // In a window, a repeat renews its line.
        let is_window =
            matches!(&self.filter, Held::Own(AnyFilter::Sliding(_))) && !self.filter.has_ttl();
        self.has_changed |= count > 0 || is_window && !self.new.is_empty();
        if count > 0 {
            self.warnings.after_batch(&self.filter, self.new.len() as u64);
        }
        Ok(())
    }

    /// Leaves in `verdicts` whether each open key was new.
    fn insert(&mut self, verdicts: &mut Verdicts) -> Result<()> {
        self.filter.advance_to(now());
        match &mut self.filter {
            Held::Own(AnyFilter::Scalable(filter)) => {
                let Verdicts { stages_asked, open, answers, .. } = verdicts;
                filter.insert_unless_closed(*stages_asked, open, answers)?;
            }
            // The time runs from when a line was printed, so a repeat must not renew it.
            Held::Own(AnyFilter::Sliding(filter)) if filter.params().ttl().is_some() => {
                verdicts.drop_found(|keys, found| filter.contains_digests(keys, found))?;
                filter.insert_digests_reporting(&verdicts.open, &mut verdicts.answers)?;
            }
            other => other.insert(&verdicts.open, &mut verdicts.answers)?,
        }
        Ok(())
    }

    /// Saves if that is due. After a signal, it saves and ends the program.
    pub fn save_if_due(&mut self) -> Result<()> {
        let signal = self.signal.load(Relaxed);
        if signal != 0 {
            self.warnings.at_the_end(&self.filter);
            self.save().unwrap_or_else(|error| console::tell(format_args!("{error:#}")));
            system::die_of(signal as i32);
        }
        if self.state.as_ref().is_some_and(StateFile::is_due) { self.save() } else { Ok(()) }
    }

    /// Saves for the last time.
    pub fn close(&mut self) -> Result<()> {
        self.warnings.at_the_end(&self.filter);
        let saved = self.save_if_due().and_then(|()| self.save());
        self.state = None;
        saved
    }

    fn save(&mut self) -> Result<()> {
        match &mut self.state {
            Some(state) if self.has_changed && !self.has_unprinted.load(Relaxed) => {
                state.save(&self.filter)?
            }
            _ => return Ok(()),
        }
        self.has_changed = false;
        Ok(())
    }
}

/// Starts the thread that saves the memory while no lines come, and has signals wait for it.
pub fn watch(memory: Arc<Mutex<Memory>>) -> Result<()> {
    let Ok((signal, has_unprinted)) =
        memory.lock().map(|it| (Arc::clone(&it.signal), Arc::clone(&it.has_unprinted)))
    else {
        return Ok(());
    };
    for number in system::ending_signals() {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
    }
    let mut stalled_since = None;
    let poll = move || loop {
        thread::sleep(POLL_INTERVAL);
        // The lock is held until the exit. Otherwise the main thread could finish first, with exit code 0.
        if let Ok(mut memory) = memory.try_lock()
            && let Err(error) = memory.save_if_due()
        {
            console::tell(format_args!("{error:#}"));
            process::exit(2);
        }
        let signal = signal.load(Relaxed);
        if signal != 0
            && has_unprinted.load(Relaxed)
            && stalled_since.get_or_insert_with(Instant::now).elapsed() > STALL_TIMEOUT
        {
            console::warn(
                "nobody reads the output, so the lines since the last save are not remembered",
            );
            system::die_of(signal as i32);
        }
    };
    thread::Builder::new().spawn(poll).map(drop).context("cannot start a thread")
}
