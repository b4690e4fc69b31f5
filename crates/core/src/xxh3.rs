//! XXH3-64. `twox-hash` computes it; the two most common sizes of key have a faster way to the same
//! value.

use core::hint::select_unpredictable;

use twox_hash::XxHash3_64;

/// The start of XXH3's default secret.
const SECRET: [u64; 8] = [
    0xbe4b_a423_396c_feb8,
    0x1cad_21f7_2c81_017c,
    0xdb97_9083_e96d_d4de,
    0x1f67_b3b7_a4a4_4072,
    0x78e5_c0cc_4ee6_79cb,
    0x2172_ffcc_7dd0_5a82,
    0x8e24_43f7_7446_08b8,
    0x4c26_3a81_e690_35e0,
];

#[inline]
pub(crate) fn hash_bytes(seed: u64, bytes: &[u8]) -> u64 {
    match bytes.len() {
        17..=64 => hash_17_to_64(seed, bytes),
        _ => hash_any(seed, bytes),
    }
}

#[inline(never)]
fn hash_any(seed: u64, bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot_with_seed(seed, bytes)
}

/// The hash of the eight little-endian bytes of `word`.
///
/// `twox-hash` hides its secret from the optimiser, which keeps a loop over integers scalar. With
/// the secret folded into a constant, the same function vectorises.
#[inline]
#[must_use]
pub fn hash_word(seed: u64, word: u64) -> u64 {
    const PRIME: u64 = 0x9fb2_1c65_1e98_df25;

    let seed = seed ^ (u64::from((seed as u32).swap_bytes()) << 32);
    let mut x = word.rotate_left(32) ^ (SECRET[1] ^ SECRET[2]).wrapping_sub(seed);
    x ^= x.rotate_left(49) ^ x.rotate_left(24);
    x = x.wrapping_mul(PRIME);
    x ^= (x >> 35) + 8;
    x = x.wrapping_mul(PRIME);
    x ^ (x >> 28)
}

/// Past 32 bytes XXH3 mixes two more pieces. Ids, addresses and URLs fall on both sides of that, so
/// this always mixes them, which is cheaper than the mispredicted branch.
#[inline(always)]
fn hash_17_to_64(seed: u64, bytes: &[u8]) -> u64 {
    let mix = |piece: Option<&[u8; 16]>, number: usize| {
        let piece = piece.map_or(0, |&piece| u128::from_le_bytes(piece));
        let low = piece as u64 ^ SECRET[2 * number].wrapping_add(seed);
        let high = (piece >> 64) as u64 ^ SECRET[2 * number + 1].wrapping_sub(seed);
        let product = u128::from(low) * u128::from(high);
        product as u64 ^ (product >> 64) as u64
    };
    let (len, is_long) = (bytes.len(), bytes.len() > 32);
    let inset = usize::from(is_long) * 16;
    let outer = mix(bytes.first_chunk(), 0).wrapping_add(mix(bytes.last_chunk(), 1));
    let inner = mix(bytes[inset..].first_chunk(), 2)
        .wrapping_add(mix(bytes[..len - inset].last_chunk(), 3));

    let mut x = (len as u64).wrapping_mul(0x9e37_79b1_85eb_ca87).wrapping_add(outer);
    x = x.wrapping_add(select_unpredictable(is_long, inner, 0));
    x = (x ^ (x >> 37)).wrapping_mul(0x1656_6791_9e37_79f9);
    x ^ (x >> 32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_faster_ways_are_xxh3() {
        let (mut rng, mut bytes) = (fastrand::Rng::with_seed(1), [0; 80]);
        for round in 0..20_000 {
            let (seed, word) = (rng.u64(..) >> rng.u32(..64), rng.u64(..) >> rng.u32(..64));
            let expected = |bytes| XxHash3_64::oneshot_with_seed(seed, bytes);
            let bytes = &mut bytes[..round % 80];
            rng.fill(bytes);
            let word_bytes = word.to_le_bytes();
            assert_eq!(hash_word(seed, word), expected(&word_bytes));
            assert_eq!(hash_bytes(seed, bytes), expected(bytes));
        }
    }
}
