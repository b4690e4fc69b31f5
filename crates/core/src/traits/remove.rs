//! Taking keys out.

use super::raw::{batch_pays, remove_in_turn};
use crate::batch::{Batch, Hashed, hash_batches};
use crate::{Digest, Error, Insert, Key};

/// Filters that keys can be taken out of.
///
/// Remove only keys that were inserted. The filter cannot tell a false positive from a member, and removing
/// a false positive can make real members be reported absent.
///
/// **The variants are not interchangeable.** An elastic filter needs no size.
/// A counting or cuckoo filter is sized for the keys that it holds
/// at one time. A dual filter is sized for all the keys that are ever added and removed, and past that it
/// reports more and more members absent. See its page before you put it behind this trait.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{CountingFilter, Removal};
///
/// let mut online = CountingFilter::with_rate(1_000, 0.01)?;
/// online.insert("brian");
/// assert_eq!(online.remove("brian"), Removal::Removed);
/// assert_eq!(online.remove("brian"), Removal::Absent);
/// # Ok::<(), bloomkit::Error>(())
/// ```
pub trait Remove: Insert {
    /// Removes the key whose digest has this value. Like
    /// [`contains_raw`](crate::Membership::contains_raw), it is to be implemented and not called.
    fn remove_raw(&mut self, hash: u64) -> Removal;

    /// Removes `key`, and says what happened.
    #[inline]
    fn remove<K: Key + ?Sized>(&mut self, key: &K) -> Removal
    where
        Self: Sized,
    {
        self.remove_raw(self.digester().value(key))
    }

    /// Removes all of `keys`, in order, with prefetching, and counts the outcomes.
    fn remove_many<K: Key>(&mut self, keys: &[K]) -> Removals
    where
        Self: Sized,
    {
        let mut tally = Removals::default();
        if !batch_pays(self, keys.len()) {
            keys.iter().for_each(|key| tally.record(self.remove(key)));
        } else {
            hash_batches(keys, self.digester(), self.batch_len(), |_, batch| {
                self.remove_batch(batch, &mut tally)
            });
        }
        tally
    }

    /// [`remove`](Self::remove) for a key that is already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the digest was made under another seed or secret.
    #[inline]
    fn remove_digest(&mut self, digest: Digest) -> Result<Removal, Error> {
        Ok(self.remove_raw(self.digester().accept(digest)?))
    }

    /// [`remove_many`](Self::remove_many) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed or secret; then none is removed.
    fn remove_digests(&mut self, digests: &[Digest]) -> Result<Removals, Error> {
        self.digester().accept_all(digests)?;
        let mut tally = Removals::default();
        hash_batches(digests, Hashed, self.batch_len(), |_, batch| {
            self.remove_batch(batch, &mut tally)
        });
        Ok(tally)
    }

    /// Removes one batch, in order, and tallies the outcomes.
    #[doc(hidden)]
    fn remove_batch(&mut self, batch: Batch<'_>, tally: &mut Removals) {
        remove_in_turn(self, batch, tally);
    }
}

/// What [`Remove::remove`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Removal {
    /// The key was reported present, and was taken out.
    Removed,
    /// The key was not in the filter. Nothing changed.
    Absent,
    /// The key could not be taken out completely, and may be reported present for good. In a counting
    /// filter, one or more of its counters are stuck at 15. In a cuckoo filter, its bucket is saturated.
    Stuck,
}

/// How many keys of a [`Remove::remove_many`] had each kind of [`Removal`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Removals {
    /// Keys that were taken out.
    pub removed: u64,
    /// Keys that were not in the filter.
    pub absent: u64,
    /// Keys that touched stuck counters or buckets.
    pub stuck: u64,
}

impl Removals {
    #[inline]
    pub(super) fn record(&mut self, outcome: Removal) {
        self.removed += u64::from(outcome == Removal::Removed);
        self.absent += u64::from(outcome == Removal::Absent);
        self.stuck += u64::from(outcome == Removal::Stuck);
    }
}
