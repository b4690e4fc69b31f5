//! Merging.

use bloomkit_core::internal::checks::check_same;
use bloomkit_core::{Count, Error, Merge};

use super::base::CuckooFilter;
use super::params::CuckooParams;

/// A union adds up how often each key was inserted, so the filter must have room for the keys of both. An
/// intersection takes the lesser of the two numbers. The order of merging can change where fingerprints
/// lie, and in an overfull filter which buckets saturate.
///
/// An intersection is built beside the filter, and is an error if there is no memory for that. After
/// it, remove only keys that were in both.
impl Merge for CuckooFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.params = self.merged_params(other)?;
        self.overflow.absorb_or_copy(&mut self.table, &other.table, &other.overflow);
        Ok(())
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        let mut both = Self::new(self.merged_params(other)?)?;
        let (ours, theirs) = (&self.overflow, &other.overflow);
        both.overflow.saturated.merge(&ours.saturated, |_, ours| ours);
        both.overflow.saturated.merge(&theirs.saturated, |ours, theirs| ours & theirs);
        let unknown_to_us = other.distinct_spots().filter(|&spot| ours.saturated.covers(spot));
        for spot in self.distinct_spots().chain(unknown_to_us) {
            let least = ours.count(&self.table, spot).min(theirs.count(&other.table, spot));
            if let Count::AtMost(copies) = least {
                both.overflow.add(&mut both.table, spot, copies);
            }
        }
        both.metadata = core::mem::take(&mut self.metadata);
        *self = both;
        Ok(())
    }
}

impl CuckooFilter {
    pub(super) fn merged_params(&self, other: &Self) -> Result<CuckooParams, Error> {
        let (ours, theirs) = (self.params, other.params);
        ours.digester.check_same(theirs.digester)?;
        check_same("buckets", ours.buckets(), theirs.buckets())?;
        check_same("fingerprint bits", ours.fingerprint_bits(), theirs.fingerprint_bits())?;
        Ok(CuckooParams { capacity: ours.capacity.max(theirs.capacity), ..ours })
    }
}

#[cfg(test)]
mod tests {
    use bloomkit_core::{Insert, Remove};

    use super::*;

    #[test]
    fn a_union_into_an_empty_filter_is_as_if_each_fingerprint_were_put_in() {
        // Buckets of one, two and four words; from no keys to an overfull filter; with and without repeats.
        for rate in [1e-2, 1e-3, 1e-6, 1e-10] {
            for (inserts, distinct) in [(0, 1), (1, 1), (500, 500), (500, 40), (2_000, 2_000)] {
                let empty = CuckooFilter::with_rate(500, rate).unwrap();
                let mut other = empty.clone();
                other.extend((0..inserts).map(|number: u32| number % distinct));
                // These leave gaps in the buckets.
                (1..distinct).step_by(3).for_each(|key| _ = other.remove(&key));
                other.insert("brian");

                let (mut union, mut plain) = (empty.clone(), empty);
                union.union_with(&other).unwrap();
                plain.overflow.absorb(&mut plain.table, &other.table, &other.overflow, || {});
                assert_eq!(union, plain, "{inserts} inserts of {distinct} keys at {rate}");
            }
        }
    }
}
