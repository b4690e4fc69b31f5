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

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn contains(block: &Block, key: u32) -> bool {
    _mm256_testc_si256(load(block), mask(key)) != 0
}

#[inline]
#[target_feature(enable = "avx2")]
pub(super) fn insert(block: &mut Block, key: u32) -> bool {
    let (words, mask) = (load(block), mask(key));
    // SAFETY: a block is 32 bytes.
    unsafe { _mm256_storeu_si256(block.as_mut_ptr().cast(), _mm256_or_si256(words, mask)) };
    _mm256_testc_si256(words, mask) == 0
}

#[target_feature(enable = "avx2")]
pub(super) fn contains_many(blocks: &[Block], hashes: &[u64], answers: &mut [bool]) {
    for (answer, &hash) in answers.iter_mut().zip(hashes) {
        *answer = contains(&blocks[index(blocks, hash)], hash as u32);
    }
}

#[target_feature(enable = "avx2")]
pub(super) fn insert_many(blocks: &mut [Block], hashes: &[u64]) {
    for &hash in hashes {
        insert(&mut blocks[index(blocks, hash)], hash as u32);
    }
}
