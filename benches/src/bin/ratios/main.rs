//! Measures bloomkit beside its Rust peers, for `docs/performance.md`.
//!
//! `ratios SECTION` prints that section's table in Markdown. The section `peers` needs two more
//! arguments: the folder for its charts, and the machine's name for their captions.

mod charts;
mod families;
mod jobs;
mod mixed;
mod patches;
mod peers;
mod scatter;
mod threads;

use std::path::Path;

use bloomkit_benches::{Entry, SMALL, boost_peers, ours, relatives, relatives_peers};

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// The keys of a filter that is far too large for a core's own caches.
const LARGE: usize = 20_000_000;
const SIZES: [usize; 2] = [SMALL, LARGE];

/// The contenders of these names. Those of Boost are left out if its library is not there.
fn contenders(names: &[&str]) -> Vec<Entry<u64>> {
    let all = [ours(), relatives(), bloomkit_benches::peers(), relatives_peers(), boost_peers()];
    all.concat().into_iter().filter(|(name, _)| names.contains(name)).collect()
}

fn is_ours(name: &str) -> bool {
    [ours(), relatives()].concat().iter().any(|entry| entry.0 == name)
}

fn main() -> Result {
    let arguments = Vec::from_iter(std::env::args().skip(1));
    match Vec::from_iter(arguments.iter().map(String::as_str))[..] {
        ["peers", charts, machine] => peers::print(Path::new(charts), machine)?,
        ["keys"] => mixed::print(),
        ["families"] => families::print(),
        ["threads"] => threads::print(),
        ["patches"] => patches::print()?,
        ["jobs"] => jobs::print()?,
        _ => {
            Err("usage: ratios peers FOLDER MACHINE | keys | families | threads | patches | jobs")?
        }
    }
    Ok(())
}
