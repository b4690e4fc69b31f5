//! Code for particular CPUs. Every path gives the same answers and writes the same bits.
//!
//! Each instruction set has one small type for a cache line's worth of numbers. The algorithms are
//! written once above [`Isa`] and [`Vector`], and [`with_isa!`](crate::with_isa) compiles them for
//! each.

#![allow(unsafe_code)]

mod absent;
mod detect;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
mod portable;
#[cfg(test)]
mod tests;
mod vector;
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) mod x86;

#[cfg(not(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")))]
mod neon {
    pub use super::absent::Absent as Neon;
}

#[cfg(not(all(target_arch = "x86_64", target_feature = "sse2")))]
mod x86 {
    pub use super::absent::{Absent as Avx2, Absent as Avx512};

    #[doc(hidden)]
    #[macro_export]
    macro_rules! on_x86 {
        ($($code:tt)*) => {};
    }
}

pub use detect::{Simd, simd_path};
pub use vector::{Isa, Vector};

/// Evaluates `$work`, compiled for the instruction set of `$simd`, with `$isa` as its [`Isa`]. What
/// it calls must be `#[inline(always)]`.
#[doc(hidden)]
#[macro_export]
macro_rules! with_isa {
    ($simd:expr, |$isa:ident| $work:expr) => {{
        use $crate::internal::simd::{Isa as _, Simd};
        match $simd {
            Simd::Portable($isa) => $work,
            Simd::Neon($isa) => $work,
            Simd::Avx2($isa) => $isa.run_on(
                &mut (),
                #[inline(always)]
                move |()| $work,
            ),
            Simd::Avx512($isa) => $isa.run_on(
                &mut (),
                #[inline(always)]
                move |()| $work,
            ),
        }
    }};
}

impl Simd {
    /// [`Isa::run_on`], for plain loops that the compiler vectorises.
    #[inline(always)]
    pub fn run_on<T: ?Sized, R>(self, target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
        match self {
            Self::Avx2(isa) => isa.run_on(target, work),
            Self::Avx512(isa) => isa.run_on(target, work),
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
}

/// Starts loading the cache line of `items[index]`. Any index is harmless.
///
/// The line goes to the second-level cache, which on some CPUs can wait for twice as many lines at
/// once as the first.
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
