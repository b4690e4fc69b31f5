//! What keeps the threads of a shared filter apart. There are three kinds of lock, taken in this order:
//!
//! 1. The *gate* keeps a clearing, a union, a halving or a patch apart from the copies that are made while
//!    inserts go on. Inserts and removals never take it.
//! 2. The *stripes* keep writers apart. A change to one key holds one stripe, chosen by the key or by its
//!    place. A change to the whole filter holds them all. They are taken in rising order.
//! 3. The *plain filter* has a lock of its own, for its fields other than the cells.
//!
//! Lookups take none of them, with one exception: a cuckoo filter's side table is a field of the plain
//! filter, so the lookups and counts that need it take the third lock to read. An elastic filter has further
//! locks of its own.
//!
//! A change must decide what to do while it holds its stripe. Without one it may only decide to do nothing,
//! and only through [`Locks::is_certain`].

#![allow(unsafe_code)]

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Deref;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::{array, fmt, ptr};
use std::sync::{PoisonError, TryLockError, TryLockResult};

use crate::sync::{
    AtomicU64, Guard, Mutex, MutexGuard, RwLock, RwLockReadGuard, RwLockWriteGuard, fence,
};

/// With 32 threads that do nothing but write, one write in eight finds its stripe taken. loom and Miri
/// can only afford a few. With two, every cuckoo writer would hold stripe 0, since one of its buckets is even.
const STRIPES: usize = if cfg!(any(bloomkit_loom, miri)) { 3 } else { 256 };

/// A value with a cache line to itself, so that writing it slows no thread that uses its neighbours.
#[derive(Debug, Default)]
#[repr(align(64))]
pub struct Padded<T>(pub T);

/// The locks, and the plain filter that owns the cells.
///
/// A panic poisons nothing. The only user's code that runs in the middle of a change is that of a sketch's
/// own counter type. A panic there leaves the change half done, as it would in the plain sketch.
pub struct Locks<F> {
    gate: Box<RwLock<()>>,
    stripes: Box<[Padded<Mutex<()>>]>,
    plain: Box<Padded<RwLock<F>>>,
    /// A sequence lock: it rises when an [`Exclusive`] begins and when it ends, so it is odd in between.
    sequence: Box<Padded<AtomicU64>>,
}

/// One stripe, held.
#[derive(Debug)]
pub struct Stripe<'a> {
    _guard: MutexGuard<'a, ()>,
}

/// Every stripe, and the plain filter. While it is held, no other thread writes; lookups go on.
pub struct Exclusive<'a, F> {
    /// First, so that the sequence is even again before a stripe is free.
    odd_sequence: OddSequence<'a>,
    plain: RwLockWriteGuard<'a, F>,
    stripes: [Stripe<'a>; STRIPES],
}

impl Guard for Stripe<'_> {}
impl<const N: usize> Guard for [Option<Stripe<'_>>; N] {}
impl<F> Guard for Exclusive<'_, F> {}

/// Keeps the sequence odd. Only a thread that holds every stripe has one.
struct OddSequence<'a>(&'a AtomicU64);

impl<'a> OddSequence<'a> {
    fn begin(sequence: &'a AtomicU64) -> Self {
        sequence.fetch_add(1, Relaxed);
        fence(Release);
        Self(sequence)
    }
}

impl Drop for OddSequence<'_> {
    fn drop(&mut self) {
        self.0.fetch_add(1, Release);
    }
}

impl<F> Locks<F> {
    pub(super) fn new(plain: F) -> Self {
        let stripes = (0..STRIPES).map(|_| Padded(Mutex::new(()))).collect();
        Self {
            gate: Box::new(RwLock::new(())),
            stripes,
            plain: Box::new(Padded(RwLock::new(plain))),
            sequence: Box::new(Padded(AtomicU64::new(0))),
        }
    }

    pub(super) fn into_plain(self) -> F {
        self.plain.0.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the gate for a copy that is made while inserts go on. Many can be made at once.
    pub(super) fn gate_for_copy(&self) -> RwLockReadGuard<'_, ()> {
        self.gate.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Takes the gate for a change to the whole filter. No stripe is held while it waits for the copies
    /// to end, so inserts go on.
    pub(super) fn gate_for_change(&self) -> RwLockWriteGuard<'_, ()> {
        self.gate.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits for the stripe of `number`. Equal numbers have one stripe.
    #[inline]
    pub fn stripe(&self, number: u64) -> Stripe<'_> {
        let locked = self.stripes[number as usize % STRIPES].0.lock();
        Stripe { _guard: locked.unwrap_or_else(PoisonError::into_inner) }
    }

    /// Whether `test`, which reads the cells with no lock, is true of some version of the filter.
    ///
    /// During a change to the whole filter, `test` can read a mixture of old and new words, and find a key
    /// that is in neither version. The answer is then `false`, and the caller asks again under its stripe.
    #[inline(always)]
    pub fn is_certain(&self, test: impl FnOnce() -> bool) -> bool {
        let before = self.sequence.0.load(Acquire);
        if !test() {
            return false;
        }
        fence(Acquire);
        before.is_multiple_of(2) && self.sequence.0.load(Relaxed) == before
    }

    /// Runs `insert` under the key's stripe, unless the key `is_present`. That is asked before the stripe
    /// is taken and again after. Returns whether `insert` has run.
    #[inline]
    pub fn insert_if_absent<R>(
        &self,
        hash: u64,
        is_present: impl Fn() -> bool,
        insert: impl FnOnce(&Stripe<'_>) -> R,
    ) -> bool {
        if self.is_certain(&is_present) {
            return false;
        }
        let stripe = self.stripe(hash);
        if is_present() {
            return false;
        }
        insert(&stripe);
        true
    }

    /// Waits for the stripes of all these numbers.
    #[inline]
    pub fn stripes<const N: usize>(&self, numbers: [u64; N]) -> [Option<Stripe<'_>>; N] {
        const { assert!(N > 0) };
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
        self.with_plain(self.all_stripes())
    }

    /// [`all`](Self::all), but `None` if it would have to wait.
    pub(super) fn try_all(&self) -> Option<Exclusive<'_, F>> {
        let try_stripe = |number: usize| {
            unless_busy(self.stripes[number].0.try_lock()).map(|guard| Stripe { _guard: guard })
        };
        let stripes: Vec<Stripe<'_>> = (0..STRIPES).map(try_stripe).collect::<Option<_>>()?;
        let stripes = stripes.try_into().ok()?;
        let plain = unless_busy(self.plain.0.try_write())?;
        Some(Exclusive { odd_sequence: OddSequence::begin(&self.sequence.0), plain, stripes })
    }

    /// [`all`](Self::all) for two different filters.
    ///
    /// Every thread takes the stripes at the lower address first, so no two wait for each other. Neither
    /// plain filter is locked during that wait, because a cuckoo filter's lookups may need it.
    pub(super) fn all_of_both<'a>(&'a self, other: &'a Self) -> [Exclusive<'a, F>; 2] {
        let (ours, theirs);
        if ptr::from_ref(self) < ptr::from_ref(other) {
            ours = self.all_stripes();
            theirs = other.all_stripes();
        } else {
            theirs = other.all_stripes();
            ours = self.all_stripes();
        }
        [self.with_plain(ours), other.with_plain(theirs)]
    }

    fn all_stripes(&self) -> [Stripe<'_>; STRIPES] {
        array::from_fn(|number| self.stripe(number as u64))
    }

    fn with_plain<'a>(&'a self, stripes: [Stripe<'a>; STRIPES]) -> Exclusive<'a, F> {
        let plain = self.plain.0.write().unwrap_or_else(PoisonError::into_inner);
        Exclusive { odd_sequence: OddSequence::begin(&self.sequence.0), plain, stripes }
    }

    /// Ends a turn by lending the plain filter to `work`, while writers go on waiting.
    pub(super) fn lend<R>(&self, turn: Exclusive<'_, F>, work: impl FnOnce(&F) -> R) -> R {
        let Exclusive { odd_sequence, plain, stripes: _held } = turn;
        drop((odd_sequence, plain));
        work(&self.plain.0.read().unwrap_or_else(PoisonError::into_inner))
    }

    /// The plain filter, while other threads may be writing its cells.
    ///
    /// # Safety
    ///
    /// The caller reads only its other fields, and makes no reference to the cells.
    pub unsafe fn plain(&self) -> RwLockReadGuard<'_, F> {
        self.plain.0.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// The plain filter, to change, while other threads may be using its cells.
    ///
    /// # Safety
    ///
    /// The caller uses only its other fields, and makes no reference to the cells.
    pub unsafe fn plain_mut(&self) -> RwLockWriteGuard<'_, F> {
        self.plain.0.write().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The guard of a lock that was free, poisoned or not.
fn unless_busy<G>(attempt: TryLockResult<G>) -> Option<G> {
    match attempt {
        Ok(guard) => Some(guard),
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Err(TryLockError::WouldBlock) => None,
    }
}

impl<F> Deref for Exclusive<'_, F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.plain
    }
}

impl<F> Exclusive<'_, F> {
    /// The plain filter, to change.
    ///
    /// # Safety
    ///
    /// Lookups are still reading the cells, so the caller must not free or move them, or borrow them
    /// mutably.
    pub unsafe fn plain_mut(&mut self) -> &mut F {
        &mut self.plain
    }

    /// [`plain_mut`](Self::plain_mut), and the guard that a write to the cells needs meanwhile.
    ///
    /// # Safety
    ///
    /// As `plain_mut`.
    pub unsafe fn split(&mut self) -> (&mut F, &dyn Guard) {
        (&mut self.plain, &self.stripes[0])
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
