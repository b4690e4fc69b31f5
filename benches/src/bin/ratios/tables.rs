//! The tables of times and of ratios.

use bloomkit_benches::Mode;

use crate::measure::{Op, Row};

pub const ALL: &[Op] = &[Op::Insert, Op::Hit, Op::Miss];
const LOOKUPS: &[Op] = &[Op::Hit, Op::Miss];

/// Ours, the peer, what is compared, and the ratios aimed at for single keys and for batches.
type Match = (&'static str, &'static str, &'static [Op], [Option<f64>; 2]);

const MATCHES: [Match; 8] = [
    ("standard", "fastbloom", ALL, [Some(1.7), Some(4.0)]),
    ("standard", "fastbloom+foldhash", ALL, [Some(1.0), Some(2.0)]),
    ("counting", "fastbloom-rs counting", ALL, [Some(1.5), Some(3.0)]),
    ("dual", "two fastbloom+foldhash", ALL, [Some(1.0), Some(2.0)]),
    ("blocked", "sbbf-rs-safe+xxh3", ALL, [Some(1.0), Some(2.5)]),
    ("atomic", "fastbloom atomic+foldhash", ALL, [Some(1.0), None]),
    ("scalable", "growable-bloom-filter", LOOKUPS, [Some(2.0), Some(4.0)]),
    ("parquet", "parquet crate", LOOKUPS, [None, Some(2.0)]),
];

pub fn print_times(rows: &[Row]) {
    println!("| ns a key (single / batch) | insert | hit | miss | remove | rate | bits a key |");
    println!("|---|--:|--:|--:|--:|--:|--:|");
    for row in rows {
        let cells = [Op::Insert, Op::Hit, Op::Miss, Op::Remove].map(|op| {
            let times = row.modes.iter().filter_map(|&mode| row.time(mode, op));
            times.map(|time| format!("{time:.1}")).collect::<Vec<_>>().join(" / ")
        });
        println!(
            "| {} | {} | {:.2}% | {:.1} |",
            row.name,
            cells.join(" | "),
            row.rate * 100.0,
            row.bits_per_key
        );
    }
}

pub fn print_ratios(rows: &[Row], with_targets: bool) {
    println!("\n| Ours | Peer | Single | Batch |\n|---|---|--:|--:|");
    let find = |name| rows.iter().find(|row| row.name == name);
    for (ours, peer, ops, [single, batch]) in MATCHES {
        let (Some(ours), Some(peer)) = (find(ours), find(peer)) else { continue };
        let cells = [(Mode::Single, single), (Mode::Batch, batch)].map(|(mode, target)| {
            let times = peer.mean(Mode::Single, ops).zip(ours.mean(mode, ops));
            let ratio = times.map_or(f64::NAN, |(theirs, ours)| theirs / ours);
            match target.filter(|_| with_targets) {
                Some(target) if ratio < target => format!("{ratio:.2}× (short of {target})"),
                Some(target) => format!("{ratio:.2}× (aim {target})"),
                None => format!("{ratio:.2}×"),
            }
        });
        println!("| {} | {} | {} |", ours.name, peer.name, cells.join(" | "));
    }
}
