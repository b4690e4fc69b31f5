//! Any filter, changed and asked by many threads at once.

mod changes;
pub(crate) mod locks;
mod traits;
pub(crate) mod twin;

use core::fmt;

use self::locks::{Exclusive, Locks};
use self::twin::Twin;
use crate::digester::Digester;
use crate::format::Metadata;
use crate::{Insert, Store};

/// The variants that [`Shared`] takes: the standard, blocked, paged, counting, dual, cuckoo, sliding
/// and scalable filters, and the count-min sketch. Only bloomkit's own types implement it.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{Shareable, Shared, StandardFilter};
///
/// fn shared<F: Shareable + WithRate>() -> Result<Shared<F>, bloomkit::Error> {
///     F::with_rate(1_000, 0.01).map(Shared::new)
/// }
///
/// assert!(shared::<StandardFilter>()?.insert("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
pub trait Shareable: Insert + Store + Clone + Send + Sync {
    #[doc(hidden)]
    type Twin: Twin<Self>;
}

/// A filter that threads change and ask at once, through `&self`. Needs the feature `std`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{Shared, StandardFilter};
///
/// let seen = Shared::new(StandardFilter::with_rate(1_000, 0.01)?);
/// let firsts = std::thread::scope(|scope| {
///     let workers = [(); 4].map(|()| scope.spawn(|| seen.insert("brian")));
///     workers.map(|worker| u32::from(worker.join().unwrap()))
/// });
/// assert_eq!(firsts.iter().sum::<u32>(), 1);
/// assert!(seen.into_inner().contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// It has its variant's changes, with their names and results, and its stored form. On one thread it
/// leaves the bytes that the plain filter would. A `&Shared` is also an [`Insert`], and where the variant
/// is, a [`Remove`](crate::Remove).
///
/// # Promise
///
/// - **A new key is new to one thread at most**, in `insert` and in `insert_if_absent`.
/// - A lookup finds every key whose insert came before it, in the sense of a `join`, a channel or a lock,
///   whatever happens to other keys meanwhile. No change is lost, and no count is too low.
/// - A thread that panics leaves it usable.
///
/// A lookup that races with a change to its own key, a `clear` or a union may give either answer. A batch
/// is many calls, and others may come between them. The filter orders no other memory.
///
/// # What waits
///
/// | Call | Waits for |
/// |---|---|
/// | a lookup or a count | nothing; it writes no shared memory |
/// | a change to one key | one of 256 locks, which sleep; a few of them in a cuckoo filter |
/// | a call on the whole filter: clearing, a union, halving, advancing, growing, saving, [`inspect`](Self::inspect), and the filter's size, rate and fill | all changes, which then wait for it; lookups go on |
///
/// The exception is a cuckoo filter whose side table is in use, because keys repeat or it is overfull.
/// Its changes then take turns, and counts wait for them. If it is overfull, so do lookups that miss.
///
/// The locks take 16 KiB.
pub struct Shared<F: Shareable> {
    twin: F::Twin,
    locks: Locks<F>,
    digester: Digester,
    metadata: Metadata,
}

impl<F: Shareable> Shared<F> {
    /// Shares `filter`, without copying its bits.
    #[must_use]
    #[allow(unsafe_code)]
    pub fn new(mut filter: F) -> Self {
        let (digester, metadata) = (filter.digester(), filter.raw_metadata().clone());
        // SAFETY: the locks keep the filter until the twin is gone. They lend it out in `inspect` alone,
        // to be read, while every writer waits.
        let twin = unsafe { F::Twin::of(&mut filter) };
        Self { twin, locks: Locks::new(filter), digester, metadata }
    }

    /// The plain filter, without copying its bits.
    #[must_use]
    pub fn into_inner(self) -> F {
        drop(self.exclusive());
        self.locks.into_plain()
    }

    /// A copy, with every change that came before. Like `clone`, it fails as `Vec` does if there is no
    /// memory for it.
    ///
    /// Changes wait while it is made, as they do for all of a `write_to`. If the writer may be slow,
    /// save a snapshot.
    #[must_use]
    pub fn snapshot(&self) -> F {
        self.inspect(F::clone)
    }

    /// Lends the plain filter to `work`, for whatever else the variant can tell. Nothing is copied.
    ///
    /// Lookups go on meanwhile, and all other calls wait. So `work` must not make one on this `Shared`,
    /// or it waits for ever.
    ///
    /// ```
    /// # use bloomkit::{CountMin, Shared};
    /// let hits = Shared::new(CountMin::<u32>::with_error(0.001, 0.01)?);
    /// hits.add("/", 5);
    /// assert_eq!(hits.inspect(|sketch| sketch.total()), 5);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    pub fn inspect<R>(&self, work: impl FnOnce(&F) -> R) -> R {
        self.locks.lend(self.exclusive(), work)
    }

    /// The plain filter, up to date, while no other thread writes.
    fn exclusive(&self) -> Exclusive<'_, F> {
        let mut plain = self.locks.all();
        self.twin.settle(&mut plain);
        if *plain.raw_metadata() != self.metadata {
            *plain.raw_metadata_mut() = self.metadata.clone();
        }
        plain
    }
}

impl<F: Shareable> From<F> for Shared<F> {
    fn from(filter: F) -> Self {
        Self::new(filter)
    }
}

impl<F: Shareable> Clone for Shared<F> {
    fn clone(&self) -> Self {
        Self::new(self.snapshot())
    }
}

impl<F: Shareable + PartialEq> PartialEq for Shared<F> {
    /// One side is copied: to hold the locks of both would risk a deadlock.
    fn eq(&self, other: &Self) -> bool {
        let ours = self.snapshot();
        other.inspect(|theirs| ours == *theirs)
    }
}

impl<F: Shareable + Eq> Eq for Shared<F> {}

impl<F: Shareable + fmt::Debug> fmt::Debug for Shared<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.inspect(|filter| f.debug_tuple("Shared").field(filter).finish())
    }
}
