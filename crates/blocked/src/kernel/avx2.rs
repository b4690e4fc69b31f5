//! One block is one 256-bit vector.

use core::arch::x86_64::*;

use super::{Block, SALTS, index};

#[inline]
#[target_feature(enable = "avx2")]
fn mask(key: u32) -> __m256i {
    // SAFETY: the salts are 32 bytes.
    let salts = unsafe { _mm256_loadu_si256(SALTS.as_ptr().cast()) };
    let products = _mm256_mullo_epi32(_mm256_set1_epi32(key as i32), salts);
    _mm256_sllv_epi32(_mm256_set1_epi32(1), _mm256_srli_epi32::<27>(products))
}

#[inline]
#[target_feature(enable = "avx2")]
fn load(block: &Block) -> __m256i {
    // SAFETY: a block is 32 bytes.
    unsafe { _mm256_loadu_si256(block.as_ptr().cast()) }
}

#[target_feature(enable = "avx2")]
pub(super) fn contains_many(blocks: &[Block], hashes: &[u64], answers: &mut [bool]) {
    for (answer, &hash) in answers.iter_mut().zip(hashes) {
        *answer =
            _mm256_testc_si256(load(&blocks[index(blocks.len(), hash)]), mask(hash as u32)) != 0;
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn insert_many(blocks: &mut [Block], hashes: &[u64]) {
    for &hash in hashes {
        let block = &mut blocks[index(blocks.len(), hash)];
        let set = _mm256_or_si256(load(block), mask(hash as u32));
        // SAFETY: a block is 32 bytes.
        unsafe { _mm256_storeu_si256(block.as_mut_ptr().cast(), set) };
    }
}
