//! Prefixes of digests, and the stored form of a sorted list of them. The elastic filter is such a list,
//! and a patch says which of its entries came and went.

mod bits;
mod list;

pub use list::{ListHead, ListReader, ListWriter};

/// The first bits of a digest, from 0 to 63 of them.
///
/// They are the high bits of a word, followed by a 1, called the *marker*, and then zeros. So the word lies
/// in the middle of the digests that start with the prefix, and prefixes sort as their digests do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Prefix(pub u64);

impl Prefix {
    /// The most bits that a prefix has.
    pub const MAX_LENGTH: u32 = 63;

    /// The first `length` bits of `digest`.
    #[inline(always)]
    #[must_use]
    pub const fn of(digest: u64, length: u32) -> Self {
        let marker = 1u64 << (Self::MAX_LENGTH - length);
        Self(digest & marker.wrapping_neg() | marker)
    }

    /// The number of its bits.
    #[inline(always)]
    #[must_use]
    pub const fn length(self) -> u32 {
        Self::MAX_LENGTH - self.0.trailing_zeros()
    }

    /// The share of all digests that start with it, in units of 2^-63. That is the value of its marker.
    #[inline(always)]
    #[must_use]
    pub const fn mass(self) -> u64 {
        self.0 & self.0.wrapping_neg()
    }

    /// Whether `digest` starts with it.
    #[inline(always)]
    #[must_use]
    pub const fn matches(self, digest: u64) -> bool {
        (self.0 ^ digest) >> 1 < self.mass()
    }

    /// The lowest digest that starts with it.
    #[inline(always)]
    #[must_use]
    pub const fn first_digest(self) -> u64 {
        self.0 - self.mass()
    }

    /// The highest digest that starts with it.
    #[inline(always)]
    #[must_use]
    pub const fn last_digest(self) -> u64 {
        self.0 + (self.mass() - 1)
    }

    /// The two prefixes that are one bit longer. It must be shorter than [`MAX_LENGTH`](Self::MAX_LENGTH).
    #[inline]
    #[must_use]
    pub const fn halves(self) -> [Self; 2] {
        [Self(self.0 - self.mass() / 2), Self(self.0 + self.mass() / 2)]
    }
}

/// A prefix, and how many copies of it a list has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    /// The prefix.
    pub prefix: Prefix,
    /// At least 1.
    pub copies: u64,
}
