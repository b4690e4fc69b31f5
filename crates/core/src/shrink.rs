//! Moving a filter into fewer cells without its keys, and choosing how few.
//!
//! A cell is a bit or a block. A position is a hash that is scaled to the number of cells, so cell
//! `i` of `m` holds the hashes from `i / m` to `(i + 1) / m` of their range. A new cell loses no key
//! if it is the union of all the old cells whose share of that range overlaps its own.
//!
//! An old cell that straddles a border must go into both new cells, since nothing says on which side
//! its keys lay. So a smaller size can have the *lower* false positive rate, if more of its borders
//! fall on old ones.

use alloc::format;
use alloc::vec::Vec;
use core::ops::{Range, RangeInclusive};

use crate::error::{Error, check_rate, invalid};

/// The search ends when it knows the smallest size to one part in this many. Each further step
/// would read the whole filter once more.
const PRECISION: u64 = 128;

/// For each of `to` new cells in turn, the cells that it overlaps among `from` old ones.
#[inline]
pub fn overlaps(from: u64, to: u64) -> impl Iterator<Item = Range<u64>> {
    let (step, step_fraction) = (from / to, from % to);
    // The next border lies `fraction / to` of the way into the old cell `border`.
    let (mut border, mut fraction) = (0, 0);
    (0..to).map(move |_| {
        let start = border;
        fraction += step_fraction;
        let carry = u64::from(fraction >= to);
        fraction -= carry * to;
        border += step + carry;
        start..border + u64::from(fraction > 0)
    })
}

/// Refuses a `rate` that is no rate, or that is below the filter's `own_rate`.
pub fn check_shrinkable(own_rate: f64, rate: f64) -> Result<(), Error> {
    check_rate("rate", rate)?;
    if own_rate <= rate {
        return Ok(());
    }
    // Three digits, rounded up so that the figure in the message is one that is accepted.
    let scale = libm::pow(10.0, 2.0 - libm::floor(libm::log10(own_rate)));
    let shown = libm::ceil(own_rate * scale) / scale;
    let expected =
        format!("at least the false positive rate that the filter already has ({shown:?})");
    Err(invalid("rate", rate, expected))
}

/// The smallest of `sizes` that `fits`. The last of them is the filter's present size, and is taken
/// to fit.
pub fn smallest_size(
    sizes: RangeInclusive<u64>,
    mut fits: impl FnMut(u64) -> Result<bool, Error>,
) -> Result<u64, Error> {
    let (least, from) = sizes.into_inner();
    let divisors = divisors_of(from);

    // The rate of the best size up to a limit only falls as the limit rises, so the limit can be
    // bisected. No size below `low` fits, and `high` does.
    let (mut low, mut high) = (least, from);
    while high - low > low / PRECISION {
        let limit = (u128::from(low) * u128::from(high)).isqrt() as u64;
        let size = best_size(from, &divisors, low..=limit);
        if fits(size)? {
            high = size;
        } else {
            low = limit + 1;
        }
    }
    Ok(high)
}

/// The one of `sizes` whose cells overlap the fewest old cells, and so have the lowest rate.
///
/// If `from` and `to` have the greatest common divisor `d`, then `to − d` new borders cut an old
/// cell in two. A new cell therefore overlaps `1 + (from − d) / to` old ones on average.
fn best_size(from: u64, divisors: &[u64], sizes: RangeInclusive<u64>) -> u64 {
    let mut best = (f64::INFINITY, *sizes.end());
    for &divisor in divisors {
        let size = sizes.end() / divisor * divisor;
        let candidate = ((from - divisor) as f64 / size as f64, size);
        if sizes.contains(&size) && candidate < best {
            best = candidate;
        }
    }
    best.1
}

fn divisors_of(number: u64) -> Vec<u64> {
    let small = (1..=number.isqrt()).filter(|&divisor| number.is_multiple_of(divisor));
    small.flat_map(|divisor| [divisor, number / divisor]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_new_cell_takes_exactly_the_old_cells_that_it_overlaps() {
        for from in 1..40u64 {
            for to in 1..=from {
                let plain = (0..to).map(|new| new * from / to..((new + 1) * from).div_ceil(to));
                assert!(overlaps(from, to).eq(plain), "{from} into {to}");
            }
        }
    }

    #[test]
    fn the_search_finds_what_trying_every_size_does() {
        for from in 1..=PRECISION {
            let mean_overlap = |to| {
                let cells: u64 = overlaps(from, to).map(|old| old.end - old.start).sum();
                cells as f64 / to as f64
            };
            for most in [1.0, 1.9, 2.0, 2.7, 3.0, 3.5, 4.2, 7.0, 20.5, 500.0] {
                let expected = (1..=from).find(|&to| mean_overlap(to) <= most);
                let found = smallest_size(1..=from, |to| Ok(mean_overlap(to) <= most));
                assert_eq!(found.ok(), expected, "{from} cells, {most} in each");
            }
        }
    }
}
