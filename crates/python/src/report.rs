//! Figures: sizing, and the facts about a filter.

use bloomkit_front::facts::{Facts, Value};
use bloomkit_front::plan::{self as planning, CHOICES};
use bloomkit_front::units::show_bytes;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::Raise;
use crate::options::{choose, count};

/// The size of a filter, worked out without allocating it. `plan` returns one.
#[pyclass(frozen, module = "bloomkit")]
pub struct Plan(planning::Plan);

#[pymethods]
impl Plan {
    /// The number of keys that the filter has room for.
    #[getter]
    fn items(&self) -> u64 {
        self.0.items
    }

    /// The highest false positive rate that the filter has with `items` keys.
    #[getter]
    fn rate(&self) -> f64 {
        self.0.rate
    }

    /// The memory that the filter would take.
    #[getter]
    fn size_in_bytes(&self) -> u64 {
        self.0.size_in_bytes()
    }

    /// The number of bits that each key sets, or `None` if the variant has no such number.
    #[getter]
    fn hashes(&self) -> Option<u32> {
        self.0.hashes()
    }

    /// Returns the expected false positive rate when the filter holds `items` keys.
    fn rate_at(&self, items: &Bound<'_, PyAny>) -> PyResult<f64> {
        Ok(self.0.rate_at(count("items", items)?))
    }

    fn __repr__(&self) -> String {
        let size = show_bytes(self.0.size_in_bytes());
        format!("<bloomkit.Plan of {} items at {:?} in {size}>", self.0.items, self.0.rate)
    }
}

/// Sizes a filter without allocating it.
///
/// Give two of `items` (the number of keys), `rate` (the false positive rate) and `memory` (in
/// bytes). The returned `Plan` has the third.
#[pyfunction]
#[pyo3(signature = (variant = "standard", *, items = None, rate = None, memory = None))]
pub fn plan(
    variant: &str,
    items: Option<&Bound<'_, PyAny>>,
    rate: Option<f64>,
    memory: Option<&Bound<'_, PyAny>>,
) -> PyResult<Plan> {
    let variant =
        choose("variant", variant, &CHOICES.map(|choice| (choice.variant.name(), choice.variant)))?;
    let items = items.map(|items| count("items", items)).transpose()?;
    let memory = memory.map(|memory| count("memory", memory)).transpose()?;
    planning::Plan::solve(variant, items, rate, memory).map(Plan).raise()
}

/// Returns the vector instructions in use: "avx512", "avx2", "neon" or "portable".
#[pyfunction]
pub fn simd_path() -> &'static str {
    bloomkit::simd_path()
}

/// What `bloomkit info --json` prints.
pub fn to_dict(py: Python<'_>, Facts(facts): Facts) -> PyResult<Bound<'_, PyDict>> {
    let dict = PyDict::new(py);
    for fact in facts {
        match fact.value {
            Value::Count(count) => dict.set_item(fact.name, count),
            Value::Real(real) => dict.set_item(fact.name, real),
            Value::Flag(flag) => dict.set_item(fact.name, flag),
            Value::Word(word) => dict.set_item(fact.name, word),
            Value::Unknown => dict.set_item(fact.name, py.None()),
        }?;
    }
    Ok(dict)
}
