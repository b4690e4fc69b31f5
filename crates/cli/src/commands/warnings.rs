//! What several commands say of a filter.

use std::path::Path;

use bloomkit::any::AnyFilter;
use bloomkit_front::held::Held;
use bloomkit_front::units::show_rate;

use crate::console;

pub const CANNOT_COMPRESS: &str = "--compress is for the standard variant, and for --format dcso";

/// Warns, with the real rates, if the filter holds more than it was sized for.
pub fn warn_if_overfull(filter: &Held, path: &Path) {
    if filter.is_overfull() {
        warn_of_overfill(filter, path);
    }
}

pub fn warn_of_overfill(filter: &Held, path: &Path) {
    let (positives, negatives) = filter.error_rates();
    let negatives =
        (negatives > 0.0).then(|| format!(" and its false negative rate {}", show_rate(negatives)));
    let remedy = match filter {
        Held::Own(AnyFilter::Elastic(_)) => {
            "A union adds up the rates of its parts, so build those with a lower --rate, or build one \
             filter from all the keys"
        }
        _ => "Build it again with a larger --items",
    };
    console::warn(format_args!(
        "{} is overfull: its false positive rate is now {}{}. {remedy}",
        path.display(),
        show_rate(positives),
        negatives.unwrap_or_default()
    ));
}

/// Warns if another library's filter has a size or a number of hashes that its hash handles badly.
pub fn warn_if_weak(filter: &Held, path: &Path) {
    if let Held::Foreign(filter) = filter
        && let Some(weakness) = filter.weakness()
    {
        console::warn(format_args!(
            "{} has parameters that its hash handles badly: {weakness}",
            path.display()
        ));
    }
}
