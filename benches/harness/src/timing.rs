//! The clock, medians, and how ratios are written.

use std::time::Instant;

/// How long `work` takes.
pub fn nanoseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_nanos() as f64
}

/// The middle one of at least one sample.
#[must_use]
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

/// A ratio, to the two figures that the noise leaves of it.
#[must_use]
pub fn ratio(value: f64) -> String {
    let decimals = match value {
        ..0.995 => 2,
        ..9.95 => 1,
        _ => 0,
    };
    format!("{value:.decimals$}")
}

/// A table's cell with a ratio for each size. It is empty if they were not measured.
pub fn ratios(values: impl IntoIterator<Item = Option<f64>>) -> String {
    let written: Option<Vec<String>> = values.into_iter().map(|value| value.map(ratio)).collect();
    written.unwrap_or_default().join(" / ")
}
