//! bloomkit's variants and their peers behind one interface, for the criterion suites and for the
//! `ratios` program.

mod batching_peers;
mod contender;
mod keys;
mod lines;
mod ours;
mod peers;

pub use contender::{Build, Contender, Entry, Mode, RATE, REMOVED_ONE_IN};
pub use keys::{BenchKey, numbers, strings};
pub use ours::{ours, relatives};
pub use peers::{peers, relatives_peers};
