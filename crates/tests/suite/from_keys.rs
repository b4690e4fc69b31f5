//! Making a filter from keys that are in hand.

use bloomkit::*;

use crate::support::*;

fn is_sized_and_filled<F: WithRate + Insert + Store>() {
    for len in [0, 1, 2, 15, 16, 129, 5_000] {
        let filter = F::from_keys(&numbers(0..len), 0.01).unwrap();
        assert!(finds_all(&filter, 0..len), "{len} keys");

        let mut one_by_one = F::with_rate(len.max(1), 0.01).unwrap();
        (0..len).for_each(|key| _ = one_by_one.insert(&key));
        assert!(filter.to_bytes() == one_by_one.to_bytes(), "{len} keys");
    }
    assert!(!F::from_keys::<&str>(&[], 0.01).unwrap().contains("brian"));
    assert_refused(F::from_keys(&["brian"], 1.0).map(drop), "rate must be");
}

#[test]
fn every_variant_takes_any_number_of_keys_and_also_none() {
    is_sized_and_filled::<StandardFilter>();
    is_sized_and_filled::<CountingFilter>();
    is_sized_and_filled::<DualFilter>();
    is_sized_and_filled::<BlockedFilter>();
    is_sized_and_filled::<PagedFilter>();
    is_sized_and_filled::<CuckooFilter>();
    is_sized_and_filled::<ElasticFilter>();
    is_sized_and_filled::<ScalableFilter>();
    is_sized_and_filled::<SlidingFilter>();
    is_sized_and_filled::<AtomicFilter>();
    is_sized_and_filled::<Shared<StandardFilter>>();
}
