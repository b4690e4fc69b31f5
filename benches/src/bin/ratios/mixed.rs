//! Single lookups of members and non-members in random order, for each kind of key.

use std::hint::black_box;

use bloomkit_benches::{
    BenchKey, Contender, Entry, KindVisitor, Mode, RATE, Workload, for_each_kind, median,
    nanoseconds, ratios,
};

use crate::SIZES;

/// The lookups in one turn.
const TURN: usize = 50_000;
const TURNS: usize = 31;

pub fn print() {
    println!(
        "| Key | Standard, beside fastbloom + foldhash | Blocked, beside sbbf-rs-safe + xxh3 |"
    );
    println!("|---|--:|--:|");
    for_each_kind(&mut Rows);
}

struct Rows;

impl KindVisitor for Rows {
    fn visit<K: BenchKey>(
        &mut self,
        kind: &'static str,
        keys: fn(usize, u64) -> Vec<K>,
        entries: [Entry<K>; 4],
    ) {
        let times = SIZES.map(|size| {
            let workload = Workload::new(size, keys);
            let filters = fill(entries, &workload);
            time_in_turns(&filters, &workload.lookups)
        });
        eprintln!("{kind}: ns of {:?}: {times:.1?}", entries.map(|(name, _)| name));
        let [standard, blocked] =
            [0, 2].map(|ours| ratios(times.map(|it| Some(it[ours + 1] / it[ours]))));
        println!("| {kind} | {standard} | {blocked} |");
    }
}

/// Fills the filters, each on a thread of its own, and checks that they find their members.
fn fill<K: BenchKey>(entries: [Entry<K>; 4], workload: &Workload<K>) -> [Box<dyn Contender<K>>; 4] {
    let members = &workload.members;
    let filled = |(name, build): Entry<K>| {
        let (mut filter, mut answers) = (build(members, RATE), vec![false; TURN]);
        filter.insert(members, Mode::Batch);
        filter.look_up(&members[..TURN], &mut answers, Mode::Single);
        assert!(!answers.contains(&false), "{name} lost keys");
        filter
    };
    std::thread::scope(|scope| {
        let threads = entries.map(|entry| scope.spawn(move || filled(entry)));
        threads.map(|thread| thread.join().expect("it has not panicked"))
    })
}

/// For each filter, the median nanoseconds of a lookup.
fn time_in_turns<K: BenchKey>(filters: &[Box<dyn Contender<K>>; 4], lookups: &[K]) -> [f64; 4] {
    let (mut turns, mut answers) = (lookups.chunks_exact(TURN).cycle(), vec![false; TURN]);
    let mut time = |filter: &dyn Contender<K>| {
        let keys = turns.next().expect("there are lookups for a turn");
        // Brings the keys and their text into the cache.
        for key in keys {
            black_box(key.with_bytes(|bytes| bytes[0] ^ bytes[bytes.len() - 1]));
        }
        nanoseconds(|| filter.look_up(keys, &mut answers, Mode::Single)) / TURN as f64
    };

    let (mut rng, mut order) = (fastrand::Rng::with_seed(4), [0, 1, 2, 3]);
    let mut samples: [Vec<f64>; 4] = Default::default();
    for _ in 0..TURNS {
        rng.shuffle(&mut order);
        for index in order {
            // An untimed turn wins back the cache from the other filters.
            time(&*filters[index]);
            samples[index].push(time(&*filters[index]));
        }
    }
    samples.map(median)
}
