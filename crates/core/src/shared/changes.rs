//! Each variant's calls on single keys and batches, through `&self`.
//!
//! A bound on the handle stands on each method. On the `impl`, the compiler would not print the trait's
//! explanation of why a variant lacks the method.

use core::time::Duration;

use super::handle::{Counts, Refuses, Sketches, Slides, Tombstones};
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
}

/// For the variants that can remove keys.
impl<F: Shareable + Remove> Shared<F> {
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

/// For the variants that have their own `try_insert`.
impl<F: Shareable> Shared<F> {
    /// Like [`insert`](Self::insert), but refuses a key that would break the variant's promise. In a
    /// counting filter, calls of this method take turns.
    ///
    /// # Errors
    ///
    /// As the variant's own `try_insert`. Nothing changes.
    pub fn try_insert<K: Key + ?Sized>(&self, key: &K) -> Result<bool, Error>
    where
        F::Handle: Refuses<F>,
    {
        self.handle.try_insert(&self.locks, self.digester.value(key))
    }
}

/// For the variants that have their own `count`.
impl<F: Shareable> Shared<F> {
    /// An upper bound on how often `key` was inserted and not removed.
    #[inline]
    #[must_use]
    pub fn count<K: Key + ?Sized>(&self, key: &K) -> Count
    where
        F::Handle: Counts<F>,
    {
        self.handle.count(&self.locks, self.digester.value(key))
    }

    /// Whether `key` may have been inserted `threshold` times or more.
    #[inline]
    #[must_use]
    pub fn contains_at_least<K: Key + ?Sized>(&self, key: &K, threshold: u64) -> bool
    where
        F::Handle: Counts<F>,
    {
        self.count(key).may_reach(threshold)
    }
}

/// For the count-min sketch.
impl<F: Shareable> Shared<F> {
    /// Counts `key` another `amount` times, and returns its count.
    #[inline]
    pub fn add<K: Key + ?Sized>(&self, key: &K, amount: u64) -> Count
    where
        F::Handle: Sketches<F>,
    {
        self.handle.add(&self.locks, self.digester.value(key), amount)
    }

    /// Takes back `amount` of what was added for `key`, and returns its count.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] under conservative updates.
    #[inline]
    pub fn subtract<K: Key + ?Sized>(&self, key: &K, amount: u64) -> Result<Count, Error>
    where
        F::Handle: Sketches<F>,
    {
        self.handle.subtract(&self.locks, self.digester.value(key), amount)
    }
}

/// For the sliding filter.
impl<F: Shareable> Shared<F> {
    /// Forgets the oldest generation.
    pub fn advance(&self)
    where
        F::Handle: Slides<F>,
    {
        self.handle.advance(&mut self.exclusive());
    }

    /// Tells a filter that expires by time what time it is. Every thread may call it before each key: it
    /// takes no lock unless something is due, and the times need not come in order.
    pub fn advance_to(&self, now: Duration)
    where
        F::Handle: Slides<F>,
    {
        self.handle.advance_to(&self.locks, now);
    }
}

/// For the dual filter.
impl<F: Shareable> Shared<F> {
    /// Deletes `key` for good, even if its addition has not arrived. Returns `true` if it did not
    /// look deleted before.
    pub fn tombstone<K: Key + ?Sized>(&self, key: &K) -> bool
    where
        F::Handle: Tombstones<F>,
    {
        self.handle.tombstone(&self.locks, self.digester.value(key))
    }

    /// Tells a key that was never added from one that was deleted.
    #[must_use]
    pub fn status<K: Key + ?Sized>(&self, key: &K) -> <F::Handle as Tombstones<F>>::Status
    where
        F::Handle: Tombstones<F>,
    {
        self.handle.status(self.digester.value(key))
    }
}
