//! The native module behind the Python package. It converts keys, results and errors, and leaves
//! all else to the `bloomkit` crate. `_native.pyi` documents what Python sees.

mod batch;
mod classes;
mod error;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod exit;
mod fast_add;
mod file;
mod filter;
mod fork;
mod key;
mod options;
mod parts;
mod report;
mod shared;
mod streams;

use pyo3::prelude::*;

// `shared.rs` relies on the GIL.
#[pymodule(gil_used = true)]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        classes::{capabilities, from_bytes, load},
        file::{File, PagedFile, RibbonFile, open},
        filter::{Filter, Inserts, Merges, Removal, Removes},
        parts::{Part, Router, Shape},
        report::{Plan, plan, simd_path},
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::fork::register(module.py())?;
        crate::classes::add_to(module)
    }
}
