//! What an instruction set provides.

use core::ops::{BitAnd, BitOr};

/// An instruction set that this CPU has. Its vectors can only be made through it, so each of them
/// is that proof too.
pub trait Isa: Copy {
    /// Its vector.
    type Vector: Vector;

    /// Runs `work`, compiled for this instruction set. Mark the closure `#[inline(always)]`.
    ///
    /// What it writes to comes in as `target`: only for an argument does the optimiser know that
    /// nothing else points there, which it must know to vectorise.
    #[inline(always)]
    fn run_on<T: ?Sized, R>(self, target: &mut T, work: impl FnOnce(&mut T) -> R) -> R {
        work(target)
    }

    /// The vector of these 64-bit lanes.
    fn lanes(self, lanes: [u64; 8]) -> Self::Vector;

    /// The vector of these little-endian bytes.
    #[inline(always)]
    fn load(self, line: &[u8; 64]) -> Self::Vector {
        self.lanes(core::array::from_fn(|lane| u64::from_le_bytes(line.as_chunks().0[lane])))
    }

    /// The vector of two halves that lie apart.
    fn load_halves(self, halves: [&[u8; 32]; 2]) -> Self::Vector;

    /// One number in all the 32-bit lanes of each half.
    fn splat_halves(self, values: [u32; 2]) -> Self::Vector;

    /// One number in every 32-bit lane.
    #[inline(always)]
    fn splat32(self, value: u32) -> Self::Vector {
        self.splat_halves([value; 2])
    }

    /// One number in every 64-bit lane.
    #[inline(always)]
    fn splat64(self, value: u64) -> Self::Vector {
        self.lanes([value; 8])
    }
}

/// A cache line in registers: eight lanes of 64 bits, or sixteen of 32 with the low half first.
pub trait Vector: Copy + BitAnd<Output = Self> + BitOr<Output = Self> {
    /// The mark that is cheapest to make.
    const COVERED: u8 = 1;

    /// The 64-bit lanes.
    fn to_lanes(self) -> [u64; 8];

    /// Writes it as little-endian bytes.
    #[inline(always)]
    fn store(self, line: &mut [u8; 64]) {
        line.copy_from_slice(self.to_lanes().map(u64::to_le_bytes).as_flattened());
    }

    /// Sets the bits of half 0 or 1 in `block`.
    fn set_half_in(self, half: usize, block: &mut [u8; 32]);

    /// The wrapping products of the 32-bit lanes.
    fn mul32(self, other: Self) -> Self;

    /// Shifts each 32-bit lane left by its count, which is below 32.
    fn shl32(self, counts: Self) -> Self;

    /// Shifts each 32-bit lane right by its count, which is below 32.
    fn shr32(self, counts: Self) -> Self;

    /// Shifts each 64-bit lane left by its count, which is below 64.
    fn shl64(self, counts: Self) -> Self;

    /// Shifts each 64-bit lane right by its count, which is below 64.
    fn shr64(self, counts: Self) -> Self;

    /// A bit for each 64-bit lane: whether it has an odd number of ones in the two vectors together.
    #[inline(always)]
    fn parities(self, other: Self) -> u8 {
        let (ours, theirs) = (self.to_lanes(), other.to_lanes());
        (0..8).fold(0, |bits, lane| {
            bits | ((ours[lane] ^ theirs[lane]).count_ones() as u8 & 1) << lane
        })
    }

    /// Whether it has every bit of `mask`.
    fn covers(self, mask: Self) -> bool;

    /// Marks each half with [`COVERED`](Self::COVERED) if it has every bit of `mask`, and with
    /// anything else if not.
    fn mark_halves(self, mask: Self, marks: &mut [u8; 2]);
}

/// What it takes to probe sixteen keys at once. NEON is left out: it has no 64-bit product,
/// so its scalar code does less work.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(crate) trait Wide: Vector {
    /// The wrapping sums of the 64-bit lanes.
    fn add64(self, other: Self) -> Self;

    /// The wrapping products of the 64-bit lanes.
    fn mul64(self, other: Self) -> Self;

    /// The whole products of the low 32 bits of the 64-bit lanes.
    fn mul_low(self, other: Self) -> Self;

    /// The 64-bit lanes in the order that [`high_halves`](Self::high_halves) is fastest with, or back.
    #[inline(always)]
    fn reordered(self) -> Self {
        self
    }

    /// The high 32 bits of each 64-bit lane of this vector, and then of the other, as they were before
    /// both were [`reordered`](Self::reordered).
    fn high_halves(self, other: Self) -> Self;

    /// The lesser of each pair of 32-bit lanes.
    fn min32(self, other: Self) -> Self;

    /// A bit for each 32-bit lane, set unless it is zero.
    fn nonzero32(self) -> u16;

    /// The 32-bit lanes.
    fn lanes32(&self) -> &[u32; 16];

    /// Moves the keys whose bit in `passed` is set to the front, in order; returns their number.
    /// There is a bit for each key.
    #[inline(always)]
    fn keep(self, passed: &[u16], states: &mut [u64], places: &mut [u32]) -> usize {
        let mut kept = 0;
        // Four groups at a time, since the end of each inner loop is mispredicted.
        for (number, groups) in passed.chunks(4).enumerate() {
            let mut bits = groups.iter().rfold(0, |bits, &group| bits << 16 | u64::from(group));
            while bits != 0 {
                let key = number * 64 + bits.trailing_zeros() as usize;
                (states[kept], places[kept]) = (states[key], places[key]);
                kept += 1;
                bits &= bits - 1;
            }
        }
        kept
    }
}

/// Defines methods that apply an intrinsic to each pair of registers, through the type's `zip`.
#[allow(unused_macros, reason = "some CPUs have only the portable vector")]
macro_rules! lanewise {
    ($($name:ident = |$a:ident, $b:ident| $result:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, other: Self) -> Self {
            // SAFETY: a vector proves that the CPU has its instructions.
            self.zip(other, #[inline(always)] |$a, $b| unsafe { $result })
        }
    )*};
}

/// Whether the CPU has all these features; without `std`, whether the build enables them.
#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
macro_rules! cpu_has {
    ($($feature:tt),*) => {{
        #[cfg(feature = "std")]
        let has = $(std::is_x86_feature_detected!($feature))&&*;
        #[cfg(not(feature = "std"))]
        let has = cfg!(all($(target_feature = $feature),*));
        has
    }};
}

#[cfg(all(target_arch = "x86_64", target_feature = "sse2"))]
pub(super) use cpu_has;
#[allow(unused_imports, reason = "some CPUs have only the portable vector")]
pub(super) use lanewise;
