//! Merging replicas.

use bloomkit_core::internal::checks::check_same;
use bloomkit_core::{Error, Merge};
use bloomkit_standard::StandardFilter;

use crate::DualFilter;

/// A key that either side deleted is deleted in the result, of a union as of an intersection.
impl Merge for DualFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, StandardFilter::union_with)
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, StandardFilter::intersect_with)
    }
}

impl DualFilter {
    /// It comes first, so that a refusal leaves the additions as they were.
    pub(crate) fn check_same_deletions(&self, other: &Self) -> Result<(), Error> {
        let (ours, theirs) = (self.deletions.params(), other.deletions.params());
        check_same("deletions' slots", ours.slots(), theirs.slots())?;
        check_same("deletions' hashes", ours.hashes(), theirs.hashes())
    }

    fn merge(
        &mut self,
        other: &Self,
        merge_additions: fn(&mut StandardFilter, &StandardFilter) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.check_same_deletions(other)?;
        merge_additions(&mut self.additions, &other.additions)?;
        self.deletions.union_with(&other.deletions)
    }
}
