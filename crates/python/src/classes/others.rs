//! The count-min sketch, and other libraries' filters.

use bloomkit::any::AnyFilter;
use bloomkit::{Count, CountMinParams, Update};
use bloomkit_front::held::Held;
use bloomkit_keys::DigestValue;
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::{Start, foreign, merges};
use crate::error::Raise;
use crate::filter::{Filter, Merges, base};
use crate::key::Hashed;
use crate::options::{Options, choose, count, format_of, funnel_of};

/// `$body` for the sketch in `$held`, of whatever width.
macro_rules! with_sketch {
    ($held:expr, $sketch:ident => $body:expr) => {
        match $held {
            Held::Own(AnyFilter::CountMin8($sketch)) => $body,
            Held::Own(AnyFilter::CountMin16($sketch)) => $body,
            Held::Own(AnyFilter::CountMin32($sketch)) => $body,
            Held::Own(AnyFilter::CountMin64($sketch)) => $body,
            _ => unreachable!("only sketches get this class"),
        }
    };
}

/// A count-min sketch, which estimates how often each key was added, in fixed memory.
///
/// Each `add` counts its key once more. A count is never too low. The chance that it is too high by
/// more than `epsilon * total` is at most `delta`. With `update="conservative"`, counts are closer
/// to the truth, but `subtract` is not possible.
#[pyclass(frozen, extends = Merges, module = "bloomkit")]
pub struct CountMin;

#[pymethods]
impl CountMin {
    #[new]
    #[pyo3(signature = (epsilon, delta, *, counter_bits = 32, update = "all", seed = 0, **options))]
    fn new(
        epsilon: f64,
        delta: f64,
        counter_bits: i128,
        update: &str,
        seed: i128,
        options: Option<&Bound<'_, PyDict>>,
    ) -> Start<Self> {
        let updates = [("all", Update::All), ("conservative", Update::Conservative)];
        let update = choose("update", update, &updates)?;
        let options = Options::new(seed, options)?;
        let params = CountMinParams::for_error(epsilon, delta).raise()?;
        let params = params.with_update(update).with_digester(options.digester);
        let sketch = match counter_bits {
            8 => bloomkit::CountMin::new(params).map(AnyFilter::CountMin8),
            16 => bloomkit::CountMin::new(params).map(AnyFilter::CountMin16),
            32 => bloomkit::CountMin::new(params).map(AnyFilter::CountMin32),
            64 => bloomkit::CountMin::new(params).map(AnyFilter::CountMin64),
            _ => {
                return Err(PyValueError::new_err(format!(
                    "counter_bits must be 8, 16, 32 or 64, not {counter_bits}"
                )));
            }
        };
        Ok(merges(options.record(sketch)?)?.add_subclass(Self))
    }

    /// Adds `amount` to a key's count, and returns the new count.
    #[pyo3(signature = (key, amount, /))]
    fn increment<'py>(
        this: &Bound<'py, Self>,
        key: &Bound<'_, PyAny>,
        amount: &Bound<'_, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (filter, amount) = (base(this)?, count("amount", amount)?);
        let count = filter
            .with_key(key, |held, key| with_sketch!(held, sketch => sketch.add(key, amount)))?;
        number_of(this.py(), count)
    }

    /// Subtracts `amount` from a key's count, and returns the new count.
    ///
    /// Subtracting more than was added for the key can make other keys' counts too low. Saturated
    /// counters do not change. A sketch with conservative updates raises `TypeError`.
    #[pyo3(signature = (key, amount, /))]
    fn subtract<'py>(
        this: &Bound<'py, Self>,
        key: &Bound<'_, PyAny>,
        amount: &Bound<'_, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (filter, amount) = (base(this)?, count("amount", amount)?);
        let count = filter.with_key(
            key,
            |held, key| with_sketch!(held, sketch => sketch.subtract(key, amount)),
        )?;
        number_of(this.py(), count.raise()?)
    }

    /// Halves every counter, rounding down, so that old counts weigh less than new ones.
    ///
    /// This forgets keys that were counted only once, and lets saturated counters change again.
    fn halve(this: &Bound<'_, Self>) -> PyResult<()> {
        base(this)?.shared.write(this.py(), |held| with_sketch!(held, sketch => sketch.halve()));
        Ok(())
    }

    /// Returns an upper bound on how often a key was counted. It is infinite if the key's counters
    /// are saturated, that is, at their largest value.
    #[pyo3(signature = (key, /))]
    fn count<'py>(this: &Bound<'py, Self>, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        count_of(base(this)?, key, |held, key| with_sketch!(held, sketch => sketch.count(key)))
    }

    /// The sum of all counts. Once it has reached `2**64 - 1`, subtracting and halving no longer
    /// lower it.
    #[getter]
    fn total(this: &Bound<'_, Self>) -> PyResult<u64> {
        Ok(base(this)?.shared.touch(this.py(), |held| with_sketch!(held, sketch => sketch.total())))
    }

    /// Returns the most by which a count is too high, except with a chance of `delta`.
    fn error_bound(this: &Bound<'_, Self>) -> PyResult<f64> {
        let bound = |held: &mut Held| with_sketch!(held, sketch => sketch.error_bound());
        Ok(base(this)?.shared.touch(this.py(), bound))
    }
}

/// The count of all the spellings of a key, where `count` gives that of one.
pub(super) fn count_of<'py>(
    filter: &Filter,
    key: &Bound<'py, PyAny>,
    count: impl Fn(&mut Held, &DigestValue) -> Count + Sync,
) -> PyResult<Bound<'py, PyAny>> {
    let count_spellings = |held: &mut Held, Hashed(digest, other)| {
        let keys = [digest].into_iter().chain(other).map(|digest| DigestValue(digest.value()));
        keys.map(|key| count(held, &key)).fold(Count::AtMost(0), sum)
    };
    number_of(key.py(), filter.with_digests(key, count_spellings)?)
}

fn sum(one: Count, other: Count) -> Count {
    match (one, other) {
        (Count::AtMost(one), Count::AtMost(other)) => {
            one.checked_add(other).map_or(Count::Saturated, Count::AtMost)
        }
        _ => Count::Saturated,
    }
}

/// A saturated count has no bound.
fn number_of(py: Python<'_>, count: Count) -> PyResult<Bound<'_, PyAny>> {
    match count {
        Count::AtMost(count) => count.into_bound_py_any(py),
        Count::Saturated => f64::INFINITY.into_bound_py_any(py),
    }
}

/// A Bloom filter in the format of Spark, Guava or DCSO's `bloom`. These formats have no checksum.
///
/// Text is hashed as UTF-8, and an integer as a Java `long`. If Guava was given another funnel,
/// which is its rule for turning keys into bytes, name that as `funnel`.
#[pyclass(frozen, extends = Merges, module = "bloomkit")]
pub struct ForeignFilter;

#[pymethods]
impl ForeignFilter {
    #[new]
    #[pyo3(signature = (items, rate, *, format, funnel = None))]
    fn new(items: &Bound<'_, PyAny>, rate: f64, format: &str, funnel: Option<&str>) -> Start<Self> {
        let (format, items) = (format_of(format)?, count("items", items)?);
        let filter = bloomkit::foreign::ForeignFilter::with_rate(format, items, rate);
        foreign(Held::Foreign(filter.raise()?), funnel_of(funnel)?)
    }

    /// The name of the filter's format, such as `"guava"`.
    #[getter]
    fn format(this: &Bound<'_, Self>) -> PyResult<String> {
        Ok(base(this)?.shared.touch(this.py(), |filter| filter.name()))
    }

    /// The user data that follows the bits in a DCSO file. It is empty in the other formats.
    #[getter]
    fn attached_data(this: &Bound<'_, Self>) -> PyResult<Vec<u8>> {
        Ok(base(this)?.shared.read(this.py(), |filter| match filter {
            Held::Foreign(filter) => filter.attached_data().to_vec(),
            Held::Own(_) => Vec::new(),
        }))
    }
}
