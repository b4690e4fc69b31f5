//! A patch costs about what its changes do. Sizes are exact, so these limits have no tolerance.

use super::*;

const KEYS: u64 = 2_000_000;
const CHANGED: u64 = KEYS / 100;

fn holding<F: Insert + WithRate>(keys: Range<u64>) -> F {
    let mut filter = F::with_rate(KEYS, 0.01).unwrap();
    filter.insert_many(&numbers(keys));
    filter
}

/// A filter of two million keys at 1%, before and after the last 1% of them were added.
fn added<F: Insert + WithRate + Clone>() -> (F, F) {
    let base: F = holding(0..KEYS - CHANGED);
    let mut result = base.clone();
    result.insert_many(&numbers(KEYS - CHANGED..KEYS));
    (base, result)
}

/// The same, before and after 1% of its keys were replaced.
fn replaced<F: Insert + Remove + WithRate + Clone>() -> (F, F) {
    let base: F = holding(0..KEYS);
    let mut result = base.clone();
    result.remove_many(&numbers(0..CHANGED));
    result.insert_many(&numbers(KEYS..KEYS + CHANGED));
    (base, result)
}

#[track_caller]
fn assert_costs<F: Store + Clone + PartialEq>((base, result): (F, F), most_bytes: usize) {
    let len = follow(&base, &result).stored_len();
    assert!(len <= most_bytes, "{len} bytes are over {most_bytes}");
}

#[test]
fn added_keys() {
    assert_costs(added::<StandardFilter>(), 85_000);
    assert_costs(added::<BlockedFilter>(), 95_000);
    assert_costs(added::<PagedFilter>(), 95_000);
}

#[test]
fn replaced_keys() {
    let (base, result) = replaced::<CountingFilter>();
    assert_costs((base.to_standard().unwrap(), result.to_standard().unwrap()), 152_000);
    assert_costs((base, result), 330_000);
    assert_costs(replaced::<DualFilter>(), 245_000);
    assert_costs(replaced::<CuckooFilter>(), 135_000);
    assert_costs(replaced::<ElasticFilter>(), 72_000);
}

#[test]
fn a_scalable_filter_that_has_grown_costs_only_its_new_keys() {
    for stages in [Stages::Standard, Stages::Paged] {
        let params = ScalableParams::for_rate(10_000, 0.01).unwrap().with_stages(stages);
        let (mut base, mut next) = (ScalableFilter::new(params).unwrap(), 0);
        loop {
            let mut result = base.clone();
            result.extend(next..next + 1_000);
            if result.stage_count() == 4 {
                // A key sets at most 16 bits, and each costs under 12.
                assert_costs((base, result), 24_000);
                break;
            }
            (base, next) = (result, next + 1_000);
        }
    }
}

#[test]
fn a_sliding_filter_costs_only_its_new_keys_even_across_an_advance() {
    let mut base = SlidingFilter::with_rate(200_000, 0.01).unwrap();
    base.extend(0..298_500);
    for first in [298_500, 299_500] {
        let mut result = base.clone();
        result.extend(first..first + 1_000);
        assert_costs((base, result.clone()), 11_000);
        base = result;
    }
}

#[test]
fn a_cuckoo_filter_with_repeated_keys_costs_only_its_changes() {
    let copies = |keys: Range<u64>| Vec::from_iter(keys.flat_map(|key| [key; 10]));
    let mut base = CuckooFilter::with_rate(200_000, 0.01).unwrap();
    base.insert_many(&copies(0..20_000));
    assert!(base.size_in_bytes() as u64 > base.params().size_in_bytes() + 100_000, "no side table");
    let mut result = base.clone();
    result.remove_many(&copies(0..200));
    result.insert_many(&copies(20_000..20_200));
    assert_costs((base, result), 12_000);
}

#[test]
fn a_cleared_filter_costs_only_the_keys_that_it_has() {
    let base = CountingFilter::of(&numbers(0..100_000));
    let mut result = base.clone();
    result.clear();
    result.extend(0..100);
    assert_costs((base, result), 1_500);
}
