use bloomkit::prelude::*;
use bloomkit::{Expiry, Params, SlidingFilter, SlidingParams};

use crate::support::*;

/// The rate is so low that a false positive would be a fault.
#[test]
fn the_last_window_is_found_and_what_is_older_than_two_is_gone() {
    fn property(window: u8, stream: Vec<u8>) -> bool {
        let window = usize::from(window % 40) + 1;
        let mut filter = SlidingFilter::with_rate(window as u64, 1e-12).unwrap();
        let mut last_seen = [None; 64];
        stream.iter().enumerate().all(|(now, key)| {
            filter.insert(&(key % 64));
            last_seen[usize::from(key % 64)] = Some(now);
            (0..64).all(|key| match last_seen[key].map(|then| now - then) {
                Some(age) if age < window => filter.contains(&key),
                Some(age) if age < 2 * window => true,
                _ => !filter.contains(&key),
            })
        })
    }
    check(400, property as fn(_, _) -> _);
}

#[test]
fn the_rate_holds_at_the_fullest_moment_in_under_twice_the_memory() {
    const WINDOW: u64 = 40_000;
    let mut filter = SlidingFilter::with_rate(WINDOW, 0.01).unwrap();
    filter.extend(0..5 * WINDOW - 1);
    assert!(finds_all(&filter, 7 * WINDOW / 2..5 * WINDOW - 1), "all three generations are full");
    assert_near(measured_rate(&filter, 1_000_000), 0.01, 0.0002 + noise(0.01, 1_000_000));
    assert!(!filter.is_overfull());
    assert_near(filter.fill_ratio(), 0.5, 0.03);

    assert_eq!(filter.size_in_bytes() as u64, filter.params().size_in_bytes());
    assert!(
        filter.params().size_in_bytes()
            <= 2 * Params::for_rate(WINDOW, 0.01).unwrap().size_in_bytes()
    );
}

#[test]
fn with_manual_expiry_a_burst_raises_the_rate_and_forgets_nothing() {
    let params = SlidingParams::for_rate(1_000, 0.01).unwrap().with_expiry(Expiry::Manual);
    assert_eq!((params.window(), params.expiry()), (1_000, Expiry::Manual));
    let mut filter = SlidingFilter::new(params).unwrap();
    filter.extend(0..5_000);
    filter = SlidingFilter::from_bytes(&filter.to_bytes()).unwrap();
    for _ in 0..3 {
        assert!(finds_all(&filter, 0..5_000) && filter.is_overfull());
        filter.advance();
    }
    assert_eq!(filter, SlidingFilter::new(params).unwrap());
}

#[test]
fn the_present_rate_is_right_when_generations_overlap_much() {
    let mut filter = SlidingFilter::with_rate(10_000, 0.9).unwrap();
    filter.extend(0..14_999);
    assert_near(measured_rate(&filter, 100_000), filter.false_positive_rate(), 0.01);
}
