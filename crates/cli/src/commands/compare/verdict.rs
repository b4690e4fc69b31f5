//! Which variant is the smallest, which is the fastest, and which to take.

use bloomkit_any::Capability;
use bloomkit_front::plan::Size;

use super::figures::Row;
use super::job::Job;

/// In a job without a cost, the recommended variant may take so much more memory than the smallest candidate.
pub const MEMORY_ALLOWANCE: f64 = 0.25;

/// What the rows show.
#[derive(Debug)]
pub struct Verdict<'a> {
    pub smallest: &'a Row,
    /// The fastest at single lookups, and then those that are level with it.
    pub fastest: Vec<&'a Row>,
    pub recommended: &'a Row,
    /// A row that seems the best, and a much slower one that the noise keeps from being ranked below it.
    pub in_doubt: Option<[&'a Row; 2]>,
}

impl<'a> Verdict<'a> {
    /// The candidates are the variants that accept new keys, have no false negatives and keep the rate.
    /// Without a cost, they must also be within [`MEMORY_ALLOWANCE`] of the smallest. The fastest is
    /// recommended, or the smallest that is level with the fastest. There must be at least one row.
    pub fn of(rows: &'a [Row], job: Job) -> Self {
        let all = Vec::from_iter(rows);
        let mut candidates = Vec::from_iter(rows.iter().filter(|row| is_candidate(row, job)));
        if candidates.is_empty() {
            candidates.clone_from(&all);
        }
        if job.cost.is_none() {
            let most_bits = smallest(&candidates).bits_per_key * (1.0 + MEMORY_ALLOWANCE);
            candidates.retain(|row| row.bits_per_key <= most_bits);
        }
        Self {
            smallest: smallest(&all),
            fastest: fastest(&all, job),
            recommended: smallest(&fastest(&candidates, job)),
            in_doubt: in_doubt(&candidates, job).or_else(|| in_doubt(&all, job)),
        }
    }
}

/// Whether the variant accepts new keys, reports every member present, and kept the rate.
fn is_candidate(row: &Row, job: Job) -> bool {
    let can_lose_keys =
        Capability::FalseNegatives.is_of(row.variant) || row.sizing.choice.size == Size::Window;
    let has_failed = row.false_negatives > 0 || row.misses_the_rate(job);
    Capability::Insert.is_of(row.variant) && !can_lose_keys && !has_failed
}

fn smallest<'a>(rows: &[&'a Row]) -> &'a Row {
    let smallest = rows.iter().min_by(|one, other| one.bits_per_key.total_cmp(&other.bits_per_key));
    smallest.expect("there is a row")
}

/// The row with the lowest total time, and then those that are level with it.
fn fastest<'a>(rows: &[&'a Row], job: Job) -> Vec<&'a Row> {
    let mut ranked = rows.to_vec();
    ranked.sort_by(|one, other| one.total(job).median.total_cmp(&other.total(job).median));
    let best = ranked[0].total(job);
    ranked.retain(|row| row.total(job).is_level_with(best));
    ranked
}

fn in_doubt<'a>(rows: &[&'a Row], job: Job) -> Option<[&'a Row; 2]> {
    let best = fastest(rows, job)[0];
    let rival = rows.iter().find(|row| row.total(job).is_too_noisy_against(best.total(job)))?;
    Some([best, rival])
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use bloomkit::Variant::{self, *};

    use super::*;
    use crate::commands::compare::figures::Time;

    const JOB: Job = Job::EXAMPLE;

    fn recommended(figures: &[(Variant, f64, f64)]) -> Variant {
        let rows = figures.iter().map(|&(variant, bits, time)| Row::example(variant, bits, time));
        Verdict::of(&Vec::from_iter(rows), JOB).recommended.variant
    }

    #[test]
    fn speed_is_worth_a_quarter_more_memory_and_no_more() {
        assert_eq!(recommended(&[(Standard, 10.0, 30.0), (Blocked, 12.5, 10.0)]), Blocked);
        assert_eq!(recommended(&[(Standard, 10.0, 30.0), (Blocked, 12.6, 10.0)]), Standard);
    }

    #[test]
    fn of_two_that_are_level_the_smaller_is_recommended() {
        assert_eq!(recommended(&[(Blocked, 10.5, 20.0), (Paged, 10.1, 20.5)]), Paged);
    }

    #[test]
    fn a_variant_that_is_fixed_or_can_lose_keys_is_recommended_only_if_it_is_the_only_one() {
        for variant in [Ribbon, Dual, Sliding] {
            assert_eq!(recommended(&[(variant, 7.0, 1.0), (Counting, 38.0, 90.0)]), Counting);
            assert_eq!(recommended(&[(variant, 7.0, 1.0)]), variant);
        }
    }

    #[test]
    fn a_measured_false_negative_rules_a_variant_out() {
        let cuckoo = Row { false_negatives: 1, ..Row::example(Cuckoo, 10.0, 1.0) };
        let rows = [cuckoo, Row::example(Counting, 38.0, 90.0)];
        assert_eq!(Verdict::of(&rows, JOB).recommended.variant, Counting);
    }

    #[test]
    fn a_measured_rate_far_above_the_one_asked_for_rules_a_variant_out() {
        let mut rows = [Row::example(Cuckoo, 10.0, 1.0), Row::example(Counting, 38.0, 90.0)];
        rows[0].rate.false_positives = 20_000;
        assert_eq!(Verdict::of(&rows, JOB).recommended.variant, Counting);
    }

    #[test]
    fn with_a_cost_the_lowest_total_time_is_worth_any_memory() {
        let mut rows = [Row::example(Standard, 9.6, 16.0), Row::example(Scalable, 14.4, 24.0)];
        rows[1].rate.false_positives = 1_000;
        let costly = Job { cost: Some(Duration::from_micros(500)), ..JOB };
        assert_eq!(Verdict::of(&rows, costly).recommended.variant, Scalable);
    }

    #[test]
    fn noise_that_hides_a_wide_gap_is_reported_and_makes_no_tie() {
        let mut rows = [Row::example(Standard, 9.6, 30.0), Row::example(Blocked, 10.5, 20.0)];
        assert!(Verdict::of(&rows, JOB).in_doubt.is_none());

        rows[0].lookup = Time::of(&[19.0, 30.0, 45.0]).unwrap();
        let verdict = Verdict::of(&rows, JOB);
        assert_eq!(verdict.in_doubt.unwrap().map(|row| row.variant), [Blocked, Standard]);
        assert_eq!(verdict.recommended.variant, Blocked);
    }

    #[test]
    fn a_cost_favours_the_lower_rate_unless_every_lookup_is_a_hit() {
        let mut rows = [Row::example(Blocked, 10.5, 10.0), Row::example(Cuckoo, 10.7, 20.0)];
        rows[1].rate.false_positives = 7_000;
        let costly = Job { cost: Some(Duration::from_micros(200)), ..JOB };
        assert_eq!(Verdict::of(&rows, JOB).recommended.variant, Blocked);
        assert_eq!(Verdict::of(&rows, costly).recommended.variant, Cuckoo);
        assert_eq!(Verdict::of(&rows, Job { hits: 1.0, ..costly }).recommended.variant, Blocked);
    }
}
