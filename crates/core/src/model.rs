//! The maths of a Bloom filter, apart from its bits.
//!
//! Two machines must size a filter alike or their filters will not merge, so every function here
//! comes from `libm` and none from the platform.

use core::f64::consts::LN_2;

use crate::Error;
use crate::error::check_rate;

/// The most probes a key may have.
pub(crate) const MAX_HASHES: u32 = 64;

/// The most slots a filter may have; an `f64` counts them exactly.
pub(crate) const MAX_SLOTS: u64 = 1 << 52;

/// The chance that a stranger's digest equals that of one of `items` members.
#[must_use]
pub fn digest_floor(items: f64) -> f64 {
    items / (u64::MAX as f64)
}

/// The expected share of slots that `items` keys occupy.
pub(crate) fn fill(slots: u64, hashes: u32, items: u64) -> f64 {
    if items == 0 {
        return 0.0;
    }
    -libm::expm1(f64::from(hashes) * items as f64 * libm::log1p(-1.0 / slots as f64))
}

/// A tight upper bound on the expected false positive rate.
///
/// The textbook `fill^k` is too low for small filters, because a key may probe one slot twice.
/// Here a key with `j` distinct probes passes with chance `fill^j`. That errs on the safe side,
/// since one slot being taken makes another less likely to be.
pub(crate) fn rate(slots: u64, hashes: u32, items: u64) -> f64 {
    let fill = fill(slots, hashes, items);
    let k = hashes as usize;

    // passing[j]: the chance that the probes so far hit j distinct slots, all of them taken.
    let mut passing = [0.0; MAX_HASHES as usize + 1];
    passing[0] = 1.0;
    let repeat = |j: usize| (j as f64 / slots as f64).min(1.0);
    for probes in 1..=k {
        for j in (1..=probes).rev() {
            passing[j] = passing[j] * repeat(j) + passing[j - 1] * (1.0 - repeat(j - 1)) * fill;
        }
        passing[0] = 0.0;
    }

    // A digest that is a member's, shifted by s steps either way, shares all but s of its probes.
    let shifted: f64 = (1..k).map(|s| 2.0 * libm::pow(fill, s as f64)).sum();
    (passing.iter().sum::<f64>() + digest_floor(items as f64) * (1.0 + shifted)).min(1.0)
}

/// The number of probes with the lowest rate; of equals, the fewest.
pub(crate) fn best_hashes(slots: u64, items: u64) -> u32 {
    // Repeated probes only ever move the best count down from the textbook's.
    let textbook = slots as f64 / items.max(1) as f64 * LN_2;
    best_hashes_up_to((textbook as u32).saturating_add(1).min(MAX_HASHES), slots, items)
}

fn best_hashes_up_to(most: u32, slots: u64, items: u64) -> u32 {
    let rates = (1..=most).map(|k| (k, rate(slots, k, items)));
    rates.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(1, |(k, _)| k)
}

/// The fewest slots, in whole 64-bit words, that keep `items` keys at or under `target`, and the
/// probes that do it best. More probes than the target has bits would only cost time.
pub(crate) fn size_for(items: u64, target: f64) -> Option<(u64, u32)> {
    let most = (-libm::log2(target) as u32).saturating_add(1).min(MAX_HASHES);
    let words_for = |k| first_true(1, MAX_SLOTS / 64, |words| rate(words * 64, k, items) <= target);
    let slots = (1..=most).filter_map(words_for).min()? * 64;
    Some((slots, best_hashes_up_to(most, slots, items)))
}

/// The size of an ideally compressed bit vector, in bits.
pub(crate) fn entropy(slots: u64, fill: f64) -> f64 {
    let term = |p: f64| if p > 0.0 { -p * libm::log2(p) } else { 0.0 };
    slots as f64 * (term(fill) + term(1.0 - fill))
}

/// The most items for which `rate_at` stays at or under `rate`.
pub fn items_at(rate: f64, rate_at: impl Fn(u64) -> f64) -> Result<u64, Error> {
    check_rate("rate", rate)?;
    Ok(first_true(1, u64::MAX, |items| rate_at(items) > rate).map_or(u64::MAX, |items| items - 1))
}

/// The least value in `low..=high` that passes a test which, once passed, stays passed.
pub fn first_true(mut low: u64, mut high: u64, test: impl Fn(u64) -> bool) -> Option<u64> {
    if !test(high) {
        return None;
    }
    while low < high {
        let middle = low + (high - low) / 2;
        if test(middle) { high = middle } else { low = middle + 1 }
    }
    Some(low)
}
