//! A filter whose variant is known only at run time.

mod store;
mod variants;

use alloc::string::{String, ToString};
use std::sync::LazyLock;

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::checks::check_same;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::raw::{RawQuery, RawStore};

pub use self::variants::AnyFilter;
pub(crate) use self::variants::each;
use self::variants::{Abilities, those_that_can};
use crate::{Error, Insert, Membership, Merge, Occupancy, Remove, Variant};

static REMOVE: LazyLock<String> = LazyLock::new(|| those_that_can("remove keys", "remove"));
static MERGE: LazyLock<String> = LazyLock::new(|| those_that_can("merge", "merge"));

impl AnyFilter {
    /// The kind of filter.
    #[must_use]
    pub fn variant(&self) -> Variant {
        each!(self, filter => filter.raw_variant())
    }

    /// The filter as one that takes keys.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] for a variant that is built once, and for a state map.
    #[inline]
    pub fn as_insert(&mut self) -> Result<impl Insert + Send + '_, Error> {
        let variant = self.variant();
        let action = if variant == Variant::StateMap {
            "take a key without a state"
        } else {
            "change once they are built"
        };
        each!(self, filter => filter.as_insert()).ok_or(Error::Incapable { variant, action })
    }

    /// The filter as one that keys can be taken out of.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] unless its variant is [`Remove`].
    pub fn as_remove(&mut self) -> Result<impl Remove + Send + '_, Error> {
        let variant = self.variant();
        each!(self, filter => filter.as_remove())
            .ok_or_else(|| Error::Incapable { variant, action: &REMOVE })
    }

    /// The filter as one that knows how full it is, if its variant is [`Occupancy`].
    #[must_use]
    pub fn as_occupancy(&self) -> Option<&dyn Occupancy> {
        each!(self, filter => filter.as_occupancy())
    }

    /// The chance that a member is denied. It is zero unless the filter is dual or retouched.
    #[must_use]
    pub fn false_negative_rate(&self) -> f64 {
        each!(self, filter => filter.denial_rate())
    }

    fn merge(&mut self, other: &Self, intersect: bool) -> Result<(), Error> {
        let variant = self.variant();
        if variant != other.variant() {
            let (ours, theirs) = (variant.to_string(), other.variant().to_string());
            return Err(Error::Mismatch { name: "variant", ours, theirs });
        }
        let bits = |any: &Self| each!(any, filter => filter.counter_bits()).unwrap_or(0);
        check_same("counter bits", bits(self), bits(other))?;
        variants::merge(self, other, intersect)
            .unwrap_or_else(|| Err(Error::Incapable { variant, action: &MERGE }))
    }
}

/// Both must be of one variant; [`Error::Incapable`] if that is one that cannot merge.
impl Merge for AnyFilter {
    fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, false)
    }

    fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, true)
    }
}

impl RawQuery for AnyFilter {
    #[inline]
    fn digester(&self) -> Digester {
        each!(self, filter => filter.digester())
    }

    #[inline]
    fn contains_hash(&self, hash: u64) -> bool {
        each!(self, filter => filter.contains_hash(hash))
    }

    fn contains_hashes(&self, batch: Batch<'_>, answers: &mut [bool]) {
        each!(self, filter => filter.contains_hashes(batch, answers));
    }

    fn min_cached_batch(&self) -> usize {
        each!(self, filter => filter.min_cached_batch())
    }

    fn batch_len(&self) -> usize {
        each!(self, filter => filter.batch_len())
    }
}

impl Membership for AnyFilter {
    fn false_positive_rate(&self) -> f64 {
        each!(self, filter => filter.false_positive_rate())
    }

    fn size_in_bytes(&self) -> usize {
        each!(self, filter => filter.size_in_bytes())
    }
}
