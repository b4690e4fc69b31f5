//! The count-min sketch: counts of any size, in `⌈e/ε⌉ × ⌈ln(1/δ)⌉` counters however many keys come.
//!
//! **Promise.** A count is never too low, short of saturation, which is reported. With a chance of
//! at least `1 − δ`, it is too high by at most `ε` times the total of all counts.
//!
//! **Failure.** That error swamps rare keys: the sketch is for finding the frequent ones. Nothing
//! can be removed.
//!
//! ```
//! use bloomkit_core::{Count, Insert};
//! use bloomkit_countmin::CountMin;
//!
//! let mut bytes_by_host = CountMin::<u32>::with_error(0.001, 0.01)?;
//! bytes_by_host.add("example.org", 1_500);
//! bytes_by_host.insert("example.org");
//! assert_eq!(bytes_by_host.count("example.org"), Count::AtMost(1_501));
//! assert!(!bytes_by_host.contains_at_least("example.com", 1_000));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

mod counter;
mod ops;
mod params;
mod rows;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod sketch;
mod store;

pub use counter::Counter;
pub use params::{CountMinParams, Update};
pub use sketch::CountMin;
