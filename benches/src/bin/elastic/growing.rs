//! The filters that remove keys and grow, behind one interface. Each starts with room for 1,000 keys.

use bloomkit::ElasticFilter;
use bloomkit::prelude::*;
use bloomkit_benches::RATE;
use scalable_cuckoo_filter::ScalableCuckooFilter;

const START: u64 = 1_000;

/// A library without batches gets a loop of single calls.
pub trait Growing {
    fn start() -> Self;
    fn add(&mut self, key: u64);
    fn has(&self, key: u64) -> bool;
    fn take(&mut self, key: u64);

    fn add_all(&mut self, keys: &[u64]) {
        keys.iter().for_each(|&key| self.add(key));
    }

    fn has_all(&self, keys: &[u64], answers: &mut [bool]) {
        answers.iter_mut().zip(keys).for_each(|(answer, &key)| *answer = self.has(key));
    }

    fn take_all(&mut self, keys: &[u64]) {
        keys.iter().for_each(|&key| self.take(key));
    }
}

impl Growing for ElasticFilter {
    fn start() -> Self {
        Self::with_rate(START, RATE).expect("the rate is within reach")
    }

    #[inline]
    fn add(&mut self, key: u64) {
        self.insert(&key);
    }

    #[inline]
    fn has(&self, key: u64) -> bool {
        self.contains(&key)
    }

    #[inline]
    fn take(&mut self, key: u64) {
        self.remove(&key);
    }

    fn add_all(&mut self, keys: &[u64]) {
        self.insert_many(keys);
    }

    fn has_all(&self, keys: &[u64], answers: &mut [bool]) {
        self.contains_many(keys, answers);
    }

    fn take_all(&mut self, keys: &[u64]) {
        self.remove_many(keys);
    }
}

impl Growing for qfilter::Filter {
    fn start() -> Self {
        Self::new_resizeable(START, 4_000_000_000, RATE).expect("the rate is within reach")
    }

    /// Removal is only safe if keys that look alike are all stored.
    #[inline]
    fn add(&mut self, key: u64) {
        self.insert_duplicated(key).expect("it is below its maximum");
    }

    #[inline]
    fn has(&self, key: u64) -> bool {
        self.contains(key)
    }

    #[inline]
    fn take(&mut self, key: u64) {
        self.remove(key);
    }
}

impl Growing for ScalableCuckooFilter<u64> {
    fn start() -> Self {
        Self::new(START as usize, RATE)
    }

    #[inline]
    fn add(&mut self, key: u64) {
        self.insert(&key);
    }

    #[inline]
    fn has(&self, key: u64) -> bool {
        self.contains(&key)
    }

    #[inline]
    fn take(&mut self, key: u64) {
        self.remove(&key);
    }
}
