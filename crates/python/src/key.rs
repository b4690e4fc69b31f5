//! Python's objects as the library's values. What those are as keys is the library's to say.

use bloomkit::Digest;
use bloomkit_keys::{
    Digester, Integer, Keyer, Kind, Refusal, Scheme, Value, is_mixed, is_open, type_names,
};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyFloat, PyInt, PyMemoryView, PyString, PyTuple};
use pyo3::{ffi, intern};

use crate::error::exception;

/// What to do about floats, which are often integers that have lost digits.
pub const NO_FLOATS: &str = "a float is not a key; format it as a str. If pandas made floats of \
    integers because some are missing, read the column with dtype='Int64', or drop the missing rows";

const NO_TUPLES: &str = "a tuple is a key only if the filter records rules for several parts; \
    convert it to one str, or create the filter with a type for each part, as in keys='text,int'";

/// How one filter's keys are hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hasher {
    /// The library's way.
    pub keyer: Keyer,
    /// The hash function, if keys go to it as they are.
    plain: Option<Digester>,
}

/// A key's digest, and that of another spelling which a lookup must try too.
#[derive(Clone, Copy)]
pub struct Hashed(pub Digest, pub Option<Digest>);

/// A value whose bytes are kept alive.
enum Owned {
    Bytes(Kind, PyBackedBytes),
    Integer(Integer),
}

impl Owned {
    fn value(&self) -> Value<'_> {
        match self {
            Self::Bytes(kind, bytes) => Value::Bytes(*kind, bytes),
            Self::Integer(number) => Value::Integer(*number),
        }
    }
}

impl Hasher {
    /// For the filter that takes the digests of `keyer`.
    pub fn new(keyer: Keyer) -> Self {
        let plain = match keyer.scheme() {
            Scheme::Own(digester) if is_open(keyer.rules()) => Some(digester),
            _ => None,
        };
        Self { keyer, plain }
    }

    /// Refuses a column of a type that none of the filter's keys has.
    pub fn check(&self, kind: Kind) -> PyResult<()> {
        self.keyer.check(kind).map_err(refused)
    }

    /// The digests of a value.
    #[inline(always)]
    pub fn value(&self, value: Value<'_>) -> PyResult<Hashed> {
        Ok(Hashed(self.keyer.value(value).map_err(refused)?, self.keyer.other_spelling_of(value)))
    }

    /// The digest of a plain `str`, or of an `int` of 64 bits, where there are no rules. This makes
    /// no exception, and no result that has room for one.
    #[inline(always)]
    #[allow(unsafe_code)]
    pub fn usual(&self, key: &Bound<'_, PyAny>) -> Option<Digest> {
        let digester = self.plain?;
        if key.is_exact_instance_of::<PyString>() {
            let mut len = 0;
            // SAFETY: `key` is a live `str`. It keeps so many bytes of UTF-8 for as long as it lives,
            // or else there is an error, which the slow way will meet again.
            let bytes = unsafe {
                let start = ffi::PyUnicode_AsUTF8AndSize(key.as_ptr(), &mut len);
                if start.is_null() {
                    ffi::PyErr_Clear();
                    return None;
                }
                std::slice::from_raw_parts(start.cast::<u8>(), len as usize)
            };
            Some(digester.digest(bytes))
        } else if key.is_exact_instance_of::<PyInt>() {
            let mut overflow = 0;
            // SAFETY: `key` is a live `int`, for which the call cannot fail.
            let number = unsafe { ffi::PyLong_AsLongLongAndOverflow(key.as_ptr(), &mut overflow) };
            (overflow == 0).then(|| digester.digest(&number))
        } else {
            None
        }
    }

    /// The digests of any key.
    #[inline(always)]
    pub fn object(&self, key: &Bound<'_, PyAny>) -> PyResult<Hashed> {
        match self.usual(key) {
            Some(digest) if self.keyer.rules().is_as_typed() => Ok(Hashed(digest, None)),
            _ => self.unusual(key),
        }
    }

    #[inline(never)]
    fn unusual(&self, key: &Bound<'_, PyAny>) -> PyResult<Hashed> {
        if let Ok(bytes) = key.cast::<PyBytes>() {
            return self.value(Value::Bytes(Kind::Bytes, bytes.as_bytes()));
        }
        if let Ok(text) = key.cast::<PyString>() {
            return self.value(Value::Bytes(Kind::Text, text.to_str()?.as_bytes()));
        }
        match key.cast::<PyTuple>() {
            Ok(parts) if self.keyer.rules().parts() > 1 => self.tuple(parts),
            Ok(_) => Err(PyTypeError::new_err(NO_TUPLES)),
            _ => self.value(value_of(key)?.value()),
        }
    }

    fn tuple(&self, key: &Bound<'_, PyTuple>) -> PyResult<Hashed> {
        let parts = key.iter().map(|part| value_of(&part)).collect::<PyResult<Vec<_>>>()?;
        match self.keyer.values(&Vec::from_iter(parts.iter().map(Owned::value))) {
            Ok(digest) => Ok(Hashed(digest, None)),
            Err(Refusal::Type(_)) if is_mixed(self.keyer.rules()) => {
                let given = key.iter().map(|part| Ok(part.get_type().name()?.to_string()));
                Err(PyTypeError::new_err(format!(
                    "this filter's keys are {}, so no key of ({}) is in it; convert its parts",
                    type_names(self.keyer.rules()),
                    given.collect::<PyResult<Vec<_>>>()?.join(", ")
                )))
            }
            Err(refusal) => Err(refused(refusal)),
        }
    }
}

#[cold]
fn refused(refusal: Refusal) -> PyErr {
    match refusal {
        Refusal::Type(reason) => PyTypeError::new_err(reason),
        Refusal::Value(error) => exception(&error, error.to_string()),
    }
}

fn value_of(key: &Bound<'_, PyAny>) -> PyResult<Owned> {
    let py = key.py();
    if let Ok(text) = key.cast::<PyString>() {
        return Ok(Owned::Bytes(Kind::Text, text.encode_utf8()?.into()));
    }
    if key.is_exact_instance_of::<PyInt>() {
        return integer_of(key);
    }
    if key.is_instance_of::<PyFloat>() {
        return Err(PyTypeError::new_err(NO_FLOATS));
    }
    // Before the bytes, which NumPy's integers offer too.
    if let Some(index) = key.getattr_opt(intern!(py, "__index__"))?
        && let Ok(number) = index.call0()
        && number.is_instance_of::<PyInt>()
    {
        return integer_of(&number);
    }
    if let Some(bytes) = bytes_of(key)? {
        return Ok(Owned::Bytes(Kind::Bytes, bytes));
    }
    if key.is_instance(&py.import(intern!(py, "uuid"))?.getattr(intern!(py, "UUID"))?)? {
        return Ok(Owned::Bytes(Kind::Uuid, key.getattr(intern!(py, "bytes"))?.extract()?));
    }
    Err(PyTypeError::new_err(format!(
        "a key must be str, bytes, int or UUID, not {}; convert it to one of those, the same way every time",
        key.get_type().fully_qualified_name()?
    )))
}

fn integer_of(number: &Bound<'_, PyAny>) -> PyResult<Owned> {
    let integer = match number.extract::<i64>() {
        Ok(usual) => Ok(Integer::Signed(usual.into())),
        Err(_) if number.lt(0)? => number.extract().map(Integer::Signed),
        Err(_) => number.extract().map(Integer::Unsigned),
    };
    let advice = "an int of more than 128 bits is not a key; convert it with int.to_bytes()";
    integer.map(Owned::Integer).map_err(|_| PyOverflowError::new_err(advice))
}

/// The bytes of an object that is a row of single bytes, or one item of NumPy's plain `V` type.
fn bytes_of(key: &Bound<'_, PyAny>) -> PyResult<Option<PyBackedBytes>> {
    let py = key.py();
    let Ok(view) = PyMemoryView::from(key) else { return Ok(None) };
    let format: String = view.getattr(intern!(py, "format"))?.extract()?;
    let is_void = || {
        Ok::<_, PyErr>(
            key.get_type().fully_qualified_name()? == "numpy.void" && format.ends_with('x'),
        )
    };
    // NumPy's dates also present themselves as rows of bytes.
    let is_narrow =
        key.getattr_opt(intern!(py, "itemsize"))?.map_or(Ok(true), |size| size.eq(1))?;
    if is_narrow && format.ends_with(['B', 'b', 'c']) {
        return Ok(Some(view.call_method0(intern!(py, "tobytes"))?.extract()?));
    }
    is_void()?.then(|| Ok(key.call_method0(intern!(py, "tobytes"))?.extract()?)).transpose()
}

/// Whether an object among others stands for a missing value.
pub fn is_null(object: &Bound<'_, PyAny>) -> PyResult<bool> {
    let name = object.get_type().name()?;
    Ok(match name.to_str()? {
        "NAType" | "NaTType" | "MaskedConstant" => true,
        "float" | "float16" | "float32" | "float64" => object.extract().is_ok_and(f64::is_nan),
        _ => false,
    })
}
