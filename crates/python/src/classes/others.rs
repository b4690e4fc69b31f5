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
use crate::filter::{Merges, base};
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

/// Counts of any size, in fixed memory.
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

    /// Counts a key so many times more, and returns its count.
    #[pyo3(signature = (key, amount, /))]
    fn increment<'py>(
        this: &Bound<'py, Self>,
        key: &Bound<'_, PyAny>,
        amount: &Bound<'_, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (filter, amount) = (base(this)?, count("amount", amount)?);
        let key = filter.key(key)?;
        let add = |held: &mut Held| with_sketch!(held, sketch => sketch.add(&key, amount));
        number_of(this.py(), filter.shared.touch(this.py(), add))
    }

    /// Takes back so much of what was counted for a key, and returns its count.
    #[pyo3(signature = (key, amount, /))]
    fn subtract<'py>(
        this: &Bound<'py, Self>,
        key: &Bound<'_, PyAny>,
        amount: &Bound<'_, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (filter, amount) = (base(this)?, count("amount", amount)?);
        let key = filter.key(key)?;
        let subtract =
            |held: &mut Held| with_sketch!(held, sketch => sketch.subtract(&key, amount));
        number_of(this.py(), filter.shared.touch(this.py(), subtract).raise()?)
    }

    /// Halves every counter.
    fn halve(this: &Bound<'_, Self>) -> PyResult<()> {
        base(this)?.shared.write(this.py(), |held| with_sketch!(held, sketch => sketch.halve()));
        Ok(())
    }

    /// How often a key was counted, at most.
    #[pyo3(signature = (key, /))]
    fn count<'py>(this: &Bound<'py, Self>, key: &Bound<'_, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let filter = base(this)?;
        let hashed = filter.hasher().object(key)?;
        let spellings =
            [hashed.0].into_iter().chain(hashed.1).map(|digest| DigestValue(digest.value()));
        let counts = filter.shared.touch(this.py(), |held| with_sketch!(held, sketch => Vec::from_iter(spellings.map(|key| sketch.count(&key)))));
        number_of(this.py(), counts.into_iter().fold(Count::AtMost(0), sum))
    }

    /// The sum of all that was counted.
    #[getter]
    fn total(this: &Bound<'_, Self>) -> PyResult<u64> {
        Ok(base(this)?.shared.touch(this.py(), |held| with_sketch!(held, sketch => sketch.total())))
    }

    /// What a count is too high by, at most, except with a chance of `delta`.
    fn error_bound(this: &Bound<'_, Self>) -> PyResult<f64> {
        let bound = |held: &mut Held| with_sketch!(held, sketch => sketch.error_bound());
        Ok(base(this)?.shared.touch(this.py(), bound))
    }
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

/// A Bloom filter of Spark's, Guava's or DCSO's.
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

    /// Whose filter it is.
    #[getter]
    fn format(this: &Bound<'_, Self>) -> PyResult<String> {
        Ok(base(this)?.shared.touch(this.py(), |filter| filter.name()))
    }

    /// The user's data that follows the bits in a file of DCSO's.
    #[getter]
    fn attached_data(this: &Bound<'_, Self>) -> PyResult<Vec<u8>> {
        Ok(base(this)?.shared.read(this.py(), |filter| match filter {
            Held::Foreign(filter) => filter.attached_data().to_vec(),
            Held::Own(_) => Vec::new(),
        }))
    }
}
