//! Insert, hit, miss and remove for every variant and peer, at 100,000 keys.

use std::time::{Duration, Instant};

use bloomkit_benches::*;
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

const ITEMS: usize = 100_000;

fn suite<K: BenchKey>(
    criterion: &mut Criterion,
    kind: &str,
    keys: fn(usize, u64) -> Vec<K>,
    entries: &[Entry<K>],
) {
    let (members, strangers) = (keys(ITEMS, 1), keys(ITEMS, 2));
    let mut answers = vec![false; ITEMS];
    for op in ["insert", "hit", "miss", "remove"] {
        let keys = match op {
            "miss" => &strangers,
            "remove" => &members[..ITEMS / REMOVED_ONE_IN],
            _ => &members,
        };
        let mut group = criterion.benchmark_group(format!("{kind}/{op}"));
        group.throughput(Throughput::Elements(keys.len() as u64));
        for &(name, build) in entries {
            let mut filter = build(&members, RATE);
            let inserts = filter.insert(&members, Mode::Batch);
            if op == "insert" && !inserts || op == "remove" && !filter.remove(&[], Mode::Single) {
                continue;
            }
            for &mode in filter.modes() {
                let mut once = || {
                    if matches!(op, "insert" | "remove") {
                        filter.clear();
                    }
                    if op == "remove" {
                        filter.insert(&members, Mode::Batch);
                    }
                    let start = Instant::now();
                    match op {
                        "insert" => _ = filter.insert(keys, mode),
                        "remove" => _ = filter.remove(keys, mode),
                        _ => filter.look_up(keys, &mut answers, mode),
                    }
                    start.elapsed()
                };
                group.bench_function(BenchmarkId::new(name, format!("{mode:?}")), |bencher| {
                    bencher.iter_custom(|runs| (0..runs).map(|_| once()).sum());
                });
            }
        }
    }
}

fn all(criterion: &mut Criterion) {
    suite(
        criterion,
        "numbers",
        numbers,
        &[ours(), relatives(), peers(), relatives_peers()].concat(),
    );
    suite(criterion, "strings", strings, &[ours(), peers()].concat());
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_millis(700));
    targets = all
}
criterion_main!(benches);
