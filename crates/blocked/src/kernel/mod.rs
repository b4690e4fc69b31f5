//! Setting and testing a key's eight bits. Every path writes the same bits.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(target_arch = "x86_64")]
mod inline;
mod portable;

#[cfg(target_arch = "x86_64")]
use bloomkit_core::internal::Level;
use bloomkit_core::internal::{CACHED_BYTES, Simd, prefetch};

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
#[inline(always)]
fn index(count: usize, hash: u64) -> usize {
    (((hash >> 32) * u64::from(count as u32)) >> 32) as usize
}

/// Whether the key's bits are all set.
#[inline(always)]
pub(crate) fn contains(simd: Simd, blocks: &[Block], hash: u64) -> bool {
    // Unlike a bounds check, this moves out of the caller's loop.
    assert!(!blocks.is_empty());
    // SAFETY: there are blocks, so the index is that of one.
    let block = unsafe { blocks.get_unchecked(index(blocks.len(), hash)) };
    match simd.level() {
        // SAFETY: `simd` proves AVX2.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 | Level::Avx512 => unsafe { inline::with_key(block, hash as u32).1 },
        _ => portable::contains(block, hash as u32),
    }
}

/// Sets the key's bits; true if any was clear.
#[inline(always)]
pub(crate) fn insert(simd: Simd, blocks: &mut [Block], hash: u64) -> bool {
    assert!(!blocks.is_empty());
    // SAFETY: there are blocks, so the index is that of one.
    let block = unsafe { blocks.get_unchecked_mut(index(blocks.len(), hash)) };
    match simd.level() {
        // SAFETY: `simd` proves AVX2.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 | Level::Avx512 => unsafe {
            let present;
            (*block, present) = inline::with_key(block, hash as u32);
            !present
        },
        _ => portable::insert(block, hash as u32),
    }
}

/// Starts loading the blocks of these keys, unless they are in the cache anyway; says which.
#[inline(always)]
pub(crate) fn fetch(blocks: &[Block], hashes: &[u64]) -> bool {
    let large = size_of_val(blocks) > CACHED_BYTES;
    if large {
        hashes.iter().for_each(|&hash| prefetch(blocks, index(blocks.len(), hash)));
    }
    large
}

/// [`contains`] for one batch.
pub(crate) fn contains_many(simd: Simd, blocks: &[Block], hashes: &[u64], answers: &mut [bool]) {
    assert!(!blocks.is_empty() && hashes.len() == answers.len());
    fetch(blocks, hashes);
    let done = match simd.level() {
        // SAFETY: `simd` proves AVX-512, and the slices are checked above.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { avx512::contains_many(blocks, hashes, answers) },
        // SAFETY: `simd` proves AVX2.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => return unsafe { avx2::contains_many(blocks, hashes, answers) },
        _ => 0,
    };
    let rest = answers.iter_mut().zip(hashes).skip(done);
    rest.for_each(|(answer, &hash)| *answer = contains(simd, blocks, hash));
}

/// [`insert`] for one batch.
pub(crate) fn insert_many(simd: Simd, blocks: &mut [Block], hashes: &[u64]) {
    assert!(!blocks.is_empty());
    fetch(blocks, hashes);
    let done = match simd.level() {
        // SAFETY: `simd` proves AVX-512, and there is a block.
        #[cfg(target_arch = "x86_64")]
        Level::Avx512 => unsafe { avx512::insert_many(blocks, hashes) },
        // SAFETY: `simd` proves AVX2.
        #[cfg(target_arch = "x86_64")]
        Level::Avx2 => return unsafe { avx2::insert_many(blocks, hashes) },
        _ => 0,
    };
    hashes[done..].iter().for_each(|&hash| _ = insert(simd, blocks, hash));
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
                insert_many(simd, &mut batched, &members);
                assert_eq!(single, batched, "{simd:?}");

                let mut answers = vec![false; len];
                contains_many(simd, &single, &asked, &mut answers);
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
