//! The filters that remove keys, and those that are built once. For both, the whole build counts:
//! its last keys take a cuckoo filter longest.

use std::collections::HashMap;

use bloomkit_benches::{
    Entry, LOOKUPS, Mode, Op, RATE, SMALL, measure, median, nanoseconds, numbers, ratios,
};

use crate::{SIZES, contenders};

/// Ours and its peer.
const MATCHES: [[&str; 2]; 6] = [
    ["cuckoo", "counting"],
    ["cuckoo", "qfilter"],
    ["cuckoo", "autoscale cuckoo"],
    ["dual", "two fastbloom + foldhash"],
    ["ribbon", "xorf BinaryFuse8"],
    ["ribbon", "pleat"],
];

pub fn print() {
    let entries = contenders(MATCHES.as_flattened());
    let keys = SIZES.map(|size| numbers(size, 1));
    let builds = keys.each_ref().map(|keys| time_builds(&entries, keys));
    let results = keys.each_ref().map(|keys| measure(&entries, RATE, keys, &[Op::Remove]));
    let described = |name| {
        let row = results[1].row(name).expect("it was measured");
        format!("{name} ({:.1} bits, {:.1}%)", row.bits_per_key, row.rate * 100.0)
    };

    println!("| Ours | Peer | Build | Single lookups | Batch lookups | Single removals |");
    println!("|---|---|--:|--:|--:|--:|");
    for [ours, peer] in MATCHES {
        let speeds = |mode, ops| ratios(results.iter().map(|it| it.speed(ours, peer, mode, ops)));
        let cells = [
            described(ours),
            described(peer),
            ratios(builds.iter().map(|times| Some(times[peer] / times[ours]))),
            speeds(Mode::Single, LOOKUPS),
            speeds(Mode::Batch, LOOKUPS),
            speeds(Mode::Single, &[Op::Remove]),
        ];
        println!("| {} |", cells.join(" | "));
    }
}

/// The time from nothing to a full filter. A large build takes seconds, so it is timed once.
fn time_builds(entries: &[Entry<u64>], keys: &[u64]) -> HashMap<&'static str, f64> {
    let turns = if keys.len() > SMALL { 1 } else { 31 };
    let mut samples = HashMap::<_, Vec<f64>>::new();
    for &(name, build) in entries.iter().cycle().take(turns * entries.len()) {
        let time = nanoseconds(|| _ = build(keys, RATE).insert(keys, Mode::Batch));
        samples.entry(name).or_default().push(time);
    }
    samples.into_iter().map(|(name, times)| (name, median(times))).collect()
}
