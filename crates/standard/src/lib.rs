//! The standard Bloom filter: 9.6 bits a key at a rate of 1%, and 4.8 more for each tenth of that.
//!
//! **Promise.** A key that was inserted is always found. Up to its capacity, the expected false
//! positive rate is at most the one asked for.
//!
//! **Failure.** Past its capacity the rate climbs towards 1; `is_overfull` tells. Keys cannot be
//! removed.
//!
//! ```
//! use bloomkit_core::{Insert, Membership, Store};
//! use bloomkit_standard::{StandardFilter, StandardView};
//!
//! let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
//! seen.insert("brian");
//!
//! let bytes = seen.to_bytes();
//! assert!(StandardView::from_bytes(&bytes)?.contains("brian"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// First, so that the constructors open the type's page.
mod filter;

#[cfg(target_has_atomic = "64")]
mod atomic;
mod compressed;
mod fold;
mod ops;
mod retouch;
mod retouched;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;
mod view;

#[cfg(target_has_atomic = "64")]
pub use atomic::AtomicFilter;
pub use filter::StandardFilter;
pub use retouch::RetouchReport;
pub use retouched::RetouchedFilter;
pub use view::StandardView;

/// For the variants that are built from standard filters. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::filter::{bits, bits_mut, from_table, set_and_count_bits, set_bits};
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    pub use crate::shared::insert_once;
    pub use crate::store::{layout_of_parts, load_part, write_parts};
}
