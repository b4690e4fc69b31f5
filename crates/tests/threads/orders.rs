//! Each protocol of `Shared` in every order of a small case up to two preemptions, and with the
//! stale reads that the memory model allows. loom runs the real code:
//!
//! `RUSTFLAGS='--cfg bloomkit_loom' cargo test -p bloomkit-threads --test orders`
//!
//! A `race` tries all such orders, or fails. A `capped_race` tries the first 5,000.

#![cfg(bloomkit_loom)]

mod race;
mod serial;

use std::sync::Arc;
use std::time::Duration;

use bloomkit::*;

use crate::race::{capped_race, in_every_order, race, spawn};

fn holding<F: Insert>(empty: Result<F, Error>, keys: impl IntoIterator<Item = u64>) -> F {
    let mut filter = empty.unwrap();
    keys.into_iter().for_each(|key| _ = filter.insert(&key));
    filter
}

fn shape() -> Params {
    Params::exact(64, 2).unwrap()
}

fn sketch(update: Update) -> CountMin<u8> {
    CountMin::new(CountMinParams::exact(8, 2).unwrap().with_update(update)).unwrap()
}

/// A key is new to one thread and is inserted once, and two keys do not undo each other.
fn inserts<F: Shareable + PartialEq + 'static>(start: F) {
    let key = (100..).find(|key| !start.contains(key)).unwrap();
    let insert = move |shared: &Shared<F>| shared.insert(&key);
    race(&start, insert, insert, move |end, first, second| {
        assert!(first != second && end.contains(&key))
    });

    let once = holding(Ok(start.clone()), [key]);
    let insert = move |shared: &Shared<F>| shared.insert_if_absent(&key);
    race(&start, insert, insert, move |end, first, second| assert!(first != second && end == once));

    for other in key + 1..key + 3 {
        let both = move |end: F, _, _| assert!(end.contains(&key) && end.contains(&other));
        race(&start, move |it| it.insert(&key), move |it| it.insert(&other), both);
    }
}

#[test]
fn standard() {
    inserts(StandardFilter::new(shape()).unwrap());
}

#[test]
fn blocked() {
    inserts(BlockedFilter::with_rate(1, 0.1).unwrap());
}

#[test]
fn paged() {
    inserts(PagedFilter::with_rate(1, 0.1).unwrap());
}

#[test]
fn dual() {
    inserts(DualFilter::new(shape(), shape()).unwrap());
    let (start, remove) =
        (holding(DualFilter::new(shape(), shape()), [1]), |it: &Shared<DualFilter>| it.remove(&1));
    race(&start, remove, remove, |end, first, second| {
        assert!(first != second && !end.contains(&1))
    });
}

#[test]
fn counting() {
    inserts(CountingFilter::new(shape()).unwrap());
}

#[test]
fn a_key_is_removed_once_from_counters_that_it_shares() {
    // The other key keeps one of the first's counters up.
    let start = holding(CountingFilter::new(shape()), [0]);
    let shares_one = |key: &u64| {
        let both = holding(Ok(start.clone()), [*key]);
        both.fill_ratio() == 3.0 / 64.0
            && holding(CountingFilter::new(shape()), [*key]).fill_ratio() == 2.0 / 64.0
    };
    let other = (1..).find(shares_one).unwrap();
    let (start, remove) =
        (holding(Ok(start), [other]), |it: &Shared<CountingFilter>| it.remove(&0));
    race(&start, remove, remove, move |end, first, second| {
        assert!(first != second && end.contains(&other))
    });
    race(&start, remove, move |it| it.contains(&other), |_, _, found| assert!(found));
}

#[test]
fn a_counters_last_place_goes_to_one_key() {
    let start = holding(CountingFilter::new(Params::exact(1, 1).unwrap()), 0..14);
    for other in 1..5 {
        let one = |_, first: bool, second| assert!(first != second);
        race(&start, |it| it.try_insert(&0).is_ok(), move |it| it.try_insert(&other).is_ok(), one);
    }
}

#[test]
fn count_min() {
    for update in [Update::All, Update::Conservative] {
        inserts(sketch(update));
        let add = |it: &Shared<CountMin<u8>>| it.add(&1, 2);
        race(&sketch(update), add, add, |end, _, _| {
            assert_eq!((end.count(&1), end.total()), (Count::AtMost(4), 4))
        });
    }
}

#[test]
fn a_count_is_taken_back_once() {
    let subtract = |it: &Shared<CountMin<u8>>| it.subtract(&1, 2).unwrap();
    let start = holding(Ok(sketch(Update::All)), [1, 1, 2, 2, 2]);
    race(&start, subtract, subtract, |end, _, _| assert_eq!(end.total(), 3));
}

#[test]
fn a_call_on_the_whole_filter_comes_before_or_after_a_change() {
    let start = holding(Ok(sketch(Update::All)), [1; 4]);
    let either =
        |end: CountMin<u8>, _, ()| assert!([6, 10].map(Count::AtMost).contains(&end.count(&1)));
    race(&start, |it| it.add(&1, 8), |it| it.halve(), either);
    let loads = |_, _, bytes: Vec<u8>| assert!(CountMin::<u8>::from_bytes(&bytes).is_ok());
    race(&start, |it| it.subtract(&1, 3), |it| it.to_bytes(), loads);
    race(
        &start,
        |it| it.add(&1, 3),
        |it| it.to_bytes(),
        |_, _, bytes| assert!(CountMin::<u8>::from_bytes(&bytes).is_ok()),
    );
}

#[test]
fn sliding() {
    let params = SlidingParams::for_rate(4, 0.4).unwrap();
    inserts(SlidingFilter::new(params.with_expiry(Expiry::Manual)).unwrap());
    // The period ends between the two inserts.
    let start = holding(SlidingFilter::new(params), [0]);
    let in_turn = [[1, 2], [2, 1]].map(|keys| holding(Ok(start.clone()), keys));
    race(
        &start,
        |it| it.insert(&1),
        |it| it.insert(&2),
        move |end, _, _| assert!(in_turn.contains(&end)),
    );
    race(
        &start,
        |it| it.insert(&1),
        |it| it.insert(&1),
        |_, first, second| assert!(first != second),
    );
}

#[test]
fn a_key_that_is_renewed_is_found_while_the_window_advances() {
    let params = SlidingParams::for_rate(4, 0.4).unwrap().with_expiry(Expiry::Manual);
    let mut start = holding(SlidingFilter::new(params), [1]);
    start.advance();
    start.advance();
    let renew = |it: &Shared<SlidingFilter>| (it.insert(&1), it.advance());
    race(&start, renew, |it| it.contains(&1), |_, _, found| assert!(found));
    // No fewer than 16 keys take the path for batches.
    capped_race(
        &start,
        renew,
        |it| it.contains_each([1; 16]).next(),
        |_, _, found| assert_eq!(found, Some((1, true))),
    );
}

#[test]
fn threads_that_tell_the_same_time_advance_once() {
    let params = SlidingParams::for_ttl(2, 0.4, Duration::from_secs(2)).unwrap();
    let mut start = holding(SlidingFilter::new(params), [1]);
    start.advance_to(Duration::ZERO);
    let tell = |it: &Shared<SlidingFilter>| it.advance_to(Duration::from_secs(2));
    race(&start, tell, tell, |end, (), ()| assert!(end.contains(&1)));
}

/// With one more key it has no room for another.
fn nearly_full_stage() -> (ScalableFilter, u64) {
    let filter = |keys| holding(ScalableFilter::with_rate(1, 0.9), 0..keys);
    let keys = (0..).find(|&keys| filter(keys + 2).stage_count() == 2).unwrap();
    (filter(keys), keys)
}

#[test]
fn scalable() {
    let (start, next) = nearly_full_stage();
    inserts(start.clone());
    inserts(holding(Ok(start.clone()), [next]));
    let grown = |end: ScalableFilter, _, _| assert!(end.stage_count() == 2 && !end.is_overfull());
    race(&start, move |it| it.insert(&next), move |it| it.insert(&(next + 1)), grown);
    let grow = move |it: &Shared<ScalableFilter>| it.insert_many(&[next, next + 1]);
    race(&start, grow, |it| it.contains(&0), |_, (), found| assert!(found));
}

fn cuckoo_of(keys: impl IntoIterator<Item = u64>) -> CuckooFilter {
    // Four buckets, and cells of 13 bits, of which some straddle two words.
    let filter = holding(CuckooFilter::with_rate(9, 0.0007), keys);
    assert_eq!((filter.params().buckets(), filter.params().fingerprint_bits()), (4, 13));
    filter
}

/// Filters of twelve keys, each with one more whose insert moves one of them.
fn moves() -> impl Iterator<Item = (u64, CuckooFilter, u64)> {
    (0..).step_by(100).filter_map(|first| {
        let start = cuckoo_of(first..first + 12);
        let does_move = |key: &u64| {
            let mut end = holding(Ok(start.clone()), [*key]);
            end.size_in_bytes() == start.size_in_bytes()
                && end.remove(key) == Removal::Removed
                && end != start
        };
        let key = (first + 12..first + 40).find(does_move)?;
        Some((first, start, key))
    })
}

#[test]
fn cuckoo() {
    inserts(cuckoo_of([]));
    let (start, remove) = (cuckoo_of([1]), |it: &Shared<CuckooFilter>| it.remove(&1));
    race(&start, remove, remove, |end, first, second| {
        assert!(first != second && end == cuckoo_of([]))
    });
}

#[test]
fn a_fingerprint_that_moves_is_never_missed() {
    for (first, start, key) in moves().take(3) {
        for member in first..first + 12 {
            race(
                &start,
                move |it| it.insert(&key),
                move |it| it.contains(&member),
                |_, _, found| assert!(found),
            );
        }
    }
}

#[test]
fn a_key_is_found_while_a_second_copy_comes_and_the_first_goes() {
    for key in 0..4 {
        let swap = move |it: &Shared<CuckooFilter>| (it.insert(&key), it.remove(&key));
        race(&cuckoo_of([key]), swap, move |it| it.contains(&key), |_, _, found| assert!(found));
    }
}

#[test]
fn a_path_that_another_writer_has_changed_is_not_taken() {
    for (first, start, key) in moves().take(2) {
        for other in first + 40..first + 44 {
            let all = move |end: CuckooFilter, _, _| {
                assert!((first..first + 12).chain([key, other]).all(|key| end.contains(&key)))
            };
            race(&start, move |it| it.insert(&key), move |it| it.insert(&other), all);
        }
    }
}

#[test]
fn copies_that_are_folded_or_move_back_are_counted() {
    let count = |it: &Shared<CuckooFilter>| it.count(&1);
    race(&cuckoo_of([1; 8]), |it| it.insert(&1), count, |_, _, count| assert!(count.may_reach(8)));
    let eight = |end: CuckooFilter, _, _| assert_eq!(end.count(&1), Count::AtMost(8));
    race(&cuckoo_of([1; 8]), |it| it.insert(&1), |it| it.remove(&1), eight);
    // A writer that goes on side by side must not come between the steps of one that takes its turn.
    let ten = |end: CuckooFilter, _, _| assert_eq!(end.count(&1), Count::AtMost(10));
    // Each insert reads every bucket many times while it looks for room.
    capped_race(&cuckoo_of([1; 8]), |it| it.insert(&1), |it| it.insert(&1), ten);
    let either =
        |end: CuckooFilter, _, ()| assert!(end.count(&1) == Count::AtMost(end.contains(&1).into()));
    race(&cuckoo_of([1; 9]), |it| it.insert(&1), |it| it.clear(), either);

    let mut folded = cuckoo_of([1; 9]);
    folded.remove_many(&[1; 2]);
    race(&folded, |it| it.remove(&1), count, |_, _, count| assert!(count.may_reach(6)));
}

#[test]
fn a_stashed_key_is_found_while_it_moves_back() {
    let start = cuckoo_of(0..17);
    for leaving in 0..4 {
        race(
            &start,
            move |it| it.remove(&leaving),
            |it| it.contains(&16),
            |_, _, found| assert!(found),
        );
    }
}

#[test]
fn a_writer_that_takes_its_turn_waits_for_those_that_hold_other_stripes() {
    // The ninth copy makes its writer take stripe 0. Some of these keys have neither bucket there.
    for key in 0..6 {
        let eight = move |end: CuckooFilter, _, _| assert_eq!(end.count(&key), Count::AtMost(8));
        race(&cuckoo_of([key; 8]), move |it| it.insert(&key), move |it| it.remove(&key), eight);
    }
}

#[test]
fn a_count_misses_no_copy_that_a_union_folds() {
    let union = |it: &Shared<CuckooFilter>| it.union_with(&cuckoo_of([1])).unwrap();
    race(&cuckoo_of([1; 8]), union, |it| it.count(&1), |_, (), count| assert!(count.may_reach(8)));
}

/// Of several words, so that a copy could come between them.
fn wide(keys: impl IntoIterator<Item = u64>) -> StandardFilter {
    holding(StandardFilter::new(Params::exact(192, 2).unwrap()), keys)
}

#[test]
fn a_copy_has_every_earlier_key_while_another_is_inserted() {
    let has_earlier = |_, _, copy: StandardFilter| assert!((0..4).all(|key| copy.contains(&key)));
    race(&wide(0..4), |it| it.insert(&9), |it| it.snapshot(), has_earlier);
}

#[test]
fn a_key_in_both_versions_is_found_while_one_overwrites_the_other() {
    let overwrite = |it: &Shared<_>| it.overwrite_with(|_| Ok(Some(wide(3..8)))).unwrap();
    race(&wide(0..4), overwrite, |it| it.contains(&3), |_, (), found| assert!(found));
}

#[test]
fn filters_that_merge_each_other_do_not_deadlock() {
    in_every_order(|| {
        let filters = Arc::new([Shared::new(wide([1])), Shared::new(wide([2]))]);
        let theirs = Arc::clone(&filters);
        let other = spawn(move || theirs[0].union_with_shared(&theirs[1]).unwrap());
        filters[1].union_with_shared(&filters[0]).unwrap();
        other.join().unwrap();
        filters.iter().for_each(|filter| assert_eq!(filter.snapshot(), wide([1, 2])));
    });
}

#[test]
fn a_union_that_waits_for_one_filter_stops_no_count_in_the_other() {
    in_every_order(|| {
        // With nine copies, a count needs the side table, which is in the plain filter.
        let filters = Arc::new([Shared::new(cuckoo_of([1; 9])), Shared::new(cuckoo_of([]))]);
        let theirs = Arc::clone(&filters);
        let other = spawn(move || theirs[0].union_with_shared(&theirs[1]).unwrap());
        assert_eq!(filters[1].inspect(|_| filters[0].count(&1)), Count::AtMost(9));
        other.join().unwrap();
    });
}
