//! Other libraries, each in the fastest set-up that its documentation offers.

use std::collections::HashSet;
use std::hash::BuildHasher;

use bloomkit::BlockedParams;
use bloomkit_harness::{Contender, Entry, Mode, REMOVED_ONE_IN, ask_each};
use fastbloom::{AtomicBloomFilter, BloomFilter};
use fastbloom_rs::{Deletable, FilterBuilder, Membership};
use foldhash::fast::RandomState as FoldHash;
use growable_bloom_filter::GrowableBloom;
use parquet::bloom_filter::Sbbf;
use pbf::PageBloomFilter;
use xxhash_rust::xxh3::xxh3_64;

use crate::batching_peers::{autoscale, pleat, xorf};
use crate::keys::BenchKey;
use crate::{DELETIONS_RATE, GROWTH};

/// The peers that are measured on numbers and on strings.
#[must_use]
pub fn peers<K: BenchKey>() -> Vec<Entry<K>> {
    vec![
        ("fastbloom + foldhash", fastbloom_foldhash),
        ("sbbf-rs-safe + xxh3", sbbf),
        ("pagebloomfilter", page_bloom),
        ("fastbloom", |keys, rate| {
            fastbloom(BloomFilter::with_false_pos(rate).expected_items(keys.len()))
        }),
        ("fastbloom atomic + foldhash", fastbloom_atomic),
        ("two fastbloom + foldhash", two_fastblooms),
        ("fastbloom-rs counting", fastbloom_rs_counting),
        ("qfilter", quotient),
        ("autoscale cuckoo", autoscale),
        ("bloomfilter", bloomfilter),
        ("HashSet", hash_set),
    ]
}

/// The peers of [`relatives`](crate::relatives).
#[must_use]
pub fn relatives_peers() -> Vec<Entry<u64>> {
    vec![
        ("growable-bloom-filter", growable),
        ("parquet crate", parquet_crate),
        ("xorf BinaryFuse8", xorf),
        ("pleat", pleat),
    ]
}

/// The calls on keys are closures, not pointers, so that they inline into the timed loops.
struct Peer<F, I, C, R> {
    filter: F,
    insert: I,
    contains: C,
    remove: Option<R>,
    clear: fn(&mut F),
    bytes: fn(&F) -> usize,
}

impl<K, F, I, C, R> Contender<K> for Peer<F, I, C, R>
where
    F: Send,
    I: Fn(&mut F, &K) + Send,
    C: Fn(&F, &K) -> bool + Send,
    R: Fn(&mut F, &K) + Send,
{
    fn clear(&mut self) {
        (self.clear)(&mut self.filter);
    }

    fn insert(&mut self, keys: &[K], _: Mode) -> bool {
        keys.iter().for_each(|key| (self.insert)(&mut self.filter, key));
        true
    }

    fn look_up(&self, keys: &[K], answers: &mut [bool], _: Mode) {
        ask_each(keys, answers, |key| (self.contains)(&self.filter, key));
    }

    fn remove(&mut self, keys: &[K], _: Mode) -> bool {
        let Some(remove) = &self.remove else { return false };
        keys.iter().for_each(|key| remove(&mut self.filter, key));
        true
    }

    fn bytes(&self) -> usize {
        (self.bytes)(&self.filter)
    }
}

fn peer<K: 'static, F: Send + 'static>(
    filter: F,
    insert: impl Fn(&mut F, &K) + Send + 'static,
    contains: impl Fn(&F, &K) -> bool + Send + 'static,
    clear: fn(&mut F),
    bytes: fn(&F) -> usize,
) -> Box<dyn Contender<K>> {
    Box::new(Peer { filter, insert, contains, remove: None::<fn(&mut F, &K)>, clear, bytes })
}

fn removing_peer<K: 'static, F: Send + 'static>(
    filter: F,
    insert: impl Fn(&mut F, &K) + Send + 'static,
    contains: impl Fn(&F, &K) -> bool + Send + 'static,
    remove: impl Fn(&mut F, &K) + Send + 'static,
    clear: fn(&mut F),
    bytes: fn(&F) -> usize,
) -> Box<dyn Contender<K>> {
    Box::new(Peer { filter, insert, contains, remove: Some(remove), clear, bytes })
}

fn folding(items: usize, rate: f64, hasher: FoldHash) -> BloomFilter<FoldHash> {
    BloomFilter::with_false_pos(rate).hasher(hasher).expected_items(items)
}

fn fastbloom<K: BenchKey, S: BuildHasher + Send + 'static>(
    filter: BloomFilter<S>,
) -> Box<dyn Contender<K>> {
    peer(
        filter,
        |f, key| _ = f.insert(key),
        |f, key| f.contains(key),
        BloomFilter::clear,
        |f| f.num_bits() / 8,
    )
}

pub(crate) fn fastbloom_foldhash<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    fastbloom(folding(keys.len(), rate, FoldHash::default()))
}

fn fastbloom_atomic<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    let filter = AtomicBloomFilter::with_false_pos(rate)
        .hasher(FoldHash::default())
        .expected_items(keys.len());
    peer(
        filter,
        |f, key| _ = f.insert(key),
        |f, key| f.contains(key),
        |f| f.clear(),
        |f| f.num_bits() / 8,
    )
}

/// The two share a hasher, so that a key is hashed once, as in our dual filter.
fn two_fastblooms<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    let hasher = FoldHash::default();
    let added = folding(keys.len(), rate, hasher.clone());
    let deleted = folding(keys.len() / REMOVED_ONE_IN, DELETIONS_RATE, hasher);
    removing_peer(
        (added, deleted),
        |(added, _), key| _ = added.insert(key),
        |(added, deleted), key| {
            let hash = added.source_hash(key);
            added.contains_hash(hash) && !deleted.contains_hash(hash)
        },
        |(added, deleted), key| {
            let hash = added.source_hash(key);
            _ = added.contains_hash(hash) && deleted.insert_hash(hash);
        },
        |(added, deleted)| [added, deleted].into_iter().for_each(BloomFilter::clear),
        |(added, deleted)| (added.num_bits() + deleted.num_bits()) / 8,
    )
}

/// It is sized in whole bits a key, so it gets our blocked filter's size instead.
pub(crate) fn sbbf<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    let bytes = BlockedParams::for_rate(keys.len() as u64, rate).expect("it fits").size_in_bytes();
    peer(
        sbbf_rs_safe::Filter::new(8, bytes as usize),
        |f, key: &K| _ = f.insert_hash(key.with_bytes(xxh3_64)),
        |f, key| f.contains_hash(key.with_bytes(xxh3_64)),
        sbbf_rs_safe::Filter::reset,
        |f| f.as_bytes().len(),
    )
}

/// It takes the number of probes as a constant, as its macro `new_bloom_filter_fast!` does. It sizes
/// itself for a rate of 0.0005 where a lower one is asked for, which its measured rate then shows.
fn page_bloom<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    fn contender<K: BenchKey, F>(filter: F) -> Box<dyn Contender<K>>
    where
        F: pbf::BloomFilter + Send + 'static,
    {
        peer(
            filter,
            |f, key: &K| _ = key.with_bytes(|bytes| f.set(bytes)),
            |f, key| key.with_bytes(|bytes| f.test(bytes)),
            F::clear,
            |f| f.get_data().len(),
        )
    }

    let (items, rate) = (keys.len(), rate as f32);
    match pbf::best_way_const(rate) {
        7 => contender(PageBloomFilter::<7>::from_estimate(items, rate)),
        8 => contender(PageBloomFilter::<8>::from_estimate(items, rate)),
        _ => unreachable!("the benchmarks ask for rates of 1% or less"),
    }
}

fn fastbloom_rs_counting<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    removing_peer(
        FilterBuilder::new(keys.len() as u64, rate).build_counting_bloom_filter(),
        |f, key: &K| key.with_bytes(|bytes| f.add(bytes)),
        |f, key| key.with_bytes(|bytes| f.contains(bytes)),
        |f, key| key.with_bytes(|bytes| f.remove(bytes)),
        Membership::clear,
        |f| f.get_u8_array().len(),
    )
}

fn quotient<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    removing_peer(
        qfilter::Filter::new(keys.len() as u64, rate).expect("it fits"),
        // Removal is only safe if keys that look alike are all stored.
        |f, key| f.insert_duplicated(key).expect("it has room"),
        |f, key| f.contains(key),
        |f, key| _ = f.remove(key),
        |f| f.clear(),
        |f| f.memory_usage(),
    )
}

fn bloomfilter<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    let filter = bloomfilter::Bloom::<K>::new_for_fp_rate(keys.len(), rate).expect("it fits");
    peer(filter, |f, key| f.set(key), |f, key| f.check(key), |f| f.clear(), |f| f.as_slice().len())
}

/// Its memory leaves out the text that string keys point to.
fn hash_set<K: BenchKey>(keys: &[K], _: f64) -> Box<dyn Contender<K>> {
    removing_peer(
        HashSet::<K>::with_capacity(keys.len()),
        |set, key| _ = set.insert(*key),
        |set, key| set.contains(key),
        |set, key| _ = set.remove(key),
        HashSet::clear,
        |set| (set.capacity() * 8 / 7).next_power_of_two() * (size_of::<K>() + 1),
    )
}

fn growable(keys: &[u64], rate: f64) -> Box<dyn Contender<u64>> {
    peer(
        GrowableBloom::new(rate, keys.len().div_ceil(GROWTH)),
        |f, key| _ = f.insert(key),
        |f, key| f.contains(key),
        GrowableBloom::clear,
        |f| bincode1::serialized_size(f).expect("it serialises") as usize,
    )
}

fn parquet_crate(keys: &[u64], rate: f64) -> Box<dyn Contender<u64>> {
    let bytes = crate::ours::parquet_filter(keys.len(), rate).size_in_bytes();
    peer(
        Sbbf::new_with_num_of_bytes(bytes),
        |f, key| f.insert(key),
        |f, key| f.check(key),
        |f| *f = Sbbf::new_with_num_of_bytes(f.num_blocks() * 32),
        |f| f.num_blocks() * 32,
    )
}
