//! Choosing the instruction set.

use super::neon::Neon;
use super::portable::Portable;
use super::x86::{Avx2, Avx512};

/// An instruction set, and the proof that this CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Simd {
    /// Whatever the build targets.
    Portable(Portable),
    /// 64-bit ARM's vectors.
    Neon(Neon),
    /// AVX2, with BMI2 and POPCNT.
    Avx2(Avx2),
    /// AVX-512 F, BW, DQ and VL, besides.
    Avx512(Avx512),
}

/// The instructions that batches use: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`.
///
/// They are the best that the CPU has. To compare paths or to pin down a fault, set the environment
/// variable `BLOOMKIT_SIMD` to one of those names: it is read once, and no wider vectors are then
/// chosen at run time. Any other value is ignored. Without the `std` feature, the path is the best that
/// the build enables.
#[must_use]
pub fn simd_path() -> &'static str {
    Simd::detect().name()
}

impl Simd {
    /// The best that the CPU has and the user allows.
    #[cfg(feature = "std")]
    #[inline]
    #[must_use]
    pub fn detect() -> Self {
        static BEST: std::sync::OnceLock<Simd> = std::sync::OnceLock::new();
        *BEST.get_or_init(|| Self::best_up_to(&std::env::var("BLOOMKIT_SIMD").unwrap_or_default()))
    }

    /// The best that the build enables.
    #[cfg(not(feature = "std"))]
    #[inline]
    #[must_use]
    pub fn detect() -> Self {
        Self::all().last().unwrap_or(Self::Portable(Portable))
    }

    #[cfg(feature = "std")]
    pub(super) fn best_up_to(cap: &str) -> Self {
        const NARROWEST_FIRST: [&str; 4] = ["portable", "neon", "avx2", "avx512"];
        let rank = |name: &str| NARROWEST_FIRST.iter().position(|it| it.eq_ignore_ascii_case(name));
        let cap = rank(cap.trim());
        let allowed = Self::all().filter(|simd| cap.is_none() || rank(simd.name()) <= cap);
        allowed.last().unwrap_or(Self::Portable(Portable))
    }

    /// All that the CPU has, the narrowest first.
    #[inline]
    pub fn all() -> impl Iterator<Item = Self> {
        let found = [
            Some(Self::Portable(Portable)),
            Neon::detect().map(Self::Neon),
            Avx2::detect().map(Self::Avx2),
            Avx512::detect().map(Self::Avx512),
        ];
        found.into_iter().flatten()
    }

    /// Whether it is AVX2 or wider.
    #[inline(always)]
    #[must_use]
    pub fn has_avx2(self) -> bool {
        matches!(self, Self::Avx2(_) | Self::Avx512(_))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Portable(_) => "portable",
            Self::Neon(_) => "neon",
            Self::Avx2(_) => "avx2",
            Self::Avx512(_) => "avx512",
        }
    }
}
