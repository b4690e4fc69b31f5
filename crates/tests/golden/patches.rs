//! Patches. Each names its base and its result by checksum, so it pins those filters too.

use std::time::Duration;

use bloomkit::any::AnyFilter;
use bloomkit::*;

use crate::{golden, read};

/// Checks that the file still applies, and that the same calls still write it.
fn pin(name: &str, base: &AnyFilter, result: &AnyFilter, written: &Patch) {
    let bytes = golden(&format!("patches/{name}.patch"), &written.to_bytes());
    let mut replica = base.clone();
    Patch::from_bytes(&bytes).unwrap().apply_to(&mut replica).unwrap();
    assert!(replica.to_bytes() == result.to_bytes(), "{name} leads to another filter");
}

/// Pins the changes that `change` makes to a golden filter.
fn pin_changes(name: &str, base: &AnyFilter, change: impl FnOnce(&mut AnyFilter)) {
    let mut result = base.clone();
    change(&mut result);
    let patch = Patch::between(base, &result).unwrap();
    assert!(!patch.is_whole(), "{name} pins no changes");
    pin(name, base, &result, &patch);
}

fn load(name: &str) -> AnyFilter {
    AnyFilter::from_bytes(&read(&format!("{name}.bloom"))).unwrap()
}

fn insert(filter: &mut AnyFilter, keys: impl IntoIterator<Item = u64>) {
    filter.as_insert().unwrap().insert_many(&Vec::from_iter(keys));
}

fn remove(filter: &mut AnyFilter, keys: impl IntoIterator<Item = u64>) {
    filter.as_remove().unwrap().remove_many(&Vec::from_iter(keys));
}

/// Most golden filters are smaller than any list of changes, so these are made here.
fn holding(filter: impl Into<AnyFilter>, count: u64) -> AnyFilter {
    let mut filter = filter.into();
    insert(&mut filter, 0..count);
    filter
}

#[test]
fn bits() {
    pin_changes("standard", &load("sparse"), |filter| insert(filter, 100..110));
    pin_changes("paged", &load("paged-2"), |filter| insert(filter, 100..110));
    let blocked = holding(BlockedFilter::with_rate(1_000, 0.01).unwrap(), 500);
    pin_changes("blocked", &blocked, |filter| insert(filter, 500..510));
    let dual = holding(DualFilter::with_rate(1_000, 0.01).unwrap(), 500);
    pin_changes("dual", &dual, |filter| {
        insert(filter, 500..510);
        remove(filter, 0..10);
    });
}

#[test]
fn several_batches() {
    let base = holding(StandardFilter::with_rate(20_000, 0.01).unwrap(), 0);
    pin_changes("batches", &base, |filter| insert(filter, 0..1_300));
}

#[test]
fn counters() {
    let counting = holding(CountingFilter::with_rate(1_000, 0.01).unwrap(), 500);
    let counting = holding(counting, 5);
    pin_changes("counting", &counting, |filter| {
        insert(filter, (500..510).chain([7; 20]));
        remove(filter, (0..10).chain(0..5));
    });
    let sketch = holding(CountMin::<u64>::new(CountMinParams::exact(100, 3).unwrap()).unwrap(), 50);
    pin_changes("countmin", &sketch, |filter| {
        let AnyFilter::CountMin64(sketch) = filter else { unreachable!() };
        sketch.add("brian", 1 << 62);
        sketch.subtract(&7, 1).unwrap();
    });
}

#[test]
fn fingerprints_and_entries() {
    let copies = |keys: std::ops::Range<u64>| keys.flat_map(|key| [key; 10]);
    let mut base = holding(CuckooFilter::with_rate(1_000, 0.001).unwrap(), 0);
    insert(&mut base, copies(0..100));
    pin_changes("cuckoo", &base, |filter| {
        remove(filter, copies(0..3).chain([50]));
        insert(filter, copies(100..103));
    });
}

#[test]
fn prefixes() {
    pin_changes("elastic", &load("elastic-shrunk"), |filter| {
        remove(filter, (0..10).chain(1_059_990..1_060_000));
        insert(filter, (100..110).chain([20; 5]));
    });
}

#[test]
fn parts_that_appear_and_move() {
    let scalable = holding(ScalableFilter::with_rate(1_000, 0.01).unwrap(), 980);
    pin_changes("scalable", &scalable, |filter| insert(filter, 980..1_060));

    let params = SlidingParams::for_ttl(1_000, 0.01, Duration::from_secs(60)).unwrap();
    let mut sliding = SlidingFilter::new(params).unwrap();
    sliding.advance_to(Duration::from_secs(10));
    pin_changes("sliding", &holding(sliding, 500), |filter| {
        let AnyFilter::Sliding(sliding) = filter else { unreachable!() };
        sliding.advance_to(Duration::from_secs(40));
        sliding.insert("brian");
    });
}

#[test]
fn metadata_and_secrets() {
    pin_changes("metadata", &load("paged-1"), |filter| filter.set_metadata(&[7; 100]).unwrap());
    let params = Params::for_rate(1_000, 0.01).unwrap().with_secret(Secret::new([7; 16]));
    let keyed = holding(StandardFilter::new(params).unwrap(), 500);
    pin_changes("keyed", &keyed, |filter| insert(filter, 500..510));
}

#[test]
fn whole_filters() {
    let (base, result) = (load("sparse"), load("standard"));
    pin("resized", &base, &result, &Patch::between(&base, &result).unwrap());
    pin("whole", &base, &result, &Patch::whole(&result).unwrap());
}
