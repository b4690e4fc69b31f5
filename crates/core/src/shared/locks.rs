//! What keeps the writers of a shared filter apart. Lookups never come here.
//!
//! A change to one key holds a *stripe*: one of many locks, chosen by the key or by its place. A change
//! to the whole filter holds them all. Stripes are taken in rising order, and before the plain filter.

use alloc::boxed::Box;
use core::ops::{Deref, DerefMut};
use core::{array, fmt};
use std::sync::PoisonError;

use crate::sync::{Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard};

/// With 32 threads that do nothing but write, one write in eight finds its stripe taken. The checkers
/// try every order, and can only afford a few.
const STRIPES: usize = if cfg!(any(bloomkit_loom, miri)) { 2 } else { 256 };

/// A value with a cache line to itself, so that writing it slows no thread that uses its neighbours.
#[derive(Debug, Default)]
#[repr(align(64))]
pub struct Padded<T>(pub T);

/// The stripes, and the plain filter that owns the memory.
///
/// A panic poisons nothing: no user's code runs in the middle of a change.
pub struct Locks<F> {
    stripes: Box<[Padded<Mutex<()>>]>,
    plain: Box<Padded<RwLock<F>>>,
}

/// The turn of one writer alone, and the plain filter.
pub struct Exclusive<'a, F> {
    plain: RwLockWriteGuard<'a, F>,
    stripes: [MutexGuard<'a, ()>; STRIPES],
}

impl<F> Locks<F> {
    pub(super) fn new(plain: F) -> Self {
        let stripes = (0..STRIPES).map(|_| Padded(Mutex::new(()))).collect();
        Self { stripes, plain: Box::new(Padded(RwLock::new(plain))) }
    }

    pub(super) fn into_plain(self) -> F {
        self.plain.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the stripe of `number`. Equal numbers have one stripe.
    #[inline]
    pub fn stripe(&self, number: u64) -> MutexGuard<'_, ()> {
        self.stripes[number as usize % STRIPES].0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `insert` under the stripe of a key, unless that `is_present` before or once it has the stripe.
    /// True if it has run, even if other keys have made this one look present meanwhile.
    #[inline]
    pub fn insert_if_absent<R>(
        &self,
        hash: u64,
        is_present: impl Fn() -> bool,
        insert: impl FnOnce() -> R,
    ) -> bool {
        if is_present() {
            return false;
        }
        let _stripe = self.stripe(hash);
        (!is_present()).then(insert).is_some()
    }

    /// Waits for the stripes of all these numbers.
    #[inline]
    pub fn stripes<const N: usize>(&self, numbers: [u64; N]) -> [Option<MutexGuard<'_, ()>>; N] {
        let mut rising = numbers.map(|number| number % STRIPES as u64);
        rising.sort_unstable();
        array::from_fn(|at| {
            let is_held = at > 0 && rising[at - 1] == rising[at];
            (!is_held).then(|| self.stripe(rising[at]))
        })
    }

    /// With stripe 0 held, waits until whoever holds another has let go of it.
    pub fn wait_for_others(&self) {
        (1..STRIPES as u64).for_each(|number| drop(self.stripe(number)));
    }

    /// Waits until no other thread writes.
    pub fn all(&self) -> Exclusive<'_, F> {
        let stripes = array::from_fn(|number| self.stripe(number as u64));
        Exclusive { plain: self.plain_mut(), stripes }
    }

    /// Ends a turn by lending the plain filter to `work`, while writers go on waiting.
    pub(super) fn lend<R>(&self, turn: Exclusive<'_, F>, work: impl FnOnce(&F) -> R) -> R {
        let Exclusive { plain, stripes: _held } = turn;
        drop(plain);
        work(&self.plain())
    }

    /// The plain filter, for what it has apart from the shared words.
    pub fn plain(&self) -> RwLockReadGuard<'_, F> {
        self.plain.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The same, to change. The caller holds a stripe.
    pub fn plain_mut(&self) -> RwLockWriteGuard<'_, F> {
        self.plain.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<F> Deref for Exclusive<'_, F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.plain
    }
}

impl<F> DerefMut for Exclusive<'_, F> {
    fn deref_mut(&mut self) -> &mut F {
        &mut self.plain
    }
}

impl<F> fmt::Debug for Locks<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Locks").finish_non_exhaustive()
    }
}

impl<F> fmt::Debug for Exclusive<'_, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Exclusive").finish_non_exhaustive()
    }
}
