//! What every filter in memory can do.

use std::fs::File;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use bloomkit::any::AnyFilter;
use bloomkit::prelude::*;
use bloomkit::{Digest, Error, Patch};
use bloomkit_front::facts::Facts;
use bloomkit_front::held::Held;
use bloomkit_front::units::{show_bytes, show_rate};
use bloomkit_keys::Funnel;
use bloomkit_replace::lock_and_replace;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyBytes, PyDict};

use super::hashing::HashingState;
use crate::batch::{self, BLOCK};
use crate::error::{NO_KEYED_PICKLES, Raise, warn, warn_of};
use crate::key::Hashed;
use crate::options::{MAX_UNPACKED, bytes_in, loading};
use crate::report;
use crate::shared::Shared;

/// The base class of every filter in memory. Threads may share a filter.
///
/// `key in filter` is `True` if the key is probably present, and `False` if it is certainly absent,
/// unless the class says that it can have false negatives.
///
/// A key is a `str`, a bytes-like object, an `int` or a `UUID`. A batch of keys is an iterable, a
/// NumPy array, or any object with Arrow's C interface. Nulls in a batch are skipped when adding,
/// and are reported absent in a lookup.
#[pyclass(frozen, subclass, module = "bloomkit")]
pub struct Filter {
    /// The filter.
    pub shared: Shared,
    pub(super) hashing: HashingState,
    /// The keys that may be added before it is looked at for being overfull.
    until_look: AtomicU64,
    /// Whether it came of an intersection, so that its estimate of its keys is too high.
    pub(super) is_overcounted: AtomicBool,
    /// Gives a filter of the same variant the same class.
    wrap: Wrap,
}

/// Makes the Python object for a filter.
pub type Wrap = for<'py> fn(Python<'py>, Held, Option<Funnel>) -> PyResult<Bound<'py, PyAny>>;

impl Filter {
    /// Takes in a filter, whose copies `wrap` will make objects of.
    pub fn new(filter: Held, funnel: Option<Funnel>, wrap: Wrap) -> PyResult<Self> {
        let hashing = HashingState::new(&filter, funnel).raise()?;
        let until_look = keys_between_looks(&filter).into();
        Ok(Self {
            shared: Shared::new(filter),
            hashing,
            until_look,
            is_overcounted: false.into(),
            wrap,
        })
    }

    /// Asks for a usual key, unless that would have to wait. The fastest variants are named so that
    /// they are inlined.
    #[inline(always)]
    pub fn try_contains(&self, key: &Bound<'_, PyAny>) -> Option<bool> {
        let hashing = self.hashing.latest(key.py());
        let digest = hashing.hasher.usual(key)?;
        let found = self.shared.try_now(key.py(), |filter| match filter {
            _ if !self.hashing.is_current(&hashing) => None,
            Held::Own(AnyFilter::Blocked(filter)) => Some(filter.contains_raw(digest.value())),
            Held::Own(AnyFilter::Standard(filter)) => Some(filter.contains_raw(digest.value())),
            other => contains_elsewhere(other, digest),
        })?;
        // Under other rules, the key may be present in another spelling.
        (found | hashing.hasher.keyer.rules().is_as_typed()).then_some(found)
    }

    /// Adds a usual key, in the same way, unless it is time for a look.
    #[inline(always)]
    pub fn try_insert(&self, key: &Bound<'_, PyAny>) -> Option<bool> {
        let hashing = self.hashing.latest(key.py());
        let digest = hashing.hasher.usual(key)?;
        let left = self.until_look.load(Relaxed).checked_sub(1)?;
        self.until_look.store(left, Relaxed);
        self.shared.try_now(key.py(), |filter| match filter {
            _ if !self.hashing.is_current(&hashing) => None,
            Held::Own(AnyFilter::Blocked(filter)) => Some(filter.insert_raw(digest.value())),
            Held::Own(AnyFilter::Standard(filter)) => Some(filter.insert_raw(digest.value())),
            other => insert_elsewhere(other, digest),
        })
    }

    /// Takes note of so many added keys, and warns once if the filter has become overfull.
    pub fn note_added(&self, py: Python<'_>, keys: u64) -> PyResult<()> {
        let left = self.until_look.load(Relaxed).saturating_sub(keys);
        self.until_look.store(left, Relaxed);
        if left > 0 {
            return Ok(());
        }
        let look = |filter: &Held| (keys_between_looks(filter), overfull_warning(filter));
        let (between_looks, warning) = self.shared.read(py, look);
        let until_next_look = if warning.is_some() { u64::MAX } else { between_looks };
        let has_warned = self.until_look.swap(until_next_look, Relaxed) > u64::MAX / 2;
        match warning {
            Some(warning) if !has_warned => warn(py, warning),
            _ => Ok(()),
        }
    }

    /// Forgets all keys, and that it has warned.
    pub fn clear(&self, py: Python<'_>) -> PyResult<()> {
        self.shared
            .write(py, |filter| filter.clear().map(|()| self.restart_warnings(filter)))
            .raise()
    }

    /// Starts the warnings afresh, for a filter whose contents were replaced.
    pub(super) fn restart_warnings(&self, filter: &Held) {
        self.is_overcounted.store(false, Relaxed);
        self.until_look.store(keys_between_looks(filter), Relaxed);
    }

    pub(super) fn try_clone(&self, py: Python<'_>) -> PyResult<Held> {
        // `clone` would abort if there were no memory.
        self.shared
            .read(py, |filter| reserve(filter.size_in_bytes()).map(drop).map(|()| filter.clone()))
            .raise()
    }

    /// A new object of the same class, for a `filter` that has the same keys.
    fn with_contents<'py>(&self, py: Python<'py>, filter: Held) -> PyResult<Bound<'py, PyAny>> {
        let object = (self.wrap)(py, filter, self.hashing(py)?.hasher.keyer.funnel())?;
        base(&object)?.is_overcounted.store(self.is_overcounted.load(Relaxed), Relaxed);
        Ok(object)
    }

    /// The smallest copy that keeps `rate`.
    pub fn shrunk<'py>(&self, py: Python<'py>, rate: f64) -> PyResult<Bound<'py, PyAny>> {
        self.with_contents(py, self.shared.read(py, |filter| filter.shrink_to_rate(rate)).raise()?)
    }

    /// A copy, after `change`.
    pub fn changed<'py>(
        &self,
        py: Python<'py>,
        change: impl FnOnce(&Self) -> PyResult<()>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let copy = self.copy(py)?;
        change(copy.cast::<Self>()?.get())?;
        Ok(copy)
    }

    #[inline(never)]
    fn contains_slowly(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let ask = |filter: &mut Held, Hashed(digest, other)| {
            let spellings = &[digest, other.unwrap_or(digest)][..1 + usize::from(other.is_some())];
            let mut answers = [false; 2];
            filter.contains(spellings, &mut answers)?;
            Ok(answers.contains(&true))
        };
        self.with_digests(key, ask)?.raise()
    }
}

/// A filter that must be told the time is left to the slow way.
#[inline(never)]
fn contains_elsewhere(filter: &Held, digest: Digest) -> Option<bool> {
    let (false, Held::Own(own)) = (filter.has_ttl(), filter) else { return None };
    own.contains_digest(digest).ok()
}

#[inline(never)]
fn insert_elsewhere(filter: &mut Held, digest: Digest) -> Option<bool> {
    let (false, Held::Own(own)) = (filter.has_ttl(), filter) else { return None };
    own.as_insert().ok()?.insert_digest(digest).ok()
}

/// What to tell the user, if the filter is overfull.
fn overfull_warning(filter: &Held) -> Option<String> {
    if !filter.is_overfull() {
        return None;
    }
    let (positives, negatives) = filter.error_rates();
    let fact =
        format!("the filter is overfull: its false positive rate is now {}", show_rate(positives));
    Some(match filter {
        Held::Own(AnyFilter::Dual(_)) => format!(
            "{fact}, and its false negative rate {}. A DualFilter needs items for all the keys \
             ever added, and removals for all the keys ever removed",
            show_rate(negatives)
        ),
        Held::Own(AnyFilter::Elastic(_)) => format!(
            "{fact}. Either memory ran out, or a union added up the rates of its parts, which \
             then need a lower rate"
        ),
        _ => format!("{fact}. Create it with a larger value for items"),
    })
}

/// A look at whether the filter is overfull reads all of it. At this interval, that costs two words
/// for each added key.
fn keys_between_looks(filter: &Held) -> u64 {
    filter.size_in_bytes() as u64 / 16 + 1
}

pub(super) fn reserve(bytes: usize) -> Result<Vec<u8>, Error> {
    let mut room = Vec::new();
    room.try_reserve_exact(bytes).map_err(|_| Error::OutOfMemory { bytes: bytes as u64 })?;
    Ok(std::hint::black_box(room))
}

/// Unlike `PyBytes::new`, this raises `MemoryError` if there is no room.
fn python_bytes<'py>(py: Python<'py>, source: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, source.len(), |bytes| {
        bytes.copy_from_slice(source);
        Ok(())
    })
}

#[pymethods]
impl Filter {
    /// Whether the key may be present.
    pub fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        self.try_contains(key).map_or_else(|| self.contains_slowly(key), Ok)
    }

    /// Looks up a batch of keys, and returns a mask that is `True` where the key may be present.
    ///
    /// The mask is a NumPy array, or a list if NumPy is not installed. A null gives `False`.
    #[pyo3(signature = (keys, /))]
    fn contains_many<'py>(&self, keys: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        let lease = self.shared.lease(keys.py());
        let access = self.for_batch(&lease)?;
        batch::mask(keys, access.hasher(), BLOCK, |block, answers| {
            access.read(|filter| block.ask(filter, answers))
        })
    }

    /// Returns the chance that a key which was never added is reported present, as the filter is
    /// now.
    fn false_positive_rate(&self, py: Python<'_>) -> f64 {
        self.shared.read(py, |filter| filter.error_rates().0)
    }

    /// Returns the filter's parameters and state, as `bloomkit info --json` prints them.
    fn info<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        self.warn_if_overcounted(py)?;
        report::to_dict(py, self.shared.read(py, |filter| Facts::of(filter, false)).raise()?)
    }

    /// The seed of the hash function. Two filters can merge only if their seeds are equal.
    #[getter]
    fn seed(&self, py: Python<'_>) -> PyResult<u64> {
        Ok(self.hashing(py)?.hasher.keyer.scheme().seed())
    }

    /// The memory that the filter's bits or counters take.
    #[getter]
    fn size_in_bytes(&self, py: Python<'_>) -> usize {
        self.shared.touch(py, |filter| filter.size_in_bytes())
    }

    /// Returns the filter as bytes, which `from_bytes`, the Rust library and the `bloomkit` command
    /// can all load.
    fn to_bytes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        /// More than any header and padding take.
        const FRAME: usize = 128 << 10;
        let stored = self.shared.read(py, |filter| {
            let mut bytes = reserve(filter.size_in_bytes() + FRAME)?;
            filter.write_to(&mut bytes, false).map(|()| bytes)
        });
        python_bytes(py, &stored.raise()?)
    }

    /// Writes the bytes of `to_bytes` to a file. An existing file is replaced atomically.
    ///
    /// If another writer, such as the `bloomkit` command, has locked the file, this waits up to ten
    /// seconds for it, and then raises `BlockingIOError`.
    fn save(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let lease = self.shared.lease(py);
        let access = lease.access();
        // The filter is locked only while it is written, and not during the wait for the file.
        let write = |file: &File| access.read(|filter| filter.write_to(file, false));
        let saved = py.detach(|| lock_and_replace(&path, write));
        warn_of(py, &path, saved.raise_for(&path)?)
    }

    /// Returns a patch that turns a replica of `old` into this filter, as bytes for `apply_patch`.
    ///
    /// `old` is a filter of the same class, usually a `copy` of this one from when it was last
    /// sent. The patch has only the changes, or the whole filter if that is smaller or the
    /// parameters differ. With `None` for `old`, the patch has the whole filter and applies to any
    /// filter of this class.
    ///
    /// A `ForeignFilter` has no patches, and raises `TypeError`.
    #[pyo3(signature = (old, /))]
    fn patch_from<'py>(
        &self,
        py: Python<'py>,
        old: Option<&Self>,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let patch = self.patch(py, old)?;
        let stored = py.detach(|| {
            let mut bytes = reserve(patch.stored_len())?;
            patch.write_to(&mut bytes).map(|()| bytes)
        });
        python_bytes(py, &stored.raise()?)
    }

    /// Applies the bytes that `patch_from` returned, so that this filter equals the sender's.
    ///
    /// That includes the sender's size, seed and rules for keys. If this filter already equals the
    /// sender's, nothing happens. If the patch is damaged, or was made from another version than
    /// this filter, it raises `ValueError` and changes nothing. The sender must then send
    /// `patch_from(None)`.
    ///
    /// A small patch may grow the filter by at most `max_unpacked` bytes, by default 256 MiB. A
    /// keyed filter keeps its secret, so `secret` is needed only if the sender has a new one.
    #[pyo3(signature = (data, /, *, max_unpacked = MAX_UNPACKED, secret = None))]
    fn apply_patch(
        &self,
        data: &Bound<'_, PyAny>,
        max_unpacked: i128,
        secret: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<()> {
        let (py, bytes) = (data.py(), bytes_in(data)?);
        let options = loading(max_unpacked, secret, None)?.options();
        let patch = py.detach(|| Patch::from_bytes(&bytes)).raise()?;
        self.apply(py, &patch, options)
    }

    /// Returns an independent filter with the same contents.
    fn copy<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.with_contents(py, self.try_clone(py)?)
    }

    fn __copy__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.copy(py)
    }

    #[pyo3(signature = (memo, /))]
    fn __deepcopy__<'py>(&self, memo: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
        self.copy(memo.py())
    }

    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        let keyer = self.hashing(py)?.hasher.keyer;
        if keyer.scheme().is_keyed() {
            return Err(PyTypeError::new_err(NO_KEYED_PICKLES));
        }
        let mut load = py.import("bloomkit")?.getattr("from_bytes")?;
        if let Some(funnel) = keyer.funnel() {
            let keywords = [("funnel", funnel.name())].into_py_dict(py)?;
            load = py.import("functools")?.call_method("partial", (load,), Some(&keywords))?;
        }
        Ok((load, (self.to_bytes(py)?,)))
    }

    fn __eq__(&self, py: Python<'_>, other: &Self) -> bool {
        std::ptr::eq(self, other)
            || self.shared.pair(py, &other.shared, |ours, theirs| ours == theirs)
    }

    fn __repr__(&self, py: Python<'_>) -> String {
        self.shared.touch(py, |filter| {
            let keyed = if filter.scheme().is_keyed() { "keyed " } else { "" };
            let size = show_bytes(filter.size_in_bytes() as u64);
            format!("<bloomkit {keyed}{} filter of {size}>", filter.name())
        })
    }
}

/// The filter that `object`, of any class here, is.
#[inline(always)]
pub fn base<'a, T>(object: &'a Bound<'_, T>) -> PyResult<&'a Filter> {
    Ok(object.as_any().cast::<Filter>()?.get())
}
