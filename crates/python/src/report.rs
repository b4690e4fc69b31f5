//! Figures: sizing, and the facts about a filter.

use bloomkit_front::facts::{Facts, Value};
use bloomkit_plan::{self as planning, CHOICES};
use bloomkit_units::show_bytes;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::error::Raise;
use crate::options::{choose, count};

/// The size of a filter that is not yet made.
#[pyclass(frozen, module = "bloomkit")]
pub struct Plan(planning::Plan);

#[pymethods]
impl Plan {
    /// The keys that it has room for.
    #[getter]
    fn items(&self) -> u64 {
        self.0.items
    }

    /// The ceiling on its false positive rate with those.
    #[getter]
    fn rate(&self) -> f64 {
        self.0.rate
    }

    /// Its memory.
    #[getter]
    fn size_in_bytes(&self) -> u64 {
        self.0.size_in_bytes()
    }

    /// The bits that a key sets, where there is one such number.
    #[getter]
    fn hashes(&self) -> Option<u32> {
        self.0.hashes()
    }

    /// The expected false positive rate with so many keys.
    fn rate_at(&self, items: &Bound<'_, PyAny>) -> PyResult<f64> {
        Ok(self.0.rate_at(count("items", items)?))
    }

    fn __repr__(&self) -> String {
        let size = show_bytes(self.0.size_in_bytes());
        format!("<bloomkit.Plan of {} items at {:?} in {size}>", self.0.items, self.0.rate)
    }
}

/// From two of items, rate and memory in bytes, works out the third.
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

/// The vector instructions in use.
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
