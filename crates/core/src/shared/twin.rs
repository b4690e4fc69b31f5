//! What a variant implements to be shared.
//!
//! A shared filter is two values over the same memory. The *plain* filter owns it, and is locked away.
//! Its *twin* reaches it through atomics, and has atomic copies of what else changes with a key. The
//! twin's part is only the protocol: what a key does to the words is the plain filter's own code.
//!
//! A method that gets `plain: &mut F` runs while no other thread writes. Lookups go on meanwhile, so
//! even there the words are written only through the twin.

#![allow(unsafe_code)]

use core::time::Duration;

use super::locks::Locks;
use crate::batch::Batch;
use crate::{Count, Error, Removal};

/// The atomic side of a shared `F`.
pub trait Twin<F>: Send + Sync + Sized {
    /// The twin of `plain`.
    ///
    /// # Safety
    ///
    /// The caller keeps `plain` for as long as the twin. It changes it only through the twin's methods,
    /// and reads it only while no thread is in one that writes.
    unsafe fn of(plain: &mut F) -> Self;

    /// Brings what `plain` has apart from its words up to date.
    fn settle(&self, _plain: &mut F) {}

    /// Looks up one key.
    fn contains(&self, locks: &Locks<F>, hash: u64) -> bool;

    /// Looks up one batch.
    fn contains_batch(&self, locks: &Locks<F>, batch: Batch<'_>, answers: &mut [bool]) {
        let ask = |hash| self.contains(locks, hash);
        batch.answer_each(answers, self.distant_lines(), |hash| self.prefetch(hash), ask);
    }

    /// The lines of a key that are worth prefetching: none, in the cache.
    fn distant_lines(&self) -> u32;

    /// Starts loading them.
    fn prefetch(&self, hash: u64);

    /// Inserts one key; true if it was new.
    fn insert(&self, locks: &Locks<F>, hash: u64) -> bool;

    /// The same unless it looks present. By default that is no different.
    fn insert_if_absent(&self, locks: &Locks<F>, hash: u64) -> bool {
        self.insert(locks, hash)
    }

    /// Forgets every key.
    fn clear(&self, plain: &mut F);
}

/// The twins of the variants that are `Merge`.
pub trait Merges<F>: Twin<F> {
    /// Adds the keys of `other`.
    fn union_with(&self, plain: &mut F, other: &F) -> Result<(), Error>;
}

/// The twins of the variants that are `Remove`.
pub trait Removes<F>: Twin<F> {
    /// Removes one key.
    fn remove(&self, locks: &Locks<F>, hash: u64) -> Removal;
}

/// The twins of the variants that have `try_insert`.
pub trait Refuses<F>: Twin<F> {
    /// Inserts one key, if that keeps the variant's promise.
    fn try_insert(&self, locks: &Locks<F>, hash: u64) -> Result<bool, Error>;
}

/// The twins of the variants that have `count`.
pub trait Counts<F>: Twin<F> {
    /// How often the key was inserted, at most.
    fn count(&self, locks: &Locks<F>, hash: u64) -> Count;
}

/// The twins of the variants that have `halve`.
pub trait Halves<F>: Twin<F> {
    /// Halves every counter.
    fn halve(&self, plain: &mut F);
}

/// The twin of the count-min sketch.
pub trait Sketches<F>: Twin<F> {
    /// Raises a key's count, and returns it.
    fn add(&self, locks: &Locks<F>, hash: u64, amount: u64) -> Count;

    /// Lowers a key's count, and returns it.
    fn subtract(&self, locks: &Locks<F>, hash: u64, amount: u64) -> Result<Count, Error>;
}

/// The twin of the sliding filter.
pub trait Slides<F>: Twin<F> {
    /// Forgets the oldest generation.
    fn advance(&self, plain: &mut F);

    /// Forgets what is due at this time.
    fn advance_to(&self, locks: &Locks<F>, now: Duration);
}

/// The twin of the dual filter.
pub trait Tombstones<F>: Twin<F> {
    /// What the filter knows of a key.
    type Status;

    /// Records a deletion; true if it was new.
    fn tombstone(&self, locks: &Locks<F>, hash: u64) -> bool;

    /// Tells a key that was never added from one that was deleted.
    fn status(&self, hash: u64) -> Self::Status;
}
