//! Sizes, loads, queries and describes a filter of any variant or library. The program, the Python package and
//! the playground share this crate. It may change in any release.

#![forbid(unsafe_code)]

pub mod facts;
#[cfg(any(unix, windows))]
pub mod file;
pub mod held;
pub mod load;
#[cfg(any(unix, windows))]
pub mod memory;
pub mod overlap;
pub mod plan;
pub mod units;

/// Building a ribbon filter from more keys than fit in memory.
pub mod ribbon {
    pub use bloomkit_ribbon::internal::{Builder, Sorter};
}

/// Querying the full stages of a scalable filter, which no longer change, on other threads.
pub mod stages {
    pub use bloomkit_scalable::internal::Stage;
}
