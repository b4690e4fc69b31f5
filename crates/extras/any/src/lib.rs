//! A filter whose variant is known only at run time.
//!
//! `variants.rs` has the table of the variants and their capabilities. `macros.rs` makes the enum and
//! its matches from that table, and `capability.rs` the messages that list variants.

#![forbid(unsafe_code)]

#[macro_use]
mod macros;
#[macro_use]
mod variants;

mod capability;
mod store;

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::stored::RawStore;
use bloomkit_core::{Error, Insert, Membership, Merge, Occupancy, Remove, Variant};

pub use self::capability::Capability;
use self::capability::{cannot_insert, cannot_remove, cannot_size};
pub use self::variants::AnyFilter;

impl AnyFilter {
    /// An empty filter of a variant that is chosen at run time, such as by a configuration file. It is
    /// that variant's own [`with_rate`](bloomkit_core::WithRate::with_rate).
    ///
    /// ```
    /// use bloomkit::any::AnyFilter;
    /// use bloomkit::prelude::*;
    ///
    /// let mut filter = AnyFilter::with_rate("cuckoo".parse()?, 1_000, 0.01)?;
    /// filter.as_insert()?.insert("brian");
    /// assert!(filter.contains("brian"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of the variant's own call. [`Error::Incapable`] says why if the variant needs more than
    /// `items` and `rate`: a ribbon filter, for one, is built from its keys.
    pub fn with_rate(variant: Variant, items: u64, rate: f64) -> Result<Self, Error> {
        Self::new_case(variant, items, rate).unwrap_or_else(|| Err(cannot_size(variant)))
    }

    /// The kind of filter.
    #[must_use]
    pub fn variant(&self) -> Variant {
        each!(self, filter => filter.raw_variant())
    }

    /// Borrows the filter as an [`Insert`], to add keys to it.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] for a variant that is built once, and for a state map.
    #[inline]
    pub fn as_insert(&mut self) -> Result<impl Insert + Send + '_, Error> {
        let variant = self.variant();
        each!(self, filter: Insert => Ok(filter as &mut (dyn Insert + Send)), _ => Err(cannot_insert(variant)))
    }

    /// Borrows the filter as a [`Remove`], to remove keys from it.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] unless its variant is [`Remove`].
    pub fn as_remove(&mut self) -> Result<impl Remove + Send + '_, Error> {
        let variant = self.variant();
        each!(self, filter: Remove => Ok(filter as &mut (dyn Remove + Send)), _ => Err(cannot_remove(variant)))
    }

    /// Borrows the filter as an [`Occupancy`], which tells how full it is. `None` if its variant cannot tell.
    #[must_use]
    pub fn as_occupancy(&self) -> Option<&dyn Occupancy> {
        each!(self, filter: Occupancy => Some(filter), _ => None)
    }

    /// The false negative rate: the chance that a member is reported absent. It is zero unless the
    /// filter is dual or retouched.
    #[must_use]
    pub fn false_negative_rate(&self) -> f64 {
        each!(self, filter: FalseNegatives => filter.false_negative_rate(), _ => 0.0)
    }

    fn merge(&mut self, other: &Self, intersect: bool) -> Result<(), Error> {
        let variant = self.variant();
        if variant != other.variant() {
            let (ours, theirs) = (variant.to_string(), other.variant().to_string());
            return Err(Error::Mismatch { name: "variant", ours, theirs });
        }
        self.merge_case(other, intersect)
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

impl Membership for AnyFilter {
    #[inline]
    fn digester(&self) -> Digester {
        each!(self, filter => filter.digester())
    }

    #[inline]
    fn contains_raw(&self, hash: u64) -> bool {
        each!(self, filter => filter.contains_raw(hash))
    }

    fn contains_batch(&self, batch: Batch<'_>, answers: &mut [bool]) {
        each!(self, filter => filter.contains_batch(batch, answers));
    }

    fn min_cached_batch(&self) -> usize {
        each!(self, filter => filter.min_cached_batch())
    }

    fn batch_len(&self) -> usize {
        each!(self, filter => filter.batch_len())
    }

    fn false_positive_rate(&self) -> f64 {
        each!(self, filter => filter.false_positive_rate())
    }

    fn size_in_bytes(&self) -> usize {
        each!(self, filter => filter.size_in_bytes())
    }
}
