//! Merging.

use bloomkit_core::internal::checks::check_same;
use bloomkit_core::{Count, Error, Merge};

use super::base::CuckooFilter;
use super::params::CuckooParams;

/// A union adds the copies of each key, so the filter must have room for those of both; an
/// intersection takes the lesser number. The order of merging can change where fingerprints lie, and
/// in an overfull filter which buckets saturate.
///
/// An intersection is built beside the filter, and is an error if there is no memory for that. After
/// it, remove only keys that were in both.
impl Merge for CuckooFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.params = self.merged_params(other)?;
        self.saturated.merge(&other.saturated, |ours, theirs| ours | theirs);
        other.table.spots().for_each(|spot| self.add(spot, 1));
        for (spot, copies) in other.spill.iter(other.table.shape) {
            self.add(spot, copies.into());
        }
        Ok(())
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        let mut both = Self::new(self.merged_params(other)?)?;
        both.saturated.merge(&self.saturated, |_, ours| ours);
        both.saturated.merge(&other.saturated, |ours, theirs| ours & theirs);
        let unknown_to_us = other.distinct_spots().filter(|&spot| self.saturated.covers(spot));
        for spot in self.distinct_spots().chain(unknown_to_us) {
            if let Count::AtMost(copies) = self.copies(spot).min(other.copies(spot)) {
                both.add(spot, copies);
            }
        }
        both.metadata = core::mem::take(&mut self.metadata);
        *self = both;
        Ok(())
    }
}

impl CuckooFilter {
    fn merged_params(&self, other: &Self) -> Result<CuckooParams, Error> {
        let (ours, theirs) = (self.params, other.params);
        ours.digester.check_same(theirs.digester)?;
        check_same("buckets", ours.buckets(), theirs.buckets())?;
        check_same("fingerprint bits", ours.fingerprint_bits(), theirs.fingerprint_bits())?;
        Ok(CuckooParams { capacity: ours.capacity.max(theirs.capacity), ..ours })
    }
}
