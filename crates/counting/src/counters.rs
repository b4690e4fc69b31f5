//! Every rule by which a counter changes. The plain filter and the shared one both follow them.
//!
//! A key has a 4-bit counter at each of its positions. Two parts of the algorithm are elsewhere:
//!
//! - A lookup asks whether none of the key's counters is zero. That is `Cells::contains_raw` in
//!   `bloomkit-cells`, which the standard filter uses too.
//! - A filter that is not shared first tries the shortcut in `remove.rs`. It falls back on
//!   [`remove`] here, and always gives the same result.

use bloomkit_cells::CellArray;
use bloomkit_core::{Count, Removal};
use bloomkit_cpu::Simd;

use crate::Overflow;

/// The value at which a counter saturates, and the mask of one counter.
pub(crate) const FULL: u64 = 15;

/// The counter whose lowest bit is bit `shift` of `word`.
#[inline]
pub(crate) fn counter(word: u64, shift: u32) -> u64 {
    word >> shift & FULL
}

/// Inserts a key by raising each of its counters that is not full. Returns `true` if any was zero.
#[inline(always)]
pub(crate) fn insert(counters: &mut impl CellArray, hash: u64) -> bool {
    let raise = |word, shift| word + (u64::from(counter(word, shift) != FULL) << shift);
    let mut was_zero = false;
    counters.change(hash, raise, |word, shift| was_zero |= counter(word, shift) == 0);
    was_zero
}

/// The step of [`insert`] as a batch takes it: raises one counter of a 32-bit word, unless it is
/// full. `one` has only that counter's lowest bit set.
#[inline(always)]
pub(crate) fn raise_in_batch(word: u32, one: u32) -> u32 {
    let has_room = !word & (one * FULL as u32) != 0;
    word + core::hint::select_unpredictable(has_room, one, 0)
}

/// Removes a key by lowering each of its counters, unless they prove that it was never inserted.
#[inline(never)]
pub(crate) fn remove(counters: &mut impl CellArray, hash: u64, overflow: Overflow) -> Removal {
    // If two of a key's positions coincide, its insert added 2 there, so a 1 proves it absent.
    if any_counter(counters, hash, |value, probes| value < probes.min(FULL)) {
        return Removal::Absent;
    }
    let sticks = |value| value == FULL && overflow == Overflow::Stick;
    let lower = |word, shift| match counter(word, shift) {
        value if value == 0 || sticks(value) => word,
        _ => word - (1 << shift),
    };
    let mut is_stuck = false;
    counters.change(hash, lower, |word, shift| is_stuck |= sticks(counter(word, shift)));
    if is_stuck { Removal::Stuck } else { Removal::Removed }
}

/// The smallest of a key's `counters`, which bounds how often the key was inserted.
#[inline]
pub(crate) fn count(counters: impl Iterator<Item = u64>) -> Count {
    match counters.fold(FULL, u64::min) {
        FULL => Count::Saturated,
        least => Count::AtMost(least),
    }
}

/// Whether an insert would have to take a counter past 15.
pub(crate) fn would_overflow(counters: &impl CellArray, hash: u64) -> bool {
    any_counter(counters, hash, |value, probes| value + probes > FULL)
}

/// Whether `test` holds for any of the key's counters. It gets the counter's value, and how many of
/// the key's positions so far have fallen on that counter.
#[inline]
fn any_counter(counters: &impl CellArray, hash: u64, test: impl Fn(u64, u64) -> bool) -> bool {
    let mut earlier = [0; 64];
    counters.positions(hash).enumerate().any(|(number, at)| {
        earlier[number] = at;
        let probes = earlier[..=number].iter().filter(|&&other| other == at).count();
        test(counters.get(at), probes as u64)
    })
}

/// Halves the two counters of each byte, rounding down.
pub(crate) fn halve(bytes: &mut [u8]) {
    Simd::detect().run_on(
        bytes,
        #[inline(always)]
        |bytes| bytes.iter_mut().for_each(|byte| *byte = *byte >> 1 & 0x77),
    );
}

/// A union: adds the two counters of one byte to those of another, stopping at 15.
#[inline]
pub(crate) fn sums(ours: u8, theirs: u8) -> u8 {
    let low = ((ours & 0x0f) + (theirs & 0x0f)).min(0x0f);
    (ours & 0xf0).saturating_add(theirs & 0xf0) & 0xf0 | low
}

/// An intersection: takes the smaller of each pair of counters in two bytes.
#[inline]
pub(crate) fn minima(ours: u8, theirs: u8) -> u8 {
    (ours & 0xf0).min(theirs & 0xf0) | (ours & 0x0f).min(theirs & 0x0f)
}
