//! A filter in memory, in bloomkit's format or in another library's.

use std::io::Write;

use bloomkit::any::AnyFilter;
use bloomkit::foreign::{ForeignFilter, Format};
use bloomkit::text::TextRules;
use bloomkit::{Digest, Error, Insert, Membership, Merge, Removals, Remove, Store};
use bloomkit_core::internal::checks::invalid;
use bloomkit_core::internal::model::FillStats;
use bloomkit_cpu::BATCH;
use bloomkit_foreign::internal::Hash;
use bloomkit_keys::{Scheme, merged};

/// The names that users give the formats of other libraries.
pub const FORMATS: [(&str, Format); 5] = [
    ("spark-v1", Format::SparkV1),
    ("spark-v2", Format::SparkV2),
    ("guava", Format::Guava),
    ("guava-32", Format::Guava32),
    ("dcso", Format::Dcso),
];

/// A loaded filter. Its keys come as digests, from a [`Keyer`](bloomkit_keys::Keyer) that was made with
/// the filter's [`scheme`](Self::scheme).
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(
    clippy::large_enum_variant,
    reason = "there is one for a whole filter, and a box would slow each call"
)]
pub enum Held {
    /// One of bloomkit's variants.
    Own(AnyFilter),
    /// A filter in another library's format.
    Foreign(ForeignFilter),
}

impl<F: Into<AnyFilter>> From<F> for Held {
    fn from(filter: F) -> Self {
        Self::Own(filter.into())
    }
}

impl Held {
    /// The name of its variant, or of the other library's format.
    #[must_use]
    pub fn name(&self) -> String {
        match self {
            Self::Own(filter) => filter.variant().to_string(),
            Self::Foreign(filter) => filter.format().to_string(),
        }
    }

    /// How it hashes.
    #[must_use]
    pub fn scheme(&self) -> Scheme {
        match self {
            Self::Own(filter) => Scheme::Own(filter.digester()),
            Self::Foreign(filter) => Scheme::Foreign(filter.hasher()),
        }
    }

    /// The rules for keys that it records.
    pub fn rules(&self) -> Result<TextRules, Error> {
        match self {
            Self::Own(filter) => TextRules::from_metadata(filter.metadata()),
            Self::Foreign(_) => TextRules::from_metadata(&[]),
        }
    }

    /// The memory of its bits or counters.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        match self {
            Self::Own(filter) => filter.size_in_bytes(),
            Self::Foreign(filter) => filter.size_in_bytes() + filter.attached_data().len(),
        }
    }

    /// Its current false positive rate and false negative rate.
    #[must_use]
    pub fn error_rates(&self) -> (f64, f64) {
        match self {
            Self::Own(filter) => (filter.false_positive_rate(), filter.false_negative_rate()),
            Self::Foreign(filter) => (filter.false_positive_rate(), 0.0),
        }
    }

    /// How full it is, unless it is a sketch or cannot change.
    #[must_use]
    pub fn fill_stats(&self) -> Option<FillStats> {
        match self {
            Self::Own(filter) => filter.as_occupancy().map(|filter| filter.fill_stats()),
            Self::Foreign(filter) => Some(filter.fill_stats()),
        }
    }

    /// Whether it clearly holds more than it was sized for.
    #[must_use]
    pub fn is_overfull(&self) -> bool {
        match self {
            Self::Own(filter) => filter.as_occupancy().is_some_and(|filter| filter.is_overfull()),
            Self::Foreign(filter) => filter.fill_stats().overfull,
        }
    }

    /// Whether it forgets keys by the clock.
    #[must_use]
    pub fn has_ttl(&self) -> bool {
        matches!(self, Self::Own(AnyFilter::Sliding(filter)) if filter.params().ttl().is_some())
    }

    /// Tells it the time, if it forgets keys by the clock.
    pub fn advance_to(&mut self, now: std::time::Duration) {
        if let Self::Own(AnyFilter::Sliding(filter)) = self {
            filter.advance_to(now);
        }
    }

    /// Sets each answer to whether that key is reported present.
    pub fn contains(&self, digests: &[Digest], answers: &mut [bool]) -> Result<(), Error> {
        match self {
            Self::Own(filter) => _ = filter.contains_digests(digests, answers)?,
            Self::Foreign(filter) => {
                for (digests, answers) in digests.chunks(BATCH).zip(answers.chunks_mut(BATCH)) {
                    filter.contains_many(&hashes_in(digests), answers);
                }
            }
        }
        Ok(())
    }

    /// Inserts all the keys, and sets `new` to whether each was new. `new` may be shorter, or empty.
    pub fn insert(&mut self, digests: &[Digest], new: &mut [bool]) -> Result<(), Error> {
        match self {
            Self::Own(filter) => _ = filter.as_insert()?.insert_digests_reporting(digests, new)?,
            Self::Foreign(filter) => {
                let mut reports = new.chunks_mut(BATCH);
                for digests in digests.chunks(BATCH) {
                    let new = reports.next().unwrap_or_default();
                    filter.insert_many_reporting(&hashes_in(digests), new);
                }
            }
        }
        Ok(())
    }

    /// Removes all the keys.
    pub fn remove(&mut self, digests: &[Digest]) -> Result<Removals, Error> {
        match self {
            Self::Own(filter) => filter.as_remove()?.remove_digests(digests),
            Self::Foreign(filter) => {
                let format = filter.format();
                Err(invalid(
                    "a filter that removes keys",
                    format_args!("{format}"),
                    "bloomkit's own",
                ))
            }
        }
    }

    /// Forgets all keys.
    pub fn clear(&mut self) -> Result<(), Error> {
        match self {
            Self::Own(filter) => filter.as_insert()?.clear(),
            Self::Foreign(filter) => filter.clear(),
        }
        Ok(())
    }

    /// Makes this filter the union of the two, or with `intersect` their intersection. Both must have
    /// compatible rules for keys.
    ///
    /// If one composed its accents and the other took text as it was typed, the result records that,
    /// so that lookups try both. It returns a warning where that is not enough.
    pub fn merge(&mut self, other: &Self, intersect: bool) -> Result<Option<&'static str>, Error> {
        let (our_rules, their_rules) = (self.rules()?, other.rules()?);
        let (ours, theirs) = match (&mut *self, other) {
            (Self::Own(ours), Self::Own(theirs)) => (ours, theirs),
            (Self::Foreign(ours), Self::Foreign(theirs)) if intersect => {
                return ours.intersect_with(theirs).map(|()| None);
            }
            (Self::Foreign(ours), Self::Foreign(theirs)) => {
                return ours.union_with(theirs).map(|()| None);
            }
            _ => {
                let (ours, theirs) = (self.name(), other.name());
                return Err(Error::Mismatch { name: "variant", ours, theirs });
            }
        };
        let rules = merged(our_rules, their_rules)?;
        if intersect { ours.intersect_with(theirs) } else { ours.union_with(theirs) }?;
        if our_rules == their_rules {
            return Ok(None);
        }
        let is_others = |filter: &AnyFilter, rules: TextRules| {
            rules.is_as_typed() && !filter.metadata().is_empty()
        };
        let has_other_metadata = is_others(ours, our_rules) || is_others(theirs, their_rules);
        if !has_other_metadata {
            ours.set_metadata(&rules.to_metadata())?;
        } else if !is_others(ours, our_rules) {
            ours.set_metadata(theirs.metadata())?;
        }
        Ok(match (intersect, has_other_metadata) {
            (true, _) => Some(
                "only one of the filters composes accents, so a key that both hold is reported absent if it was inserted with decomposed accents",
            ),
            (_, true) => Some(
                "another program's metadata is kept, so nothing records that some keys had their accents composed; outside the bloomkit program, look up both spellings",
            ),
            _ => None,
        })
    }

    /// The smallest copy of it that holds the same keys, and whose false positive rate is at most `rate`.
    pub fn shrink_to_rate(&self, rate: f64) -> Result<Self, Error> {
        const SHRINK: &str = "shrink to a rate; the variants that can are standard and blocked";
        match self {
            Self::Own(AnyFilter::Standard(filter)) => filter.shrink_to_rate(rate).map(Self::from),
            Self::Own(AnyFilter::Blocked(filter)) => filter.shrink_to_rate(rate).map(Self::from),
            Self::Own(other) => Err(Error::Incapable { variant: other.variant(), action: SHRINK }),
            Self::Foreign(filter) => {
                let format = filter.format();
                Err(invalid("a filter that shrinks", format_args!("{format}"), "bloomkit's own"))
            }
        }
    }

    /// Whether it has a compressed form.
    #[must_use]
    pub fn can_compress(&self) -> bool {
        match self {
            Self::Own(filter) => matches!(filter, AnyFilter::Standard(_)),
            Self::Foreign(filter) => filter.format() == Format::Dcso,
        }
    }

    /// Writes its stored form. `compress` is ignored if it has no compressed form.
    pub fn write_to(&self, mut writer: impl Write, compress: bool) -> Result<(), Error> {
        match (self, compress && self.can_compress()) {
            (Self::Own(AnyFilter::Standard(filter)), true) => {
                writer.write_all(&filter.to_compressed_bytes())?;
                Ok(writer.flush()?)
            }
            (Self::Own(filter), _) => filter.write_to(writer),
            (Self::Foreign(filter), true) => filter.write_gzipped_to(writer),
            (Self::Foreign(filter), false) => filter.write_to(writer),
        }
    }
}

fn hashes_in(digests: &[Digest]) -> Vec<Hash> {
    digests.iter().map(|digest| Hash(digest.value(), digest.seed())).collect()
}

/// The time since the Unix epoch, which is what the front ends tell a filter.
#[cfg(any(unix, windows))]
#[must_use]
pub fn now() -> std::time::Duration {
    std::time::UNIX_EPOCH.elapsed().unwrap_or_default()
}
