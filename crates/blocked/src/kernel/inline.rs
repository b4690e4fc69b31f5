//! One key with AVX2, in code that is compiled without it.
//!
//! A function that enables AVX2 cannot be inlined into one that does not, and the call costs more
//! than the lookup. Assembly can be. It keeps to 128-bit registers, which mix freely with the
//! compiler's SSE.

use core::arch::asm;
use core::arch::x86_64::*;
use core::mem::transmute;

use super::{Block, SALTS};

/// The key's bits in the two halves of a block.
///
/// # Safety
///
/// The CPU has AVX2.
#[inline(always)]
unsafe fn masks(key: u32) -> [__m128i; 2] {
    // SAFETY: any 32 bytes are two vectors. The instructions touch only their registers, and the
    // caller promises that the CPU has them.
    unsafe {
        let [low_salts, high_salts] = transmute::<[u32; 8], [__m128i; 2]>(SALTS);
        let (low, high);
        asm!(
            "vpmulld {low}, {high}, {low_salts}",
            "vpmulld {high}, {high}, {high_salts}",
            "vpsrld {low}, {low}, 27",
            "vpsrld {high}, {high}, 27",
            "vpsllvd {low}, {ones}, {low}",
            "vpsllvd {high}, {ones}, {high}",
            low = out(xmm_reg) low,
            high = inout(xmm_reg) _mm_set1_epi32(key as i32) => high,
            low_salts = in(xmm_reg) low_salts,
            high_salts = in(xmm_reg) high_salts,
            ones = in(xmm_reg) _mm_set1_epi32(1),
            // Not `pure`, which would let the compiler run it ahead of the check for AVX2.
            options(nomem, nostack, preserves_flags),
        );
        [low, high]
    }
}

/// The block with the key's bits set, and whether they all were already.
///
/// # Safety
///
/// The CPU has AVX2.
#[inline(always)]
pub(super) unsafe fn with_key(block: &Block, key: u32) -> (Block, bool) {
    // SAFETY: any 32 bytes are two vectors, and the reverse. The caller promises AVX2.
    unsafe {
        let ([low, high], [low_mask, high_mask]) =
            (transmute::<Block, [__m128i; 2]>(*block), masks(key));
        let missing =
            _mm_or_si128(_mm_andnot_si128(low, low_mask), _mm_andnot_si128(high, high_mask));
        let present = _mm_movemask_epi8(_mm_cmpeq_epi32(missing, _mm_setzero_si128())) == 0xffff;
        let set = [_mm_or_si128(low, low_mask), _mm_or_si128(high, high_mask)];
        (transmute::<[__m128i; 2], Block>(set), present)
    }
}
