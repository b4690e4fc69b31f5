//! The elastic filter's tables in `docs/performance.md`, at a false positive rate of 1%.
//!
//! To measure only one part, name it: `speeds`, `peers`, `memory`, `storage` or `threads`.

mod alone;
mod growing;
mod heap;
mod peers;

use std::process::ExitCode;

const MILLION: usize = 1_000_000;
const LARGE: usize = 10 * MILLION;

fn main() -> ExitCode {
    match std::env::args().nth(1).as_deref() {
        None => {
            peers::print();
            alone::print();
        }
        Some("speeds") => peers::speeds(),
        Some("peers") => peers::print(),
        Some("memory") => alone::memory(),
        Some("storage") => alone::storage(),
        Some("threads") => alone::threads(),
        Some(other) => {
            eprintln!("there is no part named {other}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
