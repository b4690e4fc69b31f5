//! Fills a standard filter of more than 2^33 bits to capacity, and measures its rates.

use std::time::Instant;

use bloomkit::prelude::*;
use bloomkit::{Error, StandardFilter};

const ITEMS: u64 = 1_000_000_000;
const ASKED: u64 = 20_000_000;

fn main() -> Result<(), Error> {
    let mut filter = StandardFilter::with_rate(ITEMS, 0.01)?;
    let start = Instant::now();
    filter.extend(0..ITEMS);
    let seconds = start.elapsed().as_secs_f64();

    let members = (0..ITEMS).step_by((ITEMS / ASKED) as usize);
    let denied = filter.contains_each(members).filter(|(_, found)| !found).count();
    let passed = filter.contains_each(ITEMS..ITEMS + ASKED).filter(|(_, found)| *found).count();
    println!("{} bits, {ITEMS} keys, filled in {seconds:.0} s", filter.params().slots());
    println!("false negatives: {denied} of {ASKED}");
    println!("false positives: {:.4}% of {ASKED}", passed as f64 * 100.0 / ASKED as f64);
    Ok(())
}
