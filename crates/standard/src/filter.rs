//! The filter: building, inserting, asking.

use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::memory::{Cells, Table};
use bloomkit_core::internal::model::FillStats;
use bloomkit_core::internal::stored::Metadata;
use bloomkit_core::{Error, Insert, Membership, Occupancy, Params};

/// A Bloom filter: 9.6 bits a key at a rate of 1%, and never a false negative.
///
/// ```
/// use bloomkit_core::{Insert, Membership, Occupancy};
/// use bloomkit_standard::StandardFilter;
///
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// assert!(seen.insert("brian"));
/// assert!(!seen.insert("brian"));
///
/// seen.extend(0..5_000);
/// assert!(seen.contains("brian") && seen.contains(&42));
/// assert!(seen.is_overfull());
/// # Ok::<(), bloomkit_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StandardFilter {
    pub(crate) bits: Table<1>,
    pub(crate) metadata: Metadata,
}

impl StandardFilter {
    /// An empty filter of this shape.
    ///
    /// # Errors
    ///
    /// If there is no memory for it.
    pub fn new(params: Params) -> Result<Self, Error> {
        Table::new(params).map(from_bits)
    }

    /// An empty filter whose expected false positive rate with `items` keys is at most `rate`.
    ///
    /// # Errors
    ///
    /// As [`Params::for_rate`] and [`new`](Self::new).
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Self::new(Params::for_rate(items, rate)?)
    }

    /// The filter's shape.
    #[inline]
    #[must_use]
    pub fn params(&self) -> Params {
        self.bits.params()
    }
}

/// A filter around `bits`, without metadata.
#[must_use]
pub fn from_bits(bits: Table<1>) -> StandardFilter {
    StandardFilter { bits, metadata: Metadata::default() }
}

/// The filter's bits.
#[inline(always)]
#[must_use]
pub fn bits(filter: &StandardFilter) -> Cells<'_, 1> {
    filter.bits.cells()
}

/// The filter's bits, to change.
#[inline(always)]
pub fn bits_mut(filter: &mut StandardFilter) -> &mut Table<1> {
    &mut filter.bits
}

bloomkit_core::forward_membership!(StandardFilter => |filter| bits(filter));

impl Insert for StandardFilter {
    #[inline(always)]
    fn insert_raw(&mut self, hash: u64) -> bool {
        let mut changed = 0;
        self.bits.update(hash, |word, bit| {
            changed |= !word & 1 << bit;
            word | 1 << bit
        });
        changed != 0
    }

    fn insert_batch(&mut self, batch: Batch<'_>) {
        self.bits.update_many(batch, |word, bit| word | bit);
    }

    #[inline]
    fn distant_lines(&self) -> u32 {
        bits(self).distant_lines()
    }

    #[inline]
    fn prefetch_raw(&self, hash: u64) {
        bits(self).prefetch(hash);
    }

    fn clear(&mut self) {
        self.bits.bytes_mut().fill(0);
    }
}

impl Occupancy for StandardFilter {
    fn fill_stats(&self) -> FillStats {
        bits(self).fill_stats()
    }
}

bloomkit_core::impl_extend!(StandardFilter);
bloomkit_core::impl_with_rate!(StandardFilter);
