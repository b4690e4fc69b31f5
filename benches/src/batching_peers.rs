//! The peers that are built at once, or have batch lookups of their own.

use autoscale_cuckoo_filter::CuckooFilter;
use bloomkit_harness::{BOTH, Contender, Mode, ask_each};
use xorf::{BinaryFuse8, Filter};

use crate::keys::BenchKey;

/// Another crate's filter, which only a type of this crate can make a contender.
struct Peer<F>(F);

/// It hashes with MuseAir, since its default, GxHash, does not compile in a plain release build.
pub(crate) fn autoscale<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    Box::new(Peer(CuckooFilter::<K>::new(keys.len(), rate)))
}

impl<K: BenchKey> Contender<K> for Peer<CuckooFilter<K>> {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn clear(&mut self) {
        self.0.clear();
    }

    fn insert(&mut self, keys: &[K], _: Mode) -> bool {
        keys.iter().for_each(|key| self.0.add(key));
        true
    }

    fn look_up(&self, keys: &[K], answers: &mut [bool], mode: Mode) {
        match mode {
            Mode::Single => ask_each(keys, answers, |key| self.0.contains(key)),
            Mode::Batch => self.0.contains_batch_into::<K, K>(keys, answers),
        }
    }

    fn remove(&mut self, keys: &[K], _: Mode) -> bool {
        keys.iter().for_each(|key| _ = self.0.remove(key));
        true
    }

    fn bytes(&self) -> usize {
        self.0.bytes()
    }
}

/// Its rate is 2^−8, whatever is asked.
pub(crate) fn xorf(keys: &[u64], _: f64) -> Box<dyn Contender<u64>> {
    Box::new(Peer(BinaryFuse8::try_from(keys).expect("the keys differ")))
}

impl Contender<u64> for Peer<BinaryFuse8> {
    fn look_up(&self, keys: &[u64], answers: &mut [bool], _: Mode) {
        ask_each(keys, answers, |key| self.0.contains(key));
    }

    fn bytes(&self) -> usize {
        self.0.len()
    }
}

/// Its rate is 2^−7, whatever is asked.
pub(crate) fn pleat(keys: &[u64], _: f64) -> Box<dyn Contender<u64>> {
    Box::new(Peer(pleat::filter::RibbonFilter::from_keys_pleated(keys)))
}

impl Contender<u64> for Peer<pleat::filter::RibbonFilter> {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn look_up(&self, keys: &[u64], answers: &mut [bool], mode: Mode) {
        match mode {
            Mode::Single => ask_each(keys, answers, |&key| self.0.contains(key)),
            Mode::Batch => self.0.contains_batch(keys, answers),
        }
    }

    fn bytes(&self) -> usize {
        self.0.size_bytes()
    }
}
