//! The peers that are built at once, or have batch lookups of their own.

use autoscale_cuckoo_filter::CuckooFilter;
use xorf::{BinaryFuse8, Filter};

use crate::contender::{BOTH, Contender, Mode, ask_each};
use crate::keys::BenchKey;

/// It hashes with MuseAir, since its default, GxHash, does not compile in a plain release build.
pub(crate) fn autoscale<K: BenchKey>(keys: &[K], rate: f64) -> Box<dyn Contender<K>> {
    Box::new(CuckooFilter::<K>::new(keys.len(), rate))
}

impl<K: BenchKey> Contender<K> for CuckooFilter<K> {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn clear(&mut self) {
        Self::clear(self);
    }

    fn insert(&mut self, keys: &[K], _: Mode) -> bool {
        keys.iter().for_each(|key| self.add(key));
        true
    }

    fn look_up(&self, keys: &[K], answers: &mut [bool], mode: Mode) {
        match mode {
            Mode::Single => ask_each(keys, answers, |key| self.contains(key)),
            Mode::Batch => self.contains_batch_into::<K, K>(keys, answers),
        }
    }

    fn remove(&mut self, keys: &[K], _: Mode) -> bool {
        keys.iter().for_each(|key| _ = Self::remove(self, key));
        true
    }

    fn bytes(&self) -> usize {
        Self::bytes(self)
    }
}

/// Its rate is 2^−8, whatever is asked.
pub(crate) fn xorf(keys: &[u64], _: f64) -> Box<dyn Contender<u64>> {
    Box::new(BinaryFuse8::try_from(keys).expect("the keys differ"))
}

impl Contender<u64> for BinaryFuse8 {
    fn look_up(&self, keys: &[u64], answers: &mut [bool], _: Mode) {
        ask_each(keys, answers, |key| self.contains(key));
    }

    fn bytes(&self) -> usize {
        self.len()
    }
}

/// Its rate is 2^−7, whatever is asked.
pub(crate) fn pleat(keys: &[u64], _: f64) -> Box<dyn Contender<u64>> {
    Box::new(pleat::filter::RibbonFilter::from_keys_pleated(keys))
}

impl Contender<u64> for pleat::filter::RibbonFilter {
    fn modes(&self) -> &'static [Mode] {
        BOTH
    }

    fn look_up(&self, keys: &[u64], answers: &mut [bool], mode: Mode) {
        match mode {
            Mode::Single => ask_each(keys, answers, |&key| self.contains(key)),
            Mode::Batch => self.contains_batch(keys, answers),
        }
    }

    fn bytes(&self) -> usize {
        self.size_bytes()
    }
}
