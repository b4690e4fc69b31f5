//! How many keys each measurement takes.

/// The keys of a turn at lookups, unless the filter is small.
pub const LOOKUPS_A_TURN: usize = 100_000;
pub const LOOKUP_ROUNDS: usize = 9;

/// The most keys that are made for timing lookups: three lists for each round, and for the warm-up.
pub const MOST_LOOKUPS: u64 = (3 * LOOKUPS_A_TURN * (LOOKUP_ROUNDS + 1)) as u64;

/// With very long keys, a turn has fewer of them, so that it has about so many bytes at most.
pub const BYTES_A_TURN: usize = 16 << 20;

/// The same for all the non-members that measure the rate.
pub const BYTES_OF_NON_MEMBERS: usize = 1 << 30;

/// How many non-members it takes to measure a false positive `rate`, in a job of so many `items`.
pub fn non_members(items: u64, rate: f64) -> u64 {
    /// With so many false positives, the standard error of a rate is 2% of it.
    const WANTED_FALSE_POSITIVES: f64 = 2_500.0;
    /// A large job can afford more than it needs, and so gets a closer figure.
    const PLENTY: u64 = 1_000_000;
    /// More would take too long, so a very low rate is only given a bound.
    const MOST: u64 = 20_000_000;

    let needed = (WANTED_FALSE_POSITIVES / rate).round() as u64;
    let affordable = items.saturating_mul(1_000).clamp(PLENTY, MOST);
    needed.clamp(items.min(PLENTY), affordable)
}
