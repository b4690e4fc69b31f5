use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use bloomkit::prelude::*;
use bloomkit::{Digest, Error};

use crate::support::allocator::{watch, with_limit};
use crate::support::subject::Subject;
use crate::support::*;

pub trait Inserting: Subject + Insert + Extend<u16> {}

impl<F: Subject + Insert + Extend<u16>> Inserting for F {}

fn all_ways_agree<F: Inserting>(empty: &F, keys: &[u16]) -> bool {
    let filled = |fill: &dyn Fn(&mut F)| {
        let mut filter = empty.clone();
        fill(&mut filter);
        filter
    };
    let digests: Vec<Digest> = keys.iter().map(|key| empty.digest(key)).collect();
    let mut expected = empty.clone();
    let news: Vec<bool> = keys.iter().map(|key| expected.insert(key)).collect();

    let ways: [&dyn Fn(&mut F); 8] = [
        &|filter| filter.insert_many(keys),
        &|filter| filter.extend(keys.iter().copied()),
        &|filter| filter.insert_digests(&digests).unwrap(),
        &|filter| {
            let mut reported = vec![false; keys.len() / 2];
            let answered = filter.insert_digests_reporting(&digests, &mut reported).unwrap();
            assert!(answered == reported.len() && news.starts_with(&reported));
        },
        &|filter| {
            let inserted = digests.iter().map(|&digest| filter.insert_digest(digest).unwrap());
            assert!(inserted.eq(news.iter().copied()));
        },
        &|filter| {
            let mut reported = vec![false; keys.len() * 3 / 4];
            assert_eq!(filter.insert_many_reporting(keys, &mut reported), reported.len());
            assert!(news.starts_with(&reported));
        },
        &|filter| {
            let mut filter: &mut dyn Insert = filter;
            (&mut filter).insert_many(keys);
        },
        &|filter| {
            let (mut filter, mut reported): (&mut dyn Insert, _) = (filter, news.clone());
            reported.reverse();
            (&mut filter).insert_many_reporting(keys, &mut reported);
            assert!(reported == news);
        },
    ];
    ways.into_iter().all(|way| filled(way) == expected)
}

pub fn every_way_of_inserting_gives_the_same_filter<F: Inserting>() {
    fn property<F: Inserting>(keys: Vec<u16>, items: u8, distinct: u16) -> bool {
        let keys: Vec<u16> = keys.iter().map(|key| key % distinct.max(1)).collect();
        all_ways_agree(&F::empty(u64::from(items) * 4 + 1), &keys)
    }
    check(1_500, property::<F> as fn(_, _, _) -> _);
}

pub fn batches_match_loops_in_a_filter_too_large_for_the_cache<F: Inserting>() {
    let mut rng = fastrand::Rng::with_seed(5);
    let keys: Vec<u16> = (0..5_000).map(|_| rng.u16(..4_000)).collect();
    assert!(all_ways_agree(&F::empty(6_000_000), &keys));
}

pub fn extend_keeps_the_keys_that_came_before_a_panic<F: Inserting>() {
    for count in [0, 1, 700, 1_024, 1_025] {
        let (mut filter, mut expected) = (F::empty(2_000), F::empty(2_000));
        let keys =
            (0..2_000).map(|key| if key < count { key } else { resume_unwind(Box::new(())) });
        assert!(catch_unwind(AssertUnwindSafe(|| filter.extend(keys))).is_err());
        expected.insert_many(&Vec::from_iter(0..count));
        assert_eq!(filter, expected, "{count} keys");
    }
}

pub fn insert_says_whether_the_key_was_new<F: Inserting>() {
    fn property<F: Inserting>(keys: Vec<u8>) -> bool {
        let mut filter = F::empty(50);
        keys.iter().all(|key| filter.contains(key) != filter.insert(key) && filter.contains(key))
    }
    check(200, property::<F> as fn(_) -> _);
}

pub fn insert_if_absent_changes_nothing_for_a_key_that_looks_present<F: Inserting>() {
    fn property<F: Inserting>(keys: Vec<u8>) -> bool {
        let (mut filter, mut expected) = (F::empty(50), F::empty(50));
        let agrees =
            |key| filter.insert_if_absent(key) == (!expected.contains(key) && expected.insert(key));
        keys.iter().all(agrees) && filter == expected
    }
    check(200, property::<F> as fn(_) -> _);
}

pub fn clearing_gives_an_empty_filter<F: Inserting>() {
    let mut filter: Box<F> = Box::new(F::of(&numbers(0..1_001)));
    filter.insert("one more");
    assert_ne!(*filter, F::empty(1_001));
    filter.clear();
    assert_eq!(*filter, F::empty(1_001));
}

pub fn digests_under_another_seed_change_nothing<F: Inserting>() {
    let mut filter = F::empty(10);
    let (ours, foreign) = (filter.digest("brian"), Digest::new("brian", 8));
    assert_refused(filter.insert_digest(foreign), "seed: 7 against 8");
    assert_refused(filter.insert_digests(&[ours, foreign]), "seed: 7 against 8");
    assert_refused(filter.insert_digests_reporting(&[ours, foreign], &mut [false]), "seed");
    assert_eq!(filter, F::empty(10));
}

pub fn inserts_do_not_allocate_and_memory_is_the_payload<F: Inserting>() {
    let (mut filter, usage) = watch(|| F::empty(1_000_000));
    assert!((0..=256).contains(&(usage.total - filter.size_in_bytes())), "{usage:?}");

    let (keys, mut new) = (numbers(0..10_000), vec![false; 10_000]);
    let ((), usage) = watch(|| {
        keys.iter().for_each(|key| _ = filter.insert(&(key, "field")));
        filter.insert_many(&keys);
        filter.insert_many_reporting(&keys, &mut new);
        filter.extend(0..10_000);
    });
    assert_eq!(usage.requests, 0);
}

pub fn building_without_memory_is_an_error<F: Inserting>() {
    let refused = with_limit(10_000, || F::build::<u8>(1_000_000, 0.01, 0, &[]));
    assert!(matches!(refused, Err(Error::OutOfMemory { bytes: 10_000.. })));
}
