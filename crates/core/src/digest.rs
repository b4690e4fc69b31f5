//! Bytes to 64-bit digest.

use twox_hash::XxHash3_64;

use crate::error::check_same;
use crate::{Error, Key};

/// The seed of every filter that is not given another, so that filters built apart can merge.
pub const DEFAULT_SEED: u64 = 0;

/// A seed that differs from call to call and from process to process.
///
/// It stops keys prepared in advance from colliding. XXH3 is not cryptographic, though: an
/// attacker who studies it can make keys that collide under every seed. Pass hostile keys through
/// a keyed hash such as SipHash or HMAC first.
#[cfg(feature = "std")]
#[must_use]
pub fn random_seed() -> u64 {
    use std::hash::BuildHasher;
    std::hash::RandomState::new().hash_one(())
}

/// A hashed key: hash once, ask many filters.
///
/// A digest remembers its seed, and a filter with another seed refuses it.
///
/// ```
/// use bloomkit_core::{DEFAULT_SEED, Digest};
///
/// assert_eq!(Digest::new(&5u8, DEFAULT_SEED), Digest::new(&5i64, DEFAULT_SEED));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest {
    value: u64,
    seed: u64,
}

impl Digest {
    /// Hashes `key` for filters whose seed is `seed`.
    #[inline]
    pub fn new<K: Key + ?Sized>(key: &K, seed: u64) -> Self {
        Self { value: key.digest_value(seed), seed }
    }

    /// Rebuilds a digest from its [`value`](Self::value) and [`seed`](Self::seed).
    #[inline]
    #[must_use]
    pub const fn from_parts(value: u64, seed: u64) -> Self {
        Self { value, seed }
    }

    /// The XXH3-64 of the key's bytes.
    #[inline]
    #[must_use]
    pub const fn value(self) -> u64 {
        self.value
    }

    /// The seed it was made under.
    #[inline]
    #[must_use]
    pub const fn seed(self) -> u64 {
        self.seed
    }

    #[inline]
    pub(crate) fn value_under(self, seed: u64) -> Result<u64, Error> {
        check_same("seed", seed, self.seed)?;
        Ok(self.value)
    }
}

#[inline]
pub(crate) fn hash_bytes(seed: u64, bytes: &[u8]) -> u64 {
    XxHash3_64::oneshot_with_seed(seed, bytes)
}

/// XXH3-64 of the eight little-endian bytes of `word`.
///
/// `twox-hash` hides its secret from the optimiser, which keeps a loop over integers scalar. With
/// the secret folded into a constant, the same function vectorises.
#[inline(always)]
#[must_use]
pub fn hash_word(seed: u64, word: u64) -> u64 {
    /// Bytes 8..16 of XXH3's default secret, XOR bytes 16..24.
    const SECRET: u64 = 0x1cad_21f7_2c81_017c ^ 0xdb97_9083_e96d_d4de;
    const PRIME: u64 = 0x9fb2_1c65_1e98_df25;

    let seed = seed ^ (u64::from((seed as u32).swap_bytes()) << 32);
    let mut x = word.rotate_left(32) ^ SECRET.wrapping_sub(seed);
    x ^= x.rotate_left(49) ^ x.rotate_left(24);
    x = x.wrapping_mul(PRIME);
    x ^= (x >> 35) + 8;
    x = x.wrapping_mul(PRIME);
    x ^ (x >> 28)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_integer_path_is_xxh3() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let (seed, word) = (rng.u64(..) >> rng.u32(..64), rng.u64(..) >> rng.u32(..64));
            assert_eq!(hash_word(seed, word), hash_bytes(seed, &word.to_le_bytes()));
        }
    }

    #[test]
    #[cfg(feature = "std")]
    fn random_seeds_differ() {
        assert_ne!(random_seed(), random_seed());
    }
}
