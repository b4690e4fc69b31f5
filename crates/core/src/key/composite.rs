//! Keys that are made of other keys: tuples, and the types that stand for a tuple or for one of
//! their fields.

use super::scan::{Scan, hash_scanned};
use super::{Key, KeyWriter, write_field};
use crate::Secret;
use crate::xxh3::SHORT_KEY;

macro_rules! tuples {
    ($(($($field:ident $index:tt),*))*) => {$(
        impl<$($field: Key),*> Key for ($($field,)*) {
            #[cfg_attr(not(debug_assertions), inline(always))]
            fn write_key(&self, out: &mut KeyWriter) {
                $(write_field(out, &self.$index);)*
            }

            #[inline(always)]
            fn scan_key(&self, scan: &mut Scan) {
                $(scan.field(&self.$index);)*
            }

            #[inline(always)]
            fn digest_value(&self, seed: u64) -> u64 {
                hash_scanned(seed, self)
            }

            #[inline]
            fn prefetch_bytes(&self) {
                $(self.$index.prefetch_bytes();)*
            }
        }
    )*};
}

tuples! {
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11)
}

/// A type each of whose values is the same key as a value of another type, which may differ from
/// value to value. `composite_key_methods!` then writes its [`Key`].
pub trait Composite {
    /// Whether it has so few fields that its scan can be copied into the scan of a key that holds it.
    const HAS_FEW_FIELDS: bool = true;

    /// Whether finding its key runs a user's function, which costs more than a prefetch can save.
    const CALLS_USER: bool = false;

    /// Hands `visitor` the key that this value stands for.
    fn visit_key<V: Visitor>(&self, visitor: V) -> V::Output;
}

/// One of the methods of [`Key`], with its arguments.
pub trait Visitor {
    /// What the method returns.
    type Output;

    /// Calls the method on `key`.
    fn visit<K: Key + ?Sized>(self, key: &K) -> Self::Output;
}

macro_rules! visitors {
    ($($name:ident $(<$life:lifetime>)? $method:ident($($argument:ident: $type:ty)?) -> $output:ty;)*) => {$(
        #[doc = concat!("Calls `Key::", stringify!($method), "`.")]
        #[derive(Debug)]
        pub struct $name $(<$life>)? ($(pub $type)?);

        impl $(<$life>)? Visitor for $name $(<$life>)? {
            type Output = $output;

            #[inline(always)]
            fn visit<K: Key + ?Sized>(self, key: &K) -> $output {
                let Self($($argument)?) = self;
                key.$method($($argument)?)
            }
        }
    )*};
}

visitors! {
    CallWrite<'a> write_key(out: &'a mut KeyWriter) -> ();
    CallScan<'a> scan_key(scan: &'a mut Scan) -> ();
    CallDigest digest_value(seed: u64) -> u64;
    CallDigestInVector digest_in_vector(seed: u64) -> u64;
    CallKeyed keyed_value(secret: Secret) -> u64;
    CallPrefetch prefetch_bytes() -> ();
}

/// Scans a composite that is a field of another key.
///
/// A scan is only fast if all of it is inlined, and inlined code multiplies with each level of nesting.
/// So a key that holds a large type is copied instead.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn scan_composite<C: Composite + ?Sized>(key: &C, scan: &mut Scan) {
    if C::HAS_FEW_FIELDS && size_of_val(key) <= SHORT_KEY && scan.enter() {
        key.visit_key(CallScan(scan));
    } else {
        scan.give_up();
    }
}

/// The body of `impl Key` for a [`Composite`].
///
/// The arguments have odd names because a user's constant of the same name would turn them into
/// patterns.
#[doc(hidden)]
#[macro_export]
macro_rules! composite_key_methods {
    () => {
        #[inline]
        fn write_key(&self, __out: &mut $crate::KeyWriter) {
            $crate::composite_key_methods!(self, CallWrite(__out));
        }

        #[inline(always)]
        fn scan_key(&self, __scan: &mut $crate::internal::derive::Scan) {
            $crate::internal::derive::scan_composite(self, __scan);
        }

        #[inline(always)]
        fn digest_value(&self, __seed: ::core::primitive::u64) -> ::core::primitive::u64 {
            $crate::composite_key_methods!(self, CallDigest(__seed))
        }

        #[inline(always)]
        fn digest_in_vector(&self, __seed: ::core::primitive::u64) -> ::core::primitive::u64 {
            $crate::composite_key_methods!(self, CallDigestInVector(__seed))
        }

        #[inline]
        fn keyed_value(&self, __secret: $crate::Secret) -> ::core::primitive::u64 {
            $crate::composite_key_methods!(self, CallKeyed(__secret))
        }

        #[inline]
        fn prefetch_bytes(&self) {
            if !<Self as $crate::internal::derive::Composite>::CALLS_USER {
                $crate::composite_key_methods!(self, CallPrefetch());
            }
        }
    };
    // The body of one of those methods.
    ($key:expr, $visitor:ident($($argument:ident)?)) => {
        $crate::internal::derive::Composite::visit_key(
            $key,
            $crate::internal::derive::$visitor($($argument)?),
        )
    };
}
