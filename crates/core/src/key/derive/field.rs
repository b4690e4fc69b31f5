//! How a derived key finds out what each of its fields is.
//!
//! A macro sees only how a type is spelled, which an alias hides, so the compiler has to decide. For
//! each field, the derived code calls
//!
//! ```text
//! FieldType::of(field).open_container().open_container() /* and so on */ .key_of_field(field)
//! ```
//!
//! Rust prefers an inherent method whose bounds hold to a trait's method, and a receiver as it is to
//! a borrowed one. So each `open_container` leaves a key alone, steps into a container, or leaves
//! anything else alone for `key_of_field` to refuse.

use core::marker::PhantomData;

use super::containers::{Container, Deeper, Nested, Zero};
use crate::Key;

/// Says that a field has values of the type `T` at the depth `D`.
#[derive(Debug)]
pub struct FieldType<T: ?Sized, D>(PhantomData<D>, PhantomData<T>);

impl<T: ?Sized> FieldType<T, Zero> {
    /// Starts with the field's own type.
    #[inline(always)]
    pub fn of(_field: &T) -> Self {
        Self(PhantomData, PhantomData)
    }
}

impl<K: Key + ?Sized, D> FieldType<K, D> {
    /// Stays at a type that is a key.
    #[inline(always)]
    #[must_use]
    pub fn open_container(self) -> Self {
        self
    }

    /// The key of the field.
    #[inline(always)]
    pub fn key_of_field<F: Nested<D> + ?Sized>(self, field: &F) -> impl Key {
        field.to_key()
    }
}

/// The step for a container that is not a key itself.
pub trait OpenContainer {
    /// The type of its items, one level deeper.
    type Opened;

    /// Steps into the container.
    fn open_container(self) -> Self::Opened;
}

impl<C: Container + ?Sized, D> OpenContainer for FieldType<C, D> {
    type Opened = FieldType<C::Item, Deeper<D>>;

    #[inline(always)]
    fn open_container(self) -> Self::Opened {
        FieldType(PhantomData, PhantomData)
    }
}

/// The steps for any other type, which lead to the compiler's error that it is not a [`Key`].
pub trait Unsupported<T: ?Sized, D>: Sized {
    /// Stays at the type.
    fn open_container(self) -> FieldType<T, D> {
        FieldType(PhantomData, PhantomData)
    }

    /// Never compiles. It returns a key, so that no second error follows.
    fn key_of_field<F: ?Sized>(self, _field: &F) -> &'static str
    where
        T: Key,
    {
        ""
    }
}

impl<T: ?Sized, D> Unsupported<T, D> for &FieldType<T, D> {}

/// Calls the closure of a `#[key(with = …)]`. Passing it here tells the compiler its argument's type.
#[inline(always)]
pub fn call_closure<'a, T: ?Sized, K>(field: &'a T, closure: impl FnOnce(&'a T) -> K) -> K {
    closure(field)
}

/// Nothing implements this trait, which carries the message for floats.
#[diagnostic::on_unimplemented(
    message = "a float cannot be part of a key",
    label = "this field has the type `{Self}`",
    note = "0.0 equals -0.0 although their bits differ, NaN equals nothing, and two ways to compute one number can round differently",
    note = "store the value as an integer, such as whole cents, or convert it with `#[key(with = |float| float.to_bits())]`, or leave the field out with `#[key(skip)]`"
)]
pub trait FloatInKey {}

/// Nothing implements this trait, which carries the message for hash tables.
#[cfg(feature = "std")]
#[diagnostic::on_unimplemented(
    message = "a `HashSet` or a `HashMap` cannot be part of a key",
    label = "this field has the type `{Self}`",
    note = "two equal hash tables can list their items in different orders, and would then be different keys",
    note = "use a `BTreeSet`, a `BTreeMap` or a sorted `Vec` of the items, or leave the field out with `#[key(skip)]`"
)]
pub trait HashTableInKey {}

macro_rules! refuse {
    ($([$($generics:tt)*] $type:ty => $reason:ident;)*) => {$(
        impl<D, $($generics)*> FieldType<$type, D> {
            /// Never compiles, and says why.
            pub fn key_of_field<F: $reason + ?Sized>(self, _field: &F) -> &'static str {
                ""
            }
        }
    )*};
}

refuse! {
    [] f32 => FloatInKey;
    [] f64 => FloatInKey;
}

#[cfg(feature = "std")]
refuse! {
    [T, S] std::collections::HashSet<T, S> => HashTableInKey;
    [K, V, S] std::collections::HashMap<K, V, S> => HashTableInKey;
}
