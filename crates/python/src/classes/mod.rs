//! A class for each variant, and loading into the right one.

mod elastic;
mod fixed;
mod growing;
mod loading;
mod others;

use std::collections::HashMap;

use bloomkit::Variant;
use bloomkit_any::Capability;
use bloomkit_front::held::Held;
use bloomkit_keys::Funnel;
use pyo3::PyClass;
use pyo3::prelude::*;

use self::elastic::ElasticFilter;
use self::fixed::{BloomierMap, RibbonFilter};
pub use self::growing::DualFilter;
use self::growing::{
    BlockedFilter, CountingFilter, CuckooFilter, PagedFilter, ScalableFilter, SlidingFilter,
    StandardFilter,
};
pub use self::loading::{from_bytes, load};
use self::others::{CountMin, ForeignFilter};
use crate::filter::{Filter, Inserts, Merges, Removes};

/// A filter on its way to being an object of some class.
type Start<T> = PyResult<PyClassInitializer<T>>;

fn plain(filter: impl Into<Held>) -> Start<Filter> {
    Ok(Filter::new(filter.into(), None, wrap)?.into())
}

fn inserts(filter: impl Into<Held>) -> Start<Inserts> {
    Ok(plain(filter)?.add_subclass(Inserts))
}

fn merges(filter: impl Into<Held>) -> Start<Merges> {
    Ok(inserts(filter)?.add_subclass(Merges))
}

fn removes(filter: impl Into<Held>) -> Start<Removes> {
    Ok(merges(filter)?.add_subclass(Removes))
}

fn foreign(filter: Held, funnel: Option<Funnel>) -> Start<ForeignFilter> {
    let start = PyClassInitializer::from(Filter::new(filter, funnel, wrap)?);
    Ok(start.add_subclass(Inserts).add_subclass(Merges).add_subclass(ForeignFilter))
}

/// Makes `wrap` and `add_to` from the table below.
macro_rules! classes {
    ($($variant:ident => $base:ident, $class:ident;)*) => {
        /// The object for a filter. Variants without a class of their own can only be asked.
        pub fn wrap(py: Python<'_>, filter: Held, funnel: Option<Funnel>) -> PyResult<Bound<'_, PyAny>> {
            Ok(match &filter {
                $(Held::Own(own) if own.variant() == Variant::$variant => {
                    Bound::new(py, $base(filter)?.add_subclass($class))?.into_any()
                })*
                Held::Own(_) => Bound::new(py, plain(filter)?)?.into_any(),
                Held::Foreign(_) => Bound::new(py, foreign(filter, funnel)?)?.into_any(),
            })
        }

        /// Adds all the classes to the module.
        pub fn add_to(module: &Bound<'_, PyModule>) -> PyResult<()> {
            $(add_class::<$class>(module)?;)*
            module.add_class::<ForeignFilter>()
        }
    };
}

// Each variant's base and class. `tests/test_variants.py` holds this against the library's table.
classes! {
    Standard => merges, StandardFilter;
    Blocked => merges, BlockedFilter;
    Paged => merges, PagedFilter;
    Counting => removes, CountingFilter;
    Dual => removes, DualFilter;
    Cuckoo => removes, CuckooFilter;
    Elastic => removes, ElasticFilter;
    Scalable => inserts, ScalableFilter;
    Sliding => inserts, SlidingFilter;
    CountMin => merges, CountMin;
    Bloomier => plain, BloomierMap;
    Ribbon => plain, RibbonFilter;
}

fn add_class<T: PyClass>(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let class = module.py().get_type::<T>();
    if class.is_subclass_of::<Inserts>()? {
        crate::fast_add::install(&class)?;
    }
    module.add_class::<T>()
}

/// What the library's table says that each variant can do, for the tests.
#[pyfunction(name = "_capabilities")]
pub fn capabilities() -> HashMap<&'static str, Vec<String>> {
    let of = |variant| {
        let all = [Capability::WithRate, Capability::Insert, Capability::Remove, Capability::Merge];
        all.into_iter().filter(|it| it.is_of(variant)).map(|it| format!("{it:?}")).collect()
    };
    Variant::ALL.iter().map(|&variant| (variant.name(), of(variant))).collect()
}
