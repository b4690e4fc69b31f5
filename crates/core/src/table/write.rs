//! Owning and changing cells.

use super::{Cells, byte_len, locate};
use crate::buffer::{Buffer, with_scratch};
use crate::format::Payload;
use crate::params::{merge_params, params_to_fields};
use crate::probe::{MULTIPLIER, Probes, reduce};
use crate::simd::{Level, Simd, prefetch};
use crate::{Error, Params};

/// Owned cells.
#[derive(Clone, PartialEq, Eq)]
pub struct Table<const BITS: u32> {
    params: Params,
    /// Exactly `byte_len(params)` long; the unchecked writes rely on it.
    buffer: Buffer,
}

impl<const BITS: u32> Table<BITS> {
    /// Cells that are all zero.
    pub fn new(params: Params) -> Result<Self, Error> {
        Ok(Self { params, buffer: Buffer::zeroed(byte_len::<BITS>(params))? })
    }

    /// Checks that `buffer` holds the cells of `params`, and takes it over.
    pub fn from_buffer(params: Params, buffer: Buffer) -> Result<Self, Error> {
        Cells::<BITS>::new(params, &buffer)?;
        Ok(Self { params, buffer })
    }

    /// Reads the cells of `params` from a stored filter.
    pub fn load(params: Params, payload: &mut Payload<'_>) -> Result<Self, Error> {
        Self::from_buffer(params, payload.read(byte_len::<BITS>(params))?)
    }

    /// Gives up the memory.
    #[must_use]
    pub fn into_buffer(self) -> Buffer {
        self.buffer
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
        for position in Probes::new(hash, params.slots()).take(params.hashes()) {
            // SAFETY: a probe is below the slot count.
            unsafe { rewrite::<BITS>(words, position, &mut change) };
        }
    }

    /// Like [`update`](Self::update) for one batch, in whatever order is fastest.
    #[inline]
    pub fn update_many(&mut self, hashes: &[u64], change: impl Fn(u64, u32) -> u64) {
        self.update_with(Simd::detect(), hashes, change);
    }

    #[inline]
    pub(super) fn update_with(
        &mut self,
        simd: Simd,
        hashes: &[u64],
        mut change: impl Fn(u64, u32) -> u64,
    ) {
        let (params, large) = (self.params, self.cells().is_large());
        if simd.level() == Level::Portable && !large {
            return hashes.iter().for_each(|&hash| self.update(hash, &change));
        }
        let words = self.buffer.as_chunks_mut().0;
        with_scratch(hashes.len(), |states| {
            states.copy_from_slice(hashes);
            with_scratch(hashes.len(), |positions| {
                simd.run_on(
                    positions,
                    #[inline(always)]
                    |positions| {
                        for _ in 0..params.hashes() {
                            advance(states, positions, params.slots());
                            if large {
                                positions
                                    .iter()
                                    .for_each(|&at| prefetch(words, locate::<BITS>(at).0));
                            }
                            for &position in &*positions {
                                // SAFETY: `advance` gives positions below the slot count.
                                unsafe { rewrite::<BITS>(words, position, &mut change) };
                            }
                        }
                    },
                );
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

/// Takes every key one probe further, in a form that vectorises.
#[inline(always)]
fn advance(states: &mut [u64], positions: &mut [u64], slots: u64) {
    let keys = states.iter_mut().zip(positions);
    match u32::try_from(slots).map(u64::from) {
        Ok(slots) => keys.for_each(|(state, position)| {
            *state = state.wrapping_mul(MULTIPLIER);
            *position = ((*state >> 32) * slots + (((*state & 0xffff_ffff) * slots) >> 32)) >> 32;
        }),
        Err(_) => keys.for_each(|(state, position)| {
            *state = state.wrapping_mul(MULTIPLIER);
            *position = reduce(*state, slots);
        }),
    }
}

/// # Safety
///
/// `words` holds the cell at `position`.
#[inline(always)]
unsafe fn rewrite<const BITS: u32>(
    words: &mut [[u8; 8]],
    position: u64,
    change: &mut impl FnMut(u64, u32) -> u64,
) {
    let (word, shift) = locate::<BITS>(position);
    // SAFETY: the caller's promise.
    let word = unsafe { words.get_unchecked_mut(word) };
    *word = change(u64::from_le_bytes(*word), shift).to_le_bytes();
}

impl<const BITS: u32> core::fmt::Debug for Table<BITS> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.params.fmt(f)
    }
}
