//! What `bloomkit info` says of a filter.

mod list;
mod settings;

use bloomkit::Error;
use bloomkit::text::TextRules;
use bloomkit_any::each;
use bloomkit_core::internal::model::FillStats;
use bloomkit_keys::Scheme;
#[cfg(any(unix, windows))]
use {crate::file::AnyFile, bloomkit::Membership, bloomkit::Occupancy};

pub use self::list::{Fact, Facts, Value};
use self::settings::Describe;
use crate::held::Held;

impl Facts {
    /// Describes a loaded filter, whose file may have been `compressed`.
    pub fn of(filter: &Held, compressed: bool) -> Result<Self, Error> {
        let bytes = filter.size_in_bytes() as u64;
        let mut facts =
            Self::start(filter.name(), filter.rules()?, filter.scheme(), bytes, compressed);
        match filter {
            Held::Own(filter) => each!(filter, filter => filter.describe(&mut facts)),
            Held::Foreign(filter) => filter.describe(&mut facts),
        }
        facts.add_state(filter.fill_stats(), filter.error_rates());
        Ok(facts)
    }

    /// Describes a file as if it were loaded, holding a few of its pieces at a time.
    #[cfg(any(unix, windows))]
    pub fn of_file(file: &AnyFile) -> Result<Self, Error> {
        file.verify()?;
        let (rules, scheme) = (file.rules()?, Scheme::Own(file.digester()));
        let mut facts = Self::start(file.variant(), rules, scheme, file.size_in_bytes(), false);
        match file {
            AnyFile::Paged(file) => {
                file.params().describe(&mut facts);
                facts.add_state(Some(file.fill_stats()), (file.false_positive_rate(), 0.0));
            }
            AnyFile::Ribbon(file) => {
                (file.params(), file.items()).describe(&mut facts);
                facts.add_state(None, (file.false_positive_rate(), 0.0));
            }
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

    fn add_state(&mut self, stats: Option<FillStats>, (positives, negatives): (f64, f64)) {
        if let Some(stats) = stats {
            self.rate("fill", stats.fill);
            match stats.items {
                items if items.is_finite() => self.count("estimated_items", items.round() as u64),
                _ => self.add("estimated_items", Value::Unknown, "too many to tell"),
            }
            self.flag("overfull", stats.overfull);
        }
        self.rate("false_positive_rate", positives);
        self.rate("false_negative_rate", negatives);
    }
}
