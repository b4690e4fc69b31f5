//! Probing eight keys at a time.

use core::arch::x86_64::*;

use crate::probe::MULTIPLIER;
use crate::table::Cells;

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")]
pub(super) fn run_on<T: ?Sized, R>(target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
    work(target)
}

/// Sifts whole vectors of keys; returns how many it read and how many it kept.
///
/// # Safety
///
/// The two slices have one length, and `cells` has fewer than 2^32 slots.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")]
pub(super) unsafe fn sift<const BITS: u32>(
    cells: Cells<'_, BITS>,
    probes: u32,
    states: &mut [u64],
    places: &mut [u64],
) -> (usize, usize) {
    let splat = |value: u64| _mm512_set1_epi64(value as i64);
    let (multiplier, slots) = (splat(MULTIPLIER), splat(cells.params().slots()));
    let (words, done) = (cells.bytes().as_ptr().cast(), states.len() / 8 * 8);
    let (states, places) = (states.as_mut_ptr(), places.as_mut_ptr());

    let mut kept = 0;
    for next in (0..done).step_by(8) {
        // SAFETY: `next + 8` is at most the slices' length.
        let (mut state, place) = unsafe {
            (
                _mm512_loadu_si512(states.add(next).cast()),
                _mm512_loadu_si512(places.add(next).cast()),
            )
        };
        let mut passed = u8::MAX;
        for _ in 0..probes {
            state = _mm512_mullo_epi64(state, multiplier);
            // The high word of state · slots, exactly, from two 32-bit products.
            let high = _mm512_mul_epu32(_mm512_srli_epi64::<32>(state), slots);
            let low = _mm512_srli_epi64::<32>(_mm512_mul_epu32(state, slots));
            let position = _mm512_srli_epi64::<32>(_mm512_add_epi64(high, low));
            let bit = _mm512_sllv_epi64(position, splat(BITS.ilog2().into()));
            // SAFETY: each position is below the slot count, so its word is inside `cells`.
            let word = unsafe { _mm512_i64gather_epi64::<8>(_mm512_srli_epi64::<6>(bit), words) };
            let mask = _mm512_rolv_epi64(splat((1 << BITS) - 1), bit);
            passed = _mm512_mask_test_epi64_mask(passed, word, mask);
        }
        // SAFETY: `kept` is at most `next`, so this overwrites only keys already read.
        unsafe {
            _mm512_storeu_si512(
                states.add(kept).cast(),
                _mm512_maskz_compress_epi64(passed, state),
            );
            _mm512_storeu_si512(
                places.add(kept).cast(),
                _mm512_maskz_compress_epi64(passed, place),
            );
        }
        kept += passed.count_ones() as usize;
    }
    (done, kept)
}
