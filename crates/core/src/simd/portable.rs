//! For any CPU, and for the keys left over by the vector kernels.

use crate::probe::{MULTIPLIER, reduce};
use crate::table::Cells;

/// Advances the keys from `done` on.
#[inline]
pub(super) fn advance<const BITS: u32>(
    slots: u32,
    states: &mut [u64],
    words: &mut [u32],
    masks: &mut [u32],
    done: usize,
) {
    for ((state, word), mask) in states.iter_mut().zip(words).zip(masks).skip(done) {
        *state = state.wrapping_mul(MULTIPLIER);
        let bit = reduce(*state, slots.into()) * u64::from(BITS);
        (*word, *mask) = ((bit / 32) as u32, 1 << (bit % 32));
    }
}

/// Sifts the keys from `done` on, appending those that pass to the `kept` at the front.
#[inline]
pub(super) fn sift<const BITS: u32>(
    cells: Cells<'_, BITS>,
    probes: u32,
    states: &mut [u64],
    places: &mut [u32],
    done: usize,
    mut kept: usize,
) -> usize {
    for next in done..states.len() {
        let (mut state, mut passed) = (states[next], true);
        for _ in 0..probes {
            state = state.wrapping_mul(MULTIPLIER);
            // SAFETY: `reduce` gives a position below the slot count.
            passed &= unsafe { cells.get_unchecked(reduce(state, cells.params().slots())) } != 0;
        }
        // Always write, sometimes advance: a branch here would be mispredicted half the time.
        states[kept] = state;
        places[kept] = places[next];
        kept += usize::from(passed);
    }
    kept
}
