//! Looking keys up.

use bloomkit_cpu::BATCH;

use super::ContainsEach;
use super::raw::batch_pays;
use crate::batch::{Batch, Hashed, answer_batches};
use crate::digester::Digester;
use crate::{Digest, Error, Key};

/// Anything that can be asked whether it holds a key.
///
/// ```
/// use bloomkit::StandardFilter;
/// use bloomkit::prelude::*;
///
/// fn worth_reading(filter: &impl Membership, ids: &[u64]) -> usize {
///     filter.contains_each(ids).filter(|&(_, found)| found).count()
/// }
///
/// let mut on_disk = StandardFilter::with_rate(1_000, 0.001)?;
/// on_disk.insert_many(&[1, 2]);
/// assert_eq!(worth_reading(&on_disk, &[2, 3]), 1);
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// To choose a variant at run time, use `Box<dyn Membership>` or `Arc<dyn Membership>`; they have
/// every method. Rust does not allow the generic ones on a bare `&dyn Membership`: borrow it once
/// more, as in `(&filter).contains("key")`.
///
/// # A filter of your own
///
/// Write the three required methods, and leave the provided ones as they are. The provided methods hash
/// each key under [`DEFAULT_SEED`](crate::DEFAULT_SEED), and hand you the 64-bit result.
/// [`Insert`](crate::Insert) and [`Remove`](crate::Remove) work in the same way.
///
/// If your type passes that hash on to one of bloomkit's filters, that filter must have the default seed
/// too. Otherwise the keys that were inserted into it directly are reported absent through your type.
///
/// ```
/// use bloomkit::prelude::*;
///
/// /// A mock that sends every lookup on to the disk.
/// struct Everything;
///
/// impl Membership for Everything {
///     fn contains_raw(&self, _: u64) -> bool { true }
///     fn false_positive_rate(&self) -> f64 { 1.0 }
///     fn size_in_bytes(&self) -> usize { 0 }
/// }
///
/// assert!(Everything.contains("brian"));
/// ```
pub trait Membership {
    /// Looks up the key whose digest has this [`value`](Digest::value).
    ///
    /// Implement this method, but do not call it: it cannot check how the hash was made. To look up a
    /// digest, call [`contains_digest`](Self::contains_digest). To look up a hash of your own, wrap the
    /// hash in [`Prehashed`](crate::Prehashed).
    fn contains_raw(&self, hash: u64) -> bool;

    /// The chance that a key which was never inserted is reported present. It is worked out from what
    /// the filter holds now, so the call reads the whole filter, unless it is elastic.
    fn false_positive_rate(&self) -> f64;

    /// The memory that the filter's bits or counters take. The Rust value itself and its metadata are
    /// not counted.
    fn size_in_bytes(&self) -> usize;

    /// Whether `key` may be in the filter. `true` means that it is probably present. `false` means that
    /// it is certainly absent, unless the variant's own page names a cause of false negatives.
    #[inline(always)]
    #[must_use]
    fn contains<K: Key + ?Sized>(&self, key: &K) -> bool
    where
        Self: Sized,
    {
        self.contains_raw(self.digester().value(key))
    }

    /// Sets `answers[i]` to `contains(&keys[i])`, with vector instructions and prefetching.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice. **It does not grow
    /// `answers`, so an empty `Vec` gets no answers at all,** whatever its capacity. Make room first, or use
    /// [`contains_each`](Self::contains_each).
    ///
    /// ```
    /// # use bloomkit::{StandardFilter, prelude::*};
    /// let seen = StandardFilter::from_keys(&["brian"], 0.001)?;
    /// let keys = ["brian", "reg"];
    /// assert_eq!(seen.contains_many(&keys, &mut Vec::new()), 0);
    ///
    /// let mut answers = vec![false; keys.len()];
    /// seen.contains_many(&keys, &mut answers);
    /// assert_eq!(answers, [true, false]);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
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
            self.contains_batch(batch, answers)
        })
    }

    /// Pairs each key of an iterator with its answer. It looks the keys up in batches, so it reads up to
    /// 512 keys ahead.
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
        use rayon::prelude::*;

        use crate::batch::PARALLEL_BATCH;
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
        Ok(self.contains_raw(self.digester().accept(digest)?))
    }

    /// [`contains_many`](Self::contains_many) for keys that are already hashed.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if any digest was made under another seed or secret.
    fn contains_digests(&self, digests: &[Digest], answers: &mut [bool]) -> Result<usize, Error> {
        self.digester().accept_all(digests)?;
        Ok(answer_batches(digests, answers, Hashed, self.batch_len(), |batch, answers| {
            self.contains_batch(batch, answers);
        }))
    }

    /// How the filter hashes keys.
    #[doc(hidden)]
    #[inline]
    fn digester(&self) -> Digester {
        Digester::DEFAULT
    }

    /// Looks up one batch. There are as many answers as digests.
    #[doc(hidden)]
    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        for (answer, &hash) in answers.iter_mut().zip(batch.hashes()) {
            *answer = self.contains_raw(hash);
        }
    }

    /// The fewest keys for which a batch beats a loop when the filter is in the cache.
    #[doc(hidden)]
    #[inline]
    fn min_cached_batch(&self) -> usize {
        128
    }

    /// The number of keys that the filter works best on at once.
    #[doc(hidden)]
    #[inline]
    fn batch_len(&self) -> usize {
        BATCH
    }
}
