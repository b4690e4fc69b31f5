//! One key in one 256-bit vector, in a build that enables AVX2. Other builds take `inline.rs`.

use core::arch::x86_64::*;
use core::mem::transmute;

use super::{Block, SALTS};

/// The key's bit in each word.
#[inline(always)]
fn mask(key: u32) -> __m256i {
    // SAFETY: any 32 bytes are a vector, and the build enables AVX2.
    unsafe {
        let salts = transmute::<[u32; 8], __m256i>(SALTS);
        let products = _mm256_mullo_epi32(_mm256_set1_epi32(key as i32), salts);
        _mm256_sllv_epi32(_mm256_set1_epi32(1), _mm256_srli_epi32(products, 27))
    }
}

/// Whether the key's bits are all set.
///
/// # Safety
///
/// The CPU has AVX2.
#[inline(always)]
pub(super) unsafe fn has_key(block: &Block, key: u32) -> bool {
    // SAFETY: any 32 bytes are a vector. The caller promises AVX2.
    unsafe { _mm256_testc_si256(transmute::<Block, __m256i>(*block), mask(key)) != 0 }
}

/// The block with the key's bits set, and whether they all were already.
///
/// # Safety
///
/// The CPU has AVX2.
#[inline(always)]
pub(super) unsafe fn with_key(block: &Block, key: u32) -> (Block, bool) {
    // SAFETY: any 32 bytes are a vector, and the reverse. The caller promises AVX2.
    unsafe {
        let set = _mm256_or_si256(transmute::<Block, __m256i>(*block), mask(key));
        (transmute::<__m256i, Block>(set), has_key(block, key))
    }
}
