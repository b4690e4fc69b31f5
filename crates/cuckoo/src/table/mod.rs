//! The table of fingerprints, and the side table for those that find no room in it.

mod batch;
mod cells;
mod search;
mod shape;
mod spill;

pub(crate) use cells::Table;
pub(crate) use shape::{Shape, Spot};
pub(crate) use spill::Spill;
