//! What `bloomkit info` says of a filter.

mod list;
mod settings;

use alloc::format;
use alloc::string::ToString;

use bloomkit_core::internal::model::Census;

pub use self::list::{Fact, Facts, Value};
use self::settings::Describe;
use super::held::Held;
use super::keys::Scheme;
use super::units::{show_bytes, show_count};
use crate::Error;
use crate::any::{AnyFilter, each};
use crate::text::TextRules;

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
        facts.add_state(filter.census(), filter.error_rates());
        Ok(facts)
    }

    /// Describes a paged file as if it were loaded, holding a few of its pages at a time.
    #[cfg(any(unix, windows))]
    pub fn of_paged(file: &crate::PagedFile) -> Result<Self, Error> {
        use bloomkit_core::internal::raw::RawOccupancy;

        file.verify()?;
        let mut facts = Self::start_file(crate::Variant::Paged, file, file.metadata())?;
        file.params().describe(&mut facts);
        facts.add_state(Some(file.census()), (crate::Membership::false_positive_rate(file), 0.0));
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
        let mut facts = Self::start_file(crate::Variant::Ribbon, file, file.metadata())?;
        (file.params(), file.items()).describe(&mut facts);
        facts.add_state(None, (crate::Membership::false_positive_rate(file), 0.0));
        Ok(facts)
    }

    #[cfg(any(unix, windows))]
    fn start_file(
        variant: crate::Variant,
        file: &dyn crate::Membership,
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
        census: Option<Census>,
        (false_positives, false_negatives): (f64, f64),
    ) {
        if let Some(census) = census {
            self.rate("fill", census.fill);
            match census.items {
                items if items.is_finite() => self.count("estimated_items", items.round() as u64),
                _ => self.add("estimated_items", Value::Unknown, "too many to tell"),
            }
            self.flag("overfull", census.overfull);
        }
        self.rate("false_positive_rate", false_positives);
        self.rate("false_negative_rate", false_negatives);
    }
}
