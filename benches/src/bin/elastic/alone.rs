//! What is measured of the elastic filter alone: its memory, its stored form, its patches and its threads.

use std::hint::black_box;
use std::sync::RwLock;

use bloomkit::prelude::*;
use bloomkit::{ElasticFilter, Patch, Shared};
use bloomkit_benches::{in_turns, median, nanoseconds, numbers, ratio};

use crate::heap::Heap;
use crate::{LARGE, MILLION};

pub fn print() {
    println!("\n| The elastic filter alone | |\n|---|--:|");
    memory();
    storage();
    threads();
}

pub fn memory() {
    let (heap, mut filter, mut peak_bits) = (Heap::start(), ElasticFilter::default(), 0f64);
    for len in (0..100 * MILLION).step_by(1_024) {
        filter.extend(len..len + 1_024);
        let peak = heap.take_peak();
        if len >= MILLION {
            peak_bits = peak_bits.max(peak * 8.0 / len as f64);
        }
    }
    println!("| Most bits per key, while growing from 1 to 100 million keys | {peak_bits:.2} |");

    let mut filter = ElasticFilter::from_iter(0..MILLION);
    let heap = Heap::start();
    filter.extend(std::iter::repeat_n("brian", 100_000));
    println!("| Bytes that 100,000 copies of one key add | {} |", heap.bytes());
}

pub fn storage() {
    let keys = numbers(LARGE, 1);
    let base = ElasticFilter::from_iter(&keys[..2 * MILLION]);
    println!(
        "| Stored bits per key, with 2 million keys | {:.1} |",
        base.stored_len() as f64 * 8.0 / 2e6
    );

    let mut changed = base.clone();
    changed.remove_many(&keys[..20_000]);
    changed.insert_many(&numbers(20_000, 2));
    let patch = Patch::between(&base, &changed).expect("there is memory");
    println!("| A patch, once 20,000 of those are replaced | {} kB |", patch.stored_len() / 1_000);

    let filter = ElasticFilter::from_iter(&keys);
    let bytes = filter.to_bytes();
    let per_key =
        |work: &dyn Fn()| median((0..3).map(|_| nanoseconds(work)).collect()) / LARGE as f64;
    let save = || filter.write_to(std::io::sink()).expect("a sink takes every byte");
    let load = || _ = black_box(ElasticFilter::read_from(&bytes[..]).expect("it was just saved"));
    println!(
        "| Saving / loading 10 million keys, in ns per key | {:.0} / {:.0} |",
        per_key(&save),
        per_key(&load)
    );

    let heap = Heap::start();
    save();
    let saving = heap.take_peak();
    let loaded = ElasticFilter::read_from(&bytes[..]).expect("it was just saved");
    let loading = heap.take_peak() - loaded.size_in_bytes() as f64;
    println!(
        "| Memory that they need beside the filter, in kB | {:.0} / {:.0} |",
        saving / 1e3,
        loading / 1e3
    );
}

pub fn threads() {
    let keys = numbers(200_000, 1);
    let filter = ElasticFilter::from_iter(&keys);
    let (shared, locked) = (Shared::new(filter.clone()), RwLock::new(filter));
    let (ours, theirs) = in_turns(
        9,
        || {
            on_two_threads(
                &keys,
                |key| shared.contains(&key),
                |key| _ = shared.insert(&key),
                |key| _ = shared.remove(&key),
            )
        },
        || {
            let write = || locked.write().expect("no thread panics");
            let contains = |key| locked.read().expect("no thread panics").contains(&key);
            on_two_threads(
                &keys,
                contains,
                |key| _ = write().insert(&key),
                |key| _ = write().remove(&key),
            )
        },
    );
    println!(
        "| `Shared` beside one `RwLock`, on two threads with 5% writes | {} |",
        ratio(theirs / ours)
    );
}

/// In every 40 calls, each thread inserts one key and removes it again.
fn on_two_threads(
    keys: &[u64],
    contains: impl Fn(u64) -> bool + Sync,
    insert: impl Fn(u64) + Sync,
    remove: impl Fn(u64) + Sync,
) -> f64 {
    let work = |own: &[u64]| {
        for some in own.chunks_exact(38).cycle().take(25_000) {
            insert(!some[0]);
            black_box(some.iter().filter(|&&key| contains(key)).count());
            remove(!some[0]);
        }
    };
    let (first, second) = keys.split_at(keys.len() / 2);
    nanoseconds(|| {
        std::thread::scope(|scope| {
            scope.spawn(|| work(first));
            work(second);
        });
    })
}
