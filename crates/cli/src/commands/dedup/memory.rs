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
use bloomkit_units::show_rate;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::closed::Verdicts;
use super::state::StateFile;
use crate::console;
use crate::input::Batch;

/// How often signals and the clock are looked at while no lines come.
const GLANCE: Duration = Duration::from_millis(20);

/// How long a signal waits for a reader that takes no more lines.
const PATIENCE: Duration = Duration::from_secs(5);

/// The filter, and its file.
pub struct Memory {
    filter: Held,
    state: Option<StateFile>,
    /// The signal that has come, or 0.
    signal: Arc<AtomicUsize>,
    /// Whether the filter holds lines that may not have been written out.
    is_ahead: Arc<AtomicBool>,
    has_changed: bool,
    /// The new lines until the next look at whether it is overfull. `None` once that has been said.
    until_look: Option<u64>,
    new: Vec<bool>,
    rows: Vec<u8>,
}

impl Memory {
    pub fn new(filter: Held, state: Option<StateFile>) -> Self {
        let (signal, is_ahead, new, rows) = Default::default();
        Self { filter, state, signal, is_ahead, has_changed: false, until_look: Some(0), new, rows }
    }

    pub fn filter(&self) -> &Held {
        &self.filter
    }

    /// Remembers the keys of a batch, and prints the rows of those that were new. A row without a key
    /// repeats no other, so it is printed too.
    pub fn print_new(&mut self, batch: &Batch, verdicts: &mut Verdicts) -> Result<()> {
        self.is_ahead.store(true, Relaxed);
        self.insert(verdicts)?;
        self.new.clear();
        self.new.resize(batch.digests().len(), false);
        let mut count = 0;
        for (&place, &is_new) in verdicts.places.iter().zip(&verdicts.answers) {
            self.new[place as usize] = is_new;
            count += u64::from(is_new);
        }
        batch.header().map_or(Ok(()), |header| console::print_lines(&header))?;
        batch.select(&self.new, true, true, &mut self.rows);
        console::print_lines(&self.rows)?;
        self.is_ahead.store(false, Relaxed);

        // In a window, a repeat renews its line.
        let is_window =
            matches!(&self.filter, Held::Own(AnyFilter::Sliding(_))) && !self.filter.has_ttl();
        self.has_changed |= count > 0 || is_window && !self.new.is_empty();
        if self.filter.has_ttl() && count > 0 {
            self.watch_for_bursts(count);
        }
        Ok(())
    }

    /// Leaves in `verdicts` whether each open key was new.
    fn insert(&mut self, verdicts: &mut Verdicts) -> Result<()> {
        self.filter.advance_to(now());
        match &mut self.filter {
            Held::Own(AnyFilter::Scalable(filter)) => {
                filter.insert_unless_closed(
                    verdicts.stages_asked,
                    &verdicts.open,
                    &mut verdicts.answers,
                )?;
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

    /// Looking reads the whole filter, so it waits for a new line in every 64 of its bytes.
    fn watch_for_bursts(&mut self, new_lines: u64) {
        match self.until_look.map(|left| left.saturating_sub(new_lines)) {
            Some(0) => self.warn_if_overfull(),
            left => self.until_look = left,
        }
    }

    fn warn_if_overfull(&mut self) {
        if self.until_look.is_none() {
            return;
        }
        self.until_look = Some(self.filter.size_in_bytes() as u64 / 64);
        let has_ttl = self.filter.has_ttl();
        let could_not_grow =
            matches!(&self.filter, Held::Own(AnyFilter::Scalable(filter)) if filter.is_stunted());
        if could_not_grow || has_ttl && self.filter.is_overfull() {
            let cause = if has_ttl {
                "more different lines came within --ttl than --items has room for"
            } else {
                "memory ran out"
            };
            let rate = show_rate(self.filter.error_rates().0);
            console::warn(format_args!(
                "{cause}, so new lines are now dropped at a rate of {rate}"
            ));
            self.until_look = None;
        }
    }

    /// Saves if that is due. After a signal, it saves and ends the program.
    pub fn tend(&mut self) -> Result<()> {
        let signal = self.signal.load(Relaxed);
        if signal != 0 {
            self.save().unwrap_or_else(|error| console::tell(format_args!("{error:#}")));
            die_of(signal);
        }
        if self.state.as_ref().is_some_and(StateFile::is_due) { self.save() } else { Ok(()) }
    }

    /// Saves for the last time.
    pub fn close(&mut self) -> Result<()> {
        self.warn_if_overfull();
        let saved = self.tend().and_then(|()| self.save());
        self.state = None;
        saved
    }

    fn save(&mut self) -> Result<()> {
        match &mut self.state {
            Some(state) if self.has_changed && !self.is_ahead.load(Relaxed) => {
                state.save(&self.filter)?
            }
            _ => return Ok(()),
        }
        self.has_changed = false;
        Ok(())
    }
}

/// Starts the thread that tends the memory while no lines come, and has signals wait for it.
pub fn watch(memory: Arc<Mutex<Memory>>) -> Result<()> {
    let Ok((signal, is_ahead)) =
        memory.lock().map(|it| (Arc::clone(&it.signal), Arc::clone(&it.is_ahead)))
    else {
        return Ok(());
    };
    for number in [SIGINT, SIGTERM] {
        signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize)?;
    }
    let mut stalled_since = None;
    let glance = move || loop {
        thread::sleep(GLANCE);
        if let Ok(Err(error)) = memory.try_lock().map(|mut memory| memory.tend()) {
            console::tell(format_args!("{error:#}"));
            process::exit(2);
        }
        let signal = signal.load(Relaxed);
        if signal != 0
            && is_ahead.load(Relaxed)
            && stalled_since.get_or_insert_with(Instant::now).elapsed() > PATIENCE
        {
            console::warn(
                "nobody reads the output, so the lines since the last save are not remembered",
            );
            die_of(signal);
        }
    };
    thread::Builder::new().spawn(glance).map(drop).context("cannot start a thread")
}

/// Ends as the signal would have, so that the shell sees it.
fn die_of(signal: usize) -> ! {
    _ = signal_hook::low_level::emulate_default_handler(signal as i32);
    process::exit(128 + signal as i32)
}
