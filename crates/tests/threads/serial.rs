//! Every change to one key, raced with every change to the whole filter. The filter that results, and what
//! the two calls return, must be those of one call after the other.

use std::fmt::Debug;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use bloomkit::*;

use crate::race::Orders::{self, All, First};
use crate::race::{in_every_order, race_led_by_each};
use crate::{cuckoo_of, holding, nearly_full_stage, shape, sketch, wide};

/// Each line gives a filter that lacks `KEY`, the orders to try, and its calls beyond those that all
/// have: first the changes to one key, and then the changes to the whole filter.
macro_rules! variants {
    ($($name:ident: $filter:expr, $orders:expr, [$($to_key:ident)*], [$($to_whole:ident)*];)*) => {$(
        #[test]
        fn $name() {
            race_all(
                $filter,
                $orders,
                &[call!(insert), call!(insert_if_absent), $(call!($to_key)),*],
                &[call!(clear), $(call!($to_whole)),*],
            );
        }
    )*};
}

macro_rules! call {
    ($name:ident) => {
        Call {
            name: stringify!($name),
            run: |shared, _versions| format!("{:?}", call!($name, shared, _versions)),
        }
    };
    (clear, $shared:ident, $versions:ident) => {
        $shared.clear()
    };
    (halve, $shared:ident, $versions:ident) => {
        $shared.halve()
    };
    (advance, $shared:ident, $versions:ident) => {
        $shared.advance()
    };
    (advance_to, $shared:ident, $versions:ident) => {
        $shared.advance_to(LATER)
    };
    (add, $shared:ident, $versions:ident) => {
        $shared.add(&KEY, 2)
    };
    (subtract, $shared:ident, $versions:ident) => {
        $shared.subtract(&KEY, 1)
    };
    (union, $shared:ident, $versions:ident) => {
        $shared.union_with(&$versions.other)
    };
    (patch, $shared:ident, $versions:ident) => {
        $shared.overwrite_with(|base| Ok($versions.patched(base)))
    };
    ($on_key:ident, $shared:ident, $versions:ident) => {
        $shared.$on_key(&KEY)
    };
}

variants! {
    standard: wide([]), All, [], [union patch];
    blocked: BlockedFilter::with_rate(1, 0.1).unwrap(), All, [], [union patch];
    // Each of a line's eight words can be read old or new, which makes too many orders.
    paged: PagedFilter::with_rate(1, 0.1).unwrap(), First(100), [], [union patch];
    counting: CountingFilter::new(wide([]).params()).unwrap(), All, [remove try_insert], [union patch halve];
    dual: DualFilter::new(shape(), shape()).unwrap(), All, [remove try_insert tombstone], [union];
    cuckoo: cuckoo_of([]), All, [remove try_insert], [union];
    elastic: ElasticFilter::default(), All, [remove try_insert], [union patch];
    count_min: sketch(Update::All), All, [add subtract], [union patch halve];
    scalable: nearly_full_stage().0, All, [try_insert], [];
    sliding_by_count: SlidingFilter::with_rate(4, 0.4).unwrap(), All, [], [advance];
    sliding_by_time: timed(), All, [], [advance_to];
}

const KEY: u64 = u64::MAX;
/// One advance of [`timed`] is due by then.
const LATER: Duration = Duration::from_secs(1);

fn timed() -> SlidingFilter {
    let params = SlidingParams::for_ttl(2, 0.4, Duration::from_secs(2)).unwrap();
    let mut filter = SlidingFilter::new(params).unwrap();
    filter.advance_to(Duration::ZERO);
    filter
}

struct Call<F: Shareable> {
    name: &'static str,
    /// Makes the call, and prints what it returns.
    run: fn(&Shared<F>, &Versions<F>) -> String,
}

struct Versions<F> {
    /// What the race starts from.
    start: F,
    /// What a union adds, and what a patch leads to.
    other: F,
}

impl<F: Clone + PartialEq> Versions<F> {
    /// Like a real patch, it applies only to its base.
    fn patched(&self, base: &F) -> Option<F> {
        (*base == self.start).then(|| self.other.clone())
    }
}

/// The filter, and the results of the change to the key and of the change to the whole.
type Outcome<F> = (F, String, String);

fn race_all<F>(filter: F, orders: Orders, to_key: &[Call<F>], to_whole: &[Call<F>])
where
    F: Shareable + PartialEq + Debug + 'static,
{
    assert!(!filter.contains(&KEY));
    let with = |key| holding(Ok(filter.clone()), [key]);
    for (start, other) in [(1_000, 2_000), (1_000, KEY), (KEY, 1_000)] {
        for whole_call in to_whole {
            let versions = Versions { start: with(start), other: with(other) };
            race_each(versions, orders, to_key, whole_call);
        }
    }

    let Some(patch) = to_whole.iter().find(|call| call.name == "patch") else { return };
    // A mixture needs the missing cells to lie in different words, so several pairs are tried.
    for pair in near_misses(&filter).windows(2).take(3) {
        let versions = Versions { start: pair[0].clone(), other: pair[1].clone() };
        race_each(versions, orders, to_key, patch);
    }
}

fn race_each<F>(versions: Versions<F>, orders: Orders, to_key: &[Call<F>], whole_call: &Call<F>)
where
    F: Shareable + PartialEq + Debug + 'static,
{
    // Leaked, so that the racing closures can be `Copy`.
    let versions = &*Box::leak(Box::new(versions));
    for key_call in to_key {
        let names = format!("{} beside {}", key_call.name, whole_call.name);
        let (on_key, on_whole) = (key_call.run, whole_call.run);
        let on_key = move |shared: &Shared<F>| on_key(shared, versions);
        let on_whole = move |shared: &Shared<F>| on_whole(shared, versions);

        let allowed = serial_outcomes(&versions.start, on_key, on_whole);
        let check = move |end, key_result, whole_result| {
            let outcome = (end, key_result, whole_result);
            assert!(allowed.contains(&outcome), "{names}: {outcome:?} is none of {allowed:?}");
        };
        race_led_by_each(orders, &versions.start, on_key, on_whole, check);
    }
}

/// Filters that each lack [`KEY`], but of which any two have all of its cells between them. A mixture of
/// their words can therefore seem to hold it. There are none if false positives are too rare to find.
fn near_misses<F: Shareable>(filter: &F) -> Vec<F> {
    // Keys that make it a false positive together, and no longer do if one of them is left out.
    let mut needed = Vec::new();
    loop {
        let mut trial = holding(Ok(filter.clone()), needed.clone());
        if trial.contains(&KEY) {
            break;
        }
        let completes_it = |key: &u64| {
            trial.insert(key);
            trial.contains(&KEY)
        };
        let Some(key) = (0..100_000).find(completes_it) else { return Vec::new() };
        needed.push(key);
    }
    let without = |left_out: &u64| {
        holding(Ok(filter.clone()), needed.iter().copied().filter(|key| key != left_out))
    };
    needed.iter().map(without).collect()
}

fn serial_outcomes<F: Shareable + 'static>(
    start: &'static F,
    on_key: impl Fn(&Shared<F>) -> String + Send + Sync + 'static,
    on_whole: impl Fn(&Shared<F>) -> String + Send + Sync + 'static,
) -> Vec<Outcome<F>> {
    let outcomes = Arc::new(Mutex::new(Vec::new()));
    let collected = Arc::clone(&outcomes);
    // There is only one order, but a `Shared` can exist only inside loom's model.
    in_every_order(move || {
        let shared = Shared::new(start.clone());
        let (key_result, whole_result) = (on_key(&shared), on_whole(&shared));
        let key_first = (shared.into_inner(), key_result, whole_result);

        let shared = Shared::new(start.clone());
        let (whole_result, key_result) = (on_whole(&shared), on_key(&shared));
        let whole_first = (shared.into_inner(), key_result, whole_result);
        *collected.lock().unwrap() = vec![key_first, whole_first];
    });
    outcomes.lock().unwrap().clone()
}
