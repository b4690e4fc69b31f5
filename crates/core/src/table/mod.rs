//! Probe positions to storage: arrays of `BITS`-wide cells, packed from the low bit up.

#![allow(unsafe_code)]

#[cfg(target_has_atomic = "64")]
mod atomic;
mod read;
mod sift;
#[cfg(test)]
mod tests;
mod write;

#[cfg(target_has_atomic = "64")]
pub use atomic::AtomicTable;
pub use read::Cells;
pub use write::Table;

use crate::Params;

/// The bytes that the cells of `params` take: whole 64-bit words.
const fn byte_len<const BITS: u32>(params: Params) -> u64 {
    (params.slots() * BITS as u64).div_ceil(64) * 8
}

/// The word that holds a cell, and the cell's lowest bit in it.
#[inline(always)]
const fn locate<const BITS: u32>(position: u64) -> (usize, u32) {
    let bit = position * BITS as u64;
    ((bit / 64) as usize, (bit % 64) as u32)
}
