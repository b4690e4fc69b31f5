//! The real filter against the model of `lib.rs`.
//!
//! Here the first entries are far shorter than in a real filter. A few thousand keys then raise the length,
//! collide, and outgrow the bits that choose a bucket, which in a real filter takes billions.

use alloc::collections::BTreeMap;
use alloc::vec::Vec;

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::{Insert, Membership, Merge, Occupancy, Removal, Remove, Store};
use fastrand::Rng;

use crate::ledger::{Ledger, WHOLE_MASS};
use crate::table::Table;
use crate::{ElasticFilter, ElasticParams};

#[derive(Clone)]
struct Model {
    copies: BTreeMap<Prefix, u64>,
    budget: u64,
    shortest: u32,
    length: u32,
    limit: u64,
    mass: u64,
}

impl Model {
    fn insert(&mut self, digest: u64) -> bool {
        let is_new = self.longest_match(digest).is_none();
        if self.mass + (WHOLE_MASS >> self.length) > self.limit {
            self.length += 1;
            self.limit = self.mass + (self.budget - self.mass) / 8;
        }
        let copies = self.copies.entry(Prefix::of(digest, self.length)).or_insert(0);
        *copies += 1;
        if *copies == 1 {
            self.mass += WHOLE_MASS >> self.length;
        }
        is_new
    }

    fn longest_match(&self, digest: u64) -> Option<Prefix> {
        let mut prefixes = (self.shortest..=self.length).map(|length| Prefix::of(digest, length));
        prefixes.rfind(|prefix| self.copies.contains_key(prefix))
    }

    fn remove(&mut self, digest: u64) -> Removal {
        let Some(prefix) = self.longest_match(digest) else { return Removal::Absent };
        *self.copies.get_mut(&prefix).unwrap() -= 1;
        if self.copies[&prefix] == 0 {
            self.copies.remove(&prefix);
            self.mass -= prefix.mass();
        }
        Removal::Removed
    }
}

/// A filter and its model, with the digests that have been inserted and not removed.
#[derive(Clone)]
struct Pair {
    filter: ElasticFilter,
    model: Model,
    live: Vec<u64>,
}

impl Pair {
    fn new(rate: f64, shortest: u32) -> Self {
        let params = ElasticParams::for_rate(rate).unwrap();
        let ledger = Ledger::starting_at(params.budget(), shortest);
        let Ledger { budget, length, limit, .. } = ledger;
        Self {
            filter: ElasticFilter::from_parts(params, Table::new(shortest).unwrap(), ledger),
            model: Model { copies: BTreeMap::new(), budget, shortest, length, limit, mass: 0 },
            live: Vec::new(),
        }
    }

    /// Inserts and removes at random, mostly the one that leads towards `len` keys.
    fn churn_to(&mut self, len: usize, rng: &mut Rng, draw: Draw) {
        while self.live.len() != len {
            let is_growing = self.live.len() < len;
            if self.live.is_empty() || is_growing == (rng.u8(..8) > 0) {
                let digest = draw(rng, &self.live);
                assert_eq!(self.filter.insert_raw(digest), self.model.insert(digest));
                self.live.push(digest);
            } else {
                let digest = self.live.swap_remove(rng.usize(..self.live.len()));
                assert_eq!(self.filter.remove_raw(digest), Removal::Removed);
                self.model.remove(digest);
            }
        }
        self.check(rng);
    }

    fn check(&self, rng: &mut Rng) {
        let Self { filter, model, live } = self;
        let expected = model.copies.iter().map(|(&prefix, &copies)| Entry { prefix, copies });
        assert!(filter.entries().eq(expected));
        assert_eq!(filter.ledger.mass, model.mass.into());
        assert_eq!((filter.ledger.length, filter.ledger.limit), (model.length, model.limit));
        assert_eq!(filter.len(), live.len() as u64);
        assert!(!filter.is_overfull());
        for &member in live {
            assert!(filter.contains_raw(member));
            let neighbour = member ^ 1 << rng.u32(..64);
            assert_eq!(filter.contains_raw(neighbour), model.longest_match(neighbour).is_some());
        }
    }
}

/// A way to choose the next digest, given those that are in the filter.
type Draw = fn(&mut Rng, &[u64]) -> u64;

const UNIFORM: Draw = |rng, _| rng.u64(..);
const REPEATS: Draw = |rng, live| match rng.usize(..4) {
    _ if live.is_empty() => rng.u64(..),
    0 => rng.u64(..),
    1 => live[0],
    _ => live[rng.usize(..live.len())],
};
/// Half of all digests are aimed at the first page, the last page, or one between.
const AIMED: Draw = |rng, _| match rng.u8(..6) {
    0 => rng.u64(..) >> rng.u32(10..40),
    1 => !(rng.u64(..) >> rng.u32(10..40)),
    2 => 0x5555 << 48 | rng.u64(..) >> 16,
    _ => rng.u64(..),
};

#[test]
fn the_filter_is_its_model_through_growth_and_shrinking() {
    for (seed, draw) in (0..).zip([UNIFORM, REPEATS, AIMED]) {
        for (rate, shortest) in [(0.9, 6), (0.5, 12), (0.01, 30), (1e-9, 53), (0.01, 63)] {
            let (mut pair, mut rng) = (Pair::new(rate, shortest), Rng::with_seed(seed));
            for len in [1, 0, 2, 700, 9_000, 300, 4_000, 0, 5] {
                pair.churn_to(len, &mut rng, draw);
            }
        }
    }
}

#[test]
fn the_filter_is_its_model_as_it_gains_and_loses_its_shards() {
    for (rate, shortest) in [(0.5, 14), (0.01, 30)] {
        let (mut pair, mut rng) = (Pair::new(rate, shortest), Rng::with_seed(0));
        for len in [210_000, 30_000, 100_000, 0] {
            pair.churn_to(len, &mut rng, UNIFORM);
        }
    }
}

#[test]
fn removing_a_key_that_was_never_inserted_does_what_the_model_does() {
    let (mut pair, mut rng) = (Pair::new(0.5, 10), Rng::with_seed(1));
    pair.churn_to(5_000, &mut rng, REPEATS);
    for digest in core::iter::repeat_with(|| rng.u64(..)).take(20_000) {
        assert_eq!(pair.filter.remove_raw(digest), pair.model.remove(digest));
    }
    assert!(pair.live.iter().any(|&member| !pair.filter.contains_raw(member)));
}

#[test]
fn a_filter_that_is_saved_and_loaded_goes_on_as_if_it_had_not_been() {
    for (seed, draw) in (0..).zip([UNIFORM, REPEATS, AIMED]) {
        let (mut pair, mut rng) = (Pair::new(0.01, 30), Rng::with_seed(seed));
        for len in [0, 1, 1_537, 96_000, 99_000, 200_000, 62_000, 3, 0] {
            pair.churn_to(len, &mut rng, draw);
            pair.filter = ElasticFilter::from_bytes(&pair.filter.to_bytes()).unwrap();
            pair.check(&mut rng);
        }
    }
}

#[test]
fn every_key_of_a_union_can_be_removed_whatever_the_lengths_of_its_parts() {
    for (seed, draw) in (0..).zip([UNIFORM, REPEATS, AIMED]) {
        for lens in [[0, 0], [0, 900], [60_000, 1], [3_000, 40_000]] {
            let mut rng = Rng::with_seed(seed);
            let [mut ours, theirs] = lens.map(|len| {
                let mut pair = Pair::new(0.5, 12);
                pair.churn_to(len, &mut rng, draw);
                pair
            });
            ours.filter.union_with(&theirs.filter).unwrap();
            ours.live.extend(theirs.live);
            rng.shuffle(&mut ours.live);
            for digest in ours.live {
                assert_eq!(ours.filter.remove_raw(digest), Removal::Removed);
            }
            assert_eq!(ours.filter.entries().next(), None);
            assert_eq!(ours.filter.false_positive_rate(), 0.0);
        }
    }
}

#[test]
fn every_common_key_of_an_intersection_can_be_removed_whatever_its_two_lengths() {
    let mut rng = Rng::with_seed(4);
    let mut common = Vec::new();
    (0..3_000).for_each(|_| common.push(REPEATS(&mut rng, &common)));
    let [mut ours, theirs] = [0, 20_000].map(|others| {
        let mut pair = Pair::new(0.5, 10);
        pair.churn_to(others, &mut rng, UNIFORM);
        rng.shuffle(&mut common);
        common.iter().for_each(|&digest| _ = pair.filter.insert_raw(digest));
        pair.filter
    });
    let before = ours.clone();
    ours.intersect_with(&theirs).unwrap();
    for digest in core::iter::repeat_with(|| rng.u64(..)).take(50_000) {
        let is_in_both = before.contains_raw(digest) && theirs.contains_raw(digest);
        assert_eq!(ours.contains_raw(digest), is_in_both);
    }
    for digest in common {
        assert_eq!(ours.remove_raw(digest), Removal::Removed);
    }
}

#[test]
fn after_a_union_has_passed_the_rate_the_length_follows_the_keys_and_the_rate_can_return() {
    let (mut rng, mut all) = (Rng::with_seed(5), Pair::new(0.1, 16));
    while !all.filter.is_overfull() {
        let mut part = Pair::new(0.1, 16);
        part.churn_to(800, &mut rng, UNIFORM);
        all.filter.union_with(&part.filter).unwrap();
        all.live.extend(part.live);
    }
    let mut grow = |all: &mut Pair, count| {
        for digest in core::iter::repeat_with(|| rng.u64(..)).take(count) {
            all.filter.insert_raw(digest);
            all.live.push(digest);
        }
    };
    grow(&mut all, 50_000);
    // An eighth of the rate has room for 52,428 entries of 22 bits, and for twice as many of 23.
    assert_eq!(all.filter.ledger.length, 23);

    all.live.drain(..).for_each(|digest| _ = all.filter.remove_raw(digest));
    grow(&mut all, 1_000_000);
    assert!(!all.filter.is_overfull());
}

#[test]
fn the_rate_holds_up_to_max_items_and_then_the_filter_says_that_it_is_overfull() {
    // A budget with room for 5,000 entries of the greatest length.
    let mut filter = Pair::new(0.01, 60).filter;
    filter.ledger = Ledger::starting_at(5_000, 60);
    let mut most = filter.ledger;
    while !most.is_used_up() {
        most = most.with_room();
        most.record_distinct(most.room());
    }

    let mut rng = Rng::with_seed(6);
    let digests = Vec::from_iter((0..=most.distinct).map(|_| rng.u64(..)));
    for &digest in &digests {
        assert!(!filter.is_overfull());
        filter.insert_raw(digest);
    }
    assert!(filter.is_overfull());
    assert!(digests.iter().all(|&digest| filter.contains_raw(digest)));
}

#[test]
fn the_first_length_has_room_for_a_million_keys_at_every_rate() {
    for (rate, length) in [(0.99, 30), (0.01, 30), (0.007_812_5, 30), (0.007_8, 31), (1e-12, 63)] {
        let ledger = Ledger::new(ElasticParams::for_rate(rate).unwrap());
        assert_eq!(ledger.length, length);
        assert!(ledger.room() >= 1 << 20);
    }
}
