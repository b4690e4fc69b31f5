//! Estimating how many keys two filters share.
//!
//! An intersection's own estimate is too high, because it keeps whatever unrelated keys happen to have in
//! common. How much that is follows from how full each of the two filters was.

use bloomkit::any::AnyFilter;
use bloomkit::{Error, Occupancy};
use bloomkit_any::Capability;
use bloomkit_core::internal::checks::invalid;
use bloomkit_core::internal::model::FillStats;

use crate::held::Held;

/// Estimates of the number of different keys in two filters. Of a dual filter, they count the keys that
/// were added, whether or not they have been removed since.
#[derive(Clone, Copy, Debug)]
pub struct Overlap {
    /// The keys that are in either. It is infinite if there are too many to tell.
    pub union: f64,
    /// The keys that are in both. If `union` is infinite, it is only the smaller filter's own estimate.
    pub intersection: f64,
}

/// What the estimate needs to know of one filter.
#[derive(Clone, Copy, Debug)]
pub struct FillSummary {
    stats: FillStats,
    /// The false positive rate, if the filter stores a fingerprint for each key. Otherwise keys set bits.
    chance_match: Option<f64>,
}

impl FillSummary {
    /// It is `None` unless the filter can both merge and estimate its number of keys.
    #[must_use]
    pub fn of(filter: &Held) -> Option<Self> {
        let stats = match filter {
            Held::Own(filter) if !Capability::Merge.is_of(filter.variant()) => return None,
            Held::Own(AnyFilter::Dual(filter)) => filter.additions().fill_stats(),
            _ => filter.fill_stats()?,
        };
        let chance_match = has_fingerprints(filter).then(|| filter.error_rates().0);
        Some(Self { stats, chance_match })
    }
}

/// Whether the filter's own estimate would be far too high if it were an intersection.
#[must_use]
pub fn overcounts_intersections(filter: &Held) -> bool {
    match filter {
        Held::Own(own) => Capability::Merge.is_of(own.variant()) && !has_fingerprints(filter),
        Held::Foreign(_) => true,
    }
}

fn has_fingerprints(filter: &Held) -> bool {
    matches!(filter, Held::Own(AnyFilter::Cuckoo(_) | AnyFilter::Elastic(_)))
}

impl Overlap {
    /// Estimates it from two filters and their intersection, `both`.
    #[must_use]
    pub fn of(ours: FillSummary, theirs: FillSummary, both: FillSummary) -> Self {
        let (our_keys, their_keys) = (ours.stats.items, theirs.stats.items);
        let fewest = our_keys.min(their_keys);
        if fewest == 0.0 || our_keys.max(their_keys).is_infinite() {
            return Self { union: our_keys + their_keys, intersection: fewest };
        }
        let shared = match theirs.chance_match {
            // Each of our other keys stays in the intersection if it is a false positive of theirs.
            Some(rate) => (both.stats.items - our_keys * rate) / (1.0 - rate),
            None => {
                // The number of keys is in proportion to the logarithm of the share of empty slots.
                let either = ours.stats.fill + theirs.stats.fill - both.stats.fill;
                if either > 1.0 - 1e-12 {
                    return Self { union: f64::INFINITY, intersection: fewest };
                }
                let union = our_keys * (-either).ln_1p() / (-ours.stats.fill).ln_1p();
                our_keys + their_keys - union
            }
        };
        let intersection = shared.max(0.0).min(fewest);
        Self { union: our_keys + their_keys - intersection, intersection }
    }
}

impl Held {
    /// Estimates how many keys are in either filter, and in both. It makes a copy of this filter.
    pub fn estimated_overlap(&self, other: &Self) -> Result<Overlap, Error> {
        let mut both = self.clone();
        both.merge(other, true)?;
        let [Some(ours), Some(theirs), Some(both)] = [self, other, &both].map(FillSummary::of)
        else {
            let name = self.name();
            return Err(invalid(
                "the variant",
                format_args!("{name}"),
                "one that can count its keys",
            ));
        };
        Ok(Overlap::of(ours, theirs, both))
    }
}

#[cfg(test)]
mod tests {
    use std::ops::Range;

    use bloomkit::{Insert, Variant};

    use super::*;

    fn filter_of(variant: Variant, keys: Range<u64>) -> Held {
        let mut filter = AnyFilter::with_rate(variant, 5_000, 0.01).unwrap();
        filter.as_insert().unwrap().insert_many(&Vec::from_iter(keys));
        Held::Own(filter)
    }

    /// With two full filters, the standard deviation is under 100 keys. Their intersection's own
    /// estimate is about 2,000 too high.
    #[test]
    fn every_variant_that_merges_estimates_the_keys_that_it_shares() {
        let mut variants = Capability::Merge.variants();
        variants.retain(|&variant| Capability::Occupancy.is_of(variant));
        for variant in variants {
            let ours = filter_of(variant, 0..5_000);
            for (keys, shared) in
                [(5_000..10_000, 0.0), (3_000..8_000, 2_000.0), (0..5_000, 5_000.0), (0..0, 0.0)]
            {
                let either = 5_000.0 + keys.clone().count() as f64 - shared;
                let theirs = filter_of(variant, keys);
                for overlap in [ours.estimated_overlap(&theirs), theirs.estimated_overlap(&ours)] {
                    let Overlap { union, intersection } = overlap.unwrap();
                    assert!((intersection - shared).abs() < 300.0, "{variant}: {intersection}");
                    assert!((union - either).abs() < 300.0, "{variant}: {union}");
                }
            }
        }
    }

    #[test]
    fn a_full_filter_leaves_the_other_ones_estimate() {
        let (full, few) =
            (filter_of(Variant::Standard, 0..150_000), filter_of(Variant::Standard, 0..9));
        let overlap = full.estimated_overlap(&few).unwrap();
        assert_eq!(overlap.union, f64::INFINITY);
        assert_eq!(overlap.intersection.round(), 9.0);
    }
}
