use bloomkit::prelude::*;
use bloomkit::{BlockedFilter, BlockedParams, BlockedView, Params, Secret};

use crate::support::allocator::watch;
use crate::support::subject::Subject;
use crate::support::*;

#[test]
fn bits_match_the_layout_in_parquets_specification() {
    const SALTS: [u32; 8] = [
        0x47b6137b, 0x44974d91, 0x8824ad5b, 0xa2b7289d, 0x705495c7, 0x2df1424b, 0x9efc4947,
        0x5c6bfb31,
    ];
    fn property(blocks: u8, seed: u64, keys: Vec<u64>) -> bool {
        let params = BlockedParams::for_memory(1, (u64::from(blocks) + 1) * 32).unwrap();
        let mut filter = BlockedFilter::new(params.with_seed(seed)).unwrap();
        filter.insert_many(&keys);

        let mut model = vec![[0u32; 8]; params.blocks() as usize];
        for hash in keys.iter().map(|key| filter.digest(key).value()) {
            let block = &mut model[(((hash >> 32) * params.blocks()) >> 32) as usize];
            for (word, salt) in block.iter_mut().zip(SALTS) {
                *word |= 1 << ((hash as u32).wrapping_mul(salt) >> 27);
            }
        }
        model.as_flattened().iter().flat_map(|word| word.to_le_bytes()).eq(payload(&filter))
    }
    check(300, property as fn(_, _, _) -> _);
}

#[test]
fn sizing_reproduces_the_figures_in_parquets_specification() {
    for (rate, bits) in [(0.1, 6.0), (0.01, 10.5), (0.001, 16.9), (1e-4, 26.4), (1e-5, 41.0)] {
        let params = BlockedParams::for_rate(1_000_000, rate).unwrap();
        assert_near(params.size_in_bytes() as f64 * 8e-6, bits, 0.1);
        assert!(params.rate_at(1_000_000) <= rate && params.capacity() == 1_000_000);
        assert!((1_000_000..1_000_100).contains(&params.items_at(rate).unwrap()));
    }
}

/// Filters that are sized apart, in any release, must be able to merge.
#[test]
fn sizes_are_pinned() {
    let blocks = |items, rate| BlockedParams::for_rate(items, rate).unwrap().blocks();
    assert_eq!([blocks(1, 0.99), blocks(1_000, 1e-9)], [1, 1_310]);
    assert_eq!([blocks(1_000_000, 0.01), blocks(30_000_000_000, 0.01)], [41_130, 1_300_225_088]);
    assert_eq!(BlockedParams::for_memory(1, (64 << 30) - 1).unwrap().blocks(), (1 << 31) - 1);
    assert_refused(BlockedParams::for_memory(1, 64 << 30), "bytes must be from 32 to");
}

#[test]
fn the_classic_formula_would_size_it_too_small() {
    let classic = Params::for_rate(100_000, 0.001).unwrap().size_in_bytes();
    let params = BlockedParams::for_memory(100_000, classic).unwrap();
    let mut filter = BlockedFilter::new(params).unwrap();
    filter.extend(0..100_000);
    let (measured, predicted) = (measured_rate(&filter, 2_000_000), params.rate_at(100_000));
    assert!(measured > 0.002);
    assert_near(measured, predicted, predicted * 0.05 + noise(predicted, 2_000_000));
}

#[test]
fn a_view_answers_as_the_filter_does_at_any_alignment_without_a_copy() {
    let mut filter = BlockedFilter::of(&numbers(0..20_000));
    filter.set_metadata(b"note").unwrap();
    for offset in [0, 1, 7] {
        let bytes = [vec![0; offset], filter.to_bytes()].concat();
        let (view, usage) = watch(|| BlockedView::from_bytes(&bytes[offset..]).unwrap());
        assert!(usage.total < 500);
        assert_eq!(found(&view, 0..60_000), found(&filter, 0..60_000));
        assert!((0..60_000).all(|key| view.contains(&key) == filter.contains(&key)));
        assert_eq!((view.params(), view.metadata()), (filter.params(), filter.metadata()));
        assert_eq!(view.false_positive_rate(), filter.false_positive_rate());
        assert_eq!(view.size_in_bytes(), filter.size_in_bytes());
        assert_eq!(view.estimated_items(), filter.estimated_items());
    }
}

/// Two digests that agree in their block and their low 32 bits are one key.
#[test]
fn a_nearly_empty_filter_has_the_rate_of_its_digests() {
    let params = BlockedParams::for_memory(1_000, 3_200_000).unwrap();
    let mut filter = BlockedFilter::new(params).unwrap();
    filter.extend(0..1_000);
    assert_near(filter.false_positive_rate() / params.rate_at(1_000), 1.0, 0.05);
}

#[test]
fn a_merged_filter_keeps_the_larger_capacity() {
    let sized = |items| BlockedParams::for_memory(items, 1_024).and_then(BlockedFilter::new);
    let mut filter = sized(800).unwrap();
    filter.union_with(&sized(810).unwrap()).unwrap();
    assert_eq!(filter.params().capacity(), 810);
    assert_refused(sized(0), "items");
}

fn holding(params: BlockedParams, keys: &[u64]) -> BlockedFilter {
    let mut filter = BlockedFilter::new(params).unwrap();
    filter.insert_many(keys);
    filter
}

#[test]
fn shrinking_loses_no_key_and_keeps_the_rate() {
    fn property(blocks: u8, strictness: u8, seed: u64, keys: Vec<u64>) {
        let params = BlockedParams::exact(u64::from(blocks) + 1).unwrap();
        let filter = holding(params.with_seed(seed), &keys);
        let rate = 0.9 / f64::from(1 << (strictness % 24));
        if filter.false_positive_rate() > rate {
            return assert_refused(filter.shrink_to_rate(rate), "that the filter already has");
        }
        let shrunk = filter.shrink_to_rate(rate).unwrap();
        assert_at_most(shrunk.false_positive_rate(), rate);
        assert!(shrunk.size_in_bytes() <= filter.size_in_bytes());
        assert!(!shrunk.is_overfull());
        assert!(finds_all(&shrunk, keys));
    }
    check(300, property as fn(_, _, _, _));
}

#[test]
fn shrinking_gets_as_far_as_its_page_says_whatever_divides_the_size() {
    const PRIME: u64 = 2_003;
    for (blocks, room, factor) in
        [(PRIME, 1.8, 1.0), (PRIME, 3.5, 2.5), (PRIME, 8.5, 7.5), (2_048, 2.6, 2.0)]
    {
        let params = BlockedParams::exact(blocks).unwrap();
        let items = params.items_at(0.01).unwrap() as f64 / room;
        let shrunk = holding(params, &numbers(0..items as u64)).shrink_to_rate(0.01).unwrap();
        assert_near(blocks as f64 / shrunk.params().blocks() as f64, factor, factor * 0.08);
        assert_at_most(measured_rate(&shrunk, 100_000), 0.01 + noise(0.01, 100_000));
    }
}

#[test]
fn shrinking_by_a_divisor_gives_the_filter_of_that_size_with_its_secret_and_metadata() {
    let keyed = |blocks| BlockedParams::exact(blocks).unwrap().with_secret(Secret::new([1; 16]));
    let mut filter = holding(keyed(200), &numbers(0..1_000));
    filter.set_metadata(b"note").unwrap();
    let expected = holding(keyed(50), &numbers(0..1_000));

    let shrunk = filter.shrink_to_rate(expected.false_positive_rate()).unwrap();
    assert_eq!(shrunk.as_bits(), expected.as_bits());
    assert_eq!(shrunk.digest("brian"), filter.digest("brian"));
    assert_eq!(shrunk.metadata(), b"note");
}
