//! What `bloomkit info` says of a filter.

mod list;
mod settings;

use std::time::Duration;

use bloomkit::text::TextRules;
use bloomkit::{Error, Patch};
use bloomkit_any::each;
use bloomkit_core::internal::model::FillStats;
use bloomkit_keys::Scheme;
#[cfg(any(unix, windows))]
use {crate::file::AnyFile, bloomkit::Membership, bloomkit::Occupancy};

pub use self::list::{Fact, Facts, Value};
use self::settings::Describe;
use crate::held::Held;
use crate::overlap::overcounts_intersections;
use crate::units::show_count;

impl Facts {
    /// Describes a loaded filter, whose file may have been `compressed`.
    pub fn of(filter: &Held, compressed: bool) -> Result<Self, Error> {
        Self::with_checksum(filter, compressed, checksum_of(filter))
    }

    /// Describes a filter that is as it was stored, once it has forgotten what has expired by `now`. The
    /// checksum is still that of the stored filter, since that is what a patch applies to.
    pub fn of_stored(mut filter: Held, compressed: bool, now: Duration) -> Result<Self, Error> {
        let checksum = checksum_of(&filter);
        filter.advance_to(now);
        Self::with_checksum(&filter, compressed, checksum)
    }

    fn with_checksum(
        filter: &Held,
        compressed: bool,
        checksum: Option<u64>,
    ) -> Result<Self, Error> {
        let bytes = filter.size_in_bytes() as u64;
        let mut facts =
            Self::start(filter.name(), filter.rules()?, filter.scheme(), bytes, compressed);
        match filter {
            Held::Own(filter) => each!(filter, filter => filter.describe(&mut facts)),
            Held::Foreign(filter) => filter.describe(&mut facts),
        }
        facts.add_state(
            filter.fill_stats(),
            overcounts_intersections(filter),
            filter.error_rates(),
        );
        if let Some(checksum) = checksum {
            facts.checksum("checksum", checksum);
        }
        Ok(facts)
    }

    /// Describes a file as if it were loaded, holding a few of its pieces at a time. Only the
    /// [checksum](AnyFile::checksum) may need more.
    #[cfg(any(unix, windows))]
    pub fn of_file(file: &AnyFile) -> Result<Self, Error> {
        file.verify()?;
        let (rules, scheme) = (file.rules()?, Scheme::Own(file.digester()));
        let mut facts = Self::start(file.variant(), rules, scheme, file.size_in_bytes(), false);
        match file {
            AnyFile::Paged(file) => {
                file.params().describe(&mut facts);
                facts.add_state(Some(file.fill_stats()), true, (file.false_positive_rate(), 0.0));
            }
            AnyFile::Ribbon(file) => {
                (file.params(), file.items()).describe(&mut facts);
                facts.add_state(None, false, (file.false_positive_rate(), 0.0));
            }
        }
        match file.checksum()? {
            Some(checksum) => facts.checksum("checksum", checksum),
            None => facts.add("checksum", Value::Unknown, "unknown without loading the filter"),
        }
        Ok(facts)
    }

    fn start(
        variant: impl ToString,
        rules: TextRules,
        scheme: Scheme,
        bytes: u64,
        compressed: bool,
    ) -> Self {
        let mut facts = Self::default();
        facts.word("variant", variant);
        facts.word("keys", rules);
        facts.add("seed", Value::Count(scheme.seed()), scheme.seed());
        facts.flag("keyed", scheme.is_keyed());
        facts.size("bytes", bytes);
        facts.flag("compressed", compressed);
        facts
    }

    fn add_state(
        &mut self,
        stats: Option<FillStats>,
        overcounts: bool,
        (positives, negatives): (f64, f64),
    ) {
        if let Some(stats) = stats {
            self.rate("fill", stats.fill);
            match stats.items {
                items if items.is_finite() => {
                    let items = items.round() as u64;
                    // Nothing in a file says whether it is an intersection.
                    let caveat =
                        if overcounts { " (too high if it is an intersection)" } else { "" };
                    self.add("estimated_items", Value::Count(items), show_count(items) + caveat);
                }
                _ => self.add("estimated_items", Value::Unknown, "too many to tell"),
            }
            self.flag("overfull", stats.overfull);
        }
        self.rate("false_positive_rate", positives);
        self.rate("false_negative_rate", negatives);
    }
}

/// The checksum by which a patch names the filter. Other libraries' filters have none.
fn checksum_of(filter: &Held) -> Option<u64> {
    match filter {
        Held::Own(filter) => Some(Patch::checksum_of(filter)),
        Held::Foreign(_) => None,
    }
}
