//! Patches: a replica becomes the sender's filter, or the call is an error that changes nothing.

mod forged;
mod protocol;
mod shared;
mod sizes;

use std::ops::Range;
use std::time::Duration;

use bloomkit::any::AnyFilter;
use bloomkit::*;

use crate::support::subject::Subject;
use crate::support::*;

/// A filter of every variant and encoding, sized for `items` and holding the keys below `count`.
fn every_variant(items: u64, count: u64) -> Vec<AnyFilter> {
    fn build<F: Subject + Into<AnyFilter>>(items: u64, keys: &[u64]) -> AnyFilter {
        F::build(items, 0.01, 7, keys).unwrap().into()
    }
    let keys = numbers(0..count);
    let paged_stages =
        ScalableParams::for_rate(items / 4, 0.01).unwrap().with_stages(Stages::Paged);
    let by_time = SlidingParams::for_ttl(items, 0.01, Duration::from_secs(60)).unwrap();
    let wide = CountMinParams::exact(items, 3).unwrap();
    let others: [AnyFilter; 4] = [
        ScalableFilter::new(paged_stages).unwrap().into(),
        SlidingFilter::new(by_time).unwrap().into(),
        CountMin::<u32>::new(wide).unwrap().into(),
        CountMin::<u64>::new(wide).unwrap().into(),
    ];
    let builders = [
        build::<StandardFilter>,
        build::<BlockedFilter>,
        build::<PagedFilter>,
        build::<CountingFilter>,
        build::<DualFilter>,
        build::<CuckooFilter>,
        build::<ElasticFilter>,
        build::<ScalableFilter>,
        build::<SlidingFilter>,
        build::<CountMin<u8>>,
        build::<CountMin<u16>>,
        build::<StateMap>,
        build::<RetouchedFilter>,
        build::<BloomierMap>,
        build::<RibbonFilter>,
    ];
    let others = others.map(|filter| with_keys(&filter, 0..count));
    builders.into_iter().map(|build| build(items, &keys)).chain(others).collect()
}

/// A copy of the filter with more keys.
fn with_keys(filter: &AnyFilter, keys: Range<u64>) -> AnyFilter {
    let mut copy = filter.clone();
    copy.as_insert().unwrap().insert_many(&numbers(keys));
    copy
}

/// Sends the patch between two versions as bytes, checks that a replica follows, and returns the patch.
#[track_caller]
fn follow<F: Store + Clone + PartialEq>(base: &F, result: &F) -> Patch {
    let patch = Patch::from_bytes(&Patch::between(base, result).unwrap().to_bytes()).unwrap();
    let mut replica = base.clone();
    patch.apply_to(&mut replica).unwrap();
    assert!(replica.to_bytes() == result.to_bytes(), "the stored forms differ after {patch:?}");
    assert!(replica == *result, "the filters differ after {patch:?}");
    patch
}

/// Applies a patch that must fail, checks that the replica is as it was, and returns the error.
#[track_caller]
fn refusal<F: Store + Clone + PartialEq>(patch: &Patch, filter: &F) -> Error {
    let mut replica = filter.clone();
    let error = patch.apply_to(&mut replica).expect_err("the patch was applied");
    assert!(replica == *filter, "the replica changed, despite: {error}");
    error
}
