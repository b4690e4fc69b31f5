//! Keys to digests, a batch at a time, on the stack.

use bloomkit_cpu::{AHEAD, BATCH, Simd, with_scratch};

use super::{Batch, MIN_BATCH};
use crate::digester::Digester;
use crate::{Digest, Key};

/// The bytes of a key start loading so many keys before it is hashed.
const KEYS_AHEAD: usize = 32;

/// How keys of type `K` become digests.
pub trait Hashing<K>: Copy {
    /// Fills `hashes` from the first of `keys`.
    fn hash_into(self, simd: Simd, keys: &[K], hashes: &mut [u64]);
}

impl<K: Key> Hashing<K> for Digester {
    #[inline(always)]
    fn hash_into(self, simd: Simd, keys: &[K], hashes: &mut [u64]) {
        match self.secret() {
            None => hash_each(
                simd,
                keys,
                hashes,
                K::prefetch_bytes,
                #[inline(always)]
                move |key| key.digest_in_vector(self.tag()),
            ),
            Some(secret) => hash_each(
                simd,
                keys,
                hashes,
                K::prefetch_bytes,
                #[inline(always)]
                move |key| key.keyed_value(secret),
            ),
        }
    }
}

/// Takes a [`Digest`], or a digest's value, as it is.
#[derive(Clone, Copy, Debug)]
pub struct Hashed;

impl Hashing<Digest> for Hashed {
    #[inline]
    fn hash_into(self, _: Simd, digests: &[Digest], hashes: &mut [u64]) {
        hashes.iter_mut().zip(digests).for_each(|(hash, digest)| *hash = digest.value());
    }
}

impl Hashing<u64> for Hashed {
    #[inline]
    fn hash_into(self, _: Simd, values: &[u64], hashes: &mut [u64]) {
        hashes.copy_from_slice(&values[..hashes.len()]);
    }
}

/// Fills `hashes` from the first of `keys`. `fetch` starts loading the bytes that a key points to.
#[inline(always)]
pub fn hash_each<K>(
    simd: Simd,
    keys: &[K],
    hashes: &mut [u64],
    fetch: impl Fn(&K),
    hash: impl Fn(&K) -> u64,
) {
    simd.run_on(
        hashes,
        #[inline(always)]
        move |hashes| {
            for (index, (slot, key)) in hashes.iter_mut().zip(keys).enumerate() {
                if let Some(later) = keys.get(index + KEYS_AHEAD) {
                    fetch(later);
                }
                *slot = hash(key);
            }
        },
    );
}

/// Hands `each` the digests of `keys`, in order and `batch_len` at a time, with the position of the
/// first.
#[inline]
pub fn hash_batches<K>(
    keys: &[K],
    hashing: impl Hashing<K>,
    batch_len: usize,
    mut each: impl FnMut(usize, Batch<'_>),
) {
    let (simd, batch_len) = (Simd::detect(), batch_len.min(BATCH));
    with_scratch(keys.iter().take(batch_len + AHEAD).map(|_| 0), |scratch| {
        let (mut first, mut hashed) = (0, 0);
        while first < keys.len() {
            let left = keys.len() - first;
            let window = &mut scratch[..left.min(batch_len + AHEAD)];
            hashing.hash_into(simd, &keys[first + hashed..], &mut window[hashed..]);

            let len = left.min(batch_len);
            each(first, Batch { window, len, is_first: first == 0 });
            window.copy_within(len.., 0);
            (first, hashed) = (first + len, window.len() - len);
        }
    });
}

/// Like [`hash_batches`], with the answers that belong to each batch. Stops at the end of the
/// shorter slice, and returns its length.
#[inline]
pub fn answer_batches<K, A>(
    keys: &[K],
    answers: &mut [A],
    hashing: impl Hashing<K>,
    batch_len: usize,
    mut each: impl FnMut(Batch<'_>, &mut [A]),
) -> usize {
    let len = keys.len().min(answers.len());
    hash_batches(&keys[..len], hashing, batch_len, |first, batch| {
        each(batch, &mut answers[first..first + batch.len]);
    });
    len
}

/// Hands `each` what an iterator yields, at most [`BATCH`] at a time.
#[inline]
pub fn collect_batches(hashes: impl Iterator<Item = u64>, mut each: impl FnMut(Batch<'_>)) {
    collect_chunks(hashes, |hashes| each(Batch::alone(hashes)));
}

/// [`collect_batches`] for items of any type. If the iterator panics, `each` still gets all that it had
/// yielded, so `extend` keeps those keys as a `HashSet` does.
#[inline]
pub fn collect_chunks<T: Copy + Default>(
    mut items: impl Iterator<Item = T>,
    each: impl FnMut(&[T]),
) {
    // A short iterator does not pay for clearing the room of a whole batch.
    let room = items.size_hint().1.map_or(BATCH, |most| most.clamp(MIN_BATCH, BATCH));
    with_scratch((0..room).map(|_| T::default()), |slots| {
        let mut chunk = Chunk { slots, len: 0, each };
        loop {
            for (slot, item) in chunk.slots.iter_mut().zip(&mut items) {
                *slot = item;
                chunk.len += 1;
            }
            if chunk.len < room {
                break;
            }
            chunk.hand_over();
        }
    });
}

/// Items that `each` has yet to get. It gets the last of them when this is dropped.
struct Chunk<'a, T, E: FnMut(&[T])> {
    slots: &'a mut [T],
    len: usize,
    each: E,
}

impl<T, E: FnMut(&[T])> Chunk<'_, T, E> {
    #[inline]
    fn hand_over(&mut self) {
        // The count is reset first, so that `each` is not called again if it panics itself.
        let len = core::mem::take(&mut self.len);
        if len > 0 {
            (self.each)(&self.slots[..len]);
        }
    }
}

impl<T, E: FnMut(&[T])> Drop for Chunk<'_, T, E> {
    #[inline]
    fn drop(&mut self) {
        self.hand_over();
    }
}
