//! Sizing.

use bloomkit_core::internal::{check_range, check_rate};
use bloomkit_core::{Error, Params};

use crate::GENERATIONS;

/// What makes a sliding filter forget.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expiry {
    /// It advances after every half window of inserts, and when told to.
    #[default]
    ByCount,
    /// It advances only when told to, for expiry by time. A burst of more than half a window
    /// between two advances raises the rate, but no key is forgotten early.
    Manual,
}

/// The settings of a sliding filter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SlidingParams {
    pub(crate) window: u64,
    pub(crate) expiry: Expiry,
    /// The shape of each generation.
    pub(crate) generation: Params,
}

impl SlidingParams {
    /// Remembers the last `window` inserts, at an expected false positive rate that never passes
    /// `rate`.
    ///
    /// # Errors
    ///
    /// As [`Params::for_rate`].
    pub fn for_rate(window: u64, rate: f64) -> Result<Self, Error> {
        check_window(window)?;
        check_rate("rate", rate)?;
        let generation = Params::for_rate(window.div_ceil(2), rate / GENERATIONS as f64)
            .map_err(|_| Error::RateUnreachable { items: window, rate })?;
        Ok(Self { window, expiry: Expiry::default(), generation })
    }

    /// The same settings with another way of forgetting.
    #[must_use]
    pub const fn with_expiry(self, expiry: Expiry) -> Self {
        Self { expiry, ..self }
    }

    /// The same settings under another seed.
    #[must_use]
    pub const fn with_seed(self, seed: u64) -> Self {
        Self { generation: self.generation.with_seed(seed), ..self }
    }

    /// The number of latest inserts that are always found.
    #[must_use]
    pub const fn window(&self) -> u64 {
        self.window
    }

    /// What makes the filter forget.
    #[must_use]
    pub const fn expiry(&self) -> Expiry {
        self.expiry
    }

    /// The seed of the digest.
    #[inline]
    #[must_use]
    pub const fn seed(&self) -> u64 {
        self.generation.seed()
    }

    /// The memory of a filter with these settings.
    #[must_use]
    pub const fn size_in_bytes(&self) -> u64 {
        self.generation.size_in_bytes() * GENERATIONS as u64
    }

    /// The number of inserts after which the filter advances by itself.
    #[inline]
    pub(crate) fn period(&self) -> Option<u64> {
        (self.expiry == Expiry::ByCount).then(|| self.window.div_ceil(2))
    }
}

pub(crate) fn check_window(window: u64) -> Result<(), Error> {
    check_range("window", window, 1..=u64::MAX)
}
