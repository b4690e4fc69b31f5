//! Probing four keys at a time.

use core::arch::x86_64::*;

use crate::probe::MULTIPLIER;
use crate::table::Cells;

/// For each set of four lanes, the 32-bit shuffle that moves them to the front.
static COMPRESS: [[u32; 8]; 16] = {
    let mut table = [[0; 8]; 16];
    let mut entry = 0;
    while entry < 16 * 4 {
        let (set, lane) = (entry / 4, entry as u32 % 4);
        if set >> lane & 1 == 1 {
            let before = (set & ((1 << lane) - 1)) as u32;
            let to = 2 * before.count_ones() as usize;
            (table[set][to], table[set][to + 1]) = (2 * lane, 2 * lane + 1);
        }
        entry += 1;
    }
    table
};

#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) fn run_on<T: ?Sized, R>(target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
    work(target)
}

/// Sifts whole vectors of keys; returns how many it read and how many it kept.
///
/// # Safety
///
/// The two slices have one length, and `cells` has fewer than 2^32 slots.
#[target_feature(enable = "avx2,bmi2,popcnt")]
pub(super) unsafe fn sift<const BITS: u32>(
    cells: Cells<'_, BITS>,
    probes: u32,
    states: &mut [u64],
    places: &mut [u32],
) -> (usize, usize) {
    let splat = |value: u64| _mm256_set1_epi64x(value as i64);
    let upper = |lanes| _mm256_srli_epi64::<32>(lanes);
    let times = |lanes, factor| _mm256_mul_epu32(lanes, splat(factor));
    let slots = cells.params().slots();
    let (words, done) = (cells.bytes().as_ptr().cast(), states.len() / 4 * 4);
    let (states, places) = (states.as_mut_ptr(), places.as_mut_ptr());

    let mut kept = 0;
    for next in (0..done).step_by(4) {
        // SAFETY: `next + 4` is at most the slices' length.
        let (mut state, place) = unsafe {
            (_mm256_loadu_si256(states.add(next).cast()), _mm_loadu_si128(places.add(next).cast()))
        };
        let mut failed = splat(0);
        for _ in 0..probes {
            let cross =
                _mm256_add_epi64(times(upper(state), MULTIPLIER), times(state, MULTIPLIER >> 32));
            state = _mm256_add_epi64(times(state, MULTIPLIER), _mm256_slli_epi64::<32>(cross));
            let position =
                upper(_mm256_add_epi64(times(upper(state), slots), upper(times(state, slots))));
            let bit = _mm256_sllv_epi64(position, splat(BITS.ilog2().into()));
            // SAFETY: each position is below the slot count, so its word is inside `cells`.
            let word = unsafe { _mm256_i64gather_epi64::<8>(words, _mm256_srli_epi64::<6>(bit)) };
            let mask = _mm256_sllv_epi64(splat((1 << BITS) - 1), _mm256_and_si256(bit, splat(63)));
            failed =
                _mm256_or_si256(failed, _mm256_cmpeq_epi64(_mm256_and_si256(word, mask), splat(0)));
        }
        let passed = !_mm256_movemask_pd(_mm256_castsi256_pd(failed)) as usize & 15;
        // SAFETY: a table entry is 32 bytes. `kept` is at most `next`, so the stores overwrite
        // only keys already read.
        unsafe {
            let order = _mm256_loadu_si256(COMPRESS[passed].as_ptr().cast());
            _mm256_storeu_si256(states.add(kept).cast(), _mm256_permutevar8x32_epi32(state, order));
            let place = _mm256_permutevar8x32_epi32(_mm256_cvtepu32_epi64(place), order);
            let place =
                _mm256_permutevar8x32_epi32(place, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0));
            _mm_storeu_si128(places.add(kept).cast(), _mm256_castsi256_si128(place));
        }
        kept += passed.count_ones() as usize;
    }
    (done, kept)
}
