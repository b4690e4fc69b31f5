//! The split-block Bloom filter: the fastest variant, at 10.5 bits a key for a rate of 1%.
//!
//! A key sets one bit in each of the eight 32-bit words of one 256-bit block, so it costs one cache
//! line. The layout is Parquet's.
//!
//! **Promise.** As for the standard filter: no false negatives, and up to its capacity an expected
//! rate of at most the one asked for.
//!
//! **Failure.** Blocks are loaded unevenly, which makes strict rates dear: 41 bits a key at 0.001%,
//! where a standard filter takes 24.
//!
//! ```
//! use bloomkit_blocked::BlockedFilter;
//! use bloomkit_core::{Insert, Membership};
//!
//! let mut seen = BlockedFilter::with_rate(1_000, 0.01)?;
//! seen.insert_many(&[1, 2, 3]);
//! assert!(seen.contains(&2));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod blocks;
mod filter;
mod kernel;
mod params;
#[cfg(feature = "parquet")]
pub mod parquet;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;
mod view;

pub use filter::BlockedFilter;
pub use params::BlockedParams;
pub use view::BlockedView;
