//! The parameters, and what follows from them.

use bloomkit_cells::prefixes::Prefix;
use bloomkit_core::Error;
use bloomkit_core::internal::checks::{check_items, check_rate, invalid};
use bloomkit_core::internal::hashing::Digester;

use crate::ledger::{Ledger, WHOLE_MASS};
use crate::page::Page;

/// The parameters of an elastic filter: its false positive rate, and its seed or secret. It has no size.
/// The default is a rate of 1%.
///
/// Needs the feature `elastic`.
///
/// ```
/// use bloomkit::{ElasticFilter, ElasticParams};
///
/// let params = ElasticParams::for_rate(0.001)?.with_seed(7);
/// assert!(params.max_items() > 100_000_000_000_000);
/// let live = ElasticFilter::new(params)?;
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ElasticParams {
    /// The bits of the rate, so that parameters can be compared and hashed.
    rate: u64,
    pub(crate) digester: Digester,
}

bloomkit_core::impl_hashing!(ElasticParams);

/// With a lower rate, the first entries would be longer than a prefix can be.
const LOWEST_RATE: f64 = 1.0 / (1u64 << 40) as f64;

impl ElasticParams {
    /// The parameters of a filter whose false positive rate is at most `rate`, however many keys it holds.
    ///
    /// # Errors
    ///
    /// If `rate` is not strictly between 0 and 1, or is below 2^-40, which is about 1e-12.
    pub fn for_rate(rate: f64) -> Result<Self, Error> {
        check_rate("rate", rate)?;
        if rate < LOWEST_RATE {
            return Err(invalid("rate", rate, "at least 2^-40 (about 1e-12) in an elastic filter"));
        }
        Ok(Self { rate: rate.to_bits(), digester: Digester::DEFAULT })
    }

    /// [`for_rate`](Self::for_rate), if the rate holds for `items` keys.
    #[doc(hidden)]
    pub fn for_items(items: u64, rate: f64) -> Result<Self, Error> {
        check_items(items)?;
        let params = Self::for_rate(rate)?;
        if items > params.max_items() {
            return Err(Error::RateUnreachable { items, rate });
        }
        Ok(params)
    }

    /// The false positive rate that the filter stays within.
    #[must_use]
    pub const fn rate(&self) -> f64 {
        f64::from_bits(self.rate)
    }

    /// The number of different keys up to which the false positive rate holds. Beyond it, 64-bit digests
    /// cannot tell enough keys apart. It is over 10^15 at a rate of 1%, and over 8 million at any rate.
    #[must_use]
    pub fn max_items(&self) -> u64 {
        self.grown_to(u64::MAX).distinct
    }

    /// The expected false positive rate of a filter that has grown to `items` keys.
    #[doc(hidden)]
    #[must_use]
    pub fn rate_at(&self, items: u64) -> f64 {
        let ledger = self.grown_to(items);
        (ledger.rate() + (items - ledger.distinct) as f64 / WHOLE_MASS as f64).min(1.0)
    }

    /// The memory of a filter that has grown to `items` keys, to within a few percent.
    #[doc(hidden)]
    #[must_use]
    pub fn size_in_bytes_at(&self, items: u64) -> u64 {
        Page::expected_bytes(items, self.grown_to(items).length)
    }

    /// The ledger after so many different keys, or as many as keep the rate.
    fn grown_to(&self, items: u64) -> Ledger {
        let mut ledger = Ledger::new(*self);
        while ledger.distinct < items && !ledger.is_used_up() {
            ledger = ledger.with_room();
            ledger.record_distinct(ledger.room().min(items - ledger.distinct));
        }
        ledger
    }

    /// The rate, as a mass.
    pub(crate) fn budget(&self) -> u64 {
        (self.rate() * WHOLE_MASS as f64) as u64
    }

    /// The length of the first entries. At least 2^20 of them fit in an eighth of the budget.
    pub(crate) fn first_length(&self) -> u32 {
        (23 + self.budget().leading_zeros()).clamp(30, Prefix::MAX_LENGTH)
    }
}

impl Default for ElasticParams {
    fn default() -> Self {
        Self { rate: 0.01f64.to_bits(), digester: Digester::DEFAULT }
    }
}

impl core::fmt::Debug for ElasticParams {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        let mut summary = f.debug_struct("ElasticParams");
        summary.field("rate", &self.rate()).field("digester", &self.digester).finish()
    }
}
