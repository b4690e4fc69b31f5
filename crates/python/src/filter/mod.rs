//! What filters can do. Each class adds the methods of one of the library's traits to the last.

mod base;
mod changes;
mod hashing;
mod pairs;
mod patches;

pub use base::{Filter, base};
pub use changes::{Inserts, Merges, Removal, Removes};
