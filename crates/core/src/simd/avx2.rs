//! Probing eight keys at a time.

use core::arch::x86_64::*;
use core::mem::transmute;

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

/// Takes the states one probe further. Returns the index of each cell's 32-bit word, and `mask`
/// moved to the cell.
#[inline]
#[target_feature(enable = "avx2")]
fn probe<const BITS: u32>(states: &mut [__m256i; 2], slots: u32, mask: u32) -> [__m256i; 2] {
    let splat = |value: u32| _mm256_set1_epi32(value as i32);
    let upper = |lanes| _mm256_srli_epi64::<32>(lanes);
    let times = |lanes, factor| _mm256_mul_epu32(lanes, splat(factor));
    let (high, low) = ((MULTIPLIER >> 32) as u32, MULTIPLIER as u32);
    let step = |state: &mut __m256i| {
        let cross = _mm256_add_epi64(times(upper(*state), low), times(*state, high));
        *state = _mm256_add_epi64(times(*state, low), _mm256_slli_epi64::<32>(cross));
        // The upper half of each lane is the high word of state · slots, exactly.
        let scaled = _mm256_add_epi64(times(upper(*state), slots), upper(times(*state, slots)));
        _mm256_castsi256_ps(scaled)
    };
    let upper_halves =
        _mm256_shuffle_ps::<0b11_01_11_01>(step(&mut states[0]), step(&mut states[1]));
    let position = _mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_castps_si256(upper_halves));
    let bit = _mm256_and_si256(_mm256_sllv_epi32(position, splat(BITS.ilog2())), splat(31));
    [_mm256_srlv_epi32(position, splat(5 - BITS.ilog2())), _mm256_sllv_epi32(splat(mask), bit)]
}

/// Advances whole vectors of keys; returns how many.
#[target_feature(enable = "avx2")]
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
            let mut vectors = transmute::<[u64; 8], [__m256i; 2]>(*states);
            [*words, *masks] =
                transmute::<[__m256i; 2], [[u32; 8]; 2]>(probe::<BITS>(&mut vectors, slots, 1));
            *states = transmute::<[__m256i; 2], [u64; 8]>(vectors);
        }
    }
    states.len() / 8 * 8
}

/// Eight plain loads. The gather instruction is slower on AMD's CPUs.
///
/// # Safety
///
/// Each lane of `index` is below the number of words.
#[inline]
#[target_feature(enable = "avx2")]
unsafe fn gather(words: &[[u8; 4]], index: __m256i) -> __m256i {
    // SAFETY: any 32 bytes are a vector, and the reverse. The caller vouches for the indices.
    unsafe {
        // Through memory, which costs less than taking the lanes out one by one.
        let index = core::hint::black_box(transmute::<__m256i, [u32; 8]>(index));
        let loaded: [[u8; 4]; 8] =
            core::array::from_fn(|lane| *words.get_unchecked(index[lane] as usize));
        transmute::<[[u8; 4]; 8], __m256i>(loaded)
    }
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
    let (words, done) = (cells.bytes().as_chunks().0, states.len() / 8 * 8);
    let (states, places) = (states.as_mut_ptr(), places.as_mut_ptr());
    let (slots, zero) = (cells.params().slots() as u32, _mm256_setzero_si256());

    let mut kept = 0;
    for next in (0..done).step_by(8) {
        // SAFETY: `next + 8` is at most the slices' length.
        let mut vectors = unsafe { states.add(next).cast::<[__m256i; 2]>().read_unaligned() };
        let mut least = _mm256_set1_epi32(-1);
        for _ in 0..probes {
            let [index, mask] = probe::<BITS>(&mut vectors, slots, (1 << BITS) - 1);
            // SAFETY: each position is below the slot count, so its word is inside `cells`.
            let word = unsafe { gather(words, index) };
            least = _mm256_min_epu32(least, _mm256_and_si256(word, mask));
        }
        let failed = _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(least, zero)));
        for (half, state) in vectors.into_iter().enumerate() {
            let passed = !failed as usize >> (4 * half) & 15;
            // SAFETY: a table entry is 32 bytes. `kept` is at most the start of this half, so the
            // stores overwrite only keys already read.
            unsafe {
                let order = _mm256_loadu_si256(COMPRESS[passed].as_ptr().cast());
                _mm256_storeu_si256(
                    states.add(kept).cast(),
                    _mm256_permutevar8x32_epi32(state, order),
                );
                let place =
                    _mm256_cvtepu32_epi64(_mm_loadu_si128(places.add(next + 4 * half).cast()));
                let place = _mm256_permutevar8x32_epi32(place, order);
                let place =
                    _mm256_permutevar8x32_epi32(place, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0));
                _mm_storeu_si128(places.add(kept).cast(), _mm256_castsi256_si128(place));
            }
            kept += passed.count_ones() as usize;
        }
    }
    (done, kept)
}
