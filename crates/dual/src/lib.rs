//! The dual filter of additions and deletions, [`DualFilter`].

#![no_std]

mod filter;
mod ops;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;

pub use filter::{DualFilter, Status};
