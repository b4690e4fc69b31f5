//! The columns of pandas and Polars whose Arrow form is not their values, or cannot be read.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

/// The column's values as objects, if it is such a one.
pub fn objects_of<'py>(
    keys: &Bound<'py, PyAny>,
    wants_tuples: bool,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = keys.py();
    let Some(dtype) = keys.getattr_opt(intern!(py, "dtype"))? else { return Ok(None) };
    let (library, name) = (dtype.get_type().module()?, dtype.get_type().name()?);
    match (library.to_str()?.split('.').next(), name.to_str()?) {
        // Arrow would guess one type for them all.
        (Some("numpy"), _) if dtype.getattr(intern!(py, "kind"))?.eq("O")? => {
            Ok(Some(keys.clone()))
        }
        // Polars exports the addresses of objects, and Arrow has no integers so wide.
        (Some("polars"), "Object" | "Int128" | "UInt128") => Ok(Some(keys.clone())),
        (Some("polars"), "List" | "Array") if wants_tuples => {
            let rows = keys.call_method0(intern!(py, "to_list"))?;
            let as_tuple = |row: Bound<'py, PyAny>| {
                row.cast::<PyList>().map_or_else(|_| row.clone(), |row| row.to_tuple().into_any())
            };
            let tuples =
                rows.try_iter()?.map(|row| row.map(as_tuple)).collect::<PyResult<Vec<_>>>()?;
            Ok(Some(PyTuple::new(py, tuples)?.into_any()))
        }
        _ => Ok(None),
    }
}
