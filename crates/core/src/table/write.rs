//! Owning and changing cells.

use super::{Cells, byte_len, locate};
use crate::batch::look_ahead;
use crate::buffer::{Buffer, with_scratch};
use crate::format::Payload;
use crate::params::{merge_params, params_to_fields};
use crate::probe::{MULTIPLIER, Probes};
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
        let (params, large) = (self.params, self.cells().is_large());
        let apply = |buffer: &mut [u8], index: usize, lowest: u32| {
            // SAFETY: `index` is always the `target` of a probe, which is below the slot count.
            let word = unsafe { buffer.as_chunks_mut().0.get_unchecked_mut(index) };
            *word = change(u32::from_le_bytes(*word), lowest).to_le_bytes();
        };
        let (Ok(slots), Level::Avx2 | Level::Avx512) =
            (u32::try_from(params.slots()), simd.level())
        else {
            return look_ahead(
                self,
                hashes,
                |table, hash| table.cells().prefetch(hash),
                |table, _, hash| {
                    let buffer = &mut *table.buffer;
                    Probes::new(hash, params.slots()).for_each(params.hashes(), |position| {
                        let (index, lowest) = target::<BITS>(position);
                        apply(buffer, index as usize, lowest);
                    });
                },
            );
        };

        let buffer = &mut *self.buffer;
        let zeros = || hashes.iter().map(|_| 0);
        with_scratch(hashes.iter().copied(), |states| {
            with_scratch(zeros(), |indices| {
                with_scratch(zeros(), |masks| {
                    for _ in 0..params.hashes() {
                        advance::<BITS>(simd, slots, states, indices, masks);
                        if large {
                            indices.iter().for_each(|&index| prefetch(buffer, index as usize * 4));
                        }
                        let ((eights, rest), (their_masks, rest_masks)) =
                            (indices.as_chunks::<8>(), masks.as_chunks::<8>());
                        let mut run = |indices: &[u32], masks: &[u32]| {
                            indices
                                .iter()
                                .zip(masks)
                                .for_each(|(&index, &mask)| apply(buffer, index as usize, mask))
                        };
                        eights
                            .iter()
                            .zip(their_masks)
                            .for_each(|(indices, masks)| run(indices, masks));
                        run(rest, rest_masks);
                    }
                });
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

/// The 32-bit word that holds a cell, and a mask of the cell's lowest bit.
#[inline(always)]
fn target<const BITS: u32>(position: u64) -> (u64, u32) {
    let bit = position * u64::from(BITS);
    (bit / 32, 1 << (bit % 32))
}

/// Takes every key one probe further, and works out the [`target`] of each.
#[inline(always)]
fn advance<const BITS: u32>(
    simd: Simd,
    slots: u32,
    states: &mut [u64],
    indices: &mut [u32],
    masks: &mut [u32],
) {
    simd.run_on(
        states,
        #[inline(always)]
        |states| {
            let slots = u64::from(slots);
            for ((state, index), mask) in states.iter_mut().zip(indices).zip(masks) {
                *state = state.wrapping_mul(MULTIPLIER);
                // The high word of state · slots, exactly, from two 32-bit products.
                let (high, low) = ((*state >> 32) * slots, (*state & 0xffff_ffff) * slots);
                let (word, lowest) = target::<BITS>((high + (low >> 32)) >> 32);
                (*index, *mask) = (word as u32, lowest);
            }
        },
    );
}

impl<const BITS: u32> core::fmt::Debug for Table<BITS> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.params.fmt(f)
    }
}
