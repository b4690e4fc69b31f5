//! What `bloomkit info` says of a filter.

mod list;
mod settings;

use bloomkit_core::internal::model::FillStats;

pub use self::list::{Fact, Facts, Value};
use self::settings::Describe;
use crate::held::Held;
use bloomkit::Error;
#[cfg(any(unix, windows))]
use bloomkit::Occupancy;
use bloomkit::text::TextRules;
use bloomkit_any::each;
use bloomkit_keys::Scheme;
use bloomkit_units::{show_bytes, show_count};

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

    /// Describes a paged file as if it were loaded, holding a few of its pages at a time.
    #[cfg(any(unix, windows))]
    pub fn of_paged(file: &bloomkit::PagedFile) -> Result<Self, Error> {
        file.verify()?;
        let mut facts = Self::start_file(bloomkit::Variant::Paged, file, file.metadata())?;
        file.params().describe(&mut facts);
        facts.add_state(
            Some(file.fill_stats()),
            (bloomkit::Membership::false_positive_rate(file), 0.0),
        );
        Ok(facts)
    }

    /// The same for any file that is not loaded.
    #[cfg(any(unix, windows))]
    pub fn of_file(file: &super::file::AnyFile) -> Result<Self, Error> {
        let file = match file {
            super::file::AnyFile::Paged(file) => return Self::of_paged(file),
            super::file::AnyFile::Ribbon(file) => file,
        };
        file.verify()?;
        let mut facts = Self::start_file(bloomkit::Variant::Ribbon, file, file.metadata())?;
        (file.params(), file.items()).describe(&mut facts);
        facts.add_state(None, (bloomkit::Membership::false_positive_rate(file), 0.0));
        Ok(facts)
    }

    #[cfg(any(unix, windows))]
    fn start_file(
        variant: bloomkit::Variant,
        file: &dyn bloomkit::Membership,
        metadata: &[u8],
    ) -> Result<Self, Error> {
        let (rules, scheme) = (TextRules::from_metadata(metadata)?, Scheme::Own(file.digester()));
        Ok(Self::start(variant, rules, scheme, file.size_in_bytes() as u64, false))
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
        facts.add(
            "bytes",
            Value::Count(bytes),
            format!("{} ({})", show_count(bytes), show_bytes(bytes)),
        );
        facts.flag("compressed", compressed);
        facts
    }

    fn add_state(
        &mut self,
        stats: Option<FillStats>,
        (false_positives, false_negatives): (f64, f64),
    ) {
        if let Some(stats) = stats {
            self.rate("fill", stats.fill);
            match stats.items {
                items if items.is_finite() => self.count("estimated_items", items.round() as u64),
                _ => self.add("estimated_items", Value::Unknown, "too many to tell"),
            }
            self.flag("overfull", stats.overfull);
        }
        self.rate("false_positive_rate", false_positives);
        self.rate("false_negative_rate", false_negatives);
    }
}
