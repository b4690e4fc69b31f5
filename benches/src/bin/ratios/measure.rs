//! Timing contenders in turns, so that a noisy moment falls on all of them alike.

use std::collections::HashMap;
use std::time::Instant;

use bloomkit_benches::{BenchKey, Contender, Entry, Mode, RATE, REMOVED_ONE_IN};

/// The most keys in one turn.
const TURN: usize = 500_000;

/// What is timed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Insert,
    Hit,
    Miss,
    Remove,
}

/// All that was measured of one contender.
pub struct Row {
    pub name: &'static str,
    pub modes: &'static [Mode],
    pub bits_per_key: f64,
    pub rate: f64,
    samples: HashMap<(Mode, Op), Vec<f64>>,
}

impl Row {
    /// The median of the turns, in nanoseconds a key.
    pub fn time(&self, mode: Mode, op: Op) -> Option<f64> {
        self.samples.get(&(mode, op)).map(|samples| median(samples.clone()))
    }

    /// The geometric mean of the times of `ops`.
    pub fn mean(&self, mode: Mode, ops: &[Op]) -> Option<f64> {
        let product: Option<f64> = ops.iter().map(|&op| self.time(mode, op)).product();
        Some(product?.powf(1.0 / ops.len() as f64))
    }

    /// Times `work` in the mode whose turn it is. It says whether the contender can do it.
    fn take_turn(
        &mut self,
        turn: usize,
        op: Op,
        keys: usize,
        work: impl FnOnce(Mode) -> bool,
    ) -> bool {
        let (mode, mut able) = (self.modes[turn % self.modes.len()], false);
        let time = nanoseconds(|| able = work(mode));
        if able {
            self.samples.entry((mode, op)).or_default().push(time / keys as f64);
        }
        able
    }
}

pub fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos() as f64
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The median times of two jobs that take `turns` turns each.
pub fn in_turns(
    turns: usize,
    mut first: impl FnMut() -> f64,
    mut second: impl FnMut() -> f64,
) -> (f64, f64) {
    let (firsts, seconds) = (0..turns).map(|_| (first(), second())).unzip();
    (median(firsts), median(seconds))
}

/// The share of `strangers` that pass.
pub fn measured_rate<K>(contender: &dyn Contender<K>, strangers: &[K]) -> f64 {
    let mut answers = vec![false; strangers.len()];
    contender.look_up(strangers, &mut answers, contender.modes()[contender.modes().len() - 1]);
    answers.iter().filter(|&&passed| passed).count() as f64 / strangers.len() as f64
}

/// Fills each contender with `members`, removes some and puts them back, then looks up members and
/// `strangers`. A small filter goes through that many times, to have enough turns.
pub fn measure<K: BenchKey>(entries: &[Entry<K>], members: &[K], strangers: &[K]) -> Vec<Row> {
    let mut field: Vec<(Box<dyn Contender<K>>, Row)> = Vec::new();
    for &(name, build) in entries {
        let contender = build(members, RATE);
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
    let (passes, lookups) = if members.len() > TURN { (1, 8) } else { (30, 1) };
    let mut answers = vec![false; turn_len];

    for pass in 0..passes {
        field.iter_mut().for_each(|(contender, _)| contender.clear());
        for (turn, keys) in (pass..).zip(members.chunks(TURN)) {
            for (contender, row) in &mut field {
                row.take_turn(turn, Op::Insert, keys.len(), |mode| contender.insert(keys, mode));
            }
        }
        for (turn, keys) in (pass..).zip(removed.chunks(TURN)) {
            for (contender, row) in &mut field {
                if row.take_turn(turn, Op::Remove, keys.len(), |mode| contender.remove(keys, mode))
                {
                    contender.insert(keys, Mode::Batch);
                }
            }
        }
        for (op, keys) in [(Op::Hit, kept), (Op::Miss, strangers)] {
            for (turn, keys) in
                keys.chunks_exact(turn_len).cycle().enumerate().skip(pass).take(lookups)
            {
                for (contender, row) in &mut field {
                    row.take_turn(turn, op, keys.len(), |mode| {
                        contender.look_up(keys, &mut answers, mode);
                        true
                    });
                    // Only the dual filters and the retouched one may deny a few members.
                    let denied = answers.iter().filter(|&&found| !found).count();
                    assert!(
                        op == Op::Miss || denied < keys.len() / 1_000,
                        "{} lost keys",
                        row.name
                    );
                }
            }
        }
    }

    let finish = |(contender, row): (Box<dyn Contender<K>>, Row)| Row {
        bits_per_key: contender.bytes() as f64 * 8.0 / members.len() as f64,
        rate: measured_rate(&*contender, &strangers[..1_000_000]),
        ..row
    };
    field.into_iter().map(finish).collect()
}
