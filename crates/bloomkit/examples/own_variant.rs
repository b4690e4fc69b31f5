//! A filter of your own, here an exact set of digests, runs in the same generic code as ours.

use std::collections::HashSet;

use bloomkit::prelude::*;
use bloomkit::{CountingFilter, Removal};

struct Exact(HashSet<u64>);

#[rustfmt::skip]
impl Membership for Exact {
    fn contains_raw(&self, digest: u64) -> bool { self.0.contains(&digest) }
    fn false_positive_rate(&self) -> f64 { self.0.len() as f64 / u64::MAX as f64 }
    fn size_in_bytes(&self) -> usize { self.0.capacity() * 9 }
}

#[rustfmt::skip]
impl Insert for Exact {
    fn insert_raw(&mut self, digest: u64) -> bool { self.0.insert(digest) }
    fn clear(&mut self) { self.0.clear() }
}

impl Remove for Exact {
    fn remove_raw(&mut self, digest: u64) -> Removal {
        if self.0.remove(&digest) { Removal::Removed } else { Removal::Absent }
    }
}

fn report(name: &str, mut filter: impl Remove) {
    filter.insert_many(&Vec::from_iter(0..10_000));
    filter.remove(&0);
    let passed = filter.contains_each(10_000..110_000).filter(|&(_, found)| found).count();
    println!("{name}: {} bytes; {passed} of 100000 strangers pass", filter.size_in_bytes());
}

fn main() -> Result<(), bloomkit::Error> {
    report("exact", Exact(HashSet::new()));
    CountingFilter::with_rate(10_000, 0.01).map(|ours| report("counting", ours))
}
