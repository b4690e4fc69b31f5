//! Whole-filter operations, each beside its yardstick.

use std::error::Error;
use std::hint::black_box;

use bloomkit::prelude::*;
use bloomkit::{CountingFilter, StandardFilter};
use bloomkit_benches::{RATE, numbers};
use fastbloom::BloomFilter;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::timing::{in_turns, nanoseconds};

pub fn print(large: usize) -> Result<(), Box<dyn Error>> {
    println!("\n### Our time over a yardstick's\n");
    println!("| Ours | Yardstick | 100,000 keys | {large} keys |\n|---|---|--:|--:|");
    let keys = numbers(large, 1);
    let (small, large) = (rows(&keys[..100_000], 101)?, rows(&keys, 5)?);
    for ((label, small), (_, large)) in small.into_iter().zip(large) {
        println!("| {label} | {small:.2}× | {large:.2}× |");
    }
    Ok(())
}

fn ratio<A, B>(turns: usize, mut ours: impl FnMut() -> A, mut yardstick: impl FnMut() -> B) -> f64 {
    let (ours, yardstick) = in_turns(
        turns,
        || nanoseconds(|| drop(black_box(ours()))),
        || nanoseconds(|| drop(black_box(yardstick()))),
    );
    ours / yardstick
}

/// ORs one array of `bytes` into another.
fn plain_or(bytes: usize) -> impl FnMut() {
    let (mut ours, theirs) = (numbers(bytes / 8, 3), numbers(bytes / 8, 4));
    move || black_box(&mut ours).iter_mut().zip(&theirs).for_each(|(a, b)| *a |= b)
}

fn rows(keys: &[u64], turns: usize) -> Result<Vec<(&'static str, f64)>, Box<dyn Error>> {
    let mut standard = StandardFilter::with_rate(keys.len() as u64, RATE)?;
    standard.insert_many(keys);
    let (mut copy, mut or) = (standard.clone(), plain_or(standard.size_in_bytes()));
    let mut counting = CountingFilter::new(standard.params())?;
    counting.insert_many(&keys[..keys.len() / 10]);
    let (mut sum, counting_or) = (counting.clone(), plain_or(counting.size_in_bytes()));
    let mut peer = BloomFilter::with_false_pos(RATE).expected_items(keys.len());
    peer = BloomFilter::from_vec(numbers(peer.num_bits() / 64, 5)).hashes(peer.num_hashes());

    Ok(vec![
        ("union | plain OR", ratio(turns, || copy.union_with(&standard), &mut or)),
        ("intersection | plain OR", ratio(turns, || copy.intersect_with(&standard), &mut or)),
        ("counting bits | plain OR", ratio(turns, || standard.fill_ratio(), &mut or)),
        ("counting merge | plain OR", ratio(turns, || sum.union_with(&counting), counting_or)),
        (
            "`to_bincode` and back | fastbloom, bincode 1",
            ratio(
                turns,
                || StandardFilter::from_bincode(&standard.to_bincode()),
                || via_bincode_1(&peer),
            ),
        ),
        (
            "bincode 1 and back | fastbloom, the same",
            ratio(turns, || via_bincode_1(&standard), || via_bincode_1(&peer)),
        ),
        (
            "bincode 2 and back | fastbloom, the same",
            ratio(turns, || via_bincode_2(&standard), || via_bincode_2(&peer)),
        ),
    ])
}

fn via_bincode_1<T: Serialize + DeserializeOwned>(filter: &T) -> T {
    bincode1::deserialize(&bincode1::serialize(filter).expect("it encodes")).expect("it decodes")
}

fn via_bincode_2<T: Serialize + DeserializeOwned>(filter: &T) -> T {
    let config = bincode::config::standard();
    let bytes = bincode::serde::encode_to_vec(filter, config).expect("it encodes");
    bincode::serde::decode_from_slice(&bytes, config).expect("it decodes").0
}
