//! The calls that change or convert the whole filter.

use alloc::string::ToString;
use core::ptr;

use super::handle::{Halves, Handle, Overwrites, Projects};
use super::locks::Exclusive;
use super::{Shareable, Shared};
use crate::format::RawMetadata;
use crate::{Error, Merge};

impl<F: Shareable> Shared<F> {
    /// [`Insert::clear`](crate::Insert::clear) through a shared reference. A scalable filter keeps the
    /// memory of its stages, which lookups may still be reading, and uses it as it grows again.
    pub fn clear(&self) {
        self.change_whole(|turn| self.handle.clear(turn));
    }

    /// Runs `change` while no other thread writes to the filter or copies it.
    fn change_whole<R>(&self, change: impl FnOnce(&mut Exclusive<'_, F>) -> R) -> R {
        let _gate = self.locks.gate_for_change();
        change(&mut self.exclusive())
    }
}

/// For every variant but the sliding and scalable filters.
impl<F: Shareable + Merge> Shared<F> {
    /// [`Merge::union_with`] through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] names the setting that differs.
    pub fn union_with(&self, other: &F) -> Result<(), Error> {
        self.change_whole(|turn| self.handle.union_with(turn, other))
    }

    /// Adds the keys of another shared filter, without copying it. Changes to both filters wait meanwhile,
    /// and lookups go on.
    ///
    /// It cannot deadlock, even if other threads merge the same filters the other way round. A filter may
    /// be merged with itself: that does take a copy, and doubles its counts if it has any.
    ///
    /// ```
    /// use bloomkit::prelude::*;
    /// use bloomkit::{Shared, StandardFilter};
    ///
    /// let east = Shared::<StandardFilter>::with_rate(1_000, 0.01)?;
    /// let west = Shared::<StandardFilter>::with_rate(1_000, 0.01)?;
    /// west.insert("brian");
    /// east.union_with_shared(&west)?;
    /// assert!(east.contains("brian"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] names the setting that differs.
    pub fn union_with_shared(&self, other: &Self) -> Result<(), Error> {
        if ptr::eq(self, other) {
            return self.change_whole(|turn| {
                let copy = F::clone(turn);
                self.handle.union_with(turn, &copy)
            });
        }
        let _gate = self.locks.gate_for_change();
        let [mut ours, mut theirs] = self.locks.all_of_both(&other.locks);
        self.handle.settle(&mut ours);
        other.handle.settle(&mut theirs);
        other.locks.lend(theirs, |theirs| self.handle.union_with(&mut ours, theirs))
    }
}

/// For the counting filter and the count-min sketch.
impl<F: Shareable> Shared<F> {
    /// Halves every counter, as the variant's own `halve` does. A count that races with this call is at
    /// least half of what it was before.
    pub fn halve(&self)
    where
        F::Handle: Halves<F>,
    {
        self.change_whole(|turn| self.handle.halve(turn));
    }
}

/// For the counting filter.
impl<F: Shareable> Shared<F> {
    /// The `StandardFilter` that gives the same answers, in a quarter of the size.
    ///
    /// Inserts and removals go on while it is made. It has every key that is in the filter for the whole
    /// call, and may or may not have those that come or go meanwhile.
    ///
    /// ```
    /// use bloomkit::prelude::*;
    /// use bloomkit::{CountingFilter, Shared, StandardFilter};
    ///
    /// let cached = Shared::<CountingFilter>::with_rate(1_000, 0.01)?;
    /// cached.insert("/index.html");
    /// let summary: StandardFilter = cached.to_standard()?;
    /// assert!(summary.contains("/index.html"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no memory for it.
    pub fn to_standard(&self) -> Result<<F::Handle as Projects<F>>::Standard, Error>
    where
        F::Handle: Projects<F>,
    {
        let _gate = self.locks.gate_for_copy();
        let mut standard = self.handle.to_standard(&self.locks)?;
        *standard.raw_metadata_mut() = self.metadata.clone();
        Ok(standard)
    }
}

impl<F: Shareable> Shared<F> {
    /// Lends the filter to `next`, and becomes the version that `next` returns, if any. Other changes wait
    /// meanwhile. Lookups go on, and find a key that is in both versions throughout.
    ///
    /// # Errors
    ///
    /// Those of `next`, and [`Error::Mismatch`] if the new version has other parameters or metadata.
    /// Nothing changes then.
    #[doc(hidden)]
    pub fn overwrite_with(
        &self,
        next: impl FnOnce(&F) -> Result<Option<F>, Error>,
    ) -> Result<(), Error>
    where
        F::Handle: Overwrites<F>,
    {
        self.change_whole(|turn| {
            let Some(new) = next(turn)? else { return Ok(()) };
            // `metadata` lends these bytes through `&self`, so they cannot change here.
            if *new.raw_metadata() != self.metadata {
                return Err(Error::Mismatch {
                    name: "metadata",
                    ours: "that of a shared filter, which cannot change".to_string(),
                    theirs: "other metadata".to_string(),
                });
            }
            self.handle.overwrite(turn, &new)
        })
    }
}
