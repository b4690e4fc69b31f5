//! Looking up a batch: all keys are probed in rounds, and those that miss drop out.

use super::Cells;
use crate::batch::MIN_BATCH;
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
        let is_asked = |answer: bool| from.is_none_or(|from| from == answer);
        let asked = answers.iter().map(|&answer| u16::from(is_asked(answer))).sum::<u16>().into();
        if asked == 0 || !self.is_large() && (simd.level() == Level::Portable || asked < MIN_BATCH)
        {
            // With no latency to hide and no vectors to fill, rounds only add bookkeeping.
            let keys = answers.iter_mut().zip(hashes).filter(|(answer, _)| is_asked(**answer));
            return keys.for_each(|(answer, &hash)| *answer ^= self.contains(hash));
        }
        with_scratch(hashes.iter().copied(), |states| {
            with_scratch(0..hashes.len() as u32, |places| {
                if let Some(from) = from.filter(|_| asked < answers.len()) {
                    select(answers, from, states, places);
                }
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

/// Moves the keys whose answer is `from` to the front.
#[inline(always)]
fn select(answers: &[bool], from: bool, states: &mut [u64], places: &mut [u32]) {
    let mut next = 0;
    for (place, &answer) in answers.iter().enumerate() {
        (states[next], places[next]) = (states[place], place as u32);
        next += usize::from(answer == from);
    }
}
