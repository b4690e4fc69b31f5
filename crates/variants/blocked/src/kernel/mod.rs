//! Setting and testing a key's eight bits. Every path writes the same bits.

#![allow(unsafe_code)]

mod pairs;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
#[cfg_attr(target_feature = "avx2", path = "wide.rs")]
#[cfg_attr(not(target_feature = "avx2"), path = "inline.rs")]
mod single;

use bloomkit_core::internal::batch::Batch;
use bloomkit_cpu::{CACHED_BYTES, Simd, on_x86, reduce, with_isa};

pub(crate) const BLOCK_BYTES: usize = 32;

/// Eight little-endian 32-bit words.
pub(crate) type Block = [u8; BLOCK_BYTES];

/// The Parquet specification's multipliers, one for each word.
const SALTS: [u32; 8] = [
    0x47b6_137b,
    0x4497_4d91,
    0x8824_ad5b,
    0xa2b7_289d,
    0x7054_95c7,
    0x2df1_424b,
    0x9efc_4947,
    0x5c6b_fb31,
];

/// The high half of the hash chooses the block; the low half is for the bits. The index is below
/// `count`, unless that is zero.
#[inline]
pub(crate) fn index(count: usize, hash: u64) -> usize {
    (((hash >> 32) * u64::from(count as u32)) >> 32) as usize
}

/// [`index`] for one key. With BMI2 a whole product takes fewer instructions, but it does not vectorise.
#[inline(always)]
fn single_index(count: usize, hash: u64) -> usize {
    if cfg!(all(target_arch = "x86_64", target_feature = "bmi2")) {
        reduce(hash >> 32 << 32, count as u64) as usize
    } else {
        index(count, hash)
    }
}

on_x86! {
    /// In a build that enables AVX2 this is a constant, so a single call tests nothing at run time.
    #[inline(always)]
    fn has_avx2(simd: Simd) -> bool {
        cfg!(target_feature = "avx2") || simd.has_avx2()
    }
}

/// Whether the key's bits are all set.
#[inline(always)]
pub(crate) fn contains(simd: Simd, blocks: &[Block], hash: u64) -> bool {
    // Unlike a bounds check, this moves out of the caller's loop.
    assert!(!blocks.is_empty());
    // SAFETY: there are blocks, so the index is that of one.
    let block = unsafe { blocks.get_unchecked(single_index(blocks.len(), hash)) };
    on_x86! {
        if has_avx2(simd) {
            // SAFETY: the CPU has AVX2.
            return unsafe { single::has_key(block, hash as u32) };
        }
    }
    contains_in(simd, *block, hash)
}

/// Sets the key's bits; true if any was clear.
#[inline(always)]
pub(crate) fn insert(simd: Simd, blocks: &mut [Block], hash: u64) -> bool {
    assert!(!blocks.is_empty());
    // SAFETY: there are blocks, so the index is that of one.
    let block = unsafe { blocks.get_unchecked_mut(single_index(blocks.len(), hash)) };
    on_x86! {
        if has_avx2(simd) {
            let present;
            // SAFETY: the CPU has AVX2.
            (*block, present) = unsafe { single::with_key(block, hash as u32) };
            return !present;
        }
    }
    insert_in(simd, block, hash)
}

// Where AVX2 is the rule, inlining these two would cost the caller's loop its registers.
#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline)]
fn contains_in(simd: Simd, block: Block, hash: u64) -> bool {
    with_isa!(simd, |isa| pairs::contains(isa, &block, hash))
}

#[cfg_attr(target_arch = "x86_64", cold, inline(never))]
#[cfg_attr(not(target_arch = "x86_64"), inline)]
fn insert_in(simd: Simd, block: &mut Block, hash: u64) -> bool {
    with_isa!(simd, |isa| pairs::insert(isa, block, hash))
}

/// Whether the blocks are too many to stay in the cache.
#[inline]
pub(crate) fn is_large(blocks: &[Block]) -> bool {
    size_of_val(blocks) > CACHED_BYTES
}

/// [`contains`] for one batch.
pub(crate) fn contains_many(simd: Simd, blocks: &[Block], batch: Batch<'_>, answers: &mut [bool]) {
    if let (_, &[odd]) = batch.hashes().as_chunks::<2>() {
        answers[batch.hashes().len() - 1] = contains(simd, blocks, odd);
    }
    with_isa!(simd, |isa| pairs::contains_many(isa, blocks, batch, answers));
}

/// [`insert`] for one batch.
pub(crate) fn insert_many(simd: Simd, blocks: &mut [Block], batch: Batch<'_>) {
    if let (_, &[odd]) = batch.hashes().as_chunks::<2>() {
        insert(simd, blocks, odd);
    }
    with_isa!(simd, |isa| pairs::insert_many(isa, blocks, batch));
}

#[cfg(test)]
mod tests {
    use std::vec;
    use std::vec::Vec;

    use super::*;

    #[test]
    fn every_path_agrees_with_the_portable_one() {
        let mut rng = fastrand::Rng::with_seed(4);
        for (count, len) in [(1, 0), (1, 9), (7, 131), (20, 512), (40_000, 511)] {
            let members: Vec<u64> = (0..len).map(|_| rng.u64(..)).collect();
            let asked: Vec<u64> =
                members.iter().map(|&hash| if rng.bool() { hash } else { !hash }).collect();
            let outcomes = Simd::all().map(|simd| {
                let (mut single, mut batched) = (vec![[0; 32]; count], vec![[0; 32]; count]);
                let new: Vec<bool> =
                    members.iter().map(|&hash| insert(simd, &mut single, hash)).collect();
                insert_many(simd, &mut batched, Batch::alone(&members));
                assert_eq!(single, batched, "{simd:?}");

                let mut answers = vec![false; len];
                contains_many(simd, &single, Batch::alone(&asked), &mut answers);
                assert!(
                    asked
                        .iter()
                        .map(|&hash| contains(simd, &single, hash))
                        .eq(answers.iter().copied())
                );
                (single, new, answers)
            });
            let outcomes: Vec<_> = outcomes.collect();
            assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]));
        }
    }
}
