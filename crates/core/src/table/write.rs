//! Owning and changing cells.

use super::{Cells, byte_len, locate};
use crate::batch::look_ahead;
use crate::buffer::{Buffer, with_scratch, with_zeros};
use crate::format::Payload;
use crate::params::{merge_params, params_to_fields};
use crate::probe::Probes;
use crate::simd::{Level, Simd, prefetch};
use crate::{Error, Params};

/// Owned cells.
#[derive(Clone, PartialEq, Eq)]
pub struct Table<const BITS: u32> {
    pub(super) params: Params,
    /// Exactly `byte_len(params)` long; the unchecked writes rely on it.
    pub(super) buffer: Buffer,
}

impl<const BITS: u32> Table<BITS> {
    /// Cells that are all zero.
    pub fn new(params: Params) -> Result<Self, Error> {
        Ok(Self { params, buffer: Buffer::zeroed(byte_len::<BITS>(params))? })
    }

    /// Reads the cells of `params` from a stored filter.
    pub fn load(params: Params, payload: &mut Payload<'_>) -> Result<Self, Error> {
        let buffer = payload.read(byte_len::<BITS>(params))?;
        Cells::<BITS>::new(params, &buffer)?;
        Ok(Self { params, buffer })
    }

    /// The shape.
    #[inline(always)]
    #[must_use]
    pub fn params(&self) -> Params {
        self.params
    }

    /// The shape as it is stored: slots, hashes, capacity.
    #[must_use]
    pub fn fields(&self) -> [u64; 3] {
        params_to_fields(self.params)
    }

    /// The cells, for reading.
    #[inline(always)]
    #[must_use]
    pub fn cells(&self) -> Cells<'_, BITS> {
        Cells { params: self.params, bytes: &self.buffer }
    }

    /// The cells as they are stored. The bits past the last slot must stay zero.
    #[inline(always)]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.buffer
    }

    /// Rewrites the word of each of a key's cells, in probe order. `change` gets the word and the
    /// cell's lowest bit in it.
    #[inline(always)]
    pub fn update(&mut self, hash: u64, mut change: impl FnMut(u64, u32) -> u64) {
        let (params, words) = (self.params, self.buffer.as_chunks_mut().0);
        Probes::new(hash, params.slots()).for_each(params.hashes(), |position| {
            let (index, shift) = locate::<BITS>(position);
            // SAFETY: a probe is below the slot count, so the buffer has its word.
            let word = unsafe { words.get_unchecked_mut(index) };
            *word = change(u64::from_le_bytes(*word), shift).to_le_bytes();
        });
    }

    /// Rewrites the cells of one batch of keys, in whatever order is fastest. `change` gets the
    /// 32-bit word of a cell and a mask of the cell's lowest bit.
    #[inline]
    pub fn update_many(&mut self, hashes: &[u64], change: impl Fn(u32, u32) -> u32) {
        self.update_with(Simd::detect(), hashes, change);
    }

    #[inline]
    pub(super) fn update_with(
        &mut self,
        simd: Simd,
        hashes: &[u64],
        change: impl Fn(u32, u32) -> u32,
    ) {
        let (Ok(slots), Level::Avx2 | Level::Avx512) =
            (u32::try_from(self.params.slots()), simd.level())
        else {
            let update = |table: &mut Self, _, hash| {
                table.update(hash, |word, shift| {
                    let (start, half) = (shift & 32, (word >> (shift & 32)) as u32);
                    word ^ u64::from(half ^ change(half, 1 << (shift % 32))) << start
                });
            };
            return look_ahead(self, hashes, |table, hash| table.cells().prefetch(hash), update);
        };
        with_scratch(hashes.iter().copied(), |states| {
            with_zeros(hashes.len(), |[words, masks]| {
                for _ in 0..self.params.hashes() {
                    simd.advance::<BITS>(slots, states, words, masks);
                    if self.cells().is_large() {
                        words.iter().for_each(|&word| prefetch(&self.buffer, word as usize * 4));
                    }
                    let table = self.buffer.as_chunks_mut().0;
                    for_each_by_eights(words.len(), |at| {
                        // SAFETY: `at` is below the length of both lists, and `advance` gives the
                        // indices of words of these cells.
                        let (word, &mask) = unsafe {
                            (
                                table.get_unchecked_mut(*words.get_unchecked(at) as usize),
                                masks.get_unchecked(at),
                            )
                        };
                        *word = change(u32::from_le_bytes(*word), mask).to_le_bytes();
                    });
                }
            });
        });
    }

    /// Refuses cells of another shape or seed.
    pub fn check_mergeable(&self, other: &Self) -> Result<(), Error> {
        merge_params(self.params, other.params).map(drop)
    }

    /// Combines the two arrays a byte at a time, if they have one shape and seed.
    #[inline]
    pub fn merge(&mut self, other: &Self, merge: impl Fn(u8, u8) -> u8) -> Result<(), Error> {
        self.params = merge_params(self.params, other.params)?;
        Simd::detect().merge_bytes(&mut self.buffer, &other.buffer, merge);
        Ok(())
    }
}

/// Visits `0..len`. The compiler does not unroll loops of scattered accesses by itself, and their
/// bookkeeping would be half the work.
#[inline(always)]
fn for_each_by_eights(len: usize, mut visit: impl FnMut(usize)) {
    (0..len / 8).for_each(|group| (0..8).for_each(|lane| visit(group * 8 + lane)));
    (len / 8 * 8..len).for_each(visit);
}

impl<const BITS: u32> core::fmt::Debug for Table<BITS> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.params.fmt(f)
    }
}
