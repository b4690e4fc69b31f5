//! Tables of bits and of 4-bit counters, and the probing that takes a digest to its cells. The
//! standard, counting and dual filters are built on them. This crate may change in any release.
//!
//! | File | Holds |
//! |---|---|
//! | `probe.rs` | the positions of a digest |
//! | `table/read.rs`, `table/write.rs` | borrowed and owned cells, one key at a time |
//! | `table/many.rs`, `table/wide.rs`, `interleaved.rs` | the same for batches of keys |
//! | `atomic_words.rs`, `table/atomic.rs` | the same memory, as threads read and change it at once |
//! | `prefixes/` | sorted lists of digests' prefixes, for the elastic filter and its patches |

#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

#[cfg(target_has_atomic = "64")]
mod atomic_words;
mod interleaved;
pub mod prefixes;
mod probe;
mod table;

#[cfg(target_has_atomic = "64")]
pub use atomic_words::AtomicWords;
pub use interleaved::probe_interleaved;
pub use probe::Probes;
#[cfg(target_has_atomic = "64")]
pub use table::{AtomicCells, AtomicTable};
pub use table::{CellArray, Cells, Table};
