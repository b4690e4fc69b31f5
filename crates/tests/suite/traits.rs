//! The traits, as generic code and outsiders use them.

use std::collections::{HashMap, HashSet};

use bloomkit::*;

use crate::support::*;

#[derive(Default)]
struct Exact(HashMap<u64, u32>);

impl Membership for Exact {
    fn contains_raw(&self, hash: u64) -> bool {
        self.0.get(&hash).is_some_and(|&copies| copies > 0)
    }

    fn false_positive_rate(&self) -> f64 {
        0.0
    }

    fn size_in_bytes(&self) -> usize {
        self.0.len() * 12
    }
}

impl Insert for Exact {
    fn insert_raw(&mut self, hash: u64) -> bool {
        let copies = self.0.entry(hash).or_default();
        *copies += 1;
        *copies == 1
    }

    fn clear(&mut self) {
        self.0.clear();
    }
}

impl Remove for Exact {
    fn remove_raw(&mut self, hash: u64) -> Removal {
        let copies = self.0.get_mut(&hash).filter(|copies| **copies > 0);
        copies.map(|copies| *copies -= 1).map_or(Removal::Absent, |()| Removal::Removed)
    }
}

#[test]
fn an_outsiders_filter_gets_batches_digests_and_dyn() {
    let mut exact: Box<dyn Remove> = Box::new(Exact::default());
    exact.extend(0..2_000);
    exact.insert_many(&numbers(2_000..3_000));
    let mut new = [false; 2];
    exact.insert_digests_reporting(&[exact.digest(&5), exact.digest(&3_000)], &mut new).unwrap();
    assert!(new == [false, true] && !exact.insert_if_absent(&6));

    assert_eq!(exact.remove_many(&numbers(0..1_000)).removed, 1_000);
    assert_eq!(found(&exact, 0..5_000), [vec![5], numbers(1_000..3_001)].concat());
    assert_refused(exact.contains_digest(Digest::new(&5, 7)), "seed: 0 against 7");
}

#[test]
fn a_memory_budget_is_kept_and_used_by_every_variant() {
    fn budgeted<F: Insert>(with_memory: fn(u64, u64) -> Result<F, Error>) {
        for bytes in [100_000, 123_457, 1 << 20] {
            let mut filter = with_memory(20_000, bytes).unwrap();
            assert!((bytes * 95 / 100..=bytes).contains(&(filter.size_in_bytes() as u64)));
            filter.insert_many(&numbers(0..20_000));
            assert!(finds_all(&filter, 0..20_000) && filter.false_positive_rate() < 0.01);
        }
        assert_refused(with_memory(20_000, 7).map(drop), "not 7");
        assert!(with_memory(0, 100_000).is_err());
    }
    budgeted(StandardFilter::with_memory);
    budgeted(BlockedFilter::with_memory);
    budgeted(PagedFilter::with_memory);
    budgeted(CountingFilter::with_memory);
    budgeted(DualFilter::with_memory);
    budgeted(CuckooFilter::with_memory);
    budgeted(SlidingFilter::with_memory);
}

#[test]
fn settings_with_a_rate_can_be_keys_of_a_map() {
    let rates = [0.01, 0.02, 0.01];
    assert_eq!(HashSet::from(rates.map(|it| RibbonParams::for_rate(it).unwrap())).len(), 2);
    assert_eq!(HashSet::from(rates.map(|it| ScalableParams::for_rate(9, it).unwrap())).len(), 2);
}

#[test]
fn shared_parquet_and_foreign_filters_keep_the_keys_that_came_before_a_panic() {
    use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

    use bloomkit::foreign::{ForeignFilter, Format};
    use bloomkit::{ParquetFilter, Shared, StandardFilter};

    fn extend_until_a_panic(filter: &mut impl Extend<String>) {
        let key = |n: u32| if n < 700 { n.to_string() } else { resume_unwind(Box::new(())) };
        assert!(catch_unwind(AssertUnwindSafe(|| filter.extend((0..2_000).map(key)))).is_err());
    }
    let keys = || (0..700).map(|n| n.to_string());

    let shared = Shared::new(StandardFilter::with_rate(2_000, 0.01).unwrap());
    extend_until_a_panic(&mut &shared);
    assert!(keys().all(|key| shared.contains(&key)));

    let mut parquet = ParquetFilter::with_rate(2_000, 0.01).unwrap();
    extend_until_a_panic(&mut parquet);
    assert!(keys().all(|key| parquet.contains(&key)));

    let mut foreign = ForeignFilter::with_rate(Format::Guava, 2_000, 0.01).unwrap();
    extend_until_a_panic(&mut foreign);
    assert!(keys().all(|key| foreign.contains(&key)));
}
