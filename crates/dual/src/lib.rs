//! The dual filter: one standard filter of additions and one of deletions. It takes 9.6 bits a key
//! at a rate of 1%, and about 19 for each deletion at a false negative rate of 0.01%.
//!
//! **Promise.** Replicas merge, in any order and any number of times, to the same filter. A deleted
//! key is never reported present.
//!
//! **Failure.** It **has false negatives**: a member that is a false positive of the deletions
//! looks deleted. And a deleted key can never be added again.
//!
//! ```
//! use bloomkit_core::{Insert, Params, Remove};
//! use bloomkit_dual::{DualFilter, Status};
//!
//! let mut users = DualFilter::new(Params::for_rate(1_000, 0.01)?, Params::for_rate(100, 1e-4)?)?;
//! users.insert("brian");
//! users.remove("brian");
//! assert_eq!(users.status("brian"), Status::Deleted);
//! assert_eq!(users.status("judith"), Status::NeverAdded);
//! assert!(users.try_insert("brian").is_err());
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

mod filter;
mod ops;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;

pub use filter::{DualFilter, Status};
