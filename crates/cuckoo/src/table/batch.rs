//! Looking up a batch. Working out places and comparing words are loops of their own, which
//! vectorise; only the loads between them are scalar.

use bloomkit_core::internal::{AHEAD, Batch, Simd, with_scratch};

use super::cells::Table;

impl Table {
    /// Sets each answer to whether its key's fingerprint is in one of its buckets.
    pub(crate) fn holds_many(&self, simd: Simd, batch: Batch<'_>, answers: &mut [bool]) {
        let shape = self.shape;
        let hashes = if self.distant_lines() == 0 { batch.hashes() } else { batch.window() };
        let starts = hashes.iter().map(move |&hash| {
            let [first, second] = shape.spot_in_halves(hash).buckets;
            [shape.start_of(first), shape.start_of(second)]
        });
        simd.run_on(
            answers,
            #[inline(always)]
            |answers| {
                with_scratch(
                    starts,
                    #[inline(always)]
                    |starts| {
                        answers.fill(false);
                        for word in 0..self.lanes.words {
                            self.test_words(batch, starts, word, answers);
                        }
                    },
                );
            },
        );
    }

    /// Tests one word of both buckets of each key. The first also starts the loads of later keys.
    #[inline(always)]
    fn test_words(&self, batch: Batch<'_>, starts: &[[u64; 2]], word: u64, answers: &mut [bool]) {
        let (shape, lanes, offset) = (self.shape, self.lanes, word * self.lanes.stride);
        let fetch = |&[first, second]: &[u64; 2]| {
            self.prefetch_at(first);
            self.prefetch_at(second);
        };
        let fetched = if word == 0 && self.distant_lines() > 0 { starts } else { &[] };
        let (soon, later) = fetched.split_at(fetched.len().min(AHEAD / 2));
        if batch.is_first() {
            soon.iter().for_each(fetch);
        }
        let words = starts[..answers.len()].iter().enumerate().map(
            #[inline(always)]
            |(index, &[first, second])| {
                later.get(index).into_iter().for_each(fetch);
                [self.word_around(first + offset), self.word_around(second + offset)]
            },
        );
        with_scratch(
            words,
            #[inline(always)]
            |words| {
                let keys = batch.hashes().iter().zip(starts).zip(&*words);
                for (answer, ((&hash, starts), words)) in answers.iter_mut().zip(keys) {
                    let pattern = shape.fingerprint(hash) * lanes.ones;
                    let matches = |side: usize| {
                        lanes.zeros(words[side] >> ((starts[side] + offset) % 8) ^ pattern)
                    };
                    *answer |= matches(0) | matches(1) != 0;
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::*;
    use crate::table::Shape;

    #[test]
    fn every_path_and_width_answers_as_an_exact_set_of_spots() {
        let mut rng = fastrand::Rng::with_seed(2);
        for (bits, buckets) in
            (7..=57).map(|bits| (bits, 140)).chain([(10, 300_000), (23, 300_000)])
        {
            let fingerprint_bits = if bits % 3 == 0 { bits - 2 } else { bits };
            let shape = Shape { buckets, fingerprint_bits, cell_bits: bits };
            let (mut table, mut model) = (Table::new(shape).unwrap(), Vec::new());
            let name = |hash| (shape.spot(hash).home(), shape.spot(hash).fingerprint);
            let hashes: Vec<u64> = (0..1_001).map(|_| rng.u64(..)).collect();
            for &hash in hashes.iter().step_by(2) {
                let payload = rng.u64(..1 << (bits - fingerprint_bits)) << fingerprint_bits;
                assert!(table.place(shape.spot(hash), shape.fingerprint(hash) | payload));
                model.push(name(hash));
            }
            let expected: Vec<bool> =
                hashes.iter().map(|&hash| model.contains(&name(hash))).collect();
            for (&hash, &is_held) in hashes.iter().zip(&expected) {
                let spot = shape.spot(hash);
                assert_eq!(table.holds(spot), is_held);
                assert_eq!(table.first_match(spot), table.matches(spot).next());
            }
            for simd in Simd::all() {
                let mut answers = std::vec![true; hashes.len()];
                table.holds_many(simd, Batch::alone(&hashes), &mut answers);
                assert_eq!(answers, expected, "{simd:?} at {bits} bits");
            }
        }
    }
}
