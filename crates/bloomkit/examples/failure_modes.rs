//! Each way in which a filter can give a wrong answer, made to happen.

use std::ops::Range;

use bloomkit::prelude::*;
use bloomkit::{
    CountingFilter, CuckooFilter, DualFilter, ElasticFilter, Error, Overflow, Params, Removal,
    StandardFilter,
};

fn main() -> Result<(), Error> {
    false_positives()?;
    a_loose_intersection()?;

    removing_a_key_never_inserted("a counting", CountingFilter::with_rate(100, 0.01)?);
    removing_a_key_never_inserted("a cuckoo", CuckooFilter::with_rate(100, 0.01)?);
    removing_a_key_never_inserted("an elastic", ElasticFilter::default());
    removing_after_insert_if_absent("a counting", CountingFilter::with_rate(100_000, 0.01)?);
    removing_after_insert_if_absent("a cuckoo", CuckooFilter::with_rate(100_000, 0.01)?);
    removing_after_insert_if_absent("an elastic", ElasticFilter::default());

    a_stuck_counter()?;
    a_decremented_counter()?;
    an_overfull_cuckoo_filter()?;

    dual_deletions()?;
    a_dual_filter_sized_for_its_live_keys()
}

/// The first number from 1,000,000 up that is reported present. No such number is ever inserted.
fn false_positive(filter: &impl Membership) -> u64 {
    (1_000_000..u64::MAX).find(|key| filter.contains(key)).unwrap_or_default()
}

/// The `members` that are reported absent.
fn false_negatives(filter: &impl Membership, members: Range<u64>) -> Vec<u64> {
    members.filter(|key| !filter.contains(key)).collect()
}

fn percent(rate: f64) -> String {
    format!("{:.1}%", rate * 100.0)
}

/// A standard filter that is sized for 1,000 keys at 1%.
fn standard(keys: Range<u64>) -> Result<StandardFilter, Error> {
    let mut filter = StandardFilter::with_rate(1_000, 0.01)?;
    filter.extend(keys);
    Ok(filter)
}

fn false_positives() -> Result<(), Error> {
    let key = false_positive(&standard(0..1_000)?);
    println!("Every filter has false positives");
    println!("  A filter of the numbers below 1000 reports {key} present.");

    let overfull = standard(0..3_000)?;
    let rate = percent(overfull.false_positive_rate());
    println!("\nAn overfull filter has many more");
    println!("  Sized for 1000 keys at 1% and given 3000, its false positive rate is {rate}.");
    println!("  is_overfull: {}", overfull.is_overfull());
    Ok(())
}

fn a_loose_intersection() -> Result<(), Error> {
    let mut intersection = standard(0..1_000)?;
    intersection.intersect_with(&standard(700..1_700)?)?;
    let rebuilt = standard(700..1_000)?;

    println!("\nAn intersection has more false positives than a filter of the shared keys");
    for (name, filter) in [("intersection", intersection), ("rebuilt filter", rebuilt)] {
        let present = (0..700).filter(|key| filter.contains(key)).count();
        println!("  Of 700 keys that only one side had, the {name} reports {present} present.");
    }
    Ok(())
}

fn removing_a_key_never_inserted(name: &str, mut filter: impl Remove) {
    filter.insert_many(&Vec::from_iter(0..100));
    let key = false_positive(&filter);

    println!("\nIn {name} filter, removing a key that was never inserted causes false negatives");
    println!("  remove({key}): {:?}", filter.remove(&key));
    println!("  Members that are now reported absent: {:?}", false_negatives(&filter, 0..100));
}

/// `insert_if_absent` skips a new key that is a false positive. That key then relies on what other
/// keys put in the filter, and is lost when they are removed.
fn removing_after_insert_if_absent(name: &str, mut filter: impl Remove) {
    let skipped = (0..100_000).filter(|key| !filter.insert_if_absent(key)).count();
    filter.remove_many(&Vec::from_iter(0..50_000));
    let lost = false_negatives(&filter, 50_000..100_000).len();

    println!("\nIn {name} filter, removal after insert_if_absent causes false negatives");
    println!("  Of 100000 distinct keys, {skipped} looked present and were skipped.");
    println!("  After the first half is removed, {lost} of the rest are reported absent.");
}

fn a_stuck_counter() -> Result<(), Error> {
    let mut filter = CountingFilter::with_rate(100, 0.01)?;
    filter.insert_many(&["brian"; 15]);
    filter.remove_many(&["brian"; 14]);

    println!("\nA counter that reaches 15 sticks, and keeps a removed key present");
    println!("  After 15 inserts, the 15th remove returns {:?}.", filter.remove("brian"));
    println!("  contains: {}", filter.contains("brian"));
    Ok(())
}

fn a_decremented_counter() -> Result<(), Error> {
    let params = Params::for_rate(100, 0.01)?;
    let mut saturated = CountingFilter::with_overflow(params, Overflow::Decrement)?;
    saturated.insert_many(&["brian"; 15]);

    let mut filter = saturated.clone();
    filter.extend(0..100);
    filter.remove_many(&["brian"; 15]);
    println!("\nWith Overflow::Decrement, a counter that overflowed causes false negatives");
    println!(
        "  \"brian\" was inserted 15 times, then 100 other keys, and it was removed 15 times."
    );
    println!("  Members that are now reported absent: {:?}", false_negatives(&filter, 0..100));

    println!("\nWith that policy, the order of an insert and a removal matters at 15");
    let mut filter = saturated.clone();
    filter.insert("brian");
    filter.remove("brian");
    println!("  Insert, then remove: {:?}", filter.count("brian"));
    let mut filter = saturated;
    filter.remove("brian");
    filter.insert("brian");
    println!("  Remove, then insert: {:?}", filter.count("brian"));
    Ok(())
}

fn an_overfull_cuckoo_filter() -> Result<(), Error> {
    let mut filter = CuckooFilter::with_rate(1_000, 0.01)?;
    filter.extend(0..1_500);
    let rate = percent(filter.false_positive_rate());
    let stuck = (0..1_500).filter(|key| filter.remove(key) == Removal::Stuck).count();

    println!("\nAn overfull cuckoo filter keeps every key, but cannot remove them all");
    println!("  Sized for 1000 keys at 1% and given 1500, its false positive rate is {rate}.");
    println!("  Of 1500 removals, {stuck} return Stuck.");
    Ok(())
}

fn dual_deletions() -> Result<(), Error> {
    let (additions, deletions) =
        (Params::for_rate(110_000, 0.01)?, Params::for_rate(10_000, 0.01)?);
    let mut filter = DualFilter::new(additions, deletions)?;
    filter.insert("brian");
    filter.remove("brian");
    filter.insert("brian");
    println!("\nA key that a dual filter has deleted cannot be added again");
    println!("  After insert, remove and insert, its status is {:?}.", filter.status("brian"));
    if let Err(error) = filter.try_insert("brian") {
        println!("  try_insert: {error}");
    }

    filter.extend(0..110_000);
    filter.remove_many(&Vec::from_iter(100_000..110_000));
    let lost = false_negatives(&filter, 0..100_000).len();
    println!("\nA dual filter has false negatives");
    println!("  After 10000 deletions, {lost} of the other 100000 keys are reported absent.");
    println!("  false_negative_rate: {}", percent(filter.false_negative_rate()));
    Ok(())
}

/// A removal frees nothing in a dual filter, so it must be sized for all the keys that ever pass
/// through it.
fn a_dual_filter_sized_for_its_live_keys() -> Result<(), Error> {
    const LIVE: u64 = 100_000;
    let mut filter = DualFilter::with_rate(LIVE, 0.01)?;
    filter.extend(0..LIVE);

    println!("\nA dual filter that is sized only for its {LIVE} live keys loses more and more");
    for turnover in 1..=3 {
        let live = turnover * LIVE..(turnover + 1) * LIVE;
        for key in live.clone() {
            filter.remove(&(key - LIVE));
            filter.insert(&key);
        }
        let lost = percent(false_negatives(&filter, live).len() as f64 / LIVE as f64);
        let is_overfull = filter.is_overfull();
        println!(
            "  After turnover {turnover}, {lost} are reported absent. is_overfull: {is_overfull}"
        );
    }
    Ok(())
}
