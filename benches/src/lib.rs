//! bloomkit's variants and their peers behind one interface, for the criterion suites and for the
//! programs that `benches/run` runs.

mod batching_peers;
mod keys;
mod mixed;
mod ours;
mod peers;
mod size;

pub use bloomkit_harness::*;
pub use keys::{BenchKey, strings};
pub use mixed::{KindVisitor, Workload, for_each_kind};
pub use ours::{ours, relatives};
pub use peers::{peers, relatives_peers};
pub use size::criterion_keys;

/// The false negative rate that dual filters are sized for.
const DELETIONS_RATE: f64 = 0.0001;

/// Growing filters start this many times too small.
const GROWTH: usize = 10_000;
