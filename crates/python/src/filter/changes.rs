//! Adding, merging and removing.

use bloomkit_front::held::Held;
use pyo3::exceptions::{PyKeyError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::base::{Filter, base};
use crate::batch::{self, BLOCK};
use crate::classes::DualFilter;
use crate::error::Raise;
use crate::key::Hashed;

impl Filter {
    fn update(&self, sources: &Bound<'_, PyTuple>) -> PyResult<()> {
        sources.iter().try_for_each(|source| match source.cast::<Self>() {
            Ok(other) => self.merge(source.py(), other.get(), false),
            Err(_) => self.add_all(&source),
        })
    }

    fn add_all(&self, keys: &Bound<'_, PyAny>) -> PyResult<()> {
        let (lease, mut added) = (self.shared.lease(keys.py()), 0);
        let access = self.for_batch(&lease)?;
        batch::for_each_block(keys, access.hasher(), BLOCK, |block| {
            added += block.len() as u64;
            access.write(|filter| block.insert(filter, &mut []))
        })?;
        self.note_added(keys.py(), added)
    }

    fn intersect(&self, others: &Bound<'_, PyTuple>) -> PyResult<()> {
        let refused =
            || PyTypeError::new_err("a filter can be intersected only with another filter");
        others.iter().try_for_each(|it| {
            self.merge(it.py(), it.cast::<Self>().map_err(|_| refused())?.get(), true)
        })
    }
}

/// The base class of the filters that keys can be added to.
#[pyclass(frozen, subclass, extends = Filter, name = "_Inserts", module = "bloomkit")]
pub struct Inserts;

#[pymethods]
impl Inserts {
    /// Adds a key. Returns `True` if the key was reported absent before, so a new key that was a
    /// false positive gives `False`.
    ///
    /// The key is added whatever the result, so a filter that counts its keys counts it again.
    #[pyo3(signature = (key, /))]
    fn add(this: &Bound<'_, Self>, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let filter = base(this)?;
        let insert = |filter: &mut Held, Hashed(digest, _)| {
            let mut new = [false];
            filter.insert(&[digest], &mut new).map(|()| new[0])
        };
        let is_new = filter.with_digests(key, insert)?.raise()?;
        filter.note_added(key.py(), 1).map(|()| is_new)
    }

    /// Adds the keys of each source.
    ///
    /// A source is a batch of keys. For a class that has `union`, it can also be a filter with the
    /// same parameters.
    #[pyo3(signature = (*sources))]
    fn update(this: &Bound<'_, Self>, sources: &Bound<'_, PyTuple>) -> PyResult<()> {
        base(this)?.update(sources)
    }

    /// Adds a batch of keys, and returns a mask of what `add` would have returned for each.
    #[pyo3(signature = (keys, /))]
    fn add_many<'py>(
        this: &Bound<'_, Self>,
        keys: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (filter, mut added) = (base(this)?, 0);
        let lease = filter.shared.lease(keys.py());
        let access = filter.for_batch(&lease)?;
        let mask = batch::mask(keys, access.hasher(), BLOCK, |block, new| {
            added += block.len() as u64;
            access.write(|filter| block.insert(filter, new))
        })?;
        filter.note_added(keys.py(), added).map(|()| mask)
    }

    /// Removes all keys.
    fn clear(this: &Bound<'_, Self>) -> PyResult<()> {
        base(this)?.clear(this.py())
    }

    /// Estimates how many different keys the filter holds. The result is infinite once every
    /// bit is set.
    ///
    /// The estimate of an intersection can be far too high, so this warns; use
    /// `estimated_intersection` on the two original filters instead.
    fn estimated_items(this: &Bound<'_, Self>) -> PyResult<f64> {
        let filter = base(this)?;
        filter.warn_if_overcounted(this.py())?;
        let stats = filter.shared.read(this.py(), |filter| filter.fill_stats());
        let refusal = "a CountMin cannot estimate how many different keys it holds; \
            its total is the sum of their counts";
        stats.map(|stats| stats.items).ok_or_else(|| PyTypeError::new_err(refusal))
    }

    /// Returns whether the filter clearly holds more than it was sized for, so that its error rate
    /// is above the one that was asked for.
    fn is_overfull(this: &Bound<'_, Self>) -> PyResult<bool> {
        Ok(base(this)?.shared.read(this.py(), |filter| filter.is_overfull()))
    }
}

/// The base class of the filters that merge with others of the same parameters.
#[pyclass(frozen, subclass, extends = Inserts, name = "_Merges", module = "bloomkit")]
pub struct Merges;

#[pymethods]
impl Merges {
    /// Returns a copy that also has the keys of each source: a batch of keys, or a filter with the
    /// same parameters.
    #[pyo3(signature = (*sources))]
    fn union<'py>(
        this: &Bound<'py, Self>,
        sources: &Bound<'_, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        base(this)?.changed(this.py(), |copy| copy.update(sources))
    }

    /// Returns a copy with only the keys that may also be in all the other filters, which must have
    /// the same parameters.
    #[pyo3(signature = (*others))]
    fn intersection<'py>(
        this: &Bound<'py, Self>,
        others: &Bound<'_, PyTuple>,
    ) -> PyResult<Bound<'py, PyAny>> {
        base(this)?.changed(this.py(), |copy| copy.intersect(others))
    }

    /// Keeps only the keys that may also be in all the other filters, which must have the same
    /// parameters.
    #[pyo3(signature = (*others))]
    fn intersection_update(this: &Bound<'_, Self>, others: &Bound<'_, PyTuple>) -> PyResult<()> {
        base(this)?.intersect(others)
    }

    /// Estimates how many different keys are in either filter. Both must have the same
    /// parameters. The result is infinite if there are too many to tell.
    #[pyo3(signature = (other, /))]
    fn estimated_union(this: &Bound<'_, Self>, other: &Filter) -> PyResult<f64> {
        Ok(base(this)?.overlap(this.py(), other)?.union)
    }

    /// Estimates how many different keys are in both filters, which must have the same
    /// parameters.
    ///
    /// Use this, and not `(a & b).estimated_items()`. An intersection keeps the bits that
    /// unrelated keys set in both filters, so its own estimate is too high.
    #[pyo3(signature = (other, /))]
    fn estimated_intersection(this: &Bound<'_, Self>, other: &Filter) -> PyResult<f64> {
        Ok(base(this)?.overlap(this.py(), other)?.intersection)
    }

    fn __or__<'py>(this: &Bound<'py, Self>, other: &Filter) -> PyResult<Bound<'py, PyAny>> {
        base(this)?.changed(this.py(), |copy| copy.merge(this.py(), other, false))
    }

    fn __and__<'py>(this: &Bound<'py, Self>, other: &Filter) -> PyResult<Bound<'py, PyAny>> {
        base(this)?.changed(this.py(), |copy| copy.merge(this.py(), other, true))
    }

    fn __ior__(this: &Bound<'_, Self>, other: &Filter) -> PyResult<()> {
        base(this)?.merge(this.py(), other, false)
    }

    fn __iand__(this: &Bound<'_, Self>, other: &Filter) -> PyResult<()> {
        base(this)?.merge(this.py(), other, true)
    }
}

/// The outcome of removing a key.
#[pyclass(frozen, eq, hash, module = "bloomkit", rename_all = "UPPERCASE")]
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Removal {
    /// The key was reported present, and one addition of it has been taken back.
    Removed,
    /// The key was reported absent, and nothing changed.
    Absent,
    /// The key's counters or its cuckoo bucket are saturated, so it may still be reported present.
    Stuck,
}

#[pymethods]
impl Removal {
    fn __reduce__<'py>(
        &self,
        py: Python<'py>,
    ) -> PyResult<(Bound<'py, PyAny>, Bound<'py, PyTuple>)> {
        let name = ["REMOVED", "ABSENT", "STUCK"][*self as usize];
        let getattr = py.import("builtins")?.getattr("getattr")?;
        Ok((getattr, (py.get_type::<Self>(), name).into_pyobject(py)?))
    }
}

/// The base class of the filters that keys can be removed from.
#[pyclass(frozen, subclass, extends = Merges, name = "_Removes", module = "bloomkit")]
pub struct Removes;

impl Removes {
    /// A removal takes room in a dual filter, so it can make that filter overfull.
    fn note_removed(this: &Bound<'_, Self>, keys: u64) -> PyResult<()> {
        if this.is_instance_of::<DualFilter>() {
            base(this)?.note_added(this.py(), keys)?;
        }
        Ok(())
    }
}

#[pymethods]
impl Removes {
    /// Removes a key, and returns the outcome.
    ///
    /// Remove only keys that were added. Removing a false positive can cause false negatives for
    /// other keys.
    #[pyo3(signature = (key, /))]
    fn discard(this: &Bound<'_, Self>, key: &Bound<'_, PyAny>) -> PyResult<Removal> {
        let remove = |filter: &mut Held, Hashed(digest, _)| filter.remove(&[digest]);
        let outcomes = base(this)?.with_digests(key, remove)?.raise()?;
        Self::note_removed(this, 1)?;
        Ok(match (outcomes.removed, outcomes.absent) {
            (1, _) => Removal::Removed,
            (_, 1) => Removal::Absent,
            _ => Removal::Stuck,
        })
    }

    /// Removes a key as `discard` does, but raises `KeyError` if the key is reported absent.
    #[pyo3(signature = (key, /))]
    fn remove(this: &Bound<'_, Self>, key: &Bound<'_, PyAny>) -> PyResult<Removal> {
        match Self::discard(this, key)? {
            Removal::Absent => Err(PyKeyError::new_err((key.clone().unbind(),))),
            outcome => Ok(outcome),
        }
    }

    /// Discards the keys of each batch, and returns how many keys had each outcome.
    #[pyo3(signature = (*sources))]
    fn difference_update<'py>(
        this: &Bound<'py, Self>,
        sources: &Bound<'_, PyTuple>,
    ) -> PyResult<Bound<'py, PyDict>> {
        let (filter, mut counts) = (base(this)?, [0; 3]);
        let lease = filter.shared.lease(this.py());
        let access = filter.for_batch(&lease)?;
        for source in sources {
            batch::for_each_block(&source, access.hasher(), BLOCK, |block| {
                let more = access.write(|filter| block.remove(filter))?;
                counts =
                    [counts[0] + more.removed, counts[1] + more.absent, counts[2] + more.stuck];
                Ok(())
            })?;
        }
        Self::note_removed(this, counts[0])?;
        let outcomes = [Removal::Removed, Removal::Absent, Removal::Stuck];
        pyo3::types::IntoPyDict::into_py_dict(outcomes.into_iter().zip(counts), this.py())
    }
}
