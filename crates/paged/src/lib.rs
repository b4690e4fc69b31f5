//! The paged Bloom filter, for strict rates and for files larger than memory: 31.6 bits a key and
//! two cache lines at a rate of one in a million, where a standard filter takes 28.8 and twenty.
//!
//! A key picks one page of 4 KiB and a few of its cache lines, and sets one bit in each of their
//! words. So a stored filter can answer from one page, and workers can each own a range of pages.
//!
//! **Promise.** As for the standard filter: no false negatives, and up to its capacity an expected
//! rate of at most the one asked for. A damaged page of a file never denies a member.
//!
//! **Failure.** Past its capacity the rate climbs towards 1; `is_overfull` tells. The smallest
//! filter takes a whole page.
//!
//! ```
//! use bloomkit_core::{Insert, Membership};
//! use bloomkit_paged::PagedFilter;
//!
//! let mut seen = PagedFilter::with_rate(1_000_000, 1e-6)?;
//! seen.insert_many(&["brian", "judith"]);
//! assert!(seen.contains("brian") && !seen.contains("reg"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// First, so that the constructors open the type's page.
mod filter;

#[cfg(all(feature = "std", any(unix, windows)))]
mod file;
mod kernel;
mod log;
mod model;
mod page;
mod pages;
#[cfg(feature = "rayon")]
mod parallel;
mod params;
#[cfg(feature = "std")]
mod part;
mod seal;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;
mod tally;
mod view;
#[cfg(all(feature = "std", any(unix, windows)))]
mod writer;

#[cfg(all(feature = "std", any(unix, windows)))]
pub use file::PagedFile;
pub use filter::PagedFilter;
pub use params::PagedParams;
#[cfg(feature = "std")]
pub use part::PagedPart;
pub use view::PagedView;
#[cfg(all(feature = "std", any(unix, windows)))]
pub use writer::PagedWriter;

/// For the variants that are built from paged filters. It may change in any release.
#[doc(hidden)]
pub mod internal {
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    pub use crate::shared::PagedTwin;
    pub use crate::store::{as_part, load_part};
}
