//! A filter for keys of one type.
//!
//! This file has the type and its calls. `forms.rs` says what a batch may hold, `shared.rs` has the calls
//! through `&self`, and `store.rs` the stored form.

mod forms;
#[cfg(doctest)]
mod must_not_compile;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
pub(crate) mod shared;
mod store;

use core::borrow::Borrow;
use core::fmt;
use core::marker::PhantomData;

use self::forms::FormOf;
use crate::fill_stats::FillStats;
use crate::traits::len::ExactLen;
use crate::traits::raw::insert_all;
use crate::{
    ContainsEach, Error, Insert, Key, Membership, Merge, Occupancy, Removal, Removals, Remove,
    WithRate,
};

/// The filter `F`, for keys of the type `K` alone. A key of another type does not compile.
///
/// A bare filter takes any [`Key`], so a lookup with the wrong type is a silent false negative. `Typed`
/// catches that slip, as a `HashSet<K>` does. It takes no memory and no time, and it is stored, sent and
/// patched exactly as `F` is.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{CountingFilter, Typed};
///
/// let mut online: Typed<String, CountingFilter> = Typed::with_rate(1_000, 0.01)?;
/// online.insert("brian");
/// online.insert_many(&["judith", "reg"]);
/// online.remove("reg");
/// assert!(online.contains(&String::from("brian")));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// # Borrowed forms
///
/// | Call | Takes |
/// |---|---|
/// | on one key | a reference to `K`, or to any type that `K` can be [`Borrow`]ed as |
/// | on a slice or an iterator | `K` or `&K`; also `&str` for `String`, `&[u8]` for `Vec<u8>` or `Bytes`, `&Path` for `PathBuf`, `&CStr` for `CString`, and `&T` for a `Box`, `Rc`, `Arc` or `Cow` of `T` |
///
/// If you implement `Borrow` yourself, the borrowed form must be the same key as the whole value, just as
/// it must have the same hash for a `HashSet`.
///
/// # Threads
///
/// With the `prelude` imported, a `Typed<K, Shared<F>>` inserts, removes, clears and merges through `&self`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{Shared, StandardFilter, Typed};
///
/// let seen: Typed<u64, Shared<StandardFilter>> = Typed::with_rate(1_000, 0.01)?;
/// std::thread::scope(|scope| {
///     scope.spawn(|| seen.insert(&7));
///     scope.spawn(|| seen.insert_many(&[8, 9]));
/// });
/// assert!(seen.contains(&7));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// # What it does not check
///
/// The type of the keys is not stored, so loading cannot tell that a file was filled with another type.
/// The variant's own methods, such as `params` and `count`, are reached through [`get_ref`](Self::get_ref)
/// and [`get_mut`](Self::get_mut), and those take any key.
#[repr(transparent)]
pub struct Typed<K: ?Sized, F> {
    filter: F,
    /// No key is kept, so `K` has no say in whether the filter is `Send` or `Sync`.
    keys: PhantomData<fn() -> K>,
}

impl<K: ?Sized, F> Typed<K, F> {
    /// Wraps `filter`. Any keys that it holds already should be of the type `K`.
    #[must_use]
    pub const fn new(filter: F) -> Self {
        Self { filter, keys: PhantomData }
    }

    /// The filter inside, which takes any key.
    #[must_use]
    pub fn into_inner(self) -> F {
        self.filter
    }

    /// Borrows the filter inside, for the methods of its own variant.
    #[must_use]
    pub const fn get_ref(&self) -> &F {
        &self.filter
    }

    /// Borrows the filter inside mutably, for the methods of its own variant.
    #[must_use]
    pub const fn get_mut(&mut self) -> &mut F {
        &mut self.filter
    }
}

impl<K: ?Sized, F: WithRate> Typed<K, F> {
    /// An empty filter whose expected false positive rate with `items` keys is at most `rate`.
    ///
    /// # Errors
    ///
    /// As [`WithRate::with_rate`].
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        F::with_rate(items, rate).map(Self::new)
    }

    /// A filter that holds `keys`, and has no room to spare.
    ///
    /// # Errors
    ///
    /// As [`WithRate::from_keys`].
    pub fn from_keys<T: FormOf<K> + Key>(keys: &[T], rate: f64) -> Result<Self, Error>
    where
        F: Insert,
    {
        F::from_keys(keys, rate).map(Self::new)
    }
}

impl<K: ?Sized, F: Membership> Typed<K, F> {
    /// Whether `key` may be in the filter, as [`Membership::contains`].
    #[inline(always)]
    #[must_use]
    pub fn contains<Q: Key + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.filter.contains(key)
    }

    /// Sets `answers[i]` to the answer for `keys[i]`, as [`Membership::contains_many`]. It does not grow
    /// `answers`.
    #[inline]
    pub fn contains_many<T: FormOf<K> + Key>(&self, keys: &[T], answers: &mut [bool]) -> usize {
        self.filter.contains_many(keys, answers)
    }

    /// Pairs each key of an iterator with its answer, as [`Membership::contains_each`].
    pub fn contains_each<I>(&self, keys: I) -> ContainsEach<'_, F, I::IntoIter>
    where
        I: IntoIterator<Item: FormOf<K> + Key>,
    {
        self.filter.contains_each(keys)
    }

    /// [`contains_many`](Self::contains_many) on rayon's threads.
    #[cfg(feature = "rayon")]
    pub fn par_contains_many<T>(&self, keys: &[T], answers: &mut [bool]) -> usize
    where
        T: FormOf<K> + Key + Sync,
        F: Sync,
    {
        self.filter.par_contains_many(keys, answers)
    }

    /// The chance that a key which was never inserted is reported present, as
    /// [`Membership::false_positive_rate`].
    #[must_use]
    pub fn false_positive_rate(&self) -> f64 {
        self.filter.false_positive_rate()
    }

    /// The memory that the filter's bits or counters take.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        self.filter.size_in_bytes()
    }
}

impl<K: ?Sized, F: Insert> Typed<K, F> {
    /// Adds `key`, and says whether it was new, as [`Insert::insert`].
    #[inline(always)]
    pub fn insert<Q: Key + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.filter.insert(key)
    }

    /// Adds `key` unless it is reported present, as [`Insert::insert_if_absent`]. Do not use it on a filter
    /// that you remove keys from.
    #[inline]
    pub fn insert_if_absent<Q: Key + ?Sized>(&mut self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.filter.insert_if_absent(key)
    }

    /// Adds all of `keys`, as [`Insert::insert_many`].
    #[inline]
    pub fn insert_many<T: FormOf<K> + Key>(&mut self, keys: &[T]) {
        self.filter.insert_many(keys);
    }

    /// Adds all of `keys`, and sets `new[i]` to whether `keys[i]` was new, as
    /// [`Insert::insert_many_reporting`].
    pub fn insert_many_reporting<T>(&mut self, keys: &[T], new: &mut [bool]) -> usize
    where
        T: FormOf<K> + Key,
    {
        self.filter.insert_many_reporting(keys, new)
    }

    /// Forgets every key. The settings and the metadata stay.
    pub fn clear(&mut self) {
        self.filter.clear();
    }
}

impl<K: ?Sized, F: Remove> Typed<K, F> {
    /// Removes `key`, which must have been inserted, as [`Remove::remove`].
    #[inline]
    pub fn remove<Q: Key + ?Sized>(&mut self, key: &Q) -> Removal
    where
        K: Borrow<Q>,
    {
        self.filter.remove(key)
    }

    /// Removes all of `keys`, and counts the outcomes, as [`Remove::remove_many`].
    pub fn remove_many<T: FormOf<K> + Key>(&mut self, keys: &[T]) -> Removals {
        self.filter.remove_many(keys)
    }
}

/// For the elastic filter.
impl<K: ?Sized, F: ExactLen> Typed<K, F> {
    /// The number of inserts, less the number of removals that found their key.
    #[must_use]
    pub fn len(&self) -> u64 {
        self.filter.exact_len()
    }

    /// Whether every insert has been removed again.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }
}

impl<K: ?Sized, F: Merge> Typed<K, F> {
    /// Adds the keys of `other`.
    ///
    /// # Errors
    ///
    /// As [`Merge::union_with`].
    pub fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.filter.union_with(&other.filter)
    }

    /// Keeps the keys that are in both.
    ///
    /// # Errors
    ///
    /// As [`Merge::intersect_with`].
    pub fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.filter.intersect_with(&other.filter)
    }
}

impl<K: ?Sized, F: Insert, T: FormOf<K> + Key> Extend<T> for Typed<K, F> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, keys: I) {
        insert_all(&mut self.filter, keys);
    }
}

impl<K: ?Sized, F: FromIterator<T>, T: FormOf<K>> FromIterator<T> for Typed<K, F> {
    fn from_iter<I: IntoIterator<Item = T>>(keys: I) -> Self {
        Self::new(F::from_iter(keys))
    }
}

impl<K: ?Sized, F: WithRate> WithRate for Typed<K, F> {
    fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Typed::with_rate(items, rate)
    }
}

impl<K: ?Sized, F: Occupancy> Occupancy for Typed<K, F> {
    fn fill_stats(&self) -> FillStats {
        self.filter.fill_stats()
    }

    fn fill_ratio(&self) -> f64 {
        self.filter.fill_ratio()
    }

    fn estimated_items(&self) -> f64 {
        self.filter.estimated_items()
    }

    fn is_overfull(&self) -> bool {
        self.filter.is_overfull()
    }
}

// These are not derived, because a derive would ask the same of `K`.

impl<K: ?Sized, F: Default> Default for Typed<K, F> {
    fn default() -> Self {
        Self::new(F::default())
    }
}

impl<K: ?Sized, F: Clone> Clone for Typed<K, F> {
    fn clone(&self) -> Self {
        Self::new(self.filter.clone())
    }
}

impl<K: ?Sized, F: PartialEq> PartialEq for Typed<K, F> {
    fn eq(&self, other: &Self) -> bool {
        self.filter == other.filter
    }
}

impl<K: ?Sized, F: Eq> Eq for Typed<K, F> {}

impl<K: ?Sized, F: fmt::Debug> fmt::Debug for Typed<K, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Typed").field(&self.filter).finish()
    }
}
