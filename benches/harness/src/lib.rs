//! How the benchmarks measure: one interface for every filter, and turns that are fair to all.

mod boost;
mod contender;
mod measure;
mod ours;
mod timing;

pub use boost::boost_peers;
pub use contender::{BOTH, Build, Contender, Entry, Mode, RATE, REMOVED_ONE_IN, ask_each};
pub use measure::{ALL, LOOKUPS, Op, Results, Row, measure, measured_rate};
pub use ours::{fixed, inserting, plain, prehashed, removing};
pub use timing::{in_turns, median, nanoseconds, ratio, ratios};

/// The keys of a filter that fits in the cache.
pub const SMALL: usize = 100_000;

/// Random numbers.
#[must_use]
pub fn numbers(count: usize, seed: u64) -> Vec<u64> {
    let mut rng = fastrand::Rng::with_seed(seed);
    (0..count).map(|_| rng.u64(..)).collect()
}
