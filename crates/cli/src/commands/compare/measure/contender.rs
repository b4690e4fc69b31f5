//! One variant's part: its turns at inserts and removals, and its row of figures.

use anyhow::Result;
use bloomkit::any::AnyFilter;
use bloomkit::{Insert, Membership, Patch, Remove, Store};
use bloomkit_keys::Digester;

use super::stopwatch::Stopwatch;
use crate::commands::compare::calls::{self, Calls};
use crate::commands::compare::figures::{MeasuredRate, Row, Time};
use crate::commands::compare::job::{Job, Sizing};
use crate::commands::compare::keys::{KeyList, Keys, pieces};
use crate::commands::compare::workload::Workload;
use crate::console::Progress;

/// The keys that are inserted between two looks at the clock, and so the size of a batch.
const PIECE: usize = 8_192;

/// Single inserts are timed on about so many keys, spread evenly from the empty filter to the full one.
const SINGLE_INSERTS: usize = 500_000;

/// One variant's filter, and what has been measured of it so far.
pub struct Contender {
    pub sizing: Sizing,
    pub filter: AnyFilter,
    pub times: Times,
    pub rate: MeasuredRate,
    pub false_negatives: u64,
}

/// For each kind of call, the nanoseconds a key in each round.
#[derive(Default)]
pub struct Times {
    pub insert: Vec<f64>,
    pub lookup: Vec<f64>,
    pub remove: Vec<f64>,
    pub batch_insert: Vec<f64>,
    pub batch_lookup: Vec<f64>,
}

impl Contender {
    pub fn new(sizing: Sizing) -> Result<Self> {
        let filter = sizing.plan()?.build(Digester::DEFAULT)?;
        let rate = MeasuredRate { false_positives: 0, non_members: 0 };
        Ok(Self { sizing, filter, times: Times::default(), rate, false_negatives: 0 })
    }

    /// Runs the code of every change once, on some of the keys.
    pub fn warm_up(&mut self, job: Job, workload: &Workload) -> Result<()> {
        let keys = workload.keys.slice(0..workload.items.min(8 * PIECE));
        if let AnyFilter::Ribbon(ribbon) = &mut self.filter {
            *ribbon = calls::build_ribbon(&keys, self.sizing.rate)?;
            return Ok(());
        }
        for calls in [Calls::Single, Calls::Batch] {
            self.filter.as_insert()?.clear();
            calls::insert(&mut self.filter, &keys, calls)?;
            if job.has_removals() {
                calls::remove(&mut self.filter, &keys, calls)?;
            }
        }
        Ok(())
    }

    pub fn take_turn_at_changes(&mut self, workload: &Workload, passes: usize) -> Result<()> {
        let mut turn = Turn::default();
        for pass in 0..passes {
            if let AnyFilter::Ribbon(ribbon) = &mut self.filter {
                // It has no inserts, so the time to build it stands for both kinds.
                let keys = workload.keys.all();
                *ribbon =
                    turn.insert.time(&keys, || calls::build_ribbon(&keys, self.sizing.rate))?;
                turn.batch_insert = turn.insert;
                Progress::advance(keys.len());
            } else {
                self.filter.as_insert()?.clear();
                turn.fill_and_replace(&mut self.filter, workload, pass)?;
            }
        }
        self.times.insert.extend(turn.insert.nanoseconds_a_key());
        self.times.batch_insert.extend(turn.batch_insert.nanoseconds_a_key());
        self.times.remove.extend(turn.remove.nanoseconds_a_key());
        Ok(())
    }

    /// The timed turns insert each key once. This does the job again, with each key as often as it came.
    pub fn redo_with_repeats(&mut self, workload: &Workload) -> Result<()> {
        let Workload { keys, items, .. } = workload;
        if matches!(self.filter, AnyFilter::Ribbon(_)) {
            // A repeat changes no bit of it.
            return Ok(());
        }
        let mut filter = self.filter.as_insert()?;
        filter.clear();
        for place in 0..*items {
            (0..workload.copies(place)).for_each(|_| _ = filter.insert(keys.get(place)));
        }
        drop(filter);
        for oldest in 0..workload.removals() {
            replace(&mut self.filter, workload, oldest, keys.get(oldest + items))?;
        }
        Ok(())
    }

    /// In a job with removals, `new_keys` are those that the measured patch brings.
    pub fn into_row(self, workload: &Workload, new_keys: Option<&KeyList>) -> Result<Row> {
        let Self { sizing, filter, times, rate, false_negatives } = self;
        let timed = |rounds: &[f64]| Time::of(rounds).expect("every variant has this call timed");
        Ok(Row {
            variant: filter.variant(),
            sizing,
            bits_per_key: filter.size_in_bytes() as f64 * 8.0 / workload.items as f64,
            rate,
            false_negatives,
            insert: timed(&times.insert),
            lookup: timed(&times.lookup),
            remove: Time::of(&times.remove),
            batch_insert: timed(&times.batch_insert),
            batch_lookup: timed(&times.batch_lookup),
            // bincode puts a word that gives the length before the stored form.
            bincode_bytes: (size_of::<u64>() + filter.stored_len()) as u64,
            patch_bytes: new_keys.map(|keys| patch_len(&filter, workload, keys)).transpose()?,
        })
    }
}

/// The time that one variant's changes take in one round.
#[derive(Default)]
struct Turn {
    insert: Stopwatch,
    batch_insert: Stopwatch,
    remove: Stopwatch,
}

impl Turn {
    /// Fills the empty filter, and then replaces its oldest keys. Single calls and batches alternate
    /// throughout, because an insert can cost more as a filter fills.
    fn fill_and_replace(
        &mut self,
        filter: &mut AnyFilter,
        workload: &Workload,
        pass: usize,
    ) -> Result<()> {
        let Workload { keys, items, .. } = workload;
        let one_in = (keys.len() / SINGLE_INSERTS).max(2);
        let calls_for = |number: usize| {
            if number.is_multiple_of(one_in) { Calls::Single } else { Calls::Batch }
        };

        for (number, piece) in pieces(0..*items, PIECE).enumerate() {
            self.insert(filter, &keys.slice(piece), calls_for(number + pass))?;
        }
        // A single removal is too short to time. So a run of keys is removed, and then as many are
        // inserted. A run is at most 1% of the keys, which keeps the filter nearly full.
        let run = (items / 100).clamp(1, PIECE);
        for (number, oldest) in pieces(0..workload.removals(), run).enumerate() {
            let newest = oldest.start + items..oldest.end + items;
            self.remove(filter, &keys.slice(oldest), calls_for(number))?;
            self.insert(filter, &keys.slice(newest), calls_for(number + pass))?;
        }
        Ok(())
    }

    fn insert(&mut self, filter: &mut AnyFilter, keys: &Keys, calls: Calls) -> Result<()> {
        let watch = match calls {
            Calls::Single => &mut self.insert,
            Calls::Batch => &mut self.batch_insert,
        };
        watch.time(keys, || calls::insert(filter, keys, calls))?;
        Progress::advance(keys.len());
        Ok(())
    }

    fn remove(&mut self, filter: &mut AnyFilter, keys: &Keys, calls: Calls) -> Result<()> {
        match calls {
            Calls::Single => self.remove.time(keys, || calls::remove(filter, keys, calls))?,
            Calls::Batch => calls::remove(filter, keys, calls)?,
        }
        Ok(())
    }
}

/// Removes every copy of the key at `place`, and inserts `new_key` as often.
fn replace(
    filter: &mut AnyFilter,
    workload: &Workload,
    place: usize,
    new_key: &[u8],
) -> Result<()> {
    for _ in 0..workload.copies(place) {
        _ = filter.as_remove()?.remove(workload.keys.get(place));
        filter.as_insert()?.insert(new_key);
    }
    Ok(())
}

/// The size of the patch that a copy of `filter` needs after its oldest 1% of keys have been replaced.
fn patch_len(filter: &AnyFilter, workload: &Workload, new_keys: &KeyList) -> Result<u64> {
    let mut changed = filter.clone();
    for (number, oldest) in (0..new_keys.len()).zip(workload.members()) {
        replace(&mut changed, workload, oldest, new_keys.get(number))?;
    }
    Ok(Patch::between(filter, &changed)?.stored_len() as u64)
}
