//! The filters that are sized by items and a rate, and then take keys.

use std::time::Duration;

use bloomkit::any::AnyFilter;
use bloomkit::{Expiry, Overflow, Params, ScalableParams, SlidingParams, Stages, Variant};
use bloomkit_front::held::Held;
use bloomkit_plan::Plan;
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

/// The classes that take only items, a rate and what all take.
macro_rules! plain_classes {
    ($($(#[$doc:meta])* $class:ident: $variant:ident, $base:ident, $wrap:ident;)*) => {$(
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
        }
    )*};
}

plain_classes! {
    /// The least memory of the Bloom filters.
    StandardFilter: Standard, Merges, merges;
    /// The most speed, at rates down to about 0.1%.
    BlockedFilter: Blocked, Merges, merges;
    /// Fast at strict rates, and its file can be asked without being loaded.
    PagedFilter: Paged, Merges, merges;
    /// Keys can be removed, in about a standard filter's memory.
    CuckooFilter: Cuckoo, Removes, removes;
}

/// Grows when more keys come, and keeps its rate.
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

/// Keys can be removed; four times the memory.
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

    /// Halves every counter.
    fn halve(this: &Bound<'_, Self>) -> PyResult<()> {
        base(this)?.shared.write(this.py(), |held| {
            if let Held::Own(AnyFilter::Counting(filter)) = held {
                filter.halve();
            }
        });
        Ok(())
    }
}

/// Keys can be removed for good, and copies merge in any order. It has false negatives.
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

    /// Deletes a key for good, even if its addition has not arrived.
    #[pyo3(signature = (key, /))]
    fn tombstone(this: &Bound<'_, Self>, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let filter = base(this)?;
        let key = filter.key(key)?;
        Ok(filter.shared.touch(this.py(), |held| match held {
            Held::Own(AnyFilter::Dual(filter)) => filter.tombstone(&key),
            _ => unreachable!("only dual filters get this class"),
        }))
    }

    /// The chance, as of now, that a key which was added and not removed is denied.
    fn false_negative_rate(this: &Bound<'_, Self>) -> PyResult<f64> {
        Ok(base(this)?.shared.read(this.py(), |filter| filter.error_rates().1))
    }
}

/// Remembers the latest keys of a stream.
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

    /// Starts a new generation. A key outlives two calls, and is gone after the third.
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
        PyValueError::new_err(format!("ttl must be a time above zero, not {seconds} seconds"))
    })
}
