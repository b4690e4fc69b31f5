//! The ribbon filter, for a set that is built once: 7.1 bits a key at a rate of 1% and 21 at one in
//! a million, within 7% of what any filter must take. A Bloom filter takes 44% more than that.
//!
//! Each key is an equation over 64 adjoining slots, and the filter is the solution (Dillinger and
//! Walzer, 2021). Keys are dealt into shards of about 2,048, each solved on its own and in the cache.
//!
//! **Promise.** No false negatives, and an expected rate of at most the one asked for. The build
//! cannot fail, and the same set gives the same bytes in any order and on any machine.
//!
//! **Failure.** It cannot change once it is built. A shard that someone has crowded with many
//! millions of chosen keys passes every key; `false_positive_rate` counts that.
//!
//! ```
//! use bloomkit_core::Membership;
//! use bloomkit_ribbon::RibbonFilter;
//!
//! let banned = RibbonFilter::with_rate(["brian", "judith"], 1e-6)?;
//! assert!(banned.contains("brian") && !banned.contains("reg"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod build;
#[cfg(all(feature = "std", any(unix, windows)))]
mod file;
mod filter;
mod lookup;
mod params;
mod seal;
mod shard;
mod store;
mod view;

#[cfg(all(feature = "std", any(unix, windows)))]
pub use file::RibbonFile;
pub use filter::RibbonFilter;
pub use params::RibbonParams;
pub use view::RibbonView;

/// For the program, which builds from more keys than fit in memory. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::build::{Builder, Sorter};
}
