//! Looking keys up.

use super::{byte_len, locate};
use crate::buffer::with_scratch;
use crate::census::Census;
use crate::error::corrupt;
use crate::probe::Probes;
use crate::simd::{CACHED_BYTES, Level, Simd, prefetch};
use crate::{Error, Params};

/// Borrowed cells. A key is present if none of its cells is zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Cells<'a, const BITS: u32> {
    pub(super) params: Params,
    /// Exactly `byte_len(params)` long; the unchecked reads rely on it.
    pub(super) bytes: &'a [u8],
}

impl<'a, const BITS: u32> Cells<'a, BITS> {
    /// Checks that `bytes` are the cells of `params` and nothing more.
    pub fn new(params: Params, bytes: &'a [u8]) -> Result<Self, Error> {
        if bytes.len() as u64 != byte_len::<BITS>(params) {
            return Err(corrupt(format_args!(
                "{} bytes for {} slots",
                bytes.len(),
                params.slots()
            )));
        }
        let (word, used) = locate::<BITS>(params.slots());
        match bytes.as_chunks().0.get(word) {
            Some(&last) if u64::from_le_bytes(last) >> used != 0 => {
                Err(corrupt("bits are set past the last slot"))
            }
            _ => Ok(Self { params, bytes }),
        }
    }

    /// The shape.
    #[inline(always)]
    #[must_use]
    pub fn params(self) -> Params {
        self.params
    }

    /// The cells as they are stored.
    #[inline(always)]
    #[must_use]
    pub fn bytes(self) -> &'a [u8] {
        self.bytes
    }

    /// The positions of a key's cells.
    #[inline(always)]
    pub fn positions(self, hash: u64) -> impl Iterator<Item = u64> + Clone + use<BITS> {
        Probes::new(hash, self.params.slots()).take(self.params.hashes())
    }

    /// The cell at `position`, which must be below the slot count.
    #[inline(always)]
    #[must_use]
    pub fn get(self, position: u64) -> u64 {
        assert!(position < self.params.slots());
        // SAFETY: just checked.
        unsafe { self.get_unchecked(position) }
    }

    /// # Safety
    ///
    /// `position` is below the slot count.
    #[inline(always)]
    pub(crate) unsafe fn get_unchecked(self, position: u64) -> u64 {
        let (word, shift) = locate::<BITS>(position);
        // SAFETY: `bytes` has a whole word for every position below the slot count.
        let word = unsafe { *self.bytes.as_chunks().0.get_unchecked(word) };
        u64::from_le_bytes(word) >> shift & ((1 << BITS) - 1)
    }

    /// Whether none of the key's cells is zero.
    #[inline(always)]
    #[must_use]
    pub fn contains(self, hash: u64) -> bool {
        let words = self.bytes.as_chunks().0;
        Probes::new(hash, self.params.slots()).all::<BITS>(self.params.hashes(), move |position| {
            let (word, shift) = locate::<BITS>(position);
            // SAFETY: a probe is below the slot count, so `bytes` has its word.
            u64::from_le_bytes(unsafe { *words.get_unchecked(word) }) >> shift
        })
    }

    /// Whether the cells are too many to stay in the cache.
    #[inline(always)]
    #[must_use]
    pub fn is_large(self) -> bool {
        self.bytes.len() > CACHED_BYTES
    }

    /// Starts loading the first `probes` cells of the series that follows `state`.
    #[inline(always)]
    pub fn prefetch_probes(self, state: u64, probes: u32) {
        for position in Probes::new(state, self.params.slots()).take(probes) {
            prefetch(self.bytes, (position * u64::from(BITS) / 8) as usize);
        }
    }

    /// Starts loading a key's cells, unless they are in the cache anyway; says which.
    #[inline(always)]
    pub fn prefetch(self, hash: u64) -> bool {
        if self.is_large() {
            self.prefetch_probes(hash, self.params.hashes());
        }
        self.is_large()
    }

    /// Sets each answer to whether its key is present. Takes one batch.
    #[inline]
    pub fn contains_many(self, hashes: &[u64], answers: &mut [bool]) {
        answers.fill(false);
        self.flip_present(Simd::detect(), hashes, answers, None);
    }

    /// Looks up only the keys whose answer is `from`, and flips it for those present. Filters made
    /// of several arrays chain their lookups with this. Takes one batch.
    #[inline]
    pub fn flip_if_present(self, hashes: &[u64], answers: &mut [bool], from: bool) {
        self.flip_present(Simd::detect(), hashes, answers, Some(from));
    }

    pub(super) fn flip_present(
        self,
        simd: Simd,
        hashes: &[u64],
        answers: &mut [bool],
        from: Option<bool>,
    ) {
        if simd.level() == Level::Portable && !self.is_large() {
            // With no latency to hide and no vectors, rounds only add bookkeeping.
            for (answer, &hash) in answers.iter_mut().zip(hashes) {
                *answer ^= from.is_none_or(|from| from == *answer) && self.contains(hash);
            }
            return;
        }
        with_scratch(hashes.iter().copied(), |states| {
            with_scratch(0..hashes.len() as u32, |places| {
                let asked = from.map_or(hashes.len(), |from| select(answers, from, states, places));
                let present = self.sift(simd, &mut states[..asked], &mut places[..asked]);
                let to = from != Some(true);
                if present == answers.len() {
                    answers.fill(to);
                } else {
                    places[..present].iter().for_each(|&place| answers[place as usize] = to);
                }
            });
        });
    }

    /// Probes all keys in rounds, dropping those that miss. Returns how many are left.
    fn sift(self, simd: Simd, states: &mut [u64], places: &mut [u32]) -> usize {
        let (mut live, mut left) = (states.len(), self.params.hashes());
        // In the cache, a round's bookkeeping costs more than a wasted probe.
        let mut step = if self.is_large() { 1 } else { 2 };
        while live > 0 && left > 0 {
            let probes = step.min(left);
            if self.is_large() {
                states[..live].iter().for_each(|&state| self.prefetch_probes(state, probes));
            }
            let kept = simd.sift(self, probes, &mut states[..live], &mut places[..live]);
            // When nearly all pass they are members, and when few are left a round is mostly
            // waiting. Either way, more rounds would cost more than the probes they save.
            if kept > live - live / 8 || kept < 16 {
                step = 8;
            }
            (live, left) = (kept, left - probes);
        }
        live
    }

    /// The number of cells that are not zero.
    #[must_use]
    pub fn occupied(self) -> u64 {
        let lowest_bits = u64::MAX / ((1 << BITS) - 1);
        Simd::detect().sum_words(self.bytes, |word| {
            ((0..BITS).fold(0, |any, bit| any | word >> bit) & lowest_bits).count_ones()
        })
    }

    /// How full the cells are.
    #[must_use]
    pub fn census(self) -> Census {
        Census::of(self.params, self.occupied())
    }

    /// The false positive rate as of now.
    #[must_use]
    pub fn false_positive_rate(self) -> f64 {
        self.census().rate(self.params.hashes())
    }
}

/// Moves the keys whose answer is `from` to the front, and returns how many they are.
#[inline(always)]
fn select(answers: &[bool], from: bool, states: &mut [u64], places: &mut [u32]) -> usize {
    let wanted = answers.iter().map(|&answer| u16::from(answer == from)).sum::<u16>().into();
    if wanted != 0 && wanted != answers.len() {
        let mut next = 0;
        for (place, &answer) in answers.iter().enumerate() {
            (states[next], places[next]) = (states[place], place as u32);
            next += usize::from(answer == from);
        }
    }
    wanted
}

impl<const BITS: u32> core::fmt::Debug for Cells<'_, BITS> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        self.params.fmt(f)
    }
}
