//! The calls that change a typed, shared filter through `&self`.

use core::borrow::Borrow;

use super::Typed;
use super::forms::FormOf;
use crate::traits::raw::insert_all;
use crate::{Error, Key, Merge, Removal, Removals, Remove, Shareable, Shared};

/// The methods of [`Shared`] that change the filter, for keys of the type `K`.
///
/// They cannot be methods of `Typed` itself, which has the same names with `&mut self`. The compiler tries
/// `&self` first, so it takes these wherever the trait is in scope. The prelude imports it without its name.
pub trait TypedShared<K: ?Sized, F: Shareable> {
    /// As [`Shared::insert`].
    fn insert<Q: Key + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>;

    /// As [`Shared::insert_if_absent`].
    fn insert_if_absent<Q: Key + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>;

    /// As [`Shared::insert_many`].
    fn insert_many<T: FormOf<K> + Key>(&self, keys: &[T]);

    /// As [`Shared::insert_many_reporting`].
    fn insert_many_reporting<T: FormOf<K> + Key>(&self, keys: &[T], new: &mut [bool]) -> usize;

    /// As [`Shared::remove`].
    fn remove<Q: Key + ?Sized>(&self, key: &Q) -> Removal
    where
        K: Borrow<Q>,
        F: Remove;

    /// As [`Shared::remove_many`].
    fn remove_many<T: FormOf<K> + Key>(&self, keys: &[T]) -> Removals
    where
        F: Remove;

    /// As [`Shared::clear`].
    fn clear(&self);
}

impl<K: ?Sized, F: Shareable> TypedShared<K, F> for Typed<K, Shared<F>> {
    #[inline]
    fn insert<Q: Key + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.filter.insert(key)
    }

    #[inline]
    fn insert_if_absent<Q: Key + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.filter.insert_if_absent(key)
    }

    #[inline]
    fn insert_many<T: FormOf<K> + Key>(&self, keys: &[T]) {
        self.filter.insert_many(keys);
    }

    fn insert_many_reporting<T: FormOf<K> + Key>(&self, keys: &[T], new: &mut [bool]) -> usize {
        self.filter.insert_many_reporting(keys, new)
    }

    #[inline]
    fn remove<Q: Key + ?Sized>(&self, key: &Q) -> Removal
    where
        K: Borrow<Q>,
        F: Remove,
    {
        self.filter.remove(key)
    }

    fn remove_many<T: FormOf<K> + Key>(&self, keys: &[T]) -> Removals
    where
        F: Remove,
    {
        self.filter.remove_many(keys)
    }

    fn clear(&self) {
        self.filter.clear();
    }
}

impl<K: ?Sized, F: Shareable> Typed<K, Shared<F>> {
    /// A plain copy of the filter, for the same type of keys, as [`Shared::snapshot`].
    #[must_use]
    pub fn snapshot(&self) -> Typed<K, F> {
        Typed::new(self.filter.snapshot())
    }
}

impl<K: ?Sized, F: Shareable + Merge> Typed<K, Shared<F>> {
    /// Adds the keys of a plain filter.
    ///
    /// # Errors
    ///
    /// As [`Shared::union_with`].
    pub fn union_with(&self, other: &Typed<K, F>) -> Result<(), Error> {
        self.filter.union_with(&other.filter)
    }

    /// Adds the keys of another shared filter.
    ///
    /// # Errors
    ///
    /// As [`Shared::union_with_shared`].
    pub fn union_with_shared(&self, other: &Self) -> Result<(), Error> {
        self.filter.union_with_shared(&other.filter)
    }
}

impl<K: ?Sized, F: Shareable, T: FormOf<K> + Key> Extend<T> for &Typed<K, Shared<F>> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, keys: I) {
        insert_all(&mut &self.filter, keys);
    }
}
