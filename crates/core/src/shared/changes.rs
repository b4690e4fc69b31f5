//! Each variant's own calls, through `&self`.

use core::time::Duration;

use super::twin::{Counts, Halves, Merges, Refuses, Removes, Sketches, Slides, Tombstones, Twin};
use super::{Shareable, Shared};
use crate::{Count, Digest, Error, Insert, Key, Removal, Removals, Remove};

impl<F: Shareable> Shared<F> {
    /// [`Insert::insert`] through a shared reference.
    #[inline]
    pub fn insert<K: Key + ?Sized>(&self, key: &K) -> bool {
        Insert::insert(&mut { self }, key)
    }

    /// [`Insert::insert_if_absent`] through a shared reference.
    #[inline]
    pub fn insert_if_absent<K: Key + ?Sized>(&self, key: &K) -> bool {
        Insert::insert_if_absent(&mut { self }, key)
    }

    /// [`Insert::insert_many`] through a shared reference.
    #[inline]
    pub fn insert_many<K: Key>(&self, keys: &[K]) {
        Insert::insert_many(&mut { self }, keys)
    }

    /// [`Insert::insert_many_reporting`] through a shared reference.
    #[inline]
    pub fn insert_many_reporting<K: Key>(&self, keys: &[K], new: &mut [bool]) -> usize {
        Insert::insert_many_reporting(&mut { self }, keys, new)
    }

    /// [`Insert::insert_digest`] through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] for a digest under another seed or secret; then nothing changes.
    #[inline]
    pub fn insert_digest(&self, digest: Digest) -> Result<bool, Error> {
        Insert::insert_digest(&mut { self }, digest)
    }

    /// [`Insert::insert_digests`] through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] for a digest under another seed or secret; then nothing changes.
    #[inline]
    pub fn insert_digests(&self, digests: &[Digest]) -> Result<(), Error> {
        Insert::insert_digests(&mut { self }, digests)
    }

    /// [`Insert::insert_digests_reporting`] through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] for a digest under another seed or secret; then nothing changes.
    #[inline]
    pub fn insert_digests_reporting(
        &self,
        digests: &[Digest],
        new: &mut [bool],
    ) -> Result<usize, Error> {
        Insert::insert_digests_reporting(&mut { self }, digests, new)
    }

    /// [`Insert::clear`] through a shared reference. A scalable filter keeps the memory of its stages,
    /// which lookups may still be in, and uses it as it grows again.
    pub fn clear(&self) {
        self.twin.clear(&mut self.exclusive());
    }
}

/// For every variant but the sliding and scalable filters.
impl<F: Shareable<Twin: Merges<F>>> Shared<F> {
    /// [`Merge::union_with`](crate::Merge::union_with) through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] names the setting that differs.
    pub fn union_with(&self, other: &F) -> Result<(), Error> {
        self.twin.union_with(&mut self.exclusive(), other)
    }
}

/// For the counting, cuckoo and dual filters.
impl<F: Shareable<Twin: Removes<F>>> Shared<F> {
    /// [`Remove::remove`] through a shared reference.
    #[inline]
    pub fn remove<K: Key + ?Sized>(&self, key: &K) -> Removal {
        Remove::remove(&mut { self }, key)
    }

    /// [`Remove::remove_many`] through a shared reference.
    #[inline]
    pub fn remove_many<K: Key>(&self, keys: &[K]) -> Removals {
        Remove::remove_many(&mut { self }, keys)
    }

    /// [`Remove::remove_digest`] through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] for a digest under another seed or secret; then nothing changes.
    #[inline]
    pub fn remove_digest(&self, digest: Digest) -> Result<Removal, Error> {
        Remove::remove_digest(&mut { self }, digest)
    }

    /// [`Remove::remove_digests`] through a shared reference.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] for a digest under another seed or secret; then nothing changes.
    #[inline]
    pub fn remove_digests(&self, digests: &[Digest]) -> Result<Removals, Error> {
        Remove::remove_digests(&mut { self }, digests)
    }
}

/// For the counting, cuckoo, dual and scalable filters.
impl<F: Shareable<Twin: Refuses<F>>> Shared<F> {
    /// Like [`insert`](Self::insert), but only if that keeps the variant's promise. In a counting
    /// filter, such calls take turns.
    ///
    /// # Errors
    ///
    /// As the variant's own `try_insert`. Nothing changes.
    pub fn try_insert<K: Key + ?Sized>(&self, key: &K) -> Result<bool, Error> {
        self.twin.try_insert(&self.locks, self.digester.value(key))
    }
}

/// For the counting and cuckoo filters, and the count-min sketch.
impl<F: Shareable<Twin: Counts<F>>> Shared<F> {
    /// How often `key` was inserted and not removed, at most.
    #[inline]
    #[must_use]
    pub fn count<K: Key + ?Sized>(&self, key: &K) -> Count {
        self.twin.count(&self.locks, self.digester.value(key))
    }

    /// Whether `key` may have been inserted `threshold` times or more.
    #[inline]
    #[must_use]
    pub fn contains_at_least<K: Key + ?Sized>(&self, key: &K, threshold: u64) -> bool {
        self.count(key).may_reach(threshold)
    }
}

/// For the counting filter and the count-min sketch.
impl<F: Shareable<Twin: Halves<F>>> Shared<F> {
    /// Halves every counter, as the variant's own `halve`. A count that races with it is at least half
    /// the one before.
    pub fn halve(&self) {
        self.twin.halve(&mut self.exclusive());
    }
}

/// For the count-min sketch.
impl<F: Shareable<Twin: Sketches<F>>> Shared<F> {
    /// Counts `key` another `amount` times, and returns its count.
    #[inline]
    pub fn add<K: Key + ?Sized>(&self, key: &K, amount: u64) -> Count {
        self.twin.add(&self.locks, self.digester.value(key), amount)
    }

    /// Takes back `amount` of what was added for `key`, and returns its count.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] under conservative updates.
    #[inline]
    pub fn subtract<K: Key + ?Sized>(&self, key: &K, amount: u64) -> Result<Count, Error> {
        self.twin.subtract(&self.locks, self.digester.value(key), amount)
    }
}

/// For the sliding filter.
impl<F: Shareable<Twin: Slides<F>>> Shared<F> {
    /// Forgets the oldest generation.
    pub fn advance(&self) {
        self.twin.advance(&mut self.exclusive());
    }

    /// Tells a filter that expires by time what time it is. Every thread may call it before each key: it
    /// takes no lock unless something is due, and the times need not come in order.
    pub fn advance_to(&self, now: Duration) {
        self.twin.advance_to(&self.locks, now);
    }
}

/// For the dual filter.
impl<F: Shareable<Twin: Tombstones<F>>> Shared<F> {
    /// Deletes `key` for good, even if its addition has not arrived. Returns `true` if it did not
    /// look deleted before.
    pub fn tombstone<K: Key + ?Sized>(&self, key: &K) -> bool {
        self.twin.tombstone(&self.locks, self.digester.value(key))
    }

    /// Tells a key that was never added from one that was deleted.
    #[must_use]
    pub fn status<K: Key + ?Sized>(&self, key: &K) -> <F::Twin as Tombstones<F>>::Status {
        self.twin.status(self.digester.value(key))
    }
}
