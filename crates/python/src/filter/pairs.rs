//! Merging two filters, and estimating what they share.

use std::sync::atomic::Ordering::Relaxed;

use bloomkit::Error;
use bloomkit_front::held::Held;
use bloomkit_front::overlap::{Overlap, overcounts_intersections};
use bloomkit_keys::{Funnel, is_open, mismatch};
use pyo3::prelude::*;

use super::base::{Filter, reserve};
use super::hashing::Hashing;
use crate::error::{Raise, warn};
use crate::shared::Shared;

impl Filter {
    /// The union, or else the intersection.
    pub fn merge(&self, py: Python<'_>, other: &Self, intersect: bool) -> PyResult<()> {
        let hashings @ [ours, theirs] = self.hashings_with(py, other)?;
        let doubt = self.with_pair(py, other, hashings, |ours, theirs| {
            let doubt = ours.merge(theirs, intersect)?;
            if intersect && overcounts_intersections(ours) || other.is_overcounted.load(Relaxed) {
                self.is_overcounted.store(true, Relaxed);
            }
            Ok(doubt)
        })?;
        if ours.hasher.keyer.rules() != theirs.hasher.keyer.rules() {
            self.hashing.allow_both_spellings(py, &ours)?;
        }
        doubt.map_or(Ok(()), |doubt| warn(py, doubt.to_owned()))?;
        self.note_added(py, if intersect { 0 } else { u64::MAX / 4 })
    }

    /// Estimates how many keys are in either filter, and in both.
    pub(super) fn overlap(&self, py: Python<'_>, other: &Self) -> PyResult<Overlap> {
        self.with_pair(py, other, self.hashings_with(py, other)?, |ours, theirs| {
            // The estimate makes a copy, which would abort if there were no memory.
            reserve(ours.size_in_bytes())?;
            ours.estimated_overlap(theirs)
        })
    }

    /// Warns before the estimated number of keys is read from an intersection.
    pub(super) fn warn_if_overcounted(&self, py: Python<'_>) -> PyResult<()> {
        if !self.is_overcounted.load(Relaxed) {
            return Ok(());
        }
        let message = "this filter came of an intersection, so its estimated_items can be far too \
            high; call estimated_intersection on the two original filters";
        warn(py, message.to_owned())
    }

    /// How both filters hash, if they make their keys alike. Unlike the command, Python takes no two
    /// filters of which only one composes accents.
    fn hashings_with(&self, py: Python<'_>, other: &Self) -> PyResult<[Hashing; 2]> {
        let hashings = [self.hashing(py)?, other.hashing(py)?];
        let [ours, theirs] = hashings.map(|hashing| hashing.hasher.keyer);
        if ours.rules() != theirs.rules() && !(is_open(ours.rules()) && is_open(theirs.rules())) {
            return Err(mismatch(ours.rules(), theirs.rules())).raise();
        }
        if ours.funnel() != theirs.funnel() {
            let [ours, theirs] =
                [ours, theirs].map(|keyer| format!("{:?}", keyer.funnel().map(Funnel::name)));
            return Err(Error::Mismatch { name: "funnel", ours, theirs }).raise();
        }
        Ok(hashings)
    }

    /// Runs `work` on both filters, which may be the same one, unless a patch has changed how they hash.
    fn with_pair<T: Send>(
        &self,
        py: Python<'_>,
        other: &Self,
        [our_hashing, their_hashing]: [Hashing; 2],
        work: impl FnOnce(&mut Held, &Held) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let own_copy =
            std::ptr::eq(self, other).then(|| self.try_clone(py)).transpose()?.map(Shared::new);
        let source = own_copy.as_ref().unwrap_or(&other.shared);
        self.shared.pair(py, source, |ours, theirs| {
            self.hashing.check(&our_hashing)?;
            other.hashing.check(&their_hashing)?;
            work(ours, theirs).raise()
        })
    }
}
