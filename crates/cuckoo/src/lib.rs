//! Two structures on one table of fingerprints. [`CuckooFilter`] removes keys in 10.8 bits each at
//! a rate of 1%, where a counting filter takes 38. [`StateMap`] keeps a small state for each key.
//!
//! A key has two buckets of four cells, and leaves a short fingerprint in one of them. What finds no
//! room, even after other fingerprints have moved aside, is kept in an exact side table.
//!
//! **Promise.** No key is refused or lost. As long as only inserted keys are removed, no more often
//! than they were inserted, every other key is still found.
//!
//! **Failure.** Removing a key that was never inserted can hide a member. From about a sixth over
//! its capacity the filter's buckets saturate: their keys all pass and can no longer be removed, and
//! the rate climbs much faster than a Bloom filter's. `is_overfull` and `try_insert` tell.
//!
//! ```
//! use bloomkit_core::{Insert, Membership, Removal, Remove};
//! use bloomkit_cuckoo::CuckooFilter;
//!
//! let mut live = CuckooFilter::with_rate(1_000_000, 0.01)?;
//! live.insert("brian");
//! assert_eq!(live.remove("brian"), Removal::Removed);
//! assert!(!live.contains("brian"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod filter;
mod states;
mod table;

pub use filter::{CuckooFilter, CuckooParams};
pub use states::{Lookup, StateMap, StateMapParams};
