//! The cuckoo filter.

mod base;
mod ops;
mod overflow;
mod params;
mod store;

pub use base::CuckooFilter;
pub use params::CuckooParams;
