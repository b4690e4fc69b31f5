//! A filter that many threads change and query at once.
//!
//! Read `handle.rs` first: it has the rules that make this safe. `locks.rs` says who waits for whom.
//! `changes.rs` has the calls on one key, `whole.rs` those on the whole filter, and `traits.rs` the
//! traits of the plain filter.

mod changes;
pub(crate) mod handle;
pub(crate) mod locks;
mod traits;
mod whole;

use core::fmt;

use self::handle::Handle;
use self::locks::{Exclusive, Locks};
use crate::digester::Digester;
use crate::format::Metadata;
use crate::traits::len::ExactLen;
use crate::{Insert, Store};

/// The variants that [`Shared`] takes: the standard, blocked, paged, counting, dual, cuckoo, elastic,
/// sliding and scalable filters, and the count-min sketch. Only bloomkit's own types implement it.
///
/// In generic code, add the plain filter's traits for what else you need: [`Remove`](crate::Remove) for
/// removals, [`Merge`](crate::Merge) for unions, and [`WithRate`](crate::WithRate) to make a filter.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{CountingFilter, Shareable, Shared};
///
/// fn evict<F: Shareable + Remove>(cached: &Shared<F>, page: &str) {
///     cached.remove(page);
/// }
///
/// let cached = Shared::new(CountingFilter::with_rate(1_000, 0.01)?);
/// cached.insert("/news");
/// evict(&cached, "/news");
/// assert!(!cached.contains("/news"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be put in a `Shared`",
    note = "a filter that no thread changes needs none: query it through a reference or an `Arc`",
    note = "to change it from several threads, put it in an `RwLock`"
)]
pub trait Shareable: Insert + Store + Clone + Send + Sync {
    #[doc(hidden)]
    type Handle: Handle<Self>;
}

/// A filter that many threads change and query at once, through `&self`. Needs the feature `std`.
///
/// ```
/// use std::sync::Arc;
///
/// use bloomkit::prelude::*;
/// use bloomkit::{Shared, StandardFilter};
///
/// let seen = Arc::new(Shared::new(StandardFilter::with_rate(1_000, 0.01)?));
/// let workers = [(); 4].map(|()| {
///     let seen = Arc::clone(&seen);
///     std::thread::spawn(move || seen.insert("brian"))
/// });
/// let was_new = workers.map(|worker| worker.join().unwrap());
/// assert_eq!(was_new.iter().filter(|&&new| new).count(), 1);
/// assert!(seen.contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// **`clone` copies the whole filter,** and the copy sees none of the original's later keys. To give
/// several threads the same filter, put it in an `Arc`, as above, or borrow it in scoped threads.
///
/// It has the methods of its variant, with the same names and results, and the same stored form. Used from
/// one thread, it ends with the same bytes as the plain filter would. A `&Shared` also implements
/// [`Insert`], and [`Remove`](crate::Remove) if the variant does.
///
/// # Promises
///
/// - If several threads insert the same new key, at most one of them gets `true`. This holds for `insert`
///   and for `insert_if_absent`.
/// - A lookup finds every key whose insert came before it, whatever happens to other keys meanwhile.
///   "Before" means that a `join`, a channel or a lock orders the two calls.
/// - No change is lost, and no count is too low.
/// - A thread that panics leaves the filter usable.
///
/// A lookup may give either answer if it races with a change to its own key, with `clear` or with a union.
/// A batch is not one step: other threads' calls may come between its keys. The filter does not order any
/// other memory, so do not use it to signal that other data is ready.
///
/// # What waits for what
///
/// | Call | Waits for | Makes these wait |
/// |---|---|---|
/// | a lookup or a count | nothing | nothing |
/// | a change to one key | one of 256 locks, or a few of them in a cuckoo filter | changes that need the same lock |
/// | `snapshot` and saving, of a standard, blocked or paged filter; `to_standard` | a call of the next row that is running or waiting | the calls in the next row |
/// | `clear`, a union, `halve`, a patch | every other call but lookups | every other call but lookups |
/// | `snapshot` and saving of any other variant; advancing, growing, [`inspect`](Self::inspect), and the filter's rate and fill | all changes | all changes |
/// | [`params`](Self::params) and `size_in_bytes` | at most the change in progress | nothing that takes long |
/// | `Debug` | nothing: it prints `Shared(<locked>)` if a lock is taken | all changes |
///
/// An elastic filter's pages move, so a lookup there takes a short lock, and waits for a change to the same
/// part of the filter.
///
/// The cuckoo filter is slower while its side table is in use. That happens when it is overfull, and when
/// keys repeat: **one key that is inserted nine times is enough.** Until the extra copies are removed, all
/// changes take turns on one lock, and a count waits for the change in progress. If the filter is overfull,
/// so does a lookup that misses.
///
/// The locks take 16 KiB. A thread that waits for one sleeps.
pub struct Shared<F: Shareable> {
    handle: F::Handle,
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
        // SAFETY: the filter goes into the locks, and stays there until the handle is no longer used.
        // Only the handle's own methods change it, apart from its metadata. Other code gets it only as a
        // `&F`, which lives only while every stripe is held.
        let handle = unsafe { F::Handle::of(&mut filter) };
        Self { handle, locks: Locks::new(filter), digester, metadata }
    }

    /// The filter's parameters, of the type that its variant's own `params` returns.
    #[must_use]
    pub fn params(&self) -> <F::Handle as Handle<F>>::Params {
        self.handle.params(&self.locks)
    }

    /// The plain filter, without copying its bits.
    #[must_use]
    pub fn into_inner(self) -> F {
        drop(self.exclusive());
        let mut plain = self.locks.into_plain();
        self.handle.give_back(&mut plain);
        plain
    }

    /// A plain copy of the filter, with every change that came before this call. Like `clone`, it fails as
    /// `Vec` does if there is no memory for it.
    ///
    /// In a standard, blocked or paged filter, inserts go on while the copy is made, and it may or may not
    /// have those that race with it. The same holds for `write_to` and the other ways of saving.
    ///
    /// In the other variants, changes wait until the copy is made. They also wait for all of a `write_to`,
    /// so if the writer may be slow, take a snapshot and save that.
    #[must_use]
    pub fn snapshot(&self) -> F {
        let Some(live) = self.handle.as_live() else { return self.inspect(F::clone) };
        let _gate = self.locks.gate_for_copy();
        let mut copy = live.copy(&self.locks);
        *copy.raw_metadata_mut() = self.metadata.clone();
        copy
    }

    /// Lends the plain filter to `work`, so that it can call the variant's other methods. Nothing is copied.
    ///
    /// Lookups go on meanwhile, but changes wait until `work` returns. **Inside `work`, the only
    /// calls to make on a `Shared` are lookups.** Another call on this one would wait for ever. A call on a second one
    /// deadlocks if another thread nests the two the other way round, as `a.inspect(|f| b.union_with(f))`
    /// does beside `b.inspect(|f| a.union_with(f))`. To merge two shared filters, use
    /// [`union_with_shared`](Self::union_with_shared).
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
        self.up_to_date(self.locks.all())
    }

    /// Gives the plain filter the counts and the metadata that are kept outside it.
    #[allow(unsafe_code)]
    fn up_to_date<'a>(&self, mut turn: Exclusive<'a, F>) -> Exclusive<'a, F> {
        self.handle.settle(&mut turn);
        if *turn.raw_metadata() != self.metadata {
            // SAFETY: the metadata is no part of the cells.
            *unsafe { turn.plain_mut() }.raw_metadata_mut() = self.metadata.clone();
        }
        turn
    }
}

/// For the elastic filter.
impl<F: Shareable + ExactLen> Shared<F> {
    /// The number of inserts, less the number of removals that found their key. Changes wait meanwhile.
    #[must_use]
    pub fn len(&self) -> u64 {
        self.inspect(F::exact_len)
    }

    /// Whether every insert has been removed again.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<F: Shareable + ExactLen> ExactLen for Shared<F> {
    fn exact_len(&self) -> u64 {
        self.len()
    }
}

impl<F: Shareable + Default> Default for Shared<F> {
    fn default() -> Self {
        Self::new(F::default())
    }
}

impl<F: Shareable> From<F> for Shared<F> {
    fn from(filter: F) -> Self {
        Self::new(filter)
    }
}

/// **This copies the filter.** The two then change apart; to share one between threads, clone an `Arc`.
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

/// It never waits, since `println!` holds a lock that the thread which it would wait for may need. Like a
/// `Mutex`, the filter is shown as `<locked>` while another call is changing or inspecting it.
impl<F: Shareable + fmt::Debug> fmt::Debug for Shared<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut show = |inside: &dyn fmt::Debug| f.debug_tuple("Shared").field(inside).finish();
        match self.locks.try_all() {
            Some(turn) => self.locks.lend(self.up_to_date(turn), |filter| show(filter)),
            None => show(&format_args!("<locked>")),
        }
    }
}
