//! Merging sketches.

use bloomkit_core::internal::checks::check_same;
use bloomkit_core::{Error, Merge};

use crate::{CountMin, Counter};

/// A union adds the counters, saturating; an intersection takes the lesser. The two sketches must
/// also have one way of updating.
impl<C: Counter> Merge for CountMin<C> {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, u64::saturating_add)
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, u64::min)
    }
}

impl<C: Counter> CountMin<C> {
    fn merge(&mut self, other: &Self, merge: impl Fn(u64, u64) -> u64) -> Result<(), Error> {
        self.params.digester().check_same(other.params.digester())?;
        check_same("width", self.params.width(), other.params.width())?;
        check_same("depth", self.params.depth(), other.params.depth())?;
        check_same("update", self.params.update(), other.params.update())?;
        let theirs = other.counters.chunks_exact(size_of::<C>());
        for (ours, theirs) in self.counters.chunks_exact_mut(size_of::<C>()).zip(theirs) {
            C::write(merge(C::read(ours), C::read(theirs)), ours);
        }
        self.total = merge(self.total, other.total);
        Ok(())
    }
}
