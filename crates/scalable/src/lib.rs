//! The scalable Bloom filter, for when the number of keys is unknown. At a rate of 1% it takes
//! 1.4 to 4 times the memory of a standard filter that was sized with hindsight.
//!
//! It is a series of standard or [paged](Stages) filters, each larger and stricter than the last,
//! whose rates sum to less than the one asked for.
//!
//! **Promise.** No false negatives, and the asked rate at every size.
//!
//! **Failure.** If it cannot grow, at its memory cap or for want of memory, it keeps taking keys
//! and its rate rises; `is_overfull` tells, and `try_insert` refuses instead. Every stage adds to
//! the cost of a lookup.
//!
//! ```
//! use bloomkit_core::Membership;
//! use bloomkit_scalable::ScalableFilter;
//!
//! let mut seen = ScalableFilter::with_rate(100, 0.01)?;
//! seen.extend(0..100_000);
//! assert!(seen.contains(&99_999) && seen.false_positive_rate() < 0.01);
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

mod filter;
mod headroom;
mod insert;
mod params;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod stage;
mod store;

pub use filter::ScalableFilter;
pub use params::ScalableParams;
pub use stage::Stages;

/// For the program, which asks the closed stages on many threads. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::stage::Stage;
}
