//! The arguments that many calls share.

use bloomkit::any::AnyFilter;
use bloomkit::foreign::Format;
use bloomkit::text::TextRules;
use bloomkit::{Error, Secret, Store};
use bloomkit_front::held::FORMATS;
use bloomkit_front::load::Loading;
use bloomkit_keys::{Digester, Funnel, KeyOptions, Keyer, parse_types};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyDict, PyFloat, PyMemoryView};

use crate::error::{Raise, whole};
use crate::key::Hasher;

/// What every constructor takes: how keys are made and hashed.
#[derive(Clone, Copy)]
pub struct Options {
    /// The hash function.
    pub digester: Digester,
    /// The rules for keys.
    pub rules: TextRules,
}

impl Options {
    /// Reads a seed, and the keywords `secret`, `keys`, `ignore_case`, `trim` and `parts`.
    pub fn new(seed: i128, keywords: Option<&Bound<'_, PyDict>>) -> PyResult<Self> {
        let mut digester = Digester::seeded(whole("seed", seed)?);
        let mut asked = KeyOptions { keys: None, ignore_case: false, trim: false, parts: 1 };
        let mut parts = None;
        for (name, value) in keywords.into_iter().flatten() {
            match name.extract()? {
                "secret" | "keys" if value.is_none() => {}
                "secret" if seed != 0 => {
                    return Err(PyValueError::new_err("give a seed or a secret, not both"));
                }
                "secret" => digester = Digester::keyed(secret_of(&value)?),
                "keys" => asked.keys = Some(parse_types(value.extract()?).raise()?),
                "ignore_case" => asked.ignore_case = value.extract()?,
                "trim" => asked.trim = value.extract()?,
                "parts" => parts = Some(count("parts", &value)?.try_into().unwrap_or(usize::MAX)),
                other => {
                    return Err(PyTypeError::new_err(format!(
                        "unexpected keyword argument '{other}'"
                    )));
                }
            }
        }
        asked.parts = parts.or(asked.keys.map(|types| types.parts())).unwrap_or(1);
        let records_rules =
            asked.keys.is_some() || asked.ignore_case || asked.trim || asked.parts != 1;
        let rules = if records_rules { asked.for_new() } else { TextRules::from_metadata(&[]) };
        Ok(Self { digester, rules: rules.raise()? })
    }

    /// How the keys of such a filter are hashed.
    pub fn hasher(self) -> Hasher {
        Hasher::new(Keyer::own(self.rules, self.digester))
    }

    /// A new filter, with the rules recorded.
    pub fn record(self, filter: Result<impl Into<AnyFilter>, Error>) -> PyResult<AnyFilter> {
        let mut filter = filter.raise()?.into();
        filter.set_metadata(&self.rules.to_metadata()).raise()?;
        Ok(filter)
    }
}

/// The default of `max_unpacked=`, which is the library's own limit.
pub const MAX_UNPACKED: i128 = 256 << 20;

/// Reads the options of the calls that load a filter.
pub fn loading(
    max_unpacked: i128,
    secret: Option<&Bound<'_, PyAny>>,
    format: Option<&str>,
) -> PyResult<Loading> {
    Ok(Loading {
        unpack_limit: whole("max_unpacked", max_unpacked)?,
        unlock: secret.map(secret_of).transpose()?.into(),
        format: format.map(format_of).transpose()?,
    })
}

/// Reads any bytes-like object.
pub fn bytes_in(data: &Bound<'_, PyAny>) -> PyResult<PyBackedBytes> {
    match data.extract() {
        Ok(bytes) => Ok(bytes),
        Err(_) => Ok(PyMemoryView::from(data)?.call_method0("tobytes")?.extract()?),
    }
}

/// Reads `secret=`. An error does not repeat it.
pub fn secret_of(secret: &Bound<'_, PyAny>) -> PyResult<Secret> {
    let bytes: PyBackedBytes = secret.extract().map_err(|_| {
        PyTypeError::new_err("secret must be bytes, such as secrets.token_bytes(16)")
    })?;
    let wrong_length =
        |_| PyValueError::new_err(format!("secret must be 16 bytes, not {}", bytes.len()));
    bytes[..].try_into().map(Secret::new).map_err(wrong_length)
}

/// Reads `format=`.
pub fn format_of(name: &str) -> PyResult<Format> {
    choose("format", name, &FORMATS)
}

/// Reads `funnel=`.
pub fn funnel_of(name: Option<&str>) -> PyResult<Option<Funnel>> {
    name.map(|name| choose("funnel", name, &Funnel::NAMES)).transpose()
}

/// The choice that `word` names, for the argument `name`.
pub fn choose<T: Copy>(name: &str, word: &str, choices: &[(&str, T)]) -> PyResult<T> {
    let unknown = || {
        let mut quoted = Vec::from_iter(choices.iter().map(|(known, _)| format!("'{known}'")));
        let last = quoted.pop().unwrap_or_default();
        PyValueError::new_err(format!(
            "{name} must be one of {} or {last}, not {word:?}",
            quoted.join(", ")
        ))
    };
    choices.iter().find(|(known, _)| *known == word).map(|&(_, choice)| choice).ok_or_else(unknown)
}

/// A number of things, which may be written as a float such as `1e6`.
pub fn count(name: &str, number: &Bound<'_, PyAny>) -> PyResult<u64> {
    match number.cast::<PyFloat>().map(|float| float.value()) {
        Ok(float) if float.fract() == 0.0 => whole(name, float as i128),
        Ok(float) => {
            Err(PyTypeError::new_err(format!("{name} must be a whole number, not {float}")))
        }
        Err(_) => whole(name, number.extract()?),
    }
}
