//! What a variant implements to be shared.
//!
//! A shared filter is two values over the same memory, its *cells*. The *plain filter* owns them, and is
//! locked away. Its *atomic handle* points at them and reaches them through atomics; it also has atomic
//! copies of whatever else changes with a key. The handle adds only the protocol between threads. What a
//! key does to the cells is the plain filter's own code.

#![allow(unsafe_code)]

use core::time::Duration;

use super::locks::{Exclusive, Locks};
use crate::batch::Batch;
use crate::format::{Layout, Sink};
use crate::{Count, Error, Merge, Removal, Remove};

/// The atomic handle of a shared `F`.
///
/// # Safety
///
/// The handle holds raw pointers into the plain filter. They stay good because of three rules:
///
/// 1. **The cells stay where they are.** While the handle lives, nothing frees or moves them, or borrows
///    them mutably. The plain filter's other fields may change.
/// 2. **Only the handle writes the cells,** and only on a thread that holds a stripe. The atomic writes
///    take the stripe's guard, so the compiler checks that one is held.
/// 3. **The plain filter reads the cells only while one thread holds every stripe,** and not while that
///    thread writes them.
///
/// The implementor promises that its methods here and in the traits below keep the rules. It also promises
/// that `F::raw_metadata_mut` leaves the cells alone, and that nothing which is got from a `&F` can reach
/// the cells once that borrow has ended: users' code gets a `&F` from `Shared::inspect`.
pub unsafe trait Handle<F>: Send + Sync + Sized {
    /// What the variant's `params` returns.
    type Params;

    /// The handle of `plain`.
    ///
    /// # Safety
    ///
    /// The caller keeps the three rules: it puts `plain` in the [`Locks`] that it then gives to every
    /// method, and takes it out only when it has finished with the handle.
    unsafe fn of(plain: &mut F) -> Self;

    /// Returns to the plain filter whatever [`of`](Self::of) has moved out of it.
    fn give_back(self, _plain: &mut F) {}

    /// Copies the handle's counts, such as the number of keys, into the plain filter.
    fn settle(&self, _turn: &mut Exclusive<'_, F>) {}

    /// The way to copy and save the filter while inserts go on, if the variant has one.
    fn as_live(&self) -> Option<&dyn Live<F>> {
        None
    }

    /// The plain filter's parameters. It takes no stripe.
    fn params(&self, locks: &Locks<F>) -> Self::Params;

    /// The plain filter's `size_in_bytes`. It takes no stripe.
    fn size_in_bytes(&self, locks: &Locks<F>) -> usize;

    /// Looks up one key.
    fn contains(&self, locks: &Locks<F>, hash: u64) -> bool;

    /// Looks up one batch.
    fn contains_batch(&self, locks: &Locks<F>, batch: Batch<'_>, answers: &mut [bool]) {
        let ask = |hash| self.contains(locks, hash);
        batch.answer_each(answers, self.distant_lines(), |hash| self.prefetch(hash), ask);
    }

    /// How many cache lines to prefetch for each key; 0 if the filter fits in the cache.
    fn distant_lines(&self) -> u32;

    /// Starts loading those lines.
    fn prefetch(&self, hash: u64);

    /// Inserts one key; true if it was new.
    fn insert(&self, locks: &Locks<F>, hash: u64) -> bool;

    /// Inserts one key unless it is reported present. Where inserts only set bits, that is no different.
    fn insert_if_absent(&self, locks: &Locks<F>, hash: u64) -> bool {
        self.insert(locks, hash)
    }

    /// Forgets every key.
    fn clear(&self, turn: &mut Exclusive<'_, F>);

    // The next two have no trait of their own, so that generic code can reach them with the bounds
    // `Shareable + Remove` and `Shareable + Merge`. Only such variants implement them.

    /// Removes one key.
    fn remove(&self, _locks: &Locks<F>, _hash: u64) -> Removal
    where
        F: Remove,
    {
        unreachable!("the handle of a filter that is `Remove` must implement `remove`")
    }

    /// Adds the keys of `other`.
    fn union_with(&self, _turn: &mut Exclusive<'_, F>, _other: &F) -> Result<(), Error>
    where
        F: Merge,
    {
        unreachable!("the handle of a filter that is `Merge` must implement `union_with`")
    }
}

/// The handles of the variants whose inserts only set bits. A copy that is read a word at a time has every
/// key that came before it, so it need stop no insert. The caller keeps out every change that could clear
/// a bit.
pub trait Live<F> {
    /// A copy of the filter, without its metadata.
    fn copy(&self, locks: &Locks<F>) -> F;

    /// What the header says of the filter.
    fn layout(&self, locks: &Locks<F>, metadata: &[u8]) -> Layout;

    /// Writes the payload that [`layout`](Self::layout) announces.
    fn write_payload(
        &self,
        locks: &Locks<F>,
        metadata: &[u8],
        out: &mut dyn Sink,
    ) -> Result<(), Error>;

    /// Puts zeros in place of any checksums inside such a payload, as a patch needs it.
    fn make_bare(&self, _metadata: &[u8], _payload: &mut [u8]) {}
}

/// The handles of the variants that can take another version's cells a word at a time. A key is present
/// there if its own cells are occupied, so one that is in both versions is found throughout.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` cannot be patched while threads use it",
    label = "only a standard, blocked, paged, counting or elastic filter, or a count-min sketch, can be",
    note = "in the other variants, a mixture of two versions can lack a key that both have",
    note = "apply the patch to `replica.snapshot()` with `apply_to`, and share the result as a new `Shared`"
)]
pub trait Overwrites<F>: Handle<F> {
    /// Whether the new version must have the size of the old.
    const KEEPS_SIZE: bool = true;

    /// Makes the filter equal to `new`, unless their cells have different meanings.
    fn overwrite(&self, turn: &mut Exclusive<'_, F>, new: &F) -> Result<(), Error>;
}

/// The handle of the counting filter.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` has no `to_standard`",
    label = "only a counting filter has it",
    note = "for a plain copy of the same variant, call `snapshot`"
)]
pub trait Projects<F>: Handle<F> {
    /// The standard filter.
    type Standard: crate::Store;

    /// The standard filter with a bit set for each counter that is not zero, without metadata.
    fn to_standard(&self, locks: &Locks<F>) -> Result<Self::Standard, Error>;
}

/// The handles of the variants that have `try_insert`.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` has no `try_insert`",
    label = "this variant never refuses a key",
    note = "call `insert`, and ask `is_overfull` to learn whether the filter holds too many keys"
)]
pub trait Refuses<F>: Handle<F> {
    /// Inserts one key, if that keeps the variant's promise.
    fn try_insert(&self, locks: &Locks<F>, hash: u64) -> Result<bool, Error>;
}

/// The handles of the variants that have `count`.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` cannot count a key",
    label = "this variant does not record how often a key was inserted",
    note = "use a counting filter for counts up to 15, or an elastic filter or a `CountMin` for larger ones"
)]
pub trait Counts<F>: Handle<F> {
    /// How often the key was inserted, at most.
    fn count(&self, locks: &Locks<F>, hash: u64) -> Count;
}

/// The handles of the variants that have `halve`.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` has no counters to halve",
    label = "only a counting filter and a count-min sketch have them"
)]
pub trait Halves<F>: Handle<F> {
    /// Halves every counter.
    fn halve(&self, turn: &mut Exclusive<'_, F>);
}

/// The handle of the count-min sketch.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` cannot add or subtract an amount",
    label = "only a count-min sketch can",
    note = "to add one key, call `insert`"
)]
pub trait Sketches<F>: Handle<F> {
    /// Raises a key's count, and returns it.
    fn add(&self, locks: &Locks<F>, hash: u64, amount: u64) -> Count;

    /// Lowers a key's count, and returns it.
    fn subtract(&self, locks: &Locks<F>, hash: u64, amount: u64) -> Result<Count, Error>;
}

/// The handle of the sliding filter.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` has no window to advance",
    label = "only a sliding filter has one",
    note = "to forget every key, call `clear`"
)]
pub trait Slides<F>: Handle<F> {
    /// Forgets the oldest generation.
    fn advance(&self, turn: &mut Exclusive<'_, F>);

    /// Forgets what is due at this time.
    fn advance_to(&self, locks: &Locks<F>, now: Duration);
}

/// The handle of the dual filter.
#[diagnostic::on_unimplemented(
    message = "a `Shared<{F}>` keeps no record of deletions",
    label = "only a dual filter does"
)]
pub trait Tombstones<F>: Handle<F> {
    /// What the filter knows of a key.
    type Status;

    /// Records a deletion; true if it was new.
    fn tombstone(&self, locks: &Locks<F>, hash: u64) -> bool;

    /// Tells a key that was never added from one that was deleted.
    fn status(&self, hash: u64) -> Self::Status;
}
