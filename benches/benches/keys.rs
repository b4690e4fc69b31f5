//! Insert, hit, miss and remove for every variant and peer, and mixed lookups for every kind of key.
//!
//! The filters have 100,000 keys, or as many as the environment variable `BLOOMKIT_BENCH_KEYS` says.
//! That number is part of each benchmark's name, so criterion compares only runs of the same size.

use std::cell::LazyCell;
use std::time::{Duration, Instant};

use bloomkit_benches::*;
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

fn suite<K: BenchKey>(
    criterion: &mut Criterion,
    items: usize,
    kind: &str,
    keys: fn(usize, u64) -> Vec<K>,
    entries: &[Entry<K>],
) {
    let (members, non_members) = (keys(items, 1), keys(items, 2));
    let mut answers = vec![false; items];
    for op in ["insert", "hit", "miss", "remove"] {
        let keys = match op {
            "miss" => &non_members,
            "remove" => &members[..items / REMOVED_ONE_IN],
            _ => &members,
        };
        let mut group = criterion.benchmark_group(format!("{kind}/{op}/{items}"));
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

/// Lookups of members and non-members in random order.
struct Mixed<'a> {
    criterion: &'a mut Criterion,
    items: usize,
}

impl KindVisitor for Mixed<'_> {
    fn visit<K: BenchKey>(
        &mut self,
        kind: &'static str,
        keys: fn(usize, u64) -> Vec<K>,
        entries: [Entry<K>; 4],
    ) {
        let Workload { members, lookups } = Workload::new(self.items, keys);
        let mut answers = vec![false; lookups.len()];
        let mut group = self.criterion.benchmark_group(format!("{kind}/mixed/{}", self.items));
        group.throughput(Throughput::Elements(lookups.len() as u64));
        for (name, build) in entries {
            let mut filter = build(&members, RATE);
            let modes = filter.modes();
            // A benchmark that is not chosen does not wait for its filter to be filled.
            let filter = LazyCell::new(|| {
                filter.insert(&members, Mode::Batch);
                filter
            });
            for &mode in modes {
                group.bench_function(BenchmarkId::new(name, format!("{mode:?}")), |bencher| {
                    let filter = &*filter;
                    bencher.iter(|| filter.look_up(&lookups, &mut answers, mode));
                });
            }
        }
    }
}

fn all(criterion: &mut Criterion) {
    let items = criterion_keys(100_000);
    suite(
        criterion,
        items,
        "numbers",
        numbers,
        &[ours(), relatives(), peers(), relatives_peers(), boost_peers()].concat(),
    );
    suite(criterion, items, "strings", strings, &[ours(), peers()].concat());
    for_each_kind(&mut Mixed { criterion, items });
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
