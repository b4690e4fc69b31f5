//! Adding keys.

use super::raw::{RawInsert, batch_pays};
use crate::batch::{Hashed, answer_batches, hash_batches};
use crate::{Digest, Error, Key, Membership};

/// Filters that take keys. They are also [`Extend`], through the batch path.
///
/// A batch leaves exactly the filter that a loop of single calls would.
pub trait Insert: Membership + RawInsert {
    /// Forgets every key. The settings and the metadata stay.
    fn clear(&mut self);

    /// Adds `key`. Returns `true` if it was new, as `HashSet` does; a false positive makes a new
    /// key return `false`.
    #[inline(always)]
    fn insert<K: Key + ?Sized>(&mut self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.insert_hash(self.digester().value(key))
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
        hash_batches(keys, hashing, len, |_, batch| self.insert_hashes(batch));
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
            self.insert_hashes_reporting(batch, new);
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
        Ok(self.insert_hash(self.digester().accept(digest)?))
    }

    /// [`insert_many`](Self::insert_many) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed or secret; then none is inserted.
    fn insert_digests(&mut self, digests: &[Digest]) -> Result<(), Error> {
        self.digester().accept_all(digests)?;
        hash_batches(digests, Hashed, self.batch_len(), |_, batch| self.insert_hashes(batch));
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
            self.insert_hashes_reporting(batch, new);
        });
        self.insert_digests(&digests[answered..])?;
        Ok(answered)
    }
}
