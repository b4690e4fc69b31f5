//! Solving one shard.
//!
//! Each equation is reduced by those before it until it starts in a free slot. Free slots are then
//! taken for zero, which makes the solution the same in whatever order the equations came.

use alloc::vec::Vec;

use bloomkit_core::Error;
use bloomkit_core::internal::{Simd, try_filled};

use crate::shard::{MAX_BLOCKS, SALTS, Shard};

/// The bits of a slot that are worked out together, so that their steps overlap.
const TOGETHER: usize = 4;

/// An equation that starts in its own slot. The mask is 0 if the slot is free.
#[derive(Clone, Copy, Default)]
struct Row {
    mask: u64,
    sum: u64,
}

/// Room for solving, which is used again.
#[derive(Default)]
pub(super) struct Solver {
    rows: Vec<Row>,
}

impl Solver {
    /// Solves the shard of `digests`, which all differ, and appends its words.
    ///
    /// Each salt comes with more room than the last. If all fail, which takes keys that were chosen
    /// for it, the shard gets no bits and passes every key.
    pub(super) fn solve(
        &mut self,
        digests: &[u64],
        bits: u32,
        words: &mut Vec<u8>,
    ) -> Result<Shard, Error> {
        for salt in (0..SALTS).filter(|_| bits > 0) {
            let blocks = blocks_for(digests.len() as u64, salt).min(MAX_BLOCKS);
            let (shard, slots) = (Shard::new(blocks, bits, salt), blocks as usize * 64);
            if slots < digests.len() {
                break;
            }
            if self.rows.len() < slots {
                self.rows = try_filled(Row::default(), slots + slots / 8)?;
            }
            let rows = &mut self.rows[..slots];
            rows.fill(Row::default());
            if Simd::detect().run_on(
                rows,
                #[inline(always)]
                |rows| eliminate(shard, digests, rows),
            ) {
                let (start, len) = (words.len(), shard.words() as usize * 8);
                words
                    .try_reserve(len)
                    .map_err(|_| Error::OutOfMemory { bytes: (start + len) as u64 })?;
                words.resize(start + len, 0);
                let solution = words[start..].as_chunks_mut().0;
                Simd::detect().run_on(
                    solution,
                    #[inline(always)]
                    |solution| substitute(rows, bits as usize, solution),
                );
                return Ok(shard);
            }
        }
        Ok(Shard::new(2, 0, 0))
    }
}

/// Nine in ten usual shards can be solved with 2.5% to spare. A larger one needs more.
fn blocks_for(keys: u64, salt: u64) -> u64 {
    let doublings = u64::from((keys / 2_048).max(1).ilog2());
    let spare_in_thousands = 25 + 10 * doublings + 8 * salt;
    (keys + keys * spare_in_thousands / 1_000).div_ceil(64).max(2)
}

/// False if the equations contradict each other.
#[inline(always)]
fn eliminate(shard: Shard, digests: &[u64], rows: &mut [Row]) -> bool {
    let wanted = (1 << shard.bits()) - 1;
    for &hash in digests {
        let equation = shard.equation(hash);
        let (mut slot, mut mask, mut sum) = (equation.start as usize, equation.mask, hash & wanted);
        loop {
            let row = &mut rows[slot];
            if row.mask == 0 {
                *row = Row { mask, sum };
                break;
            }
            (mask, sum) = (mask ^ row.mask, sum ^ row.sum);
            match (mask, sum) {
                (0, 0) => break,
                (0, _) => return false,
                _ => slot += mask.trailing_zeros() as usize,
            }
            mask >>= mask.trailing_zeros();
        }
    }
    true
}

/// Works out the slots from the last to the first.
#[inline(always)]
fn substitute(rows: &[Row], bits: usize, solution: &mut [[u8; 8]]) {
    for first in (0..bits).step_by(TOGETHER) {
        // For each of these bits, the 64 slots from the present one on.
        let mut windows = [0u64; TOGETHER];
        for (rows, words) in rows.chunks_exact(64).zip(solution.chunks_exact_mut(bits)).rev() {
            for row in rows.iter().rev() {
                for (bit, window) in windows.iter_mut().enumerate() {
                    let others = u64::from((*window & row.mask >> 1).count_ones());
                    *window = *window << 1 | (others ^ row.sum >> first >> bit) & 1;
                }
            }
            words[first..]
                .iter_mut()
                .zip(windows)
                .for_each(|(word, window)| *word = window.to_le_bytes());
        }
    }
}
