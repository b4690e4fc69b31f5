//! The filters that are sized by items and a rate, and then take keys.

use std::time::Duration;

use bloomkit::any::AnyFilter;
use bloomkit::{Expiry, Overflow, Params, ScalableParams, SlidingParams, Stages, Variant};
use bloomkit_front::held::Held;
use bloomkit_front::plan::Plan;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Start, inserts, merges, removes};
use crate::error::Raise;
use crate::filter::{Inserts, Merges, Removes, base};
use crate::options::{Options, choose, count};

fn planned(
    variant: Variant,
    items: &Bound<'_, PyAny>,
    rate: f64,
    removals: Option<u64>,
    options: Options,
) -> PyResult<AnyFilter> {
    let plan = Plan::new(variant, count("items", items)?, rate, removals).raise()?;
    options.record(plan.build(options.digester))
}

/// The classes whose constructors take only `items`, `rate` and the common options. A row may end
/// with `shrink_to_rate`, which gives the class that method.
macro_rules! plain_classes {
    ($($(#[$doc:meta])* $class:ident: $variant:ident, $base:ident, $wrap:ident $(, $shrink:ident)?;)*) => {$(
        $(#[$doc])*
        #[pyclass(frozen, extends = $base, module = "bloomkit")]
        pub struct $class;

        #[pymethods]
        impl $class {
            #[new]
            #[pyo3(signature = (items, rate, *, seed = 0, **options))]
            fn new(items: &Bound<'_, PyAny>, rate: f64, seed: i128, options: Option<&Bound<'_, PyDict>>) -> Start<Self> {
                let filter = planned(Variant::$variant, items, rate, None, Options::new(seed, options)?)?;
                Ok($wrap(filter)?.add_subclass(Self))
            }

            $(
                /// Returns the smallest copy that has the same keys, and whose false positive rate is at
                /// most `rate`.
                ///
                /// If the filter is already above `rate`, this raises `ValueError`. The copy's
                /// `estimated_items` can be up to twice too high, so read that before shrinking.
                fn $shrink<'py>(this: &Bound<'py, Self>, rate: f64) -> PyResult<Bound<'py, PyAny>> {
                    base(this)?.shrunk(this.py(), rate)
                }
            )?
        }
    )*};
}

plain_classes! {
    /// The classic Bloom filter, and the one to start with. No other Bloom filter here takes less
    /// memory.
    ///
    /// It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    StandardFilter: Standard, Merges, merges, shrink_to_rate;
    /// The fastest filter, for false positive rates down to about 0.1%.
    ///
    /// It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    BlockedFilter: Blocked, Merges, merges, shrink_to_rate;
    /// A filter that stays fast at very low false positive rates, and whose file `PagedFile` can
    /// query without loading it.
    ///
    /// It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    PagedFilter: Paged, Merges, merges;
    /// A filter that can remove keys, in about the memory of a standard filter.
    ///
    /// It is sized so that with up to `items` keys, its false positive rate is at most `rate`.
    /// Every `add` counts towards `items`, even for a repeated key, and needs its own removal. Well
    /// beyond `items`, the rate climbs fast and keys can no longer be removed.
    ///
    /// Never skip `add` because the key looks present: it may be a false positive, and removing it
    /// later then removes another key. If keys repeat often, use a `CountingFilter`.
    CuckooFilter: Cuckoo, Removes, removes;
}

/// A filter that grows as keys are added, and keeps its false positive rate at most `rate`.
///
/// It starts with room for `items` keys, and grows by adding larger filters, called stages. At very
/// low rates, `stages="paged"` is several times as fast as the default.
#[pyclass(frozen, extends = Inserts, module = "bloomkit")]
pub struct ScalableFilter;

#[pymethods]
impl ScalableFilter {
    #[new]
    #[pyo3(signature = (items, rate, *, stages = "standard", seed = 0, **options))]
    fn new(
        items: &Bound<'_, PyAny>,
        rate: f64,
        stages: &str,
        seed: i128,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Start<Self> {
        let stages =
            choose("stages", stages, &[("standard", Stages::Standard), ("paged", Stages::Paged)])?;
        let params =
            ScalableParams::for_rate(count("items", items)?, rate).raise()?.with_stages(stages);
        let options = Options::new(seed, options)?;
        let filter = bloomkit::ScalableFilter::new(params.with_digester(options.digester));
        Ok(inserts(options.record(filter)?)?.add_subclass(Self))
    }
}

/// A Bloom filter that can remove keys, in four times the memory of a standard filter.
///
/// It is sized so that with up to `items` keys, its false positive rate is at most `rate`. Every
/// `add` is counted, so a key that is added twice needs two removals. Never skip `add` because the
/// key looks present: it may be a false positive, and removing it later can then cause false
/// negatives for other keys.
///
/// A counter that has reached 15 is saturated, and by default it stays at 15. With
/// `overflow="decrement"`, removals lower it again, which can cause false negatives.
#[pyclass(frozen, extends = Removes, module = "bloomkit")]
pub struct CountingFilter;

#[pymethods]
impl CountingFilter {
    #[new]
    #[pyo3(signature = (items, rate, *, overflow = "stick", seed = 0, **options))]
    fn new(
        items: &Bound<'_, PyAny>,
        rate: f64,
        overflow: &str,
        seed: i128,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Start<Self> {
        let policies = [("stick", Overflow::Stick), ("decrement", Overflow::Decrement)];
        let overflow = choose("overflow", overflow, &policies)?;
        let params = Params::for_rate(count("items", items)?, rate).raise()?;
        let options = Options::new(seed, options)?;
        let params = params.with_digester(options.digester);
        let filter = bloomkit::CountingFilter::with_overflow(params, overflow);
        Ok(removes(options.record(filter)?)?.add_subclass(Self))
    }

    /// Halves every counter, rounding down, so that old additions weigh less than new ones.
    ///
    /// This forgets keys that were added only once, and lets saturated counters change again. A
    /// later removal subtracts one from the halved count.
    fn halve(this: &Bound<'_, Self>) -> PyResult<()> {
        base(this)?.shared.write(this.py(), |held| {
            if let Held::Own(AnyFilter::Counting(filter)) = held {
                filter.halve();
            }
        });
        Ok(())
    }
}

/// A filter whose copies can merge in any order, removals included. It has false negatives.
///
/// A removal frees no room. `items` must therefore cover all the keys ever added, and `removals`
/// all the keys ever removed, not just those that are present at one time. A removed key can never
/// be added again. If keys keep coming and going, use a `CountingFilter`.
///
/// `removals` is by default a tenth of `items`. Within both limits, the false positive rate is at
/// most `rate`, and the false negative rate at most a hundredth of `rate`. Beyond them the rates
/// climb, which `is_overfull` and `false_negative_rate` show.
///
/// `add` returns whether the key was never added before, not whether it is now present.
#[pyclass(frozen, extends = Removes, module = "bloomkit")]
pub struct DualFilter;

#[pymethods]
impl DualFilter {
    #[new]
    #[pyo3(signature = (items, rate, *, removals = None, seed = 0, **options))]
    fn new(
        items: &Bound<'_, PyAny>,
        rate: f64,
        removals: Option<&Bound<'_, PyAny>>,
        seed: i128,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Start<Self> {
        let removals = removals.map(|removals| count("removals", removals)).transpose()?;
        Ok(removes(planned(Variant::Dual, items, rate, removals, Options::new(seed, options)?)?)?
            .add_subclass(Self))
    }

    /// Removes a key for good, even if it has not been added to this copy yet. Returns `True`
    /// unless the key already looked removed.
    ///
    /// `remove` and `discard` do nothing for a key that this copy lacks, so a later merge would
    /// bring that key in.
    #[pyo3(signature = (key, /))]
    fn tombstone(this: &Bound<'_, Self>, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let filter = base(this)?;
        let is_new = filter.with_key(key, |held, key| match held {
            Held::Own(AnyFilter::Dual(filter)) => filter.tombstone(key),
            _ => unreachable!("only dual filters get this class"),
        })?;
        filter.note_added(this.py(), 1)?;
        Ok(is_new)
    }

    /// Returns the chance that a key which was added and never removed is reported absent, as the
    /// filter is now.
    fn false_negative_rate(this: &Bound<'_, Self>) -> PyResult<f64> {
        Ok(base(this)?.shared.read(this.py(), |filter| filter.error_rates().1))
    }
}

/// A filter that remembers recent keys and forgets older ones.
///
/// By default it remembers at least the last `items` keys. With `expiry="manual"`, it forgets keys
/// only when `advance` is called.
///
/// With `ttl`, in seconds or as a `timedelta`, it forgets a key between one and one and a half
/// times `ttl` after the key was last added. The time also runs while the filter is stored. `items`
/// is then the most keys that arrive within one `ttl`.
#[pyclass(frozen, extends = Inserts, module = "bloomkit")]
pub struct SlidingFilter;

#[pymethods]
impl SlidingFilter {
    #[new]
    #[pyo3(signature = (items, rate, *, expiry = "by_count", ttl = None, seed = 0, **options))]
    fn new(
        items: &Bound<'_, PyAny>,
        rate: f64,
        expiry: &str,
        ttl: Option<&Bound<'_, PyAny>>,
        seed: i128,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Start<Self> {
        let expiry =
            choose("expiry", expiry, &[("by_count", Expiry::ByCount), ("manual", Expiry::Manual)])?;
        let (items, options) = (count("items", items)?, Options::new(seed, options)?);
        let params = match ttl {
            Some(_) if expiry == Expiry::Manual => {
                return Err(PyValueError::new_err("give expiry or ttl, not both"));
            }
            Some(ttl) => SlidingParams::for_ttl(items, rate, duration_of(ttl)?),
            None => SlidingParams::for_rate(items, rate).map(|params| params.with_expiry(expiry)),
        };
        let filter = bloomkit::SlidingFilter::new(params.raise()?.with_digester(options.digester));
        Ok(inserts(options.record(filter)?)?.add_subclass(Self))
    }

    /// Starts a new generation of keys, and forgets the oldest one. A key survives two calls, and
    /// is gone after the third.
    fn advance(this: &Bound<'_, Self>) -> PyResult<()> {
        base(this)?.shared.write(this.py(), |filter| {
            if let Held::Own(AnyFilter::Sliding(filter)) = filter {
                filter.advance();
            }
        });
        Ok(())
    }
}

/// Reads seconds, or a `timedelta`.
fn duration_of(ttl: &Bound<'_, PyAny>) -> PyResult<Duration> {
    let seconds: f64 = match ttl.getattr_opt("total_seconds")? {
        Some(method) => method.call0()?.extract()?,
        None => ttl.extract()?,
    };
    Duration::try_from_secs_f64(seconds).map_err(|_| {
        PyValueError::new_err(format!("ttl must be a duration above zero, not {seconds} seconds"))
    })
}
