//! Most objects are asked for once. A cache that waits for the second request, or the n-th, stores
//! far fewer of them and misses little more.

use std::collections::HashSet;

use bloomkit::prelude::*;
use bloomkit::{CountingFilter, Error, StandardFilter};

const REQUESTS: usize = 500_000;

fn simulate(policy: &str, mut admit: impl FnMut(u64) -> bool) {
    let (mut rng, mut cache, mut hits) = (fastrand::Rng::with_seed(1), HashSet::new(), 0);
    for _ in 0..REQUESTS {
        // Zipf's law over ten million objects.
        let object = 1e7f64.powf(rng.f64()) as u64;
        if cache.contains(&object) {
            hits += 1;
        } else if admit(object) {
            cache.insert(object);
        }
    }
    println!("{policy}: {:6} objects stored, {}% hits", cache.len(), hits * 100 / REQUESTS);
}

fn main() -> Result<(), Error> {
    simulate("Cache on the 1st request", |_| true);

    let mut seen = StandardFilter::with_rate(REQUESTS as u64, 0.01)?;
    simulate("Cache on the 2nd request", |object| !seen.insert(&object));

    let mut counts = CountingFilter::with_rate(REQUESTS as u64, 0.01)?;
    simulate("Cache on the 4th request", |object| {
        counts.insert(&object);
        counts.contains_at_least(&object, 4)
    });
    Ok(())
}
