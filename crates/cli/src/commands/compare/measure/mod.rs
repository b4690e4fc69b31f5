//! The variants take turns at the job.
//!
//! Each kind of call is timed in rounds, after one round of warm-up. In a round every variant has one
//! turn with the same keys, and each round starts with another variant. So neither the order nor a
//! noisy moment favours any of them.

mod contender;
mod stopwatch;

use anyhow::Result;
use bloomkit::{Error, Membership, Variant};

use self::contender::Contender;
use self::stopwatch::Stopwatch;
use super::calls::{self, Calls};
use super::figures::{Row, Time};
use super::job::{Job, Sizing};
use super::keys::{KeyList, Keys, pieces};
use super::samples::{self, BYTES_A_TURN, BYTES_OF_NON_MEMBERS, LOOKUP_ROUNDS, LOOKUPS_A_TURN};
use super::workload::Workload;
use crate::console::Progress;

/// A job with up to so many keys is too short to time in one pass.
const SMALL_JOB: usize = 100_000;

/// What came of the job.
#[derive(Debug)]
pub struct Outcome {
    pub rows: Vec<Row>,
    /// The variants that cannot be sized for it, and why.
    pub refused: Vec<(Variant, Error)>,
}

pub fn run(job: Job, workload: &mut Workload) -> Result<Outcome> {
    let (mut sizings, mut refused) = (Vec::new(), Vec::new());
    for choice in job.choices() {
        match job.sizings(choice, workload.load()) {
            Ok(to_try) => sizings.extend(to_try),
            Err(error) => refused.push((choice.variant, error)),
        }
    }
    if sizings.iter().any(|sizing| sizing.rate < job.rate) {
        sizings = best_of_each_variant(sizings, job, workload)?;
    }
    let mut contenders = sizings.into_iter().map(Contender::new).collect::<Result<Vec<_>>>()?;
    time_changes(&mut contenders, job, workload)?;
    add_repeats(&mut contenders, workload)?;
    time_lookups(&mut contenders, job, workload);
    count_errors(&mut contenders, job, workload);

    let new_keys = job.has_removals().then(|| workload.non_members(workload.items.div_ceil(100)));
    let rows =
        contenders.into_iter().map(|contender| contender.into_row(workload, new_keys.as_ref()));
    Ok(Outcome { rows: rows.collect::<Result<_>>()?, refused })
}

/// Times the lookups of all the `sizings`, and keeps the one of each variant that has the lowest total
/// time. Of those that are level with it, it keeps the highest rate, which takes the least memory.
fn best_of_each_variant(
    sizings: Vec<Sizing>,
    job: Job,
    workload: &mut Workload,
) -> Result<Vec<Sizing>> {
    let mut contenders = sizings.into_iter().map(Contender::new).collect::<Result<Vec<_>>>()?;
    let progress =
        Progress::start_steps("Trying rates", (contenders.len() * workload.keys.len()) as u64);
    for contender in &mut contenders {
        contender.take_turn_at_changes(workload, 1)?;
    }
    drop(progress);
    add_repeats(&mut contenders, workload)?;
    time_lookups(&mut contenders, job, workload);

    // Counting false positives at every rate would take too long, so each filter gives its own rate.
    let total = |contender: &Contender| {
        let lookup = Time::of(&contender.times.lookup).expect("its lookups were timed");
        lookup.plus(job.charge(contender.filter.false_positive_rate()))
    };
    let best_of = |tried: &[Contender]| {
        let totals = Vec::from_iter(tried.iter().map(total));
        let lowest = *totals.iter().min_by(|one, other| one.median.total_cmp(&other.median))?;
        let place = totals.iter().position(|total| total.is_level_with(lowest))?;
        Some(tried[place].sizing)
    };
    let by_variant =
        contenders.chunk_by(|one, other| one.filter.variant() == other.filter.variant());
    Ok(by_variant.filter_map(best_of).collect())
}

/// The places of the contenders, in the order of their turns in `round`.
fn turns(contenders: usize, round: usize) -> impl Iterator<Item = usize> {
    (0..contenders).map(move |turn| (turn + round) % contenders)
}

/// Times inserts and removals, and leaves each filter as it is at the end of the job.
fn time_changes(contenders: &mut [Contender], job: Job, workload: &Workload) -> Result<()> {
    let keys = workload.keys.len();
    let rounds = if keys > 4_000_000 { 3 } else { 5 };
    // A small job is done several times in a turn, so that the turn is long enough to time. It is done
    // at least twice, since one pass may be a single piece, and so have only one kind of call.
    let keys_a_turn = workload.keys.count_in(BYTES_A_TURN).min(2 * SMALL_JOB);
    let passes = if keys > SMALL_JOB { 1 } else { (keys_a_turn / keys).clamp(2, 20) };
    let steps = rounds * contenders.len() * passes * keys;

    for contender in &mut *contenders {
        contender.warm_up(job, workload)?;
    }
    let _progress = Progress::start_steps("Timing inserts", steps as u64);
    for round in 0..rounds {
        for place in turns(contenders.len(), round) {
            contenders[place].take_turn_at_changes(workload, passes)?;
        }
    }
    Ok(())
}

/// Leaves each filter as it would be after the input as it was given.
fn add_repeats(contenders: &mut [Contender], workload: &Workload) -> Result<()> {
    if workload.load().repeats == 0 {
        return Ok(());
    }
    let _progress = Progress::start_steps("Inserting repeats", contenders.len() as u64);
    for contender in contenders {
        contender.redo_with_repeats(workload)?;
        Progress::advance(1);
    }
    Ok(())
}

fn most_lookups_a_turn(workload: &Workload) -> usize {
    workload.keys.count_in(BYTES_A_TURN).min(LOOKUPS_A_TURN)
}

fn time_lookups(contenders: &mut [Contender], job: Job, workload: &mut Workload) {
    let count = workload.items.max(5_000).min(most_lookups_a_turn(workload));
    let _progress = Progress::start_steps("Timing lookups", 1 + LOOKUP_ROUNDS as u64);
    let mut answers = vec![false; count];
    for round in 0..=LOOKUP_ROUNDS {
        // No list is used twice on a filter, or the cache would hold just the parts that it needs.
        let lists = [(); 3].map(|()| workload.lookups(count, job.hits));
        let [untimed, singles, batch] = lists.each_ref().map(KeyList::all);
        for place in turns(contenders.len(), round) {
            let Contender { filter, times, .. } = &mut contenders[place];
            let mut time = |keys: &Keys, calls: Calls| {
                let mut watch = Stopwatch::default();
                watch.time(keys, || calls::look_up(filter, keys, &mut answers, calls));
                watch.nanoseconds_a_key()
            };
            // This brings the filter back into the cache, as far as steady use would keep it there.
            time(&untimed, Calls::Batch);
            let (single_time, batch_time) =
                (time(&singles, Calls::Single), time(&batch, Calls::Batch));
            if round > 0 {
                times.lookup.extend(single_time);
                times.batch_lookup.extend(batch_time);
            }
        }
        Progress::advance(1);
    }
}

/// Looks up every member, and enough non-members for the false positive rate.
fn count_errors(contenders: &mut [Contender], job: Job, workload: &mut Workload) {
    let lowest_rate =
        contenders.iter().map(|contender| contender.sizing.rate).fold(job.rate, f64::min);
    let wanted = samples::non_members(workload.items as u64, lowest_rate) as usize;
    let non_members = wanted.min(workload.keys.count_in(BYTES_OF_NON_MEMBERS));
    let _progress = Progress::start_steps("Counting errors", (workload.items + non_members) as u64);
    for piece in pieces(workload.members(), LOOKUPS_A_TURN) {
        let keys = workload.keys.slice(piece);
        for Contender { filter, false_negatives, .. } in &mut *contenders {
            *false_negatives += keys.len() as u64 - calls::count_present(filter, &keys);
        }
        Progress::advance(keys.len());
    }
    for piece in pieces(0..non_members, most_lookups_a_turn(workload)) {
        let list = workload.non_members(piece.len());
        let keys = list.all();
        for Contender { filter, rate, .. } in &mut *contenders {
            rate.false_positives += calls::count_present(filter, &keys);
            rate.non_members += keys.len() as u64;
        }
        Progress::advance(keys.len());
    }
}
