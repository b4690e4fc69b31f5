//! What is measured of each variant, and how far the figures can be trusted.

use bloomkit::Variant;

use super::job::{Job, Sizing};

/// The figures of one variant.
#[derive(Clone, Debug)]
pub struct Row {
    pub variant: Variant,
    pub sizing: Sizing,
    pub bits_per_key: f64,
    pub rate: MeasuredRate,
    pub false_negatives: u64,
    pub insert: Time,
    pub lookup: Time,
    /// This and `patch_bytes` are measured only in a job with removals.
    pub remove: Option<Time>,
    pub batch_insert: Time,
    pub batch_lookup: Time,
    pub bincode_bytes: u64,
    /// The size of a patch after 1% of the keys have been replaced.
    pub patch_bytes: Option<u64>,
}

impl Row {
    /// The mean time of a single lookup, with the cost of its false positives if the job gives one.
    pub fn total(&self, job: Job) -> Time {
        let (lowest_rate, highest_rate) = self.rate.range();
        Time {
            median: self.lookup.median + job.charge(self.rate.value()),
            low: self.lookup.low + job.charge(lowest_rate),
            high: self.lookup.high + job.charge(highest_rate),
        }
    }

    /// Whether it had far more false positives than the job allows. One filter of a few keys can be
    /// somewhat above its rate by chance.
    pub fn misses_the_rate(&self, job: Job) -> bool {
        self.rate.range().0 > 1.5 * job.rate
    }
}

/// Nanoseconds for each key: the median of several rounds, and the range of the noise around it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Time {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

impl Time {
    /// However well the rounds of one run agree, another run can differ by this share either way.
    const LEAST_NOISE: f64 = 0.025;

    /// Times that differ by more than this share are never level, however noisy they are.
    const WIDEST_TIE: f64 = 0.15;

    /// The noise is the range of the middle half of the `rounds`. It is `None` if there are none.
    pub fn of(rounds: &[f64]) -> Option<Self> {
        let mut sorted = rounds.to_vec();
        sorted.sort_by(f64::total_cmp);
        let (median, quarter) = (*sorted.get(sorted.len() / 2)?, sorted.len() / 4);
        Some(Self {
            median,
            low: sorted[quarter].min(median * (1.0 - Self::LEAST_NOISE)),
            high: sorted[sorted.len() - 1 - quarter].max(median * (1.0 + Self::LEAST_NOISE)),
        })
    }

    /// The same with a fixed time added.
    pub fn plus(self, nanoseconds: f64) -> Self {
        let [median, low, high] = [self.median, self.low, self.high].map(|time| time + nanoseconds);
        Self { median, low, high }
    }

    /// Whether the two are close, and too close to say which is faster.
    pub fn is_level_with(self, other: Self) -> bool {
        self.overlaps(other) && self.is_close_to(other)
    }

    /// Whether the two are far apart, and yet the noise is so wide that either may be the faster.
    pub fn is_too_noisy_against(self, other: Self) -> bool {
        self.overlaps(other) && !self.is_close_to(other)
    }

    /// Whether their ranges of noise meet.
    pub fn overlaps(self, other: Self) -> bool {
        self.low <= other.high && other.low <= self.high
    }

    fn is_close_to(self, other: Self) -> bool {
        self.median.max(other.median) <= self.median.min(other.median) * (1.0 + Self::WIDEST_TIE)
    }
}

/// A false positive rate, as it was counted.
#[derive(Clone, Copy, Debug)]
pub struct MeasuredRate {
    pub false_positives: u64,
    pub non_members: u64,
}

impl MeasuredRate {
    /// For each count of false positives that is too small to give a rate: the largest Poisson mean
    /// that still gives so few in 5% of all runs.
    const BOUNDS: [f64; 10] = [3.00, 4.75, 6.30, 7.76, 9.16, 10.52, 11.85, 13.15, 14.44, 15.71];

    /// Whether [`value`](Self::value) is only an upper bound.
    pub fn is_bound(self) -> bool {
        self.false_positives < Self::BOUNDS.len() as u64
    }

    /// The rate. If there were too few false positives for that, its upper bound with 95% confidence.
    pub fn value(self) -> f64 {
        let bound = Self::BOUNDS.get(self.false_positives as usize).copied();
        (bound.unwrap_or(self.false_positives as f64) / self.non_members as f64).min(1.0)
    }

    /// The range that the true rate probably lies in: two standard errors either way.
    fn range(self) -> (f64, f64) {
        if self.is_bound() {
            return (0.0, self.value());
        }
        let error = 2.0 * (self.false_positives as f64).sqrt() / self.non_members as f64;
        (self.value() - error, self.value() + error)
    }
}

#[cfg(test)]
impl Row {
    /// A row with these figures, a rate of 1% and no false negatives.
    pub fn example(variant: Variant, bits_per_key: f64, nanoseconds: f64) -> Self {
        let time = Time::of(&[nanoseconds]).unwrap();
        let choice = bloomkit_front::plan::Choice::of(variant).unwrap();
        Self {
            variant,
            sizing: Sizing { choice, items: 1_000, rate: 0.01, removals: None },
            bits_per_key,
            rate: MeasuredRate { false_positives: 10_000, non_members: 1_000_000 },
            false_negatives: 0,
            insert: time,
            lookup: time,
            remove: None,
            batch_insert: time,
            batch_lookup: time,
            bincode_bytes: 1_000,
            patch_bytes: None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_disturbed_round_changes_neither_the_median_nor_the_noise() {
        let time = Time::of(&[22.0, 900.0, 20.0, 18.0, 17.0]).unwrap();
        assert_eq!(time, Time { median: 20.0, low: 18.0, high: 22.0 });
    }

    #[test]
    fn times_are_level_if_their_noise_overlaps() {
        let are_level = |one: &[f64], other: &[f64]| {
            Time::of(one).unwrap().is_level_with(Time::of(other).unwrap())
        };
        assert!(are_level(&[20.0; 3], &[20.9; 3]));
        assert!(are_level(&[20.0, 22.5, 28.0], &[19.0, 20.0, 21.0]));
        assert!(!are_level(&[20.0, 24.0, 28.0], &[19.0, 20.0, 21.0]));
        assert!(!are_level(&[20.0; 3], &[22.0; 3]));
        assert!(!are_level(&[22.0; 3], &[20.0; 3]));
    }

    #[test]
    fn each_bound_leaves_a_chance_of_five_percent() {
        for (count, mean) in MeasuredRate::BOUNDS.into_iter().enumerate() {
            let (mut term, mut chance) = ((-mean).exp(), 0.0);
            for next in 1..=count + 1 {
                chance += term;
                term *= mean / next as f64;
            }
            assert!((0.0495..=0.05).contains(&chance), "{count}: {chance}");
        }
    }
}
