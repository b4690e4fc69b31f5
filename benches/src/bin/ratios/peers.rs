//! Each variant beside its peers. The table and the charts show the same measurements.

use std::path::Path;

use bloomkit_benches::{ALL, LOOKUPS, Mode, Op, RATE, Results, SMALL, measure, numbers, ratios};

use crate::{LARGE, Result, SIZES, charts, contenders, scatter};

const STRICT: f64 = 1e-6;

/// Ours and its peer.
const MATCHES: [[&str; 2]; 10] = [
    ["standard", "fastbloom"],
    ["standard", "fastbloom + foldhash"],
    ["standard with a secret", "fastbloom"],
    ["atomic", "fastbloom atomic + foldhash"],
    ["counting", "fastbloom-rs counting"],
    ["dual", "two fastbloom + foldhash"],
    ["blocked", "sbbf-rs-safe + xxh3"],
    ["paged", "pagebloomfilter"],
    ["scalable", "growable-bloom-filter"],
    ["Parquet", "parquet crate"],
];

const STRICT_MATCH: [&str; 2] = ["paged", "fastbloom + foldhash"];

pub fn print(folder: &Path, machine: &str) -> Result {
    let run =
        |names: &[&str], size, rate| measure(&contenders(names), rate, &numbers(size, 1), ALL);
    let (bars, points) = (charts::BARS, scatter::OVERVIEW.map(|(name, _)| name));
    let all = [MATCHES.as_flattened(), &bars, &points, &scatter::AT_ONE_RATE].concat();
    let [small, large] = SIZES.map(|size| run(&all, size, RATE));
    let small_strict = run(&STRICT_MATCH, SMALL, STRICT);
    let strict = run(&scatter::AT_EVERY_RATE, LARGE, STRICT);

    println!("| Ours | Peer | Single inserts | Single lookups | Batch inserts | Batch lookups |");
    println!("|---|---|--:|--:|--:|--:|");
    MATCHES.into_iter().for_each(|names| print_row(names, "", [&small, &large]));
    print_row(STRICT_MATCH, ", both at a rate of 1e-6", [&small_strict, &strict]);

    charts::speed(&folder.join("speed.svg"), machine, [&small, &large])?;
    charts::space(&folder.join("space.svg"), machine)?;
    scatter::overview(&folder.join("overview.svg"), machine, &large)?;
    let rates = [("1%", &large), ("one in a million", &strict)];
    scatter::trade_offs(&folder.join("trade-offs.svg"), machine, &rates)
}

fn print_row([ours, peer]: [&str; 2], note: &str, sizes: [&Results; 2]) {
    let cells = [Mode::Single, Mode::Batch].map(|mode| {
        [&[Op::Insert], LOOKUPS].map(|ops| ratios(sizes.map(|it| it.speed(ours, peer, mode, ops))))
    });
    println!("| {ours} | {peer}{note} | {} |", cells.as_flattened().join(" | "));
}
