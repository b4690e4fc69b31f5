//! The keys of fields that are lists, or that hold lists.
//!
//! A list is the tuple of its items, and a list of `u8` is those bytes. A map is the list of its
//! pairs. Lists cannot implement [`Key`] themselves: `insert(&["a", "b"])` must not compile, and
//! `insert(&vec![1, 2])` must go on meaning a `Vec<u8>`.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::collections::{BTreeMap, BTreeSet, VecDeque};
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::marker::PhantomData;
use core::slice;

use crate::composite_key_methods;
use crate::key::composite::{Composite, Visitor};
use crate::key::scan::{Scan, hash_scanned};
use crate::key::{Key, KeyWriter, write_field};

/// The depth of a type that is a key itself.
#[derive(Debug)]
pub struct Zero;

/// The depth of a container whose items have the depth `D`.
#[derive(Debug)]
pub struct Deeper<D>(PhantomData<D>);

/// A type that has keys at the depth `D`, within so many containers.
pub trait Nested<D> {
    /// The key of the whole.
    fn to_key(&self) -> impl Key;

    /// `items` as bytes, if this type is `u8`.
    #[inline(always)]
    fn as_bytes(_items: &[Self]) -> Option<&[u8]>
    where
        Self: Sized,
    {
        None
    }
}

impl<K: Key + ?Sized> Nested<Zero> for K {
    #[inline(always)]
    fn to_key(&self) -> impl Key {
        self
    }

    #[inline(always)]
    fn as_bytes(items: &[Self]) -> Option<&[u8]>
    where
        Self: Sized,
    {
        K::as_key_bytes(items)
    }
}

/// A list, a map, a pointer or an `Option`.
pub trait Container {
    /// What it holds. For a map that is its values, since its keys must implement [`Key`].
    type Item: ?Sized;
}

macro_rules! containers {
    ($([$($generics:tt)*] $type:ty => |$this:ident| $key:expr;)*) => {$(
        impl<$($generics)*> Container for $type {
            type Item = T;
        }

        impl<D, $($generics)*> Nested<Deeper<D>> for $type
        where
            T: Nested<D>,
        {
            #[inline(always)]
            fn to_key(&self) -> impl Key {
                let $this = self;
                $key
            }
        }
    )*};
}

containers! {
    [T] [T] => |items| SliceKey::<T, D>(items, PhantomData);
    [T] Vec<T> => |items| SliceKey::<T, D>(items, PhantomData);
    [T, const N: usize] [T; N] => |items| SliceKey::<T, D>(items, PhantomData);
    [T] BTreeSet<T> => |items| Items::<_, D>(items.iter(), PhantomData);
    [T] VecDeque<T> => |items| Items::<_, D>(items.iter(), PhantomData);
    [T] Option<T> => |option| option.as_ref().map(T::to_key);
    [T: ?Sized] &T => |pointer| T::to_key(pointer);
    [T: ?Sized] &mut T => |pointer| T::to_key(pointer);
    [T: ?Sized] Box<T> => |pointer| T::to_key(pointer);
    [T: ?Sized] Rc<T> => |pointer| T::to_key(pointer);
    [T: ToOwned + ?Sized] Cow<'_, T> => |pointer| T::to_key(pointer);
}

#[cfg(target_has_atomic = "ptr")]
containers! {
    [T: ?Sized] alloc::sync::Arc<T> => |pointer| T::to_key(pointer);
}

impl<K, V> Container for BTreeMap<K, V> {
    type Item = V;
}

impl<D, K: Key, V: Nested<D>> Nested<Deeper<D>> for BTreeMap<K, V> {
    #[inline(always)]
    fn to_key(&self) -> impl Key {
        Items::<_, D>(self.iter(), PhantomData)
    }
}

/// A slice, which is hashed in one piece if it turns out to be of bytes.
struct SliceKey<'a, T, D>(&'a [T], PhantomData<D>);

impl<T: Nested<D>, D> Composite for SliceKey<'_, T, D> {
    #[inline(always)]
    fn visit_key<V: Visitor>(&self, visitor: V) -> V::Output {
        match T::as_bytes(self.0) {
            Some(bytes) => visitor.visit(bytes),
            None => visitor.visit(&Items::<_, D>(self.0.iter(), PhantomData)),
        }
    }
}

impl<T: Nested<D>, D> Key for SliceKey<'_, T, D> {
    composite_key_methods!();
}

/// What iterating over a list or a map gives.
trait Item<D> {
    fn key(&self) -> impl Key;

    /// The item as one byte, if it is a `u8`.
    #[inline(always)]
    fn as_byte(&self) -> Option<&[u8]> {
        None
    }
}

impl<T: Nested<D>, D> Item<D> for &T {
    #[inline(always)]
    fn key(&self) -> impl Key {
        T::to_key(self)
    }

    #[inline(always)]
    fn as_byte(&self) -> Option<&[u8]> {
        T::as_bytes(slice::from_ref(self))
    }
}

impl<K: Key, V: Nested<D>, D> Item<D> for (&K, &V) {
    #[inline(always)]
    fn key(&self) -> impl Key {
        (self.0, V::to_key(self.1))
    }
}

/// The items of a list or a map.
struct Items<I, D>(I, PhantomData<D>);

impl<I: Iterator<Item: Item<D>> + Clone, D> Key for Items<I, D> {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        for item in self.0.clone() {
            match item.as_byte() {
                Some(byte) => out.write(byte),
                None => write_field(out, &item.key()),
            }
        }
    }

    #[inline(always)]
    fn scan_key(&self, scan: &mut Scan) {
        // With its length, an integer takes 16 bytes, so more than eight are too long for a scan.
        if self.0.size_hint().0 > 8 {
            return scan.give_up();
        }
        for item in self.0.clone() {
            match item.as_byte() {
                Some(byte) => scan.bytes(byte),
                None => scan.field(&item.key()),
            }
        }
    }

    #[inline(always)]
    fn digest_value(&self, seed: u64) -> u64 {
        hash_scanned(seed, self)
    }
}

/// The fields of one tuple and then those of another, for a type that has more than a tuple can.
#[derive(Debug)]
pub struct Joined<A, B>(pub A, pub B);

impl<A: Key, B: Key> Key for Joined<A, B> {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        self.0.write_key(out);
        self.1.write_key(out);
    }

    #[inline]
    fn prefetch_bytes(&self) {
        self.0.prefetch_bytes();
        self.1.prefetch_bytes();
    }
}
