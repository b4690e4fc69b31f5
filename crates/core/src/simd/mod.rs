//! Code for particular CPUs. Every path gives the same answers and writes the same bits.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod portable;

use crate::batch::BATCH;
use crate::table::Cells;

/// Filters up to this size stay in the second-level cache, where prefetching only costs.
pub const CACHED_BYTES: usize = 1 << 20;

/// An instruction set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// Whatever the build targets.
    Portable,
    /// AVX2, with BMI2 and POPCNT.
    Avx2,
    /// AVX-512 F, BW, DQ and VL, besides.
    Avx512,
}

/// A [`Level`], and the proof that this CPU has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Simd(Level);

/// The instructions that batches use on this CPU: `"avx512"`, `"avx2"` or `"portable"`.
///
/// They are chosen at run time. Without the `std` feature, they are those that the build enables.
#[must_use]
pub fn simd_path() -> &'static str {
    match Simd::detect().level() {
        Level::Portable => "portable",
        Level::Avx2 => "avx2",
        Level::Avx512 => "avx512",
    }
}

impl Simd {
    /// The best level that the CPU has.
    #[inline]
    #[must_use]
    pub fn detect() -> Self {
        #[cfg(all(target_arch = "x86_64", feature = "std"))]
        {
            static BEST: std::sync::OnceLock<Level> = std::sync::OnceLock::new();
            Self(*BEST.get_or_init(best_level))
        }
        #[cfg(not(all(target_arch = "x86_64", feature = "std")))]
        Self(best_level())
    }

    /// Every level that the CPU has, the portable one first.
    pub fn all() -> impl Iterator<Item = Self> {
        let levels = [Level::Portable, Level::Avx2, Level::Avx512].into_iter();
        levels.filter(|&level| level <= Self::detect().0).map(Self)
    }

    /// The level that this value proves.
    #[inline(always)]
    #[must_use]
    pub fn level(self) -> Level {
        self.0
    }

    /// Runs `work`, compiled for this level. Mark the closure `#[inline(always)]`.
    ///
    /// What it writes to comes in as `target`: only for an argument does the optimiser know that
    /// nothing else points there, which it must know to vectorise.
    #[inline(always)]
    pub fn run_on<T: ?Sized, R>(self, target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
        match self.0 {
            // SAFETY: `self` proves the level.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512::run_on(target, work) },
            // SAFETY: `self` proves the level.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2::run_on(target, work) },
            _ => work(target),
        }
    }

    /// The sum of `count` over the little-endian words of `bytes`.
    #[inline]
    pub fn sum_words(self, bytes: &[u8], count: impl Fn(u64) -> u32) -> u64 {
        let words = bytes.as_chunks().0.iter();
        self.run_on(
            &mut (),
            #[inline(always)]
            |()| words.map(|&word| u64::from(count(u64::from_le_bytes(word)))).sum(),
        )
    }

    /// Replaces each byte of `ours` with `merge` of it and the same byte of `theirs`.
    #[inline]
    pub fn merge_bytes(self, ours: &mut [u8], theirs: &[u8], merge: impl Fn(u8, u8) -> u8) {
        self.run_on(
            ours,
            #[inline(always)]
            |ours| ours.iter_mut().zip(theirs).for_each(|(a, &b)| *a = merge(*a, b)),
        );
    }

    /// Takes each key's state one probe further, among `slots` cells of `BITS` bits. Gives the
    /// index of the 32-bit word that holds the cell, and a mask of the cell's lowest bit.
    #[inline]
    pub(crate) fn advance<const BITS: u32>(
        self,
        slots: u32,
        states: &mut [u64],
        words: &mut [u32],
        masks: &mut [u32],
    ) {
        assert!(states.len() == words.len() && states.len() == masks.len());
        let done = match self.0 {
            // SAFETY: `self` proves the level.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512::advance::<BITS>(slots, states, words, masks) },
            // SAFETY: `self` proves the level.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2::advance::<BITS>(slots, states, words, masks) },
            _ => 0,
        };
        portable::advance::<BITS>(slots, states, words, masks, done);
    }

    /// Makes `probes` more probes for each key and moves those that pass them all to the front.
    /// Returns how many did. A key is its probe state and its place in the caller's batch.
    #[inline]
    pub(crate) fn sift<const BITS: u32>(
        self,
        cells: Cells<'_, BITS>,
        probes: u32,
        states: &mut [u64],
        places: &mut [u32],
    ) -> usize {
        assert!(states.len() == places.len() && states.len() <= BATCH);
        // The vector kernels multiply by the slot count in 32 bits.
        let level = if cells.params().slots() >> 32 == 0 { self.0 } else { Level::Portable };
        let (done, kept) = match level {
            // SAFETY: `self` proves the level; lengths and slot count are checked above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx512 => unsafe { avx512::sift(cells, probes, states, places) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Level::Avx2 => unsafe { avx2::sift(cells, probes, states, places) },
            _ => (0, 0),
        };
        portable::sift(cells, probes, states, places, done, kept)
    }
}

#[cfg(target_arch = "x86_64")]
fn best_level() -> Level {
    #[cfg(feature = "std")]
    macro_rules! has {
        ($($feature:tt),*) => { $(std::is_x86_feature_detected!($feature))&&* };
    }
    #[cfg(not(feature = "std"))]
    macro_rules! has {
        ($($feature:tt),*) => { cfg!(all($(target_feature = $feature),*)) };
    }
    match (has!("avx2", "bmi2", "popcnt"), has!("avx512f", "avx512bw", "avx512dq", "avx512vl")) {
        (true, true) => Level::Avx512,
        (true, false) => Level::Avx2,
        (false, _) => Level::Portable,
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn best_level() -> Level {
    Level::Portable
}

/// Starts loading the cache line of `items[index]`. Any index is harmless.
///
/// The line goes to the second-level cache, which can wait for about twice as many lines at once
/// as the first.
#[inline(always)]
pub fn prefetch<T>(items: &[T], index: usize) {
    let address = items.as_ptr().wrapping_add(index);
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    // SAFETY: SSE is enabled, and a prefetch never faults.
    unsafe {
        use core::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T1>(address.cast());
    }
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    // SAFETY: a prefetch never faults and changes nothing.
    unsafe {
        core::arch::asm!("prfm pldl2keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
