//! Python's streams as Rust's. Each call takes the GIL, so they want large buffers.

use std::io::{self, Read, Write};

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;

/// An object with `read(count)` or `write(data)`.
pub struct Stream<'a>(pub &'a Py<PyAny>);

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Python::attach(|py| {
            let read = self.0.bind(py).call_method1("read", (buffer.len(),))?;
            (&read.extract::<PyBackedBytes>().map_err(PyErr::from)?[..]).read(buffer)
        })
    }
}

impl Write for Stream<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Python::attach(|py| {
            self.0.bind(py).call_method1("write", (PyBytes::new(py, bytes),)).map(drop)
        })?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
