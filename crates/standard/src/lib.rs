//! The standard Bloom filter. Start at [`StandardFilter`], whose file has the whole algorithm.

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
