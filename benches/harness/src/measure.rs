//! Timing contenders in turns, so that a noisy moment falls on all of them alike.

use std::collections::HashMap;
use std::sync::Mutex;

use crate::contender::{Contender, Entry, Mode, REMOVED_ONE_IN};
use crate::numbers;
use crate::timing::{median, nanoseconds};

/// The most keys in one turn.
const TURN: usize = 200_000;

/// The most turns of one operation that are timed in a large filter.
const TURNS: usize = 10;

/// How often a small filter is filled and asked, to have enough turns.
const PASSES: usize = 30;

/// What is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// Inserting a new key.
    Insert,
    /// Looking up a member.
    Hit,
    /// Looking up a non-member.
    Miss,
    /// Removing a member.
    Remove,
}

/// Inserts and lookups.
pub const ALL: &[Op] = &[Op::Insert, Op::Hit, Op::Miss];

/// Hits and misses.
pub const LOOKUPS: &[Op] = &[Op::Hit, Op::Miss];

/// All that one run measured.
#[derive(Debug)]
pub struct Results {
    /// The keys of each filter.
    pub size: usize,
    /// One for each contender.
    pub rows: Vec<Row>,
}

impl Results {
    /// The row of a contender, if it took part.
    #[must_use]
    pub fn row(&self, name: &str) -> Option<&Row> {
        self.rows.iter().find(|row| row.name == name)
    }

    /// The peer's time over ours. Our batches are set against the faster of its batches and its loop.
    #[must_use]
    pub fn speed(&self, ours: &str, peer: &str, mode: Mode, ops: &[Op]) -> Option<f64> {
        let theirs = match mode {
            Mode::Single => self.row(peer)?.mean(mode, ops)?,
            Mode::Batch => self.row(peer)?.fastest(ops)?,
        };
        Some(theirs / self.row(ours)?.mean(mode, ops)?)
    }

    /// Writes the times behind the ratios to the standard error.
    fn log(&self, rate: f64) {
        eprintln!(
            "{} keys at {rate:e}; ns to insert, hit, miss, remove (single, batch)",
            self.size
        );
        for row in &self.rows {
            let times = [Op::Insert, Op::Hit, Op::Miss, Op::Remove]
                .map(|op| Vec::from_iter(row.modes.iter().filter_map(|&mode| row.time(mode, op))));
            eprintln!(
                "{:>26} {:5.1} bits {:.2e} {times:.1?}",
                row.name, row.bits_per_key, row.rate
            );
        }
    }
}

/// All that was measured of one contender.
#[derive(Debug)]
pub struct Row {
    /// The contender's name.
    pub name: &'static str,
    /// Its memory when it is full.
    pub bits_per_key: f64,
    /// Its measured false positive rate.
    pub rate: f64,
    modes: &'static [Mode],
    samples: HashMap<(Mode, Op), Vec<f64>>,
}

impl Row {
    /// The median of the turns, in nanoseconds a key.
    fn time(&self, mode: Mode, op: Op) -> Option<f64> {
        self.samples.get(&(mode, op)).map(|samples| median(samples.clone()))
    }

    /// The geometric mean of the times of `ops`.
    #[must_use]
    pub fn mean(&self, mode: Mode, ops: &[Op]) -> Option<f64> {
        let product: Option<f64> = ops.iter().map(|&op| self.time(mode, op)).product();
        Some(product?.powf(1.0 / ops.len() as f64))
    }

    /// The same in the mode that is faster.
    #[must_use]
    pub fn fastest(&self, ops: &[Op]) -> Option<f64> {
        self.modes.iter().filter_map(|&mode| self.mean(mode, ops)).reduce(f64::min)
    }

    /// Times `work` in the mode whose turn it is. It says whether the contender can do it.
    fn take_turn(
        &mut self,
        turn: usize,
        op: Op,
        keys: &[u64],
        work: impl FnOnce(Mode) -> bool,
    ) -> bool {
        let (mode, mut able) = (self.modes[turn % self.modes.len()], false);
        // Or else the first contender would fetch the keys for all the others.
        keys.iter().for_each(|&key| _ = std::hint::black_box(key));
        let time = nanoseconds(|| able = work(mode));
        if able {
            self.samples.entry((mode, op)).or_default().push(time / keys.len() as f64);
        }
        able
    }
}

/// The share of `non_members` that are reported present.
pub fn measured_rate<K>(contender: &dyn Contender<K>, non_members: &[K]) -> f64 {
    let mut answers = vec![false; non_members.len()];
    contender.look_up(non_members, &mut answers, contender.modes()[contender.modes().len() - 1]);
    answers.iter().filter(|&&passed| passed).count() as f64 / non_members.len() as f64
}

type Runner = (Box<dyn Contender<u64>>, Row);

/// Runs untimed work for every contender, on two threads.
fn prepare(field: &mut [Runner], work: impl Fn(&mut dyn Contender<u64>) + Sync) {
    let queue = Mutex::new(field.iter_mut().rev());
    let next = || queue.lock().expect("no thread has panicked").next();
    let serve = || std::iter::from_fn(next).for_each(|(contender, _)| work(&mut **contender));
    std::thread::scope(|scope| {
        scope.spawn(serve);
        serve();
    });
}

/// Inserts or removes `keys`. The last turns' worth are timed; timing all would take too long.
fn change(field: &mut [Runner], op: Op, keys: &[u64], first_turn: usize) {
    let apply = |contender: &mut dyn Contender<u64>, keys: &[u64], mode| match op {
        Op::Remove => contender.remove(keys, mode),
        _ => contender.insert(keys, mode),
    };
    let (untimed, timed) = keys.split_at(keys.len().saturating_sub(TURN * TURNS));
    if !untimed.is_empty() {
        prepare(field, |contender| _ = apply(contender, untimed, Mode::Batch));
    }
    for (turn, keys) in (first_turn..).zip(timed.chunks(TURN)) {
        for (contender, row) in &mut *field {
            row.take_turn(turn, op, keys, |mode| apply(&mut **contender, keys, mode));
        }
    }
}

/// Fills each contender with `members`, and then looks up members and non-members. If `ops` has removals,
/// some members are removed and put back in between. A small filter goes through all that many times, to
/// have enough turns.
#[must_use]
pub fn measure(entries: &[Entry<u64>], rate: f64, members: &[u64], ops: &[Op]) -> Results {
    let non_members = numbers(TURN * TURNS, 2);
    let mut field: Vec<Runner> = Vec::new();
    for &(name, build) in entries {
        let contender = build(members, rate);
        let row = Row {
            name,
            modes: contender.modes(),
            bits_per_key: 0.0,
            rate: 0.0,
            samples: HashMap::new(),
        };
        field.push((contender, row));
    }
    let (removed, kept) = members.split_at(members.len() / REMOVED_ONE_IN);
    let turn_len = TURN.min(kept.len());
    let (passes, lookups) = if members.len() > TURN { (1, TURNS) } else { (PASSES, 1) };
    let mut answers = vec![false; turn_len];
    // Members of all ages, since a filter that grows keeps old and new ones apart.
    let step = kept.len() / turn_len;
    let sample = |turn| kept.iter().copied().skip(turn).step_by(step).take(turn_len);
    let sample: Vec<u64> = (0..lookups).flat_map(sample).collect();

    for pass in 0..passes {
        field.iter_mut().for_each(|(contender, _)| contender.clear());
        change(&mut field, Op::Insert, members, pass);
        if ops.contains(&Op::Remove) {
            change(&mut field, Op::Remove, removed, pass);
            prepare(&mut field, |contender| {
                _ = contender.remove(&[], Mode::Batch) && contender.insert(removed, Mode::Batch)
            });
        }
        for (op, keys) in [(Op::Hit, &sample[..]), (Op::Miss, &non_members[..])] {
            for (turn, keys) in
                keys.chunks_exact(turn_len).cycle().enumerate().skip(pass).take(lookups)
            {
                for (contender, row) in &mut field {
                    row.take_turn(turn, op, keys, |mode| {
                        contender.look_up(keys, &mut answers, mode);
                        true
                    });
                    // Only the dual filters and the retouched one may report a few members absent.
                    let missed = answers.iter().filter(|&&found| !found).count();
                    assert!(
                        op == Op::Miss || missed < keys.len() / 1_000,
                        "{} lost keys",
                        row.name
                    );
                }
            }
        }
    }

    let finish = |(contender, row): Runner| Row {
        bits_per_key: contender.bytes() as f64 * 8.0 / members.len() as f64,
        rate: measured_rate(&*contender, &non_members),
        ..row
    };
    let results = Results { size: members.len(), rows: field.into_iter().map(finish).collect() };
    results.log(rate);
    results
}
