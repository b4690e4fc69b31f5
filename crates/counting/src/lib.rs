//! The counting Bloom filter: keys can be removed, for four times the memory of a standard filter
//! (38 bits a key at a rate of 1%).
//!
//! **Promise.** As long as only inserted keys are removed, no more often than they were inserted,
//! every other key is still found. That holds when counters saturate, too.
//!
//! **Failure.** Removing a key that was never inserted can hide a member. A counter that reaches 15
//! sticks there, and can keep a removed key looking present; see [`Overflow`].
//!
//! ```
//! use bloomkit_core::{Count, Insert, Membership, Removal, Remove};
//! use bloomkit_counting::CountingFilter;
//!
//! let mut live = CountingFilter::with_rate(1_000, 0.01)?;
//! live.insert("brian");
//! assert_eq!(live.count("brian"), Count::AtMost(1));
//! assert_eq!(live.remove("brian"), Removal::Removed);
//! assert!(!live.contains("brian"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

mod counters;
mod filter;
mod ops;
mod overflow;
mod remove;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;

pub use filter::CountingFilter;
pub use overflow::Overflow;
