//! A filter whose variant is known only at run time.

#![forbid(unsafe_code)]

mod store;
mod variants;

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::checks::check_same;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::stored::RawStore;
use bloomkit_core::{Error, Insert, Membership, Merge, Occupancy, Remove, Variant};

pub use self::variants::AnyFilter;

const REMOVE: &str = "remove keys; the variants that can are counting, dual and cuckoo";
const MERGE: &str = "merge; the variants that can are standard, blocked, paged, counting, dual, cuckoo and countmin";

impl AnyFilter {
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
        let action = if variant == Variant::StateMap {
            "take a key without a state"
        } else {
            "change once they are built"
        };
        each!(
            self,
            [Standard Blocked Paged Counting Dual Cuckoo Scalable Sliding CountMin8 CountMin16
             CountMin32 CountMin64] filter => Ok(filter as &mut (dyn Insert + Send)),
            _ => Err(Error::Incapable { variant, action })
        )
    }

    /// Borrows the filter as a [`Remove`], to remove keys from it.
    ///
    /// # Errors
    ///
    /// [`Error::Incapable`] unless its variant is [`Remove`].
    pub fn as_remove(&mut self) -> Result<impl Remove + Send + '_, Error> {
        let variant = self.variant();
        each!(
            self,
            [Counting Dual Cuckoo] filter => Ok(filter as &mut (dyn Remove + Send)),
            _ => Err(Error::Incapable { variant, action: REMOVE })
        )
    }

    /// Borrows the filter as an [`Occupancy`], which tells how full it is. `None` if its variant cannot tell.
    #[must_use]
    pub fn as_occupancy(&self) -> Option<&dyn Occupancy> {
        each!(
            self,
            [Standard Blocked Paged Counting Dual Cuckoo Scalable Sliding Retouched] filter => Some(filter),
            _ => None
        )
    }

    /// The false negative rate: the chance that a member is reported absent. It is zero unless the
    /// filter is dual or retouched.
    #[must_use]
    pub fn false_negative_rate(&self) -> f64 {
        each!(self, [Dual Retouched] filter => filter.false_negative_rate(), _ => 0.0)
    }

    fn merge(&mut self, other: &Self, intersect: bool) -> Result<(), Error> {
        let variant = self.variant();
        if variant != other.variant() {
            let (ours, theirs) = (variant.to_string(), other.variant().to_string());
            return Err(Error::Mismatch { name: "variant", ours, theirs });
        }
        check_same("counter bits", self.counter_bits(), other.counter_bits())?;
        match (self, other) {
            (Self::Standard(ours), Self::Standard(theirs)) => merge(ours, theirs, intersect),
            (Self::Blocked(ours), Self::Blocked(theirs)) => merge(ours, theirs, intersect),
            (Self::Paged(ours), Self::Paged(theirs)) => merge(ours, theirs, intersect),
            (Self::Counting(ours), Self::Counting(theirs)) => merge(ours, theirs, intersect),
            (Self::Dual(ours), Self::Dual(theirs)) => merge(ours, theirs, intersect),
            (Self::Cuckoo(ours), Self::Cuckoo(theirs)) => merge(ours, theirs, intersect),
            (Self::CountMin8(ours), Self::CountMin8(theirs)) => merge(ours, theirs, intersect),
            (Self::CountMin16(ours), Self::CountMin16(theirs)) => merge(ours, theirs, intersect),
            (Self::CountMin32(ours), Self::CountMin32(theirs)) => merge(ours, theirs, intersect),
            (Self::CountMin64(ours), Self::CountMin64(theirs)) => merge(ours, theirs, intersect),
            _ => Err(Error::Incapable { variant, action: MERGE }),
        }
    }

    /// A sketch has a type for each width of counter, which is the first of its stored fields.
    fn counter_bits(&self) -> u64 {
        each!(self, [CountMin8 CountMin16 CountMin32 CountMin64] sketch => sketch.layout().fields[0], _ => 0)
    }
}

fn merge<F: Merge>(ours: &mut F, theirs: &F, intersect: bool) -> Result<(), Error> {
    if intersect { ours.intersect_with(theirs) } else { ours.union_with(theirs) }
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
