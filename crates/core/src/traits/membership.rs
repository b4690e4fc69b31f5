//! Asking a filter.

use super::ContainsEach;
use super::raw::{RawQuery, batch_pays};
use crate::batch::{Hashed, answer_batches};
use crate::{Digest, Error, Key};

/// Anything that can be asked whether it holds a key.
///
/// To choose a variant at run time, use `Box<dyn Membership>` or `Arc<dyn Membership>`; they have
/// every method. Rust does not allow the generic ones on a bare `&dyn Membership`: borrow it once
/// more, as in `(&filter).contains("key")`.
///
/// This trait and its companions are implemented by bloomkit's own types only.
pub trait Membership: RawQuery {
    /// The chance that [`contains`](Self::contains) says yes to a key that was never inserted,
    /// from the filter's present contents. It reads the whole filter.
    fn false_positive_rate(&self) -> f64;

    /// The memory that the contents take. The value itself and its metadata come on top.
    fn size_in_bytes(&self) -> usize;

    /// `true`: probably present. `false`: certainly absent, unless the variant's own page names a
    /// way to a false negative.
    #[inline(always)]
    #[must_use]
    fn contains<K: Key + ?Sized>(&self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.digester().with_value(
            key,
            #[inline(always)]
            |hash| self.contains_hash(hash),
        )
    }

    /// Sets `answers[i]` to `contains(&keys[i])`, with vector instructions and prefetching.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice.
    #[inline]
    fn contains_many<K: Key>(&self, keys: &[K], answers: &mut [bool]) -> usize
    where
        Self: Sized,
    {
        if !batch_pays(self, keys.len()) {
            answers.iter_mut().zip(keys).for_each(|(answer, key)| *answer = self.contains(key));
            return keys.len().min(answers.len());
        }
        answer_batches(keys, answers, self.digester(), self.batch_len(), |batch, answers| {
            self.contains_hashes(batch, answers)
        })
    }

    /// Pairs each key of an iterator with its answer, through the batch path.
    fn contains_each<I>(&self, keys: I) -> ContainsEach<'_, Self, I::IntoIter>
    where
        Self: Sized,
        I: IntoIterator<Item: Key>,
    {
        ContainsEach::new(self, keys.into_iter())
    }

    /// [`contains_many`](Self::contains_many) on rayon's threads.
    #[cfg(feature = "rayon")]
    fn par_contains_many<K: Key + Sync>(&self, keys: &[K], answers: &mut [bool]) -> usize
    where
        Self: Sized + Sync,
    {
        use crate::batch::PARALLEL_BATCH;
        use rayon::prelude::*;
        let parts = keys.par_chunks(PARALLEL_BATCH).zip(answers.par_chunks_mut(PARALLEL_BATCH));
        parts.map(|(keys, answers)| self.contains_many(keys, answers)).sum()
    }

    /// The seed under which this filter hashes keys; 0 if it has a secret.
    #[inline]
    fn seed(&self) -> u64 {
        self.digester().seed()
    }

    /// Hashes `key` for this filter and for all others with its seed or secret.
    #[inline]
    fn digest<K: Key + ?Sized>(&self, key: &K) -> Digest
    where
        Self: Sized,
    {
        self.digester().digest(key)
    }

    /// [`contains`](Self::contains) for a key that is already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if the digest was made under another seed or secret.
    #[inline]
    fn contains_digest(&self, digest: Digest) -> Result<bool, Error> {
        Ok(self.contains_hash(self.digester().accept(digest)?))
    }

    /// [`contains_many`](Self::contains_many) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed or secret.
    fn contains_digests(&self, digests: &[Digest], answers: &mut [bool]) -> Result<usize, Error> {
        self.digester().accept_all(digests)?;
        Ok(answer_batches(digests, answers, Hashed, self.batch_len(), |batch, answers| {
            self.contains_hashes(batch, answers);
        }))
    }
}
