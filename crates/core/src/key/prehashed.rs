//! The caller's own hash as a key.

use bloomkit_cpu::fold;

use super::scan::Scan;
use super::{Key, KeyWriter};
use crate::Secret;

/// A hash that you have already computed, as a [`Key`]. The filter only mixes it with its seed, in a
/// few instructions, where hashing an integer takes seventeen.
///
/// ```
/// use std::hash::{BuildHasher, RandomState};
///
/// use bloomkit::prelude::*;
/// use bloomkit::{Prehashed, StandardFilter};
///
/// let hasher = RandomState::new(); // that of your hash table, say
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// seen.insert(&Prehashed(hasher.hash_one("brian")));
/// assert!(seen.contains(&Prehashed(hasher.hash_one("brian"))));
///
/// seen.insert_many(Prehashed::slice(&[7, 8, 9]));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// The false positive rate that you asked for holds for weak hashes too: 32 bits at either end,
/// FxHash or FNV. It also holds for plain integer ids, whether sequential or evenly spaced. There are
/// three limits:
///
/// - **The filter finds only keys that are hashed in the same way.** `Prehashed(5)` is not the key `5`,
///   and a stored filter is lost with the state of your hasher, or when its output changes.
/// - **A narrow hash sets a floor under the rate.** With `n` members and `b` bits, a non-member has
///   the hash of some member with a chance of `n / 2^b`: 0.02% for a million keys and 32 bits.
/// - **A secret cannot undo collisions in your hash.** The filter hashes the value under its secret,
///   as it does any key, but two keys with the same hash are one key.
///
/// Within a tuple, a list or an `Option`, it counts as the integer that it holds. A derived struct
/// whose only field is a `Prehashed` is the same key as that field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Prehashed(pub u64);

impl Prehashed {
    /// `hashes` as a batch of keys, without a copy.
    #[inline]
    #[must_use]
    #[allow(unsafe_code)]
    pub const fn slice(hashes: &[u64]) -> &[Self] {
        // SAFETY: the type is a transparent wrapper, with no rule of its own for the values.
        unsafe { core::slice::from_raw_parts(hashes.as_ptr().cast(), hashes.len()) }
    }

    /// Its digest. This is part of the stored form.
    #[inline(always)]
    fn mixed(self, seed: u64, fold: impl Fn(u64, u64) -> u64) -> u64 {
        const GOLDEN: u64 = 0x9e37_79b9_7f4a_7c15;
        let mask = seed.wrapping_add(1).wrapping_mul(GOLDEN);
        // The fold alone maps evenly spaced hashes to a lattice, which can triple a rate.
        fold(self.0 ^ mask, 0xd6e8_feb8_6659_fd93).wrapping_mul(GOLDEN)
    }
}

impl Key for Prehashed {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        out.write(&self.0.to_le_bytes());
        out.prehashed = Some(*self);
    }

    /// Only fields are scanned, and as a field it is its value.
    #[inline(always)]
    fn scan_key(&self, scan: &mut Scan) {
        scan.word(self.0);
    }

    #[inline(always)]
    fn digest_value(&self, seed: u64) -> u64 {
        self.mixed(seed, fold)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn digest_in_vector(&self, seed: u64) -> u64 {
        self.mixed(seed, bloomkit_cpu::fold_in_halves)
    }

    #[inline]
    fn keyed_value(&self, secret: Secret) -> u64 {
        self.0.keyed_value(secret)
    }
}
