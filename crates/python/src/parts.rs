//! Building a paged filter in parts, for `bloomkit.spark`.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read};
use std::mem;
use std::path::PathBuf;

use bloomkit::{Digest, PagedParams, PagedPart};
use bloomkit_replace::lock_and_replace;
use pyo3::prelude::*;
use pyo3::types::IntoPyDict;

use crate::batch::{self, BLOCK};
use crate::error::{Raise, warn_of};
use crate::key::Hasher;
use crate::options::{Options, count};
use crate::streams::Stream;

/// The bytes of digests that travel as one row. Spark's batches have up to 10,000 rows.
const PARCEL: usize = 4096;

const FILE_BUFFER: usize = 1 << 20;

/// Each read from an object store is a request.
const STREAM_BUFFER: usize = 16 << 20;

/// A part's index, and some of its digests.
type Parcel = (u32, Vec<u8>);

/// The filter to build, and the number of its parts.
#[pyclass(frozen, name = "_Shape", module = "bloomkit._native")]
pub struct Shape {
    params: PagedParams,
    options: Options,
    count: u32,
}

#[pymethods]
impl Shape {
    #[new]
    #[pyo3(signature = (items, rate, seed, parts, keys = None))]
    fn new(
        items: &Bound<'_, PyAny>,
        rate: f64,
        seed: i128,
        parts: u32,
        keys: Option<&str>,
    ) -> PyResult<Self> {
        let options = Options::new(seed, Some(&[("keys", keys)].into_py_dict(items.py())?))?;
        let params = PagedParams::for_rate(count("items", items)?, rate).raise()?;
        Ok(Self { params: params.with_digester(options.digester), options, count: parts.max(1) })
    }

    /// The bytes of its pages.
    #[getter]
    fn size_in_bytes(&self) -> u64 {
        self.params.size_in_bytes()
    }

    /// Joins the files of all the parts, in order, into a file that appears whole or not at all.
    fn join(&self, py: Python<'_>, parts: Vec<PathBuf>, path: PathBuf) -> PyResult<()> {
        let parts = BufReader::with_capacity(FILE_BUFFER, EndToEnd(parts.into_iter(), None));
        let write = |file: &File| {
            PagedPart::join(
                self.params,
                &self.options.rules.to_metadata(),
                parts,
                BufWriter::with_capacity(FILE_BUFFER, file),
            )
        };
        warn_of(py, &path, py.detach(|| lock_and_replace(&path, write)).raise_for(&path)?)
    }

    /// The same from one stream of all the parts to another. After an error, that holds no filter.
    fn join_streams(&self, py: Python<'_>, parts: Py<PyAny>, joined: Py<PyAny>) -> PyResult<()> {
        let parts = BufReader::with_capacity(STREAM_BUFFER, Stream(&parts));
        let joined = BufWriter::with_capacity(STREAM_BUFFER, Stream(&joined));
        py.detach(|| PagedPart::join(self.params, &self.options.rules.to_metadata(), parts, joined))
            .raise()
    }
}

/// Reads files one after another, with only one open.
struct EndToEnd(std::vec::IntoIter<PathBuf>, Option<File>);

impl Read for EndToEnd {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let len = self.1.as_mut().map_or(Ok(0), |file| file.read(buffer))?;
            if len > 0 {
                return Ok(len);
            }
            let Some(path) = self.0.next() else { return Ok(0) };
            self.1 = Some(File::open(path)?);
        }
    }
}

/// Hashes keys, and sorts their digests into parcels for each part.
#[pyclass(name = "_Router", module = "bloomkit._native")]
pub struct Router {
    params: PagedParams,
    hasher: Hasher,
    open: Vec<Vec<u8>>,
}

#[pymethods]
impl Router {
    #[new]
    fn new(shape: &Shape) -> Self {
        Self {
            params: shape.params,
            hasher: shape.options.hasher(),
            open: vec![Vec::new(); shape.count as usize],
        }
    }

    /// Takes more keys, and returns the parcels that are now full.
    fn route(&mut self, keys: &Bound<'_, PyAny>) -> PyResult<Vec<Parcel>> {
        let (params, count, mut full) = (self.params, self.open.len() as u32, Vec::new());
        batch::for_each_block(keys, self.hasher, BLOCK, |block| {
            for &digest in &*block.digests() {
                let index = PagedPart::index_of(params, digest, count);
                let parcel = &mut self.open[index as usize];
                parcel.extend(digest.value().to_le_bytes());
                if parcel.len() == PARCEL {
                    full.push((index, mem::replace(parcel, Vec::with_capacity(PARCEL))));
                }
            }
            Ok(())
        })?;
        Ok(full)
    }

    /// The parcels that are not full.
    fn finish(&mut self) -> Vec<Parcel> {
        let parcels = (0..).zip(self.open.iter_mut().map(mem::take));
        parcels.filter(|(_, parcel)| !parcel.is_empty()).collect()
    }
}

/// One range of the filter's pages.
#[pyclass(name = "_Part", module = "bloomkit._native")]
pub struct Part {
    part: PagedPart,
    seed: u64,
}

#[pymethods]
impl Part {
    #[new]
    fn new(shape: &Shape, index: u32) -> PyResult<Self> {
        let part = PagedPart::new(shape.params, index, shape.count).raise()?;
        Ok(Self { part, seed: shape.params.seed() })
    }

    /// Adds the digests of a parcel.
    fn insert(&mut self, parcel: &[u8]) -> PyResult<()> {
        let digest = |&bytes| Digest::from_parts(u64::from_le_bytes(bytes), self.seed);
        self.part.insert_digests(&Vec::from_iter(parcel.as_chunks().0.iter().map(digest))).raise()
    }

    /// Writes its pages to a new file, where other machines can then read them.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let write = || {
            let file = File::create_new(&path)?;
            self.part.write_to(BufWriter::with_capacity(FILE_BUFFER, &file))?;
            Ok(file.sync_all()?)
        };
        py.detach(write).raise_for(&path)
    }

    /// Writes its pages to a stream.
    fn write(&self, py: Python<'_>, stream: Py<PyAny>) -> PyResult<()> {
        py.detach(|| self.part.write_to(BufWriter::with_capacity(FILE_BUFFER, Stream(&stream))))
            .raise()
    }
}
