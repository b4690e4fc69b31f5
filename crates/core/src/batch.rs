//! Keys to digests, a batch at a time, on the stack.

use crate::buffer::with_scratch;
use crate::simd::Simd;
use crate::{Insert, Key, Membership};

/// The most digests handed to a filter at once. Lookups drop keys as they miss, so a batch must
/// start large to keep the memory system busy; this one still fits the first-level cache.
pub const BATCH: usize = 512;

/// Below this many keys, a loop of single calls beats setting up a batch in any filter.
pub const MIN_BATCH: usize = 16;

/// In a filter over this size, loads are slow enough for even a short batch to pay.
const DISTANT_BYTES: usize = 16 << 20;

/// Whether so many keys are done faster as a batch than one by one.
#[inline(always)]
pub fn batch_pays(filter: &(impl Membership + ?Sized), len: usize) -> bool {
    len >= MIN_BATCH && (len >= filter.min_cached_batch() || filter.size_in_bytes() > DISTANT_BYTES)
}

/// The keys that one thread takes at a time.
#[cfg(feature = "rayon")]
pub const PARALLEL_BATCH: usize = 16 * BATCH;

/// Hands `each` the hashes of `keys`, in order and at most [`BATCH`] at a time, with the position
/// of the first. `hash` is compiled for the CPU's vector unit.
#[inline]
pub fn hash_batches<K>(keys: &[K], hash: impl Fn(&K) -> u64, mut each: impl FnMut(usize, &[u64])) {
    let simd = Simd::detect();
    with_scratch(keys.iter().map(|_| 0), |scratch| {
        for (number, keys) in keys.chunks(BATCH).enumerate() {
            let hashes = &mut scratch[..keys.len()];
            simd.run_on(
                hashes,
                #[inline(always)]
                |hashes| hashes.iter_mut().zip(keys).for_each(|(slot, key)| *slot = hash(key)),
            );
            each(number * BATCH, hashes);
        }
    });
}

/// Like [`hash_batches`], with the answers that belong to each batch. Stops at the end of the
/// shorter slice, and returns its length.
#[inline]
pub fn answer_batches<K, A>(
    keys: &[K],
    answers: &mut [A],
    hash: impl Fn(&K) -> u64,
    mut each: impl FnMut(&[u64], &mut [A]),
) -> usize {
    let len = keys.len().min(answers.len());
    hash_batches(&keys[..len], hash, |first, hashes| {
        each(hashes, &mut answers[first..first + hashes.len()]);
    });
    len
}

/// Hands `each` what an iterator yields, at most [`BATCH`] at a time.
#[inline]
pub fn collect_batches(mut hashes: impl Iterator<Item = u64>, mut each: impl FnMut(&[u64])) {
    loop {
        let len = with_scratch(&mut hashes, |batch| {
            each(batch);
            batch.len()
        });
        if len < BATCH {
            break;
        }
    }
}

/// Inserts what an iterator yields, through the batch path.
#[inline]
pub fn insert_all<K: Key>(filter: &mut impl Insert, keys: impl IntoIterator<Item = K>) {
    let seed = filter.raw_seed();
    collect_batches(keys.into_iter().map(|key| key.digest_value(seed)), |hashes| {
        if !batch_pays(filter, hashes.len()) {
            hashes.iter().for_each(|&hash| _ = filter.insert_hash(hash));
        } else {
            filter.insert_hashes(hashes);
        }
    });
}

/// Applies `step` to each hash in order, with `fetch` running some keys ahead of it. This is the
/// batch path for operations whose outcome depends on the keys before.
///
/// `fetch` returns `false` if the filter is small enough to do without it.
#[inline(always)]
pub fn look_ahead<F: ?Sized>(
    filter: &mut F,
    hashes: &[u64],
    fetch: impl Fn(&F, u64) -> bool,
    mut step: impl FnMut(&mut F, usize, u64),
) {
    const DISTANCE: usize = 16;
    if !hashes.iter().take(DISTANCE).all(|&hash| fetch(filter, hash)) {
        return hashes.iter().enumerate().for_each(|(index, &hash)| step(filter, index, hash));
    }
    for (index, &hash) in hashes.iter().enumerate() {
        if let Some(&later) = hashes.get(index + DISTANCE) {
            fetch(filter, later);
        }
        step(filter, index, hash);
    }
}
