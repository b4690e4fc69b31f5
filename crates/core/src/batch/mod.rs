//! How every batch is done: [`pipeline`] hashes keys a little ahead of the filter, and the filter
//! prefetches their cache lines while it works on earlier keys.
//!
//! Prefetches are spread among the probes. In bursts they leave memory idle in between, which
//! costs from a third to a half more time.

mod pipeline;

pub use pipeline::{
    Hashed, Hashing, answer_batches, collect_batches, collect_chunks, hash_batches, hash_each,
};

use bloomkit_cpu::{AHEAD, with_scratch};

/// Below this many keys, a loop of single calls beats setting up a batch in any filter.
pub const MIN_BATCH: usize = 16;

/// The length of a batch for a large filter that reads one cache line per key. So short a batch is hashed
/// before the lines that were prefetched have arrived, and memory never idles.
pub const SHORT_BATCH: usize = 256;

/// The keys that one thread takes at a time.
#[cfg(feature = "rayon")]
pub const PARALLEL_BATCH: usize = 8 << 10;

/// At most [`BATCH`](bloomkit_cpu::BATCH) digests, and a view of those that come next.
#[derive(Clone, Copy, Debug)]
pub struct Batch<'a> {
    window: &'a [u64],
    len: usize,
    is_first: bool,
}

impl<'a> Batch<'a> {
    /// A batch with nothing before or after it.
    #[inline]
    #[must_use]
    pub fn alone(hashes: &'a [u64]) -> Self {
        Self { window: hashes, len: hashes.len(), is_first: true }
    }

    /// The digests to work on.
    #[inline]
    #[must_use]
    pub fn hashes(self) -> &'a [u64] {
        &self.window[..self.len]
    }

    /// The digests to work on, and then the first of the next batch.
    #[inline]
    #[must_use]
    pub fn window(self) -> &'a [u64] {
        self.window
    }

    /// Whether no earlier batch has started loading the lines of this one.
    #[inline]
    #[must_use]
    pub fn is_first(self) -> bool {
        self.is_first
    }

    /// The same batch, with another value in place of each digest of its window.
    #[inline]
    #[must_use]
    pub fn with_window(self, window: &[u64]) -> Batch<'_> {
        Batch { window, len: self.len, is_first: self.is_first }
    }

    /// The first `len` digests, and the rest.
    #[must_use]
    pub fn split_at(self, len: usize) -> (Self, Self) {
        let rest = Self { window: &self.window[len..], len: self.len - len, is_first: false };
        (Self { len, ..self }, rest)
    }

    /// Applies `step` to each digest in order, with `fetch` running some keys ahead of it. `fetch`
    /// starts loading a key's lines, which are `lines` in number; with none it is not called.
    #[inline(always)]
    pub fn for_each_prefetched<F: ?Sized>(
        self,
        filter: &mut F,
        lines: u32,
        fetch: impl Fn(&F, u64),
        mut step: impl FnMut(&mut F, usize, u64),
    ) {
        let distance = AHEAD.div_ceil(lines.max(1) as usize);
        let window = if lines == 0 { &[] } else { self.window };
        let (first, later) = window.split_at(distance.min(window.len()));
        if self.is_first {
            first.iter().for_each(|&hash| fetch(filter, hash));
        }
        for (index, &hash) in self.hashes().iter().enumerate() {
            if let Some(&later) = later.get(index) {
                fetch(filter, later);
            }
            step(filter, index, hash);
        }
    }

    /// Sets each answer to what `ask` says of its digest, with `fetch` running ahead as in
    /// [`for_each_prefetched`](Self::for_each_prefetched).
    #[inline]
    pub fn answer_each<A>(
        self,
        answers: &mut [A],
        lines: u32,
        fetch: impl Fn(u64),
        ask: impl Fn(u64) -> A,
    ) {
        let answer = |answers: &mut [A], index: usize, hash| answers[index] = ask(hash);
        self.for_each_prefetched(answers, lines, |_, hash| fetch(hash), answer);
    }

    /// Has `ask` look up the keys whose answer is `from`, and flips it for those that are present.
    /// Filters made of several arrays chain their lookups with this.
    #[inline]
    pub fn flip_if_present(
        self,
        answers: &mut [bool],
        from: bool,
        ask: impl FnOnce(Batch<'_>, &mut [bool]),
    ) {
        // When nearly all are asked, picking them out costs more than asking the rest in vain.
        let asked: u16 = answers.iter().map(|&answer| u16::from(answer == from)).sum();
        if usize::from(asked) > self.len - self.len / 8 {
            return with_scratch((0..self.len).map(|_| false), |found| {
                ask(Batch::alone(self.hashes()), found);
                for (answer, &found) in answers.iter_mut().zip(&*found) {
                    *answer ^= found & (*answer == from);
                }
            });
        }
        with_scratch((0..=asked).map(|_| 0), |places| {
            let places = places_of(from, answers, places);
            with_scratch(places.iter().map(|&place| self.window[usize::from(place)]), |hashes| {
                with_scratch(places.iter().map(|_| false), |found| {
                    ask(Batch::alone(hashes), found);
                    for (&place, &found) in places.iter().zip(&*found) {
                        answers[usize::from(place)] = from != found;
                    }
                });
            });
        });
    }
}

/// The indices of the answers that are `wanted`. `room` has space for one more than there are.
#[inline]
fn places_of<'a>(wanted: bool, answers: &[bool], room: &'a mut [u16]) -> &'a [u16] {
    const RUN: usize = 16;
    let (are_rare, mut count) = (room.len() * 2 * RUN < answers.len(), 0);
    for (number, run) in answers.chunks(RUN).enumerate() {
        if are_rare && <[bool; RUN]>::try_from(run).is_ok_and(|run| run == [!wanted; RUN]) {
            continue;
        }
        // Always write, sometimes advance: a branch would be mispredicted half the time.
        for (place, &answer) in (number * RUN..).zip(run) {
            room[count] = place as u16;
            count += usize::from(answer == wanted);
        }
    }
    &room[..count]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_answers_are_found_in_any_run() {
        for wanted in [false, true] {
            let (places, mut answers) = ([0, 15, 16, 500, 999], [!wanted; 1_000]);
            places.iter().for_each(|&place| answers[usize::from(place)] = wanted);
            assert_eq!(places_of(wanted, &answers, &mut [0; 6]), places);
        }
    }
}
