//! One block, for any CPU.

use super::{Block, SALTS};

#[inline(always)]
fn masks(key: u32) -> [u32; 8] {
    SALTS.map(|salt| 1 << (key.wrapping_mul(salt) >> 27))
}

// Where AVX2 is the rule, inlining this would cost the caller's loop its registers.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline)]
pub(super) fn contains(block: &Block, key: u32) -> bool {
    let words = block.as_chunks().0.iter().map(|&word| u32::from_le_bytes(word));
    words.zip(masks(key)).fold(0, |missing, (word, mask)| missing | !word & mask) == 0
}

// Where AVX2 is the rule, inlining this would cost the caller's loop its registers.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline)]
pub(super) fn insert(block: &mut Block, key: u32) -> bool {
    let new = !contains(block, key);
    for (word, mask) in block.as_chunks_mut().0.iter_mut().zip(masks(key)) {
        *word = (u32::from_le_bytes(*word) | mask).to_le_bytes();
    }
    new
}
