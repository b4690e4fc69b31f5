//! Adding keys.

use super::membership::check_seeds;
use super::raw::RawInsert;
use crate::batch::{answer_batches, batch_pays, hash_batches};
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
        self.insert_hash(key.digest_value(self.raw_seed()))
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
        let seed = self.raw_seed();
        hash_batches(
            keys,
            move |key| key.digest_value(seed),
            |_, hashes| self.insert_hashes(hashes),
        );
    }

    /// Sets `new[i]` to `insert(&keys[i])`, in order, so a key repeated in the batch is new once.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice. Every key is
    /// inserted even so.
    fn insert_many_reporting<K: Key>(&mut self, keys: &[K], new: &mut [bool]) -> usize
    where
        Self: Sized,
    {
        let seed = self.raw_seed();
        let hash = move |key: &K| key.digest_value(seed);
        let answered = answer_batches(keys, new, hash, |hashes, new| {
            self.insert_hashes_reporting(hashes, new)
        });
        self.insert_many(&keys[answered..]);
        answered
    }

    /// [`insert`](Self::insert) for a key that is already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the digest was made under another seed.
    #[inline]
    fn insert_digest(&mut self, digest: Digest) -> Result<bool, Error> {
        Ok(self.insert_hash(digest.value_under(self.raw_seed())?))
    }

    /// [`insert_many`](Self::insert_many) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed; then none is inserted.
    fn insert_digests(&mut self, digests: &[Digest]) -> Result<(), Error> {
        check_seeds(digests, self.raw_seed())?;
        hash_batches(digests, |digest| digest.value(), |_, hashes| self.insert_hashes(hashes));
        Ok(())
    }

    /// [`insert_many_reporting`](Self::insert_many_reporting) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed; then none is inserted.
    fn insert_digests_reporting(
        &mut self,
        digests: &[Digest],
        new: &mut [bool],
    ) -> Result<usize, Error> {
        check_seeds(digests, self.raw_seed())?;
        let insert = |hashes: &[u64], new: &mut [bool]| self.insert_hashes_reporting(hashes, new);
        let answered = answer_batches(digests, new, |digest| digest.value(), insert);
        self.insert_digests(&digests[answered..])?;
        Ok(answered)
    }
}
