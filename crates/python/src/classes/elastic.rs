//! The filter that needs no size.

use bloomkit::ElasticParams;
use bloomkit::any::AnyFilter;
use bloomkit_front::held::Held;
use pyo3::exceptions::PyOverflowError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::others::count_of;
use super::{Start, removes};
use crate::error::Raise;
use crate::filter::{Removes, base};
use crate::options::{Options, count};

/// A filter that can remove keys, and needs no size. It grows and shrinks with its keys.
///
/// Its false positive rate is at most `rate`, however many keys it holds. `items` is only a
/// hint, which changes no answer and no stored byte.
///
/// Unlike a `set`, it counts every `add`: a key that is added twice needs two removals, and
/// counts twice in `len`. Remove only keys that you added. Never skip `add` because the key
/// looks present: it may be a false positive, and removing it later then removes another
/// key.
#[pyclass(frozen, extends = Removes, module = "bloomkit")]
pub struct ElasticFilter;

fn elastic(held: &Held) -> &bloomkit::ElasticFilter {
    match held {
        Held::Own(AnyFilter::Elastic(filter)) => filter,
        _ => unreachable!("only elastic filters get this class"),
    }
}

#[pymethods]
impl ElasticFilter {
    #[new]
    #[pyo3(signature = (items = None, rate = 0.01, *, seed = 0, **options))]
    fn new(
        items: Option<&Bound<'_, PyAny>>,
        rate: f64,
        seed: i128,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Start<Self> {
        let items = items.map_or(Ok(1), |items| count("items", items))?;
        let params = ElasticParams::for_items(items, rate).raise()?;
        let options = Options::new(seed, options)?;
        let filter = bloomkit::ElasticFilter::new(params.with_digester(options.digester));
        Ok(removes(options.record(filter)?)?.add_subclass(Self))
    }

    /// Returns an upper bound on how often a key was added and not removed. It can be too high,
    /// because other keys can look the same to the filter.
    #[pyo3(signature = (key, /))]
    fn count<'py>(this: &Bound<'py, Self>, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        count_of(base(this)?, key, |held, key| elastic(held).count(key))
    }

    fn __len__(this: &Bound<'_, Self>) -> PyResult<usize> {
        let len = base(this)?.shared.touch(this.py(), |held| elastic(held).len());
        len.try_into().map_err(|_| PyOverflowError::new_err("the filter has too many keys for len"))
    }
}
