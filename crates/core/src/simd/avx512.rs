//! Probing sixteen keys at a time.

use core::arch::x86_64::*;
use core::mem::transmute;

use crate::batch::BATCH;
use crate::probe::MULTIPLIER;
use crate::table::Cells;

#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")]
pub(super) fn run_on<T: ?Sized, R>(target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
    work(target)
}

/// Takes the states one probe further. Returns the index of each cell's 32-bit word, and `mask`
/// moved to the cell.
#[inline]
#[target_feature(enable = "avx512f,avx512dq")]
fn probe<const BITS: u32>(states: &mut [__m512i; 2], slots: u32, mask: u32) -> [__m512i; 2] {
    let splat = |value: u32| _mm512_set1_epi32(value as i32);
    let step = |state: &mut __m512i| {
        *state = _mm512_mullo_epi64(*state, _mm512_set1_epi64(MULTIPLIER as i64));
        // The upper half of each lane is the high word of state · slots, exactly.
        let high = _mm512_mul_epu32(_mm512_srli_epi64::<32>(*state), splat(slots));
        _mm512_add_epi64(high, _mm512_srli_epi64::<32>(_mm512_mul_epu32(*state, splat(slots))))
    };
    let upper_halves = _mm512_setr_epi32(1, 3, 5, 7, 9, 11, 13, 15, 17, 19, 21, 23, 25, 27, 29, 31);
    let position =
        _mm512_permutex2var_epi32(step(&mut states[0]), upper_halves, step(&mut states[1]));
    let bit = _mm512_sllv_epi32(position, splat(BITS.ilog2()));
    [_mm512_srlv_epi32(position, splat(5 - BITS.ilog2())), _mm512_rolv_epi32(splat(mask), bit)]
}

/// Advances whole vectors of keys; returns how many.
#[target_feature(enable = "avx512f,avx512dq")]
pub(super) fn advance<const BITS: u32>(
    slots: u32,
    states: &mut [u64],
    words: &mut [u32],
    masks: &mut [u32],
) -> usize {
    let targets = words.as_chunks_mut().0.iter_mut().zip(masks.as_chunks_mut().0);
    for (states, (words, masks)) in states.as_chunks_mut().0.iter_mut().zip(targets) {
        // SAFETY: vectors and arrays of integers of one size hold the same values.
        unsafe {
            let mut vectors = transmute::<[u64; 16], [__m512i; 2]>(*states);
            [*words, *masks] =
                transmute::<[__m512i; 2], [[u32; 16]; 2]>(probe::<BITS>(&mut vectors, slots, 1));
            *states = transmute::<[__m512i; 2], [u64; 16]>(vectors);
        }
    }
    states.len() / 16 * 16
}

/// Sifts whole vectors of keys; returns how many it read and how many it kept.
///
/// # Safety
///
/// The two slices have one length of at most [`BATCH`], and `cells` has fewer than 2^32 slots.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,popcnt")]
pub(super) unsafe fn sift<const BITS: u32>(
    cells: Cells<'_, BITS>,
    probes: u32,
    states: &mut [u64],
    places: &mut [u32],
) -> (usize, usize) {
    let slots = cells.params().slots() as u32;
    // Given a constant mask, the compiler rebuilds it from whichever mask register is at hand. That
    // can make each gather wait for the last, which halves the speed.
    let every_lane = core::hint::black_box(u16::MAX);
    let (words, done) = (cells.bytes().as_ptr().cast(), states.len() / 16 * 16);
    let (states, places) = (states.as_mut_ptr(), places.as_mut_ptr());

    // SAFETY: it is only called for a whole group of sixteen keys inside the slice.
    let load_states =
        |next| unsafe { [next, next + 8].map(|at| _mm512_loadu_si512(states.add(at).cast())) };

    let mut verdicts = [0; BATCH / 16];
    for (next, verdict) in (0..done).step_by(16).zip(&mut verdicts) {
        let (mut vectors, mut passed) = (load_states(next), u16::MAX);
        for _ in 0..probes {
            let [index, mask] = probe::<BITS>(&mut vectors, slots, (1 << BITS) - 1);
            // SAFETY: each position is below the slot count, so its word is inside `cells`.
            let word = unsafe {
                _mm512_mask_i32gather_epi32::<4>(_mm512_setzero_si512(), every_lane, index, words)
            };
            passed &= _mm512_test_epi32_mask(word, mask);
        }
        // SAFETY: these are the keys just read.
        unsafe { states.add(next).cast::<[__m512i; 2]>().write_unaligned(vectors) };
        *verdict = passed;
    }
    if verdicts[..done / 16].iter().all(|&passed| passed == u16::MAX) {
        return (done, done);
    }

    // A pass of its own: a gather would wait for these stores to learn their addresses.
    let mut kept = 0;
    for (next, passed) in (0..done).step_by(16).zip(verdicts) {
        let ([first, second], [low, high]) = (load_states(next), passed.to_le_bytes());
        // SAFETY: the group is inside the slices. `kept` is at most `next`, so the stores overwrite
        // only keys already read.
        unsafe {
            let place = _mm512_loadu_si512(places.add(next).cast());
            let middle = kept + low.count_ones() as usize;
            _mm512_storeu_si512(states.add(kept).cast(), _mm512_maskz_compress_epi64(low, first));
            _mm512_storeu_si512(
                states.add(middle).cast(),
                _mm512_maskz_compress_epi64(high, second),
            );
            _mm512_storeu_si512(
                places.add(kept).cast(),
                _mm512_maskz_compress_epi32(passed, place),
            );
        }
        kept += passed.count_ones() as usize;
    }
    (done, kept)
}
