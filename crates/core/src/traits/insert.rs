//! Adding keys.

use super::raw::batch_pays;
use crate::batch::{Batch, Hashed, answer_batches, hash_batches};
use crate::{Digest, Error, Key, Membership};

/// Filters that take keys. They are also [`Extend`], through the batch path.
///
/// A batch leaves exactly the filter that a loop of single calls would.
///
/// ```
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// assert!(seen.insert("brian") && !seen.insert("brian"));
///
/// let mut new = [false; 2];
/// seen.insert_many_reporting(&["brian", "judith"], &mut new);
/// assert_eq!(new, [false, true]);
/// # Ok::<(), bloomkit::Error>(())
/// ```
pub trait Insert: Membership {
    /// Adds the key whose digest has this value, and says whether it was new. Like
    /// [`contains_raw`](Membership::contains_raw), it is for implementing.
    fn insert_raw(&mut self, hash: u64) -> bool;

    /// Forgets every key. The settings and the metadata stay.
    fn clear(&mut self);

    /// Adds `key`. Returns `true` if it was new, as `HashSet` does; a false positive makes a new
    /// key return `false`.
    #[inline(always)]
    fn insert<K: Key + ?Sized>(&mut self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.insert_raw(self.digester().value(key))
    }

    /// Adds `key` unless it looks present, in which case nothing changes. Returns `true` if it was
    /// new, and so added.
    ///
    /// Where every insert counts, this counts a key once however often it comes. In a sliding filter
    /// it does not renew the key.
    ///
    /// **A later removal can then hide a twin.** If the key only looked present, because another one
    /// is like it, the two now share one insert, and removing either removes both.
    #[inline]
    fn insert_if_absent<K: Key + ?Sized>(&mut self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.insert_raw_if_absent(self.digester().value(key))
    }

    /// Adds all of `keys`, with vector instructions and prefetching.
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
    /// inserted even so.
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

    /// The cache lines that a write touches and that are worth prefetching: none, in the cache.
    #[doc(hidden)]
    fn distant_lines(&self) -> u32 {
        0
    }

    /// Starts loading what a write of this key will touch.
    #[doc(hidden)]
    fn prefetch_raw(&self, _hash: u64) {}
}
