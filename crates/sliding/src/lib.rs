//! The sliding-window Bloom filter, for streams without end: 18 bits for each key of the window at
//! a rate of 1%, in constant memory.
//!
//! It keeps three generations of half a window each. When the newest is full, the oldest is
//! emptied and takes its place.
//!
//! **Promise.** Any of the last `window` inserts is found. A key that is not among the last
//! `2 × window` is gone, apart from false positives. The rate holds at the fullest moment.
//!
//! It can also expire by time: a key is then found for at least the time to live, and is gone after
//! one and a half times that.
//!
//! **Failure.** Between one window and two, a key may or may not be found. Unless it expires by
//! count, a burst beyond its capacity raises the rate; `is_overfull` tells.
//!
//! ```
//! use bloomkit_core::{Insert, Membership};
//! use bloomkit_sliding::SlidingFilter;
//!
//! let mut recent = SlidingFilter::with_rate(1_000, 0.001)?;
//! recent.insert("brian");
//! recent.extend(0..999);
//! assert!(recent.contains("brian"));
//! recent.extend(999..2_000);
//! assert!(!recent.contains("brian"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

mod clock;
mod filter;
mod params;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;

pub use filter::SlidingFilter;
pub use params::{Expiry, SlidingParams};

/// With two, each must hold a whole window, which takes a quarter more memory. Each one past three
/// saves less than a tenth, and adds to every lookup.
const GENERATIONS: usize = 3;
