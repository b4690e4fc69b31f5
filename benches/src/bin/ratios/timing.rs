//! The clock, and medians.

use std::time::Instant;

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
