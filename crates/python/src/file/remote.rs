//! A file that Python reads for us.

use std::io;
use std::panic::AssertUnwindSafe;

use bloomkit_front::file::{Disk, Status};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

/// An object with `size()` and `read_at(count, offset)`, as PyArrow's files have.
#[derive(Debug)]
pub struct Remote(AssertUnwindSafe<Py<PyAny>>);

impl Remote {
    /// Reads through `file`.
    pub fn new(file: Py<PyAny>) -> Self {
        Self(AssertUnwindSafe(file))
    }
}

impl Disk for Remote {
    fn read_at(&self, bytes: &mut [u8], offset: u64) -> io::Result<usize> {
        let wanted = self.status()?.len.saturating_sub(offset).min(bytes.len() as u64);
        if wanted == 0 {
            return Ok(0);
        }
        Python::attach(|py| {
            let read = self.0.bind(py).call_method1("read_at", (wanted, offset))?;
            io::Read::read(&mut &read.extract::<PyBackedBytes>().map_err(PyErr::from)?[..], bytes)
        })
    }

    fn status(&self) -> io::Result<Status> {
        let len = Python::attach(|py| self.0.bind(py).call_method0("size")?.extract())?;
        Ok(Status { len, modified: None })
    }
}
