//! Two blocks are one 512-bit vector. Both kernels take whole groups of eight keys, and return how
//! many keys that was.

use core::arch::x86_64::*;

use bloomkit_core::internal::with_scratch;

use super::{BLOCK_BYTES, Block, SALTS, index};

/// The bits of keys `2 · pair` and `2 · pair + 1` of a group, side by side.
#[inline]
#[target_feature(enable = "avx512f")]
fn masks(group: &[u64; 8], pair: usize) -> __m512i {
    // SAFETY: the group is 64 bytes, and the salts 32.
    let (hashes, salts) = unsafe {
        (_mm512_loadu_si512(group.as_ptr().cast()), _mm256_loadu_si256(SALTS.as_ptr().cast()))
    };
    let (a, b) = (4 * pair as i32, 4 * pair as i32 + 2);
    let keys = _mm512_permutexvar_epi32(
        _mm512_setr_epi32(a, a, a, a, a, a, a, a, b, b, b, b, b, b, b, b),
        hashes,
    );
    let products = _mm512_mullo_epi32(keys, _mm512_broadcast_i64x4(salts));
    _mm512_sllv_epi32(_mm512_set1_epi32(1), _mm512_srli_epi32::<27>(products))
}

/// The byte offset of each key's block. Worked out ahead, in a loop of their own, they vectorise.
#[inline(always)]
fn offsets(count: usize, hashes: &[u64]) -> impl Iterator<Item = usize> {
    hashes.iter().map(move |&hash| index(count, hash) * BLOCK_BYTES)
}

/// # Safety
///
/// `blocks` is not empty.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
pub(super) unsafe fn contains_many(
    blocks: &[Block],
    hashes: &[u64],
    answers: &mut [bool],
) -> usize {
    with_scratch(offsets(blocks.len(), hashes), |offsets| {
        // SAFETY: an offset is that of one of the blocks, as there is at least one.
        let load = |offset| unsafe { _mm256_loadu_si256(blocks.as_ptr().byte_add(offset).cast()) };
        with_scratch(hashes.iter().map(|_| 0), |words_set| {
            let groups = hashes.as_chunks().0.iter().zip(offsets.as_chunks::<8>().0);
            for ((group, offsets), words_set) in groups.zip(words_set.as_chunks_mut::<8>().0) {
                for (pair, words_set) in words_set.as_chunks_mut().0.iter_mut().enumerate() {
                    let first = _mm512_castsi256_si512(load(offsets[2 * pair]));
                    let both = _mm512_inserti64x4::<1>(first, load(offsets[2 * pair + 1]));
                    *words_set = _mm512_test_epi32_mask(both, masks(group, pair)).to_le_bytes();
                }
            }
            answers.iter_mut().zip(words_set).for_each(|(answer, set)| *answer = *set == u8::MAX);
        });
    });
    hashes.len() / 8 * 8
}

/// # Safety
///
/// `blocks` is not empty.
#[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl")]
pub(super) unsafe fn insert_many(blocks: &mut [Block], hashes: &[u64]) -> usize {
    let (count, base) = (blocks.len(), blocks.as_mut_ptr());
    with_scratch(offsets(count, hashes), |offsets| {
        // SAFETY: an offset is that of one of the blocks, as there is at least one.
        let set = |offset, mask| unsafe {
            let block = base.byte_add(offset).cast();
            _mm256_storeu_si256(block, _mm256_or_si256(_mm256_loadu_si256(block), mask));
        };
        for (group, offsets) in hashes.as_chunks().0.iter().zip(offsets.as_chunks::<8>().0) {
            for pair in 0..4 {
                // One after the other, since both keys may be in one block.
                let masks = masks(group, pair);
                set(offsets[2 * pair], _mm512_castsi512_si256(masks));
                set(offsets[2 * pair + 1], _mm512_extracti64x4_epi64::<1>(masks));
            }
        }
    });
    hashes.len() / 8 * 8
}
