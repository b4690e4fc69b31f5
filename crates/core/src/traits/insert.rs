//! Adding keys.

use super::raw::batch_pays;
use crate::batch::{Batch, Hashed, answer_batches, hash_batches};
use crate::{Digest, Error, Key, Membership};

/// Filters that keys can be added to. They also implement [`Extend`], which inserts in batches.
///
/// A batch leaves exactly the filter that a loop of single calls would.
///
/// ```
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// assert!(seen.insert("brian"));
/// assert!(!seen.insert("brian"));
///
/// let mut new = [false; 2];
/// seen.insert_many_reporting(&["brian", "judith"], &mut new);
/// assert_eq!(new, [false, true]);
/// # Ok::<(), bloomkit::Error>(())
/// ```
pub trait Insert: Membership {
    /// Adds the key whose digest has this value, and says whether it was new. Like
    /// [`contains_raw`](Membership::contains_raw), it is to be implemented and not called.
    fn insert_raw(&mut self, hash: u64) -> bool;

    /// Forgets every key. The settings and the metadata stay.
    fn clear(&mut self);

    /// Adds `key`. Returns `true` if it was new, as `HashSet` does. A new key that is a false positive
    /// gets `false`, and is added all the same.
    #[inline(always)]
    fn insert<K: Key + ?Sized>(&mut self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.insert_raw(self.digester().value(key))
    }

    /// Adds `key` unless it is reported present. Returns `true` if the key was added, and `false` if
    /// nothing changed.
    ///
    /// In the variants that count every insert, this counts a key once however often it comes. In a
    /// sliding filter it does not renew the key. In a dual filter, a key that is reported deleted cannot be
    /// added, and gets `false`.
    ///
    /// **Do not use it on a filter that you remove keys from: that gives false negatives.** A new key that
    /// is a false positive is skipped, so removing it later is removing a key that was never inserted. In a
    /// cuckoo or an elastic filter that takes away a colliding member. In a counting filter it lowers counters that
    /// belong to several members, and hides four or five of them at a false positive rate of 1%.
    #[inline]
    fn insert_if_absent<K: Key + ?Sized>(&mut self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.insert_raw_if_absent(self.digester().value(key))
    }

    /// Adds all of `keys`, with vector instructions and prefetching.
    ///
    /// **Each element is one key.** So a byte string, such as a `[u8; 32]` digest, is taken as 32 keys of
    /// one byte, and the digest itself is then reported absent. Give one key to [`insert`](Self::insert).
    ///
    /// ```
    /// # use bloomkit::{StandardFilter, prelude::*};
    /// let mut seen = StandardFilter::with_rate(1_000, 0.001)?;
    /// let digest = [7u8; 32];
    /// seen.insert_many(&digest); // 32 small integers
    /// assert!(!seen.contains(&digest));
    /// seen.insert_many(&[digest]); // one key of 32 bytes
    /// assert!(seen.contains(&digest));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    #[inline]
    fn insert_many<K: Key>(&mut self, keys: &[K])
    where
        Self: Sized,
    {
        if !batch_pays(self, keys.len()) {
            return keys.iter().for_each(|key| _ = self.insert(key));
        }
        let (hashing, len) = (self.digester(), self.batch_len());
        hash_batches(keys, hashing, len, |_, batch| self.insert_batch(batch));
    }

    /// Sets `new[i]` to `insert(&keys[i])`, in order, so a key repeated in the batch is new once.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice. Every key is
    /// inserted, even if `new` is too short for its answer.
    fn insert_many_reporting<K: Key>(&mut self, keys: &[K], new: &mut [bool]) -> usize
    where
        Self: Sized,
    {
        let (hashing, len) = (self.digester(), self.batch_len());
        let answered = answer_batches(keys, new, hashing, len, |batch, new| {
            self.insert_batch_reporting(batch, new);
        });
        self.insert_many(&keys[answered..]);
        answered
    }

    /// [`insert`](Self::insert) for a key that is already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the digest was made under another seed or secret.
    #[inline]
    fn insert_digest(&mut self, digest: Digest) -> Result<bool, Error> {
        Ok(self.insert_raw(self.digester().accept(digest)?))
    }

    /// [`insert_many`](Self::insert_many) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed or secret; then none is inserted.
    fn insert_digests(&mut self, digests: &[Digest]) -> Result<(), Error> {
        self.digester().accept_all(digests)?;
        hash_batches(digests, Hashed, self.batch_len(), |_, batch| self.insert_batch(batch));
        Ok(())
    }

    /// [`insert_many_reporting`](Self::insert_many_reporting) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed or secret; then none is inserted.
    fn insert_digests_reporting(
        &mut self,
        digests: &[Digest],
        new: &mut [bool],
    ) -> Result<usize, Error> {
        self.digester().accept_all(digests)?;
        let answered = answer_batches(digests, new, Hashed, self.batch_len(), |batch, new| {
            self.insert_batch_reporting(batch, new);
        });
        self.insert_digests(&digests[answered..])?;
        Ok(answered)
    }

    /// [`insert_if_absent`](Self::insert_if_absent) for the value of a digest.
    #[doc(hidden)]
    #[inline]
    fn insert_raw_if_absent(&mut self, hash: u64) -> bool {
        !self.contains_raw(hash) && self.insert_raw(hash)
    }

    /// Inserts one batch.
    #[doc(hidden)]
    fn insert_batch(&mut self, batch: Batch<'_>) {
        let lines = self.distant_lines();
        batch.for_each_prefetched(self, lines, Self::prefetch_raw, |filter, _, hash| {
            filter.insert_raw(hash);
        });
    }

    /// Inserts one batch, and says of each key whether it was new.
    #[doc(hidden)]
    fn insert_batch_reporting(&mut self, batch: Batch<'_>, new: &mut [bool]) {
        let lines = self.distant_lines();
        batch.for_each_prefetched(self, lines, Self::prefetch_raw, |filter, index, hash| {
            new[index] = filter.insert_raw(hash);
        });
    }

    /// Whether other threads may be asking for the keys that this one inserts.
    #[doc(hidden)]
    #[inline]
    fn is_seen_by_other_threads(&self) -> bool {
        false
    }

    /// How many cache lines to prefetch for each insert; 0 if the filter fits in the cache.
    #[doc(hidden)]
    fn distant_lines(&self) -> u32 {
        0
    }

    /// Starts loading what a write of this key will touch.
    #[doc(hidden)]
    fn prefetch_raw(&self, _hash: u64) {}
}
