//! The elastic filter at its real sizes. Its own crate holds it against its model.

use std::io;

use bloomkit::*;

use crate::forged::{Forgery, forge};
use crate::support::allocator::{watch, with_requests};
use crate::support::subject::Subject;
use crate::support::*;

fn holding(keys: &[u64]) -> ElasticFilter {
    let mut filter = ElasticFilter::default();
    filter.insert_many(keys);
    filter
}

fn bits_per_key(bytes: usize, filter: &ElasticFilter) -> f64 {
    bytes as f64 * 8.0 / filter.len() as f64
}

#[test]
fn it_keeps_its_keys_its_rate_and_its_size_as_it_grows_and_shrinks() {
    const TRIALS: u64 = 400_000;
    let (keys, mut filter) = (numbers(0..2_000_000), ElasticFilter::default());
    // The entries get longer, and the filter is at its largest for its keys, just after 1,343,000.
    for len in [1, 1_000, 1_000_000, 1_340_000, 1_352_000, 2_000_000] {
        filter.insert_many(&keys[filter.len() as usize..len]);
        let predicted = filter.false_positive_rate();
        assert_at_most(predicted, 0.01);
        assert_near(measured_rate(&filter, TRIALS), predicted, noise(predicted, TRIALS) + 1e-5);
        if len >= 1_000_000 {
            let planned = filter.params().size_in_bytes_at(len as u64) as f64;
            assert_near(filter.size_in_bytes() as f64, planned, planned * 0.02);
            assert_near(filter.params().rate_at(len as u64), predicted, predicted * 0.01);
            assert_at_most(bits_per_key(filter.size_in_bytes(), &filter), 16.0);
        }
    }
    assert_at_most(bits_per_key(filter.stored_len(), &filter), 13.0);

    // The keys that stay have entries of both lengths.
    let (gone, kept) = (&keys[10_000..1_990_000], [&keys[..10_000], &keys[1_990_000..]].concat());
    assert_eq!(filter.remove_many(gone).removed, gone.len() as u64);
    assert!(finds_all(&filter, &kept));
    assert_at_most(bits_per_key(filter.size_in_bytes(), &filter), 28.0);

    assert_eq!(filter.remove_many(&kept).removed, kept.len() as u64);
    assert!(filter.is_empty());
    assert_eq!(measured_rate(&filter, TRIALS), 0.0);
    assert!(filter.size_in_bytes() < 1_500, "{} bytes are left", filter.size_in_bytes());
}

#[test]
fn up_to_a_million_keys_neither_their_order_nor_the_hint_changes_a_byte() {
    // At this rate, the first length has the least room.
    let filled = |hint, keys: &[u64]| {
        let mut filter = ElasticFilter::with_rate(hint, 1.0 / 128.0).unwrap();
        filter.insert_many(keys);
        filter.to_bytes()
    };
    for len in [0, 1, 2, 5_000, 1_000_000] {
        let mut keys = numbers(0..len);
        let in_order = filled(1, &keys);
        fastrand::Rng::with_seed(len).shuffle(&mut keys);
        assert!(filled(1 << 40, &keys) == in_order, "{len} keys");
    }
}

#[test]
fn its_wrappers_need_no_size_and_know_its_length() {
    let plain: Typed<u64, ElasticFilter> = [1, 1, 2].into_iter().collect();
    assert_eq!((plain.len(), plain.is_empty()), (3, false));

    let shared: Typed<u64, Shared<ElasticFilter>> = Typed::default();
    assert!(shared.is_empty());
    shared.insert(&7);
    assert_eq!((shared.len(), shared.get_ref().is_empty()), (1, false));
    assert_refused(StandardFilter::from_bytes(&plain.to_bytes()), "found an elastic filter");
}

#[test]
fn a_repeated_key_costs_a_count() {
    let mut filter = holding(&numbers(0..10_000));
    let (bytes, rate) = (filter.size_in_bytes(), filter.false_positive_rate());
    filter.insert_many(&["brian"; 100_000]);
    assert!(filter.size_in_bytes() < bytes + 1_000);
    assert_eq!(filter.false_positive_rate(), rate + 0.5f64.powi(30));
    assert_eq!((filter.count("brian"), filter.len()), (Count::AtMost(100_000), 110_000));
    assert!(filter.contains_at_least("brian", 100_000));
    assert_eq!(filter.estimated_items(), 10_001.0);

    assert_eq!(filter.remove_many(&["brian"; 100_001]).absent, 1);
    assert_eq!(filter, ElasticFilter::from_iter(0..10_000));
}

#[test]
fn removing_a_key_never_inserted_can_hide_another() {
    let mut filter = holding(&numbers(0..100_000));
    let false_positive = found(&filter, non_members(100_000))[0];
    assert_eq!(filter.remove(&false_positive), Removal::Removed);
    assert_eq!(found(&filter, 0..100_000).len(), 99_999);
}

#[test]
fn filters_of_any_sizes_merge_but_not_of_other_rates_or_seeds() {
    let (small, large) = (holding(&[1, 2, 500_000]), holding(&numbers(0..120_000)));
    for (ours, theirs) in [(&small, &large), (&large, &small)] {
        let [mut union, mut intersection] = [ours.clone(), ours.clone()];
        union.union_with(theirs).unwrap();
        assert_eq!(union, ElasticFilter::from_iter((0..120_000).chain([1, 2, 500_000])));
        intersection.intersect_with(theirs).unwrap();
        assert_eq!(intersection, holding(&[1, 2]));
    }

    let strict = ElasticFilter::with_rate(1, 0.001).unwrap();
    for (other, words) in [(strict, "rate: 0.01 against 0.001"), (ElasticFilter::empty(1), "seed")]
    {
        let mut filter = small.clone();
        assert_refused(filter.union_with(&other), words);
        assert_refused(filter.intersect_with(&other), words);
        assert_refused(Shared::new(small.clone()).union_with(&other), words);
        assert_eq!(filter, small);
    }
}

#[test]
fn a_union_that_would_overflow_the_counts_is_refused() {
    let mut filter = holding(&[1]);
    let outcome = (0..70).try_for_each(|_| filter.union_with(&filter.clone()));
    assert!(matches!(outcome, Err(Error::CounterFull)));
    filter.insert(&1);
    let loaded = ElasticFilter::from_bytes(&filter.to_bytes()).unwrap();
    assert_eq!(loaded.count(&1), Count::AtMost((1 << 61) + 1));
}

/// Enough keys to split pages, and enough repeats to spill.
fn keys_with_repeats() -> Vec<u64> {
    (0..4_000).map(|key| if key % 4 == 0 { key % 40 } else { key }).collect()
}

#[test]
fn whichever_allocation_fails_no_insert_or_removal_loses_a_key() {
    let (keys, mut unplaced) = (keys_with_repeats(), 0);
    let all_requests = watch(|| holding(&keys).remove_many(&keys)).1.requests;
    for granted in 0..all_requests {
        let (mut filter, (gone, kept)) = (ElasticFilter::default(), keys.split_at(3_500));
        let removals = with_requests(granted, || {
            filter.insert_many(&keys);
            filter.remove_many(gone)
        });
        assert_eq!((removals.removed, filter.len()), (3_500, 500));
        assert_eq!(filter.is_overfull(), filter.contains("anything"));
        unplaced += u32::from(filter.is_overfull());

        let mut loaded = ElasticFilter::from_bytes(&filter.to_bytes()).unwrap();
        assert_eq!(loaded.remove_many(kept).removed, 500);
        assert_eq!(loaded, ElasticFilter::default());
    }
    assert!(unplaced > 0, "no insert ran out of memory");
}

#[test]
fn without_memory_a_call_that_can_fail_says_so_and_changes_nothing() {
    let (start, other) = (holding(&keys_with_repeats()), holding(&numbers(3_000..6_000)));
    let bytes = other.to_bytes();
    type Call<'a> = &'a dyn Fn(&mut ElasticFilter) -> Result<(), Error>;
    let calls: [Call; 3] = [
        &|filter| filter.union_with(&other),
        &|filter| filter.intersect_with(&other),
        // The first requests are for the header, which is as small as any string.
        &|filter| ElasticFilter::from_bytes(&bytes).map(|loaded| *filter = loaded),
    ];
    for (call, first) in calls.into_iter().zip([0, 0, 4]) {
        let mut filter = start.clone();
        for granted in first.. {
            match with_requests(granted, || call(&mut filter)) {
                Ok(()) => break,
                Err(error) => assert_refused(Err::<(), _>(error), "could not allocate"),
            }
            assert_eq!(filter, start);
        }
    }

    let (mut filter, mut expected) = (start.clone(), start);
    for key in 10_000..11_000 {
        if with_requests(0, || filter.try_insert(&key)).is_ok() {
            expected.insert(&key);
        }
    }
    assert!(filter.len() < 5_000, "no insert needed memory");
    assert_eq!(filter, expected);
    with_requests(0, || filter.clear());
    assert_eq!(filter, ElasticFilter::default());
}

#[test]
fn a_shared_filter_without_memory_keeps_the_key_until_it_is_removed() {
    let shared = Shared::new(ElasticFilter::default());
    assert_refused(with_requests(0, || shared.try_insert("brian")), "could not allocate");
    assert!(!shared.contains("brian"));
    assert!(with_requests(0, || shared.insert("brian")));
    assert!(shared.contains("brian"));
    assert!(shared.is_overfull());
    assert_eq!(shared.remove("brian"), Removal::Removed);
    assert!(!shared.contains("brian"));
}

#[test]
fn streams_make_no_second_copy() {
    let filter = holding(&numbers(0..300_000));
    assert!(watch(|| filter.write_to(io::sink()).unwrap()).1.total < 2_000);
    let bytes = [&filter.to_bytes()[..], b"rest"].concat();
    let mut reader = &bytes[..];
    let (loaded, usage) = watch(|| ElasticFilter::read_from(&mut reader).unwrap());
    assert_eq!((loaded, reader), (filter, &b"rest"[..]));
    assert!(usage.largest < 70_000, "{usage:?}");
}

#[test]
fn a_forged_count_takes_no_more_memory_than_the_entries_that_arrive() {
    let genuine = holding(&numbers(0..1_000)).to_bytes();
    for count in [0, 999, 1_001, 1 << 20, 1 << 30, 1 << 45, u64::MAX] {
        // Zeros are long gaps, which lead through many empty pages; ones are entries that lie close.
        for filler in [None, Some(0), Some(0x10), Some(0xff)] {
            let bytes = forge(&genuine, |file: &mut Forgery| {
                file.fields[2] = count.min(1 << 62);
                file.payload[..8].copy_from_slice(&count.to_le_bytes());
                filler.into_iter().for_each(|byte| file.payload[24..1_500].fill(byte));
            });
            let (loaded, usage) = watch(|| ElasticFilter::from_bytes(&bytes));
            assert!(matches!(loaded, Err(Error::Corrupt { .. })), "{loaded:?}");
            assert!(usage.total < 200 * bytes.len(), "{count}, {filler:?}: {usage:?}");
        }
    }
}

#[test]
fn a_shared_replica_follows_growth_and_shrinking() {
    let versions = [0, 10, 150_000, 149_000, 3, 0].map(|len| holding(&numbers(0..len)));
    let replica = Shared::new(versions[0].clone());
    for pair in versions.windows(2) {
        Patch::between(&pair[0], &pair[1]).unwrap().apply_to_shared(&replica).unwrap();
        assert_eq!(replica.snapshot(), pair[1]);
    }
    let strict = Patch::whole(&ElasticFilter::with_rate(1, 0.001).unwrap()).unwrap();
    assert_refused(strict.apply_to_shared(&replica), "mismatch in rate");
}
