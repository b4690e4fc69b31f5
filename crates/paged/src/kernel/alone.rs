//! One line, outside a batch.

use bloomkit_core::internal::simd::Simd;
use bloomkit_core::with_isa;

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
use super::inline;
use super::line::Spot;
use crate::page::Line;

impl Spot {
    /// [`test`](Self::test), outside a batch.
    #[inline(always)]
    pub(super) fn test_alone(self, simd: Simd, line: &Line) -> bool {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if !matches!(simd, Simd::Portable(_)) {
            // SAFETY: `simd` proves AVX2.
            return unsafe { inline::covers(line, self) };
        }
        self.test_on(simd, line)
    }

    /// [`set`](Self::set), outside a batch.
    #[inline(always)]
    pub(super) fn set_alone(self, simd: Simd, line: &mut Line) -> bool {
        #[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
        if !matches!(simd, Simd::Portable(_)) {
            // SAFETY: `simd` proves AVX2.
            return unsafe { inline::set_bits(line, self) };
        }
        self.set_on(simd, line)
    }

    // Where AVX2 is the rule, inlining these two would cost the caller's loop its registers.
    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    #[cfg_attr(not(target_arch = "x86_64"), inline)]
    fn test_on(self, simd: Simd, line: &Line) -> bool {
        with_isa!(simd, |isa| self.test(isa, line))
    }

    #[cfg_attr(target_arch = "x86_64", cold, inline(never))]
    #[cfg_attr(not(target_arch = "x86_64"), inline)]
    fn set_on(self, simd: Simd, line: &mut Line) -> bool {
        with_isa!(simd, |isa| self.set(isa, line))
    }
}
