//! Shrinking a filter without its keys.

use bloomkit::prelude::*;
use bloomkit::{Params, Secret, StandardFilter};

use crate::support::*;
use crate::{holding, one_percent, shaped};

#[test]
fn folding_by_a_divisor_gives_the_filter_of_that_size() {
    fn property(slots: u16, factor: u8, keys: Vec<u64>) {
        let (slots, factor) = (u64::from(slots % 1_280) + 1, u64::from(factor) + 1);
        let folded = shaped(slots * factor, 4, &keys).fold(factor).unwrap();
        assert_eq!(folded.as_bits(), shaped(slots, 4, &keys).as_bits());
    }
    check(100, property as fn(_, _, _));
}

#[test]
fn folding_by_any_factor_loses_no_key() {
    fn property(slots: u16, factor: u8, keys: Vec<u64>) {
        let filter = shaped(u64::from(slots) + 256, 4, &keys);
        assert!(finds_all(&filter.fold(u64::from(factor) + 1).unwrap(), keys));
    }
    check(100, property as fn(_, _, _));
}

#[test]
fn folding_divides_the_capacity_and_keeps_the_metadata() {
    let mut filter = holding(one_percent(1_001), &[]);
    filter.set_metadata(b"note").unwrap();
    let folded = filter.fold(4).unwrap();
    assert_eq!(folded.params().capacity(), 251);
    assert_eq!(folded.metadata(), b"note");
}

#[test]
fn folding_by_zero_is_an_error() {
    assert_refused(shaped(640, 4, &[]).fold(0), "fold factor must be from 1 to");
}

#[test]
fn folding_sets_exactly_the_slots_that_a_set_slot_overlaps() {
    fn property(slots: u16, factor: u8, keys: Vec<u64>) {
        let from = usize::from(slots % 2_000) + 256;
        let filter = shaped(from as u64, 2, &keys);
        let folded = filter.fold(u64::from(factor) + 1).unwrap();

        let to = folded.params().slots() as usize;
        let mut expected = vec![0; folded.as_bits().len()];
        for old in (0..from).filter(|old| filter.as_bits()[old / 8] & (1 << (old % 8)) != 0) {
            for new in [old * to / from, ((old + 1) * to - 1) / from] {
                expected[new / 8] |= 1 << (new % 8);
            }
        }
        assert_eq!(folded.as_bits(), expected);
    }
    check(20, property as fn(_, _, _));
}

/// The table on the page of `fold`.
#[test]
fn folding_by_another_factor_costs_what_its_page_says() {
    let snug = one_percent(10_000);
    for (factor, stated) in [(2, 0.057), (3, 0.036), (5, 0.023), (10, 0.016), (30, 0.012)] {
        let roomy = shaped(snug.slots() * factor - 1, snug.hashes(), &numbers(0..10_000));
        assert_near(roomy.fold(factor).unwrap().false_positive_rate(), stated, stated * 0.06);
    }
}

#[test]
fn shrinking_loses_no_key_and_keeps_the_rate() {
    fn property(slots: u16, hashes: u8, strictness: u8, keys: Vec<u64>) {
        let filter = shaped(u64::from(slots % 8_000) + 1, u32::from(hashes % 9) + 1, &keys);
        let rate = 0.9 / f64::from(1 << (strictness % 12));
        if filter.false_positive_rate() > rate {
            return assert_refused(filter.shrink_to_rate(rate), "that the filter already has");
        }
        let shrunk = filter.shrink_to_rate(rate).unwrap();
        assert_at_most(shrunk.false_positive_rate(), rate);
        assert!(shrunk.size_in_bytes() <= filter.size_in_bytes());
        assert!(!shrunk.is_overfull());
        assert!(finds_all(&shrunk, keys));
    }
    check(100, property as fn(_, _, _, _));
}

#[test]
fn shrinking_gets_as_far_as_its_page_says_whatever_divides_the_size() {
    const PRIME: u64 = 100_003;
    for (slots, room, factor) in [
        (PRIME, 1.8, 1.0),
        (PRIME, 2.6, 1.6),
        (PRIME, 8.5, 7.5),
        (1 << 17, 1.8, 1.0),
        (1 << 17, 2.6, 2.0),
        (1 << 17, 8.5, 8.0),
        (1 << 17, 6.5, 5.5),
    ] {
        let most = Params::exact(slots, 7).unwrap().items_at(0.01).unwrap();
        let filter = shaped(slots, 7, &numbers(0..(most as f64 / room) as u64));
        let shrunk = filter.shrink_to_rate(0.01).unwrap();
        assert_near(slots as f64 / shrunk.params().slots() as f64, factor, factor * 0.03);
        assert_at_most(measured_rate(&shrunk, 100_000), 0.01 + noise(0.01, 100_000));
    }
}

#[test]
fn an_empty_filter_shrinks_to_one_word() {
    let shrunk = holding(one_percent(1_000), &[]).shrink_to_rate(1e-300).unwrap();
    assert_eq!(shrunk.params().slots(), 64);
}

#[test]
fn shrinking_keeps_the_secret_and_the_metadata() {
    let params = one_percent(1_000).with_secret(Secret::new([1; 16]));
    let mut filter = holding(params, &numbers(0..100));
    filter.set_metadata(b"note").unwrap();
    let shrunk = filter.shrink_to_rate(0.01).unwrap();
    assert_eq!(shrunk.digest("brian"), filter.digest("brian"));
    assert_eq!(shrunk.metadata(), b"note");
    assert_near(shrunk.params().rate_at(shrunk.params().capacity()), 0.01, 0.001);
}

#[test]
fn a_filter_that_is_above_the_rate_names_one_that_it_can_keep() {
    let half_full = StandardFilter::from_bits(Params::exact(64, 7).unwrap(), &[0x0f; 8]).unwrap();
    assert_refused(half_full.shrink_to_rate(0.001), "already has (0.00782), not 0.001");
    assert_eq!(half_full.shrink_to_rate(0.00782).unwrap().as_bits(), half_full.as_bits());
    for rate in [0.0, 1.0, -1.0, f64::NAN] {
        assert_refused(half_full.shrink_to_rate(rate), "above 0 and below 1");
    }
}
