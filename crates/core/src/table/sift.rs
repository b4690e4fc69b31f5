//! Looking up a batch: all keys are probed in rounds, and those that miss drop out.

use super::Cells;
use crate::buffer::with_scratch;
use crate::simd::{Level, Simd};

impl<const BITS: u32> Cells<'_, BITS> {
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
