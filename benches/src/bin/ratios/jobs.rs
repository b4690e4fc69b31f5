//! Jobs on a whole filter, each beside its yardstick.

use std::hint::black_box;

use bloomkit::prelude::*;
use bloomkit::{CuckooFilter, Shared, StandardFilter};
use bloomkit_benches::{RATE, SMALL, in_turns, nanoseconds, numbers, ratio};
use fastbloom::BloomFilter;
use foldhash::fast::RandomState;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Result;

pub fn print() -> Result {
    println!("| Job | Beside | Ratio |\n|---|---|--:|");
    making();
    sending()?;
    filling_a_cuckoo_filter()
}

fn row<A, B>(names: &str, turns: usize, ours: impl Fn() -> A, yardstick: impl Fn() -> B) {
    let (ours, yardstick) = in_turns(
        turns,
        || nanoseconds(|| drop(black_box(ours()))),
        || nanoseconds(|| drop(black_box(yardstick()))),
    );
    println!("| {names} | {} |", ratio(yardstick / ours));
}

/// Makes, fills and drops filters of about 1,000 keys, each of another size.
fn making() {
    let keys = numbers(1_050, 1);
    let each = |make: &dyn Fn(&[u64])| (950..1_050).for_each(|len| make(&keys[..len]));
    let empty = |keys: &[u64]| StandardFilter::with_rate(keys.len() as u64, RATE).expect("it fits");
    let peer = |keys: &[u64]| {
        let builder = BloomFilter::with_false_pos(RATE).hasher(RandomState::default());
        let mut filter = builder.expected_items(keys.len());
        filter.insert_all(keys);
        black_box(filter);
    };
    let at_once = |keys: &[u64]| {
        let mut filter = empty(keys);
        filter.insert_many(keys);
        black_box(filter);
    };
    let singly = |keys: &[u64]| {
        let mut filter = empty(keys);
        keys.iter().for_each(|key| _ = filter.insert(key));
        black_box(filter);
    };
    let names = "Making a standard filter of 1,000 keys, with a batch | fastbloom + foldhash";
    row(names, 41, || each(&at_once), || each(&peer));
    row("The same with single inserts | the same", 41, || each(&singly), || each(&peer));
}

fn sending() -> Result {
    fn via_serde<T: Serialize + DeserializeOwned>(filter: &T) -> T {
        bincode1::deserialize(&bincode1::serialize(filter).expect("it encodes"))
            .expect("it decodes")
    }

    let keys = numbers(SMALL, 1);
    let ours = StandardFilter::from_keys(&keys, RATE)?;
    let peer = BloomFilter::with_false_pos(RATE).items(keys.iter());
    let names =
        "`to_bytes` and `from_bytes` of a small standard filter | fastbloom, through bincode 1";
    let via_bytes = || StandardFilter::from_bytes(&ours.to_bytes()).expect("it decodes");
    row(names, 101, via_bytes, || via_serde(&peer));
    let names = "The same through serde and bincode 1 | the same";
    row(names, 101, || via_serde(&ours), || via_serde(&peer));
    Ok(())
}

fn filling_a_cuckoo_filter() -> Result {
    let keys = numbers(7_000_000, 1);
    let full = CuckooFilter::from_keys(&keys, 0.001)?;
    let empty = || CuckooFilter::new(full.params()).expect("it fitted before");
    let build = || black_box(&mut empty()).insert_many(&keys);
    let union = || black_box(&mut empty()).union_with(&full).expect("they are sized alike");
    let names =
        "A union into an empty cuckoo filter, of 7 million keys at 0.1% | our `insert_many`";
    row(names, 5, union, build);
    let shared = || Shared::new(empty()).insert_many(&keys);
    row("`insert_many` of those keys into a `Shared` cuckoo filter | the same", 3, shared, build);
    Ok(())
}
