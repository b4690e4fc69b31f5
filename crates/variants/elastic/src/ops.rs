//! Merging. The result is built beside the filter, so an error changes nothing.

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::internal::checks::check_same;
use bloomkit_core::{Error, Merge};

use crate::ElasticFilter;
use crate::builder::Builder;
use crate::ledger::{Ledger, MAX_LEN};
use crate::table::Table;

/// The two filters must have the same false positive rate, and the same seed or secret. Their sizes may
/// differ. The result is built beside the filter, and is an error if there is no memory for that.
///
/// A union adds up how often each key was inserted, and so also the two filters' current false positive
/// rates. Eight filters of up to a million keys each always stay within the rate that was asked for. For
/// more, or larger ones, check `is_overfull` afterwards; if it says so, build one filter from all the keys.
///
/// After an intersection, `len` is only an upper bound. Remove only keys that were in both.
impl Merge for ElasticFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        (self.table, self.ledger) = self.union(other)?;
        Ok(())
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        (self.table, self.ledger) = self.intersection(other)?;
        Ok(())
    }
}

impl ElasticFilter {
    pub(crate) fn check_alike(&self, other: &Self) -> Result<(), Error> {
        self.params.digester.check_same(other.params.digester)?;
        check_same("rate", self.params.rate(), other.params.rate())
    }

    pub(crate) fn union(&self, other: &Self) -> Result<(Table, Ledger), Error> {
        self.check_alike(other)?;
        let (ours, theirs) = (self.ledger(), other.ledger());
        // Half of the range is left for later inserts, which cannot be refused.
        if ours.len().saturating_add(theirs.len()) >= MAX_LEN / 2 {
            return Err(Error::CounterFull);
        }
        let ledger = Ledger { unplaced: ours.unplaced + theirs.unplaced, ..ours.longer(theirs) };
        let mut builder =
            Builder::new(ledger, ours.distinct + theirs.distinct, ours.copies + theirs.copies)?;
        self.for_each_of_either(other, |entry| builder.push(entry))?;
        builder.finish()
    }

    /// A key that is in both filters has an entry in each, and one of those starts with the other. The
    /// longer of the two is kept.
    fn intersection(&self, other: &Self) -> Result<(Table, Ledger), Error> {
        self.check_alike(other)?;
        let (ours, theirs) = (self.ledger(), other.ledger());
        let ledger = Ledger { unplaced: ours.unplaced.min(theirs.unplaced), ..ours.longer(theirs) };
        let mut builder = Builder::new(
            ledger,
            ours.distinct.min(theirs.distinct),
            ours.copies.min(theirs.copies),
        )?;
        self.for_each_of_either(other, |Entry { prefix, copies }| {
            let in_ours = self.copies_covering(prefix) + ours.unplaced;
            let in_theirs = other.copies_covering(prefix) + theirs.unplaced;
            match copies.min(in_ours).min(in_theirs) {
                0 => Ok(()),
                copies => builder.push(Entry { prefix, copies }),
            }
        })?;
        builder.finish()
    }

    /// The copies of `prefix`, and of the entries that it starts with.
    fn copies_covering(&self, prefix: Prefix) -> u64 {
        self.with_page(prefix.0, |page| {
            let covering =
                page.matches(prefix.0).filter(|it| it.prefix.length() <= prefix.length());
            covering.map(|entry| entry.copies).sum()
        })
    }

    /// Calls `each` with the entries of both filters in order, each with the copies of both.
    fn for_each_of_either(
        &self,
        other: &Self,
        mut each: impl FnMut(Entry) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut theirs = other.entries().peekable();
        for mut entry in self.entries() {
            while let Some(lower) = theirs.next_if(|it| it.prefix < entry.prefix) {
                each(lower)?;
            }
            entry.copies +=
                theirs.next_if(|it| it.prefix == entry.prefix).map_or(0, |it| it.copies);
            each(entry)?;
        }
        theirs.try_for_each(each)
    }
}
