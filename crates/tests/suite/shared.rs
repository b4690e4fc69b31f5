//! On one thread, a `Shared` does exactly what its plain filter does. Races have a package of their own.

use std::fmt::Debug;
use std::time::Duration;

use bloomkit::*;

use crate::support::allocator::{watch, with_limit};
use crate::support::*;

const SECRET: Secret = Secret::new([9; 16]);

/// Which call, and its key.
type Steps = Vec<(u8, u16)>;

/// Makes the same call on both filters.
macro_rules! both {
    ($pair:expr, |$it:ident| $call:expr) => {{
        let ours = {
            let $it = &$pair.1;
            format!("{:?}", $call)
        };
        let plain = {
            let $it = &mut $pair.0;
            format!("{:?}", $call)
        };
        assert_eq!(ours, plain, "{}", stringify!($call));
    }};
}

/// A third of the steps go to `own`, with a number below 8.
fn agree<F: Shareable + PartialEq + Debug>(
    empty: F,
    steps: Steps,
    own: impl Fn(&mut (F, Shared<F>), u8, u16),
) {
    let mut pair = (empty.clone(), Shared::new(empty));
    for (call, key) in steps {
        // Few keys repeat a lot, and many overfill it.
        let key = key % [5, 60, 3_000][usize::from(key) / 7 % 3];
        let keys = || Vec::from_iter((0..40).map(|n| key + n / 2));
        match call {
            0 => both!(pair, |it| it.clear()),
            1..4 => pair.1 = Shared::new(pair.1.clone().into_inner()),
            4..10 => both!(pair, |it| it.insert_many(&keys())),
            10..14 => both!(pair, |it| {
                let mut new = [false; 30];
                (it.insert_many_reporting(&keys(), &mut new), new)
            }),
            14..20 => both!(pair, |it| Vec::from_iter(it.contains_each(keys()))),
            20..50 => both!(pair, |it| it.insert_if_absent(&key)),
            50..70 => both!(pair, |it| it.insert_digest(it.digest(&key))),
            70..90 => both!(pair, |it| it.contains(&key)),
            90..170 => both!(pair, |it| it.insert(&key)),
            _ => own(&mut pair, call % 8, key),
        }
    }
    both!(pair, |it| (it.to_bytes(), it.false_positive_rate()));
    // An elastic filter has more pages while it is shared.
    if FileInfo::peek(&pair.0.to_bytes()).unwrap().variant() != Variant::Elastic {
        both!(pair, |it| it.size_in_bytes());
    }
    assert_eq!(pair.1.into_inner(), pair.0);
}

/// Merges a filter of the same shape with a few keys.
macro_rules! merge {
    ($pair:expr, $key:expr) => {{
        let mut other = $pair.0.clone();
        other.clear();
        other.insert_many(&[$key, $key, $key + 1]);
        both!($pair, |it| it.union_with(&other));

        $pair.0.union_with(&other).unwrap();
        $pair.1.union_with_shared(&Shared::new(other)).unwrap();
        if $key % 5 == 0 {
            $pair.0.union_with(&$pair.0.clone()).unwrap();
            $pair.1.union_with_shared(&$pair.1).unwrap();
        }
    }};
}

fn shape(is_keyed: bool) -> Params {
    let params = Params::exact(1_021, 4).unwrap();
    if is_keyed { params.with_secret(SECRET) } else { params.with_seed(3) }
}

#[test]
fn standard_blocked_and_paged() {
    fn property(steps: Steps, is_keyed: bool) {
        agree(StandardFilter::new(shape(is_keyed)).unwrap(), steps.clone(), |pair, _, key| {
            merge!(pair, key)
        });
        agree(BlockedFilter::with_rate(100, 0.01).unwrap(), steps.clone(), |pair, _, key| {
            merge!(pair, key)
        });
        let rate = if is_keyed { 1e-9 } else { 0.01 };
        agree(PagedFilter::with_rate(3_000, rate).unwrap(), steps, |pair, _, key| {
            merge!(pair, key)
        });
    }
    check(200, property as fn(_, _));
}

#[test]
fn a_crowded_filter_has_the_same_false_positives() {
    // Many of them then lack just one bit, so that a lookup which skips any is seen.
    fn same<F: Shareable + WithRate>(rate: f64) {
        let mut plain = F::with_rate(5_000, rate).unwrap();
        plain.insert_many(&numbers(0..15_000));
        let false_positives = found(&plain, non_members(20_000));
        assert!(!false_positives.is_empty() && false_positives.len() < 20_000);
        assert!(found(&Shared::new(plain), non_members(20_000)) == false_positives);
    }
    same::<StandardFilter>(0.01);
    same::<BlockedFilter>(0.01);
    same::<PagedFilter>(0.01);
    same::<PagedFilter>(1e-6);
    same::<CountingFilter>(0.01);
    same::<DualFilter>(0.01);
    same::<SlidingFilter>(0.01);
    same::<ScalableFilter>(0.01);
}

#[test]
fn counting() {
    fn property(steps: Steps, sticks: bool) {
        let overflow = if sticks { Overflow::Stick } else { Overflow::Decrement };
        let empty = CountingFilter::with_overflow(shape(sticks), overflow).unwrap();
        agree(empty, steps, |pair, call, key| match call {
            0 if key % 4 == 0 => both!(pair, |it| it.halve()),
            1 => merge!(pair, key),
            2 => both!(pair, |it| it.try_insert(&key)),
            3 => both!(pair, |it| (it.count(&key), it.fill_ratio(), it.is_overfull())),
            5 => both!(pair, |it| it.to_standard().unwrap().to_bytes()),
            4 => both!(pair, |it| it.remove_many(&[key; 20])),
            _ => both!(pair, |it| it.remove(&key)),
        });
    }
    check(400, property as fn(_, _));
}

#[test]
fn dual() {
    fn property(steps: Steps, is_keyed: bool) {
        agree(DualFilter::new(shape(is_keyed), shape(false)).unwrap(), steps, |pair, call, key| {
            match call {
                0 => both!(pair, |it| it.tombstone(&key)),
                1 => merge!(pair, key),
                2 => both!(pair, |it| it.try_insert(&key)),
                3 => both!(pair, |it| it.status(&key)),
                _ => both!(pair, |it| it.remove(&key)),
            }
        });
    }
    check(300, property as fn(_, _));
}

#[test]
fn cuckoo() {
    fn property(steps: Steps, items: u16, strictness: u8) {
        let rate = 0.5f64.powi(i32::from(strictness % 45) + 1);
        let params = CuckooParams::for_rate(u64::from(items) % 900 + 1, rate).unwrap();
        let params = if items.is_multiple_of(2) { params.with_secret(SECRET) } else { params };
        agree(CuckooFilter::new(params).unwrap(), steps, |pair, call, key| match call {
            0 => merge!(pair, key),
            1 => both!(pair, |it| it.try_insert(&key)),
            2 => both!(pair, |it| (it.count(&key), it.fill_ratio())),
            3 => both!(pair, |it| it.remove_many(&[key; 20])),
            _ => both!(pair, |it| it.remove(&key)),
        });
    }
    check(900, property as fn(_, _, _));
}

#[test]
fn elastic() {
    fn property(steps: Steps, strictness: u8) {
        let params = ElasticParams::for_rate(0.5f64.powi(i32::from(strictness % 40) + 1)).unwrap();
        let params = if strictness.is_multiple_of(2) { params.with_secret(SECRET) } else { params };
        agree(ElasticFilter::new(params).unwrap(), steps, |pair, call, key| match call {
            0 => merge!(pair, key),
            1 => both!(pair, |it| it.try_insert(&key)),
            2 => both!(pair, |it| (it.count(&key), it.fill_ratio())),
            3 => both!(pair, |it| it.remove_many(&[key; 20])),
            _ => both!(pair, |it| it.remove(&key)),
        });
    }
    check(100, property as fn(_, _));
}

#[test]
fn sliding() {
    fn property(steps: Steps, window: u8) {
        let by_count = SlidingParams::for_rate(u64::from(window) + 1, 0.01).unwrap();
        let by_time = SlidingParams::for_ttl(200, 0.01, Duration::from_secs(30)).unwrap();
        for params in [by_count, by_count.with_expiry(Expiry::Manual), by_time.with_secret(SECRET)]
        {
            agree(
                SlidingFilter::new(params).unwrap(),
                steps.clone(),
                |pair, call, key| match call {
                    0 => both!(pair, |it| it.advance()),
                    _ => both!(pair, |it| it.advance_to(Duration::from_secs(key.into()))),
                },
            );
        }
    }
    check(200, property as fn(_, _));
}

#[test]
fn scalable() {
    fn property(steps: Steps, is_capped: bool) {
        for (stages, cap) in [(Stages::Standard, 300), (Stages::Paged, 3 * 4_096)] {
            let params = ScalableParams::for_rate(5, 0.01).unwrap().with_stages(stages);
            let params = if is_capped { params.with_memory_cap(cap) } else { params };
            let empty = ScalableFilter::new(params).unwrap();
            agree(empty, steps.clone(), |pair, _, key| both!(pair, |it| it.try_insert(&key)));
        }
    }
    check(300, property as fn(_, _));
}

#[test]
fn count_min() {
    fn property<C: Counter + PartialEq + Debug>(steps: Steps, is_conservative: bool) {
        let update = if is_conservative { Update::Conservative } else { Update::All };
        let empty = CountMin::<C>::new(CountMinParams::exact(21, 3).unwrap().with_update(update));
        agree(empty.unwrap(), steps, |pair, call, key| match call {
            0 => both!(pair, |it| it.halve()),
            1 => merge!(pair, key),
            2 => both!(pair, |it| it.count(&key)),
            3..6 => both!(pair, |it| it.add(&key, 1 << (key % 64))),
            _ => both!(pair, |it| it.subtract(&key, key.into())),
        });
    }
    check(200, property::<u8> as fn(_, _));
    check(200, property::<u64> as fn(_, _));
}

#[test]
fn batches_beyond_the_cache_match_the_plain_filters() {
    fn large<F: Shareable + WithRate + PartialEq>() {
        let mut plain = F::with_rate(1_500_000, 0.01).unwrap();
        let shared = Shared::new(plain.clone());
        plain.insert_many(&numbers(0..3_000));
        shared.insert_many(&numbers(0..3_000));
        assert_eq!(found(&shared, 1_500..4_500), found(&plain, 1_500..4_500));
        assert!(shared.to_bytes() == plain.to_bytes());
        assert!(shared.snapshot() == plain);
        assert!(shared.into_inner() == plain);
    }
    large::<StandardFilter>();
    large::<BlockedFilter>();
    large::<PagedFilter>();
    large::<CountingFilter>();
    large::<DualFilter>();
    large::<CuckooFilter>();
    large::<ElasticFilter>();
    large::<SlidingFilter>();
    large::<ScalableFilter>();
}

#[test]
fn sharing_describing_and_saving_copy_no_bits() {
    let mut filter = ScalableFilter::with_rate(100_000, 0.01).unwrap();
    filter.extend(0..250_000);
    let ((), usage) = watch(|| {
        let shared = Shared::new(filter);
        assert!(shared.estimated_items() > 240_000.0);
        shared.write_to(std::io::sink()).unwrap();
        assert_eq!(shared.into_inner().stage_count(), 2);
    });
    assert!(usage.total < 40_000, "{usage:?}");
}

#[test]
fn it_has_the_stored_form_of_its_variant() {
    let mut shared = Shared::<CuckooFilter>::with_rate(100, 0.01).unwrap();
    shared.insert_many(&["brian"; 20]);
    shared.set_metadata(b"ours").unwrap();
    let (plain, legacy) = (shared.snapshot(), bincode::config::legacy());
    assert_eq!(plain.metadata(), b"ours");

    let json = serde_json::to_string(&shared).unwrap();
    assert_eq!(json, serde_json::to_string(&plain).unwrap());
    assert_eq!(serde_json::from_str::<Shared<CuckooFilter>>(&json).unwrap(), shared);
    let encodings = [
        shared.to_bincode(),
        bincode1::serialize(&shared).unwrap(),
        bincode::encode_to_vec(&shared, legacy).unwrap(),
    ];
    assert!(encodings.iter().all(|bytes| *bytes == plain.to_bincode()));
    assert_eq!(Shared::from_bincode(&encodings[0]).ok(), Some(shared));
    assert_refused(Shared::<StandardFilter>::from_bytes(&plain.to_bytes()), "found a cuckoo");
}

#[test]
fn a_mismatch_is_an_error_and_changes_nothing() {
    fn other<F: WithRate + Insert>() -> F {
        let mut other = F::with_rate(9_000, 0.01).unwrap();
        other.insert("brian");
        other
    }
    macro_rules! refuses {
        ($($type:ty)*) => {$(
            let shared = Shared::<$type>::with_rate(100, 0.01).unwrap();
            assert_refused(shared.union_with(&other()), "mismatch in");
            assert_refused(shared.union_with_shared(&Shared::new(other())), "mismatch in");
            assert_refused(shared.insert_digest(Digest::new("brian", 1)), "mismatch in seed");
            assert_eq!(shared.fill_ratio(), 0.0);
        )*};
    }
    refuses!(StandardFilter BlockedFilter PagedFilter CountingFilter DualFilter CuckooFilter);
}

#[test]
fn a_copy_that_stops_no_insert_has_the_metadata_and_the_merged_capacity() {
    macro_rules! check {
        ($($type:ty)*) => {$(
            // Both numbers of keys give the same size.
            let [mut plain, larger] = [2, 3].map(|items| <$type>::with_rate(items, 0.01).unwrap());
            let mut shared = Shared::new(plain.clone());
            shared.set_metadata(b"ours").unwrap();
            shared.union_with(&larger).unwrap();
            plain.set_metadata(b"ours").unwrap();
            plain.union_with(&larger).unwrap();
            assert_eq!(plain.params().capacity(), 3);
            assert_eq!(shared.snapshot(), plain);
            assert_eq!(shared.to_bytes(), plain.to_bytes());
        )*};
    }
    check!(BlockedFilter PagedFilter);
}

#[test]
fn a_large_counting_filter_gives_the_same_standard_filter() {
    let mut plain = CountingFilter::from_keys(&numbers(0..30_001), 0.01).unwrap();
    plain.set_metadata(b"ours").unwrap();
    assert_eq!(Shared::new(plain.clone()).to_standard().unwrap(), plain.to_standard().unwrap());
}

/// Yields 0, 1, 2, … and promises `at_a_time` more at each multiple of that, as a channel with a backlog
/// could. Before it goes past a promise, it checks that all its keys can be seen.
struct Idling<'a> {
    filter: &'a Shared<StandardFilter>,
    keys: std::ops::Range<u64>,
    at_a_time: u64,
}

impl Iterator for Idling<'_> {
    type Item = u64;

    fn next(&mut self) -> Option<u64> {
        let given = self.keys.start;
        if given.is_multiple_of(self.at_a_time.max(1)) {
            assert!(finds_all(self.filter, 0..given), "some of {given} keys are held back");
        }
        self.keys.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let promised = self.at_a_time - self.keys.start % self.at_a_time.max(1);
        (promised as usize, None)
    }
}

#[test]
fn extend_holds_back_no_key_while_its_source_is_idle() {
    // The last promise is false, since the keys end first.
    for (at_a_time, len) in [(0, 0), (0, 100), (1, 100), (15, 100), (16, 100), (1_500, 4_000)] {
        for is_boxed in [false, true] {
            let filter = &Shared::with_rate(4_000, 1e-6).unwrap();
            let keys = Idling { filter, keys: 0..len, at_a_time };
            if is_boxed {
                (Box::new(filter) as Box<dyn Insert>).extend(keys);
            } else {
                { filter }.extend(keys);
            }
            assert!(finds_all(filter, 0..len));
        }
    }
}

#[test]
fn a_scalable_filter_without_memory_backs_off_and_then_recovers() {
    for stages in [Stages::Standard, Stages::Paged] {
        for (items, starved) in [(100, 300), (1_000, 3_000), (20_000, 21_000), (20_000, 50_000)] {
            let params = ScalableParams::for_rate(items, 0.01).unwrap().with_stages(stages);
            let mut plain = ScalableFilter::new(params).unwrap();
            let shared = Shared::new(plain.clone());
            let insert = |key| assert_eq!(shared.insert(&key), plain.insert(&key));
            let ((), usage) = watch(|| with_limit(200, || (0..starved).for_each(insert)));
            // A try for each new key would be up to 60,000 between the two filters.
            assert!(usage.requests < 600, "{items} items: {usage:?}");
            assert_eq!(plain.stage_count(), 1);

            let later = starved..starved + 3_000;
            plain.extend(later.clone());
            shared.insert_many(&numbers(later.clone()));
            assert!(plain.stage_count() > 1, "{items} items");
            assert!(finds_all(&plain, 0..later.end));
            assert_eq!(shared.into_inner(), plain);
        }
    }
}

#[test]
fn it_gives_the_parameters_of_its_variant_even_after_a_union() {
    macro_rules! same {
        ($($type:ty),*) => {$(
            let plain = <$type>::with_rate(100, 0.01).unwrap();
            assert_eq!(Shared::new(plain.clone()).params(), plain.params());
        )*};
    }
    same!(StandardFilter, BlockedFilter, PagedFilter, CountingFilter, DualFilter);
    same!(CuckooFilter, ElasticFilter, SlidingFilter, ScalableFilter);

    let [small, large] = [50, 51].map(|items| StandardFilter::with_rate(items, 0.01).unwrap());
    let shared = Shared::new(small);
    shared.union_with(&large).unwrap();
    assert_eq!(shared.params().capacity(), 51);
}

#[test]
fn describing_it_never_waits_for_inspect() {
    fn check<F: Shareable + WithRate + Debug>() {
        let shared = Shared::<F>::with_rate(100, 0.01).unwrap();
        shared.insert("brian");
        // If a call did wait, the test would never end.
        shared.inspect(|plain| {
            assert_eq!(format!("{shared:?}"), "Shared(<locked>)");
            assert_eq!(shared.size_in_bytes(), plain.size_in_bytes());
            _ = shared.params();
        });
        assert_eq!(format!("{shared:?}"), format!("Shared({:?})", shared.snapshot()));
    }
    check::<StandardFilter>();
    check::<CuckooFilter>();
    check::<ElasticFilter>();
    check::<ScalableFilter>();
}

#[test]
fn generic_code_removes_and_merges_with_the_plain_filters_bounds() {
    fn check<F: Shareable + WithRate + Remove + Merge>() {
        let shared = Shared::<F>::with_rate(1, 0.01).unwrap();
        shared.union_with(&F::from_keys(&["brian"], 0.01).unwrap()).unwrap();
        assert_eq!(shared.remove("brian"), Removal::Removed);
    }
    check::<CountingFilter>();
    check::<CuckooFilter>();
    check::<ElasticFilter>();
    check::<DualFilter>();
}
