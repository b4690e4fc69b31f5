//! [`Key`] for bytes, text and integers, and for the types that are the same key as one of those.

use alloc::borrow::{Cow, ToOwned};
use alloc::boxed::Box;
use alloc::ffi::CString;
use alloc::rc::Rc;
use alloc::string::String;
use alloc::vec::Vec;
use core::ffi::CStr;
use core::hash::Hasher;
use core::net::{Ipv4Addr, Ipv6Addr};
use core::num::NonZero;
use core::time::Duration;

use bloomkit_cpu::prefetch;

use super::scan::Scan;
use super::{Key, KeyWriter};
use crate::Secret;
use crate::xxh3::{hash_bytes, hash_word};

impl Key for [u8] {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        out.write(self);
    }

    #[inline(always)]
    fn scan_key(&self, scan: &mut Scan) {
        scan.bytes(self);
    }

    #[inline(always)]
    fn digest_value(&self, seed: u64) -> u64 {
        hash_bytes(seed, self)
    }

    #[inline]
    fn keyed_value(&self, secret: Secret) -> u64 {
        secret.hasher().hash(self)
    }

    /// Both ends, since even a short key may straddle two lines. The CPU follows a long one itself.
    #[inline]
    fn prefetch_bytes(&self) {
        prefetch(self, 0);
        prefetch(self, self.len().wrapping_sub(1));
    }
}

/// The same key as the slice. Its length is known, so a batch of UUIDs can be hashed in vectors.
impl<const N: usize> Key for [u8; N] {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        self.as_slice().write_key(out);
    }

    #[inline(always)]
    fn scan_key(&self, scan: &mut Scan) {
        self.as_slice().scan_key(scan);
    }

    #[inline(always)]
    fn digest_value(&self, seed: u64) -> u64 {
        self.as_slice().digest_value(seed)
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn digest_in_vector(&self, seed: u64) -> u64 {
        if N == 16 { crate::xxh3::hash_16_in_vector(seed, self) } else { self.digest_value(seed) }
    }

    #[inline(always)]
    fn keyed_value(&self, secret: Secret) -> u64 {
        self.as_slice().keyed_value(secret)
    }
}

/// Types that are the same key as the one that `$inner` borrows from them. For those that point to
/// it, `$prefetch` is `true`.
macro_rules! delegate {
    (prefetch: $prefetch:literal; $([$($generics:tt)*] $type:ty => |$this:ident| $inner:expr;)*) => {$(
        impl<$($generics)*> Key for $type {
            #[inline]
            fn write_key(&self, out: &mut KeyWriter) {
                let $this = self;
                Key::write_key($inner, out);
            }

            #[inline(always)]
            fn scan_key(&self, scan: &mut Scan) {
                let $this = self;
                Key::scan_key($inner, scan);
            }

            #[inline(always)]
            fn digest_value(&self, seed: u64) -> u64 {
                let $this = self;
                Key::digest_value($inner, seed)
            }

            #[inline(always)]
            fn digest_in_vector(&self, seed: u64) -> u64 {
                let $this = self;
                Key::digest_in_vector($inner, seed)
            }

            #[inline(always)]
            fn keyed_value(&self, secret: Secret) -> u64 {
                let $this = self;
                Key::keyed_value($inner, secret)
            }

            #[inline]
            fn prefetch_bytes(&self) {
                if $prefetch {
                    let $this = self;
                    Key::prefetch_bytes($inner);
                }
            }
        }
    )*};
}

delegate! {
    prefetch: true;
    [] str => |text| text.as_bytes();
    [] String => |text| text.as_bytes();
    [] Vec<u8> => |bytes| bytes.as_slice();
    [] CStr => |text| text.to_bytes();
    [] CString => |text| text.to_bytes();
    [K: Key + ?Sized] &K => |key| &**key;
    [K: Key + ?Sized] &mut K => |key| &**key;
    [K: Key + ?Sized] Box<K> => |key| &**key;
    [K: Key + ?Sized] Rc<K> => |key| &**key;
    [K: Key + ToOwned + ?Sized] Cow<'_, K> => |key| &**key;
}

#[cfg(target_has_atomic = "ptr")]
delegate! {
    prefetch: true;
    [K: Key + ?Sized] alloc::sync::Arc<K> => |key| &**key;
}

#[cfg(feature = "bytes")]
delegate! {
    prefetch: true;
    [] bytes::Bytes => |bytes| &**bytes;
    [] bytes::BytesMut => |bytes| &**bytes;
}

#[cfg(feature = "uuid")]
delegate! {
    prefetch: false;
    [] uuid::Uuid => |id| id.as_bytes();
}

/// Integers of up to 64 bits. Further methods of a type follow it in braces.
macro_rules! integers {
    ($($type:ident $({ $($more:tt)* })?)*) => {$(
        impl Key for $type {
            #[inline]
            fn write_key(&self, out: &mut KeyWriter) {
                out.write(&(*self as u64).to_le_bytes());
            }

            #[inline(always)]
            fn scan_key(&self, scan: &mut Scan) {
                scan.word(*self as u64);
            }

            #[inline(always)]
            fn digest_value(&self, seed: u64) -> u64 {
                hash_word(seed, *self as u64)
            }

            #[inline(always)]
            fn keyed_value(&self, secret: Secret) -> u64 {
                let mut hasher = secret.hasher();
                // The hasher takes a number's bytes in the machine's order.
                hasher.write_u64((*self as u64).to_le());
                hasher.finish()
            }

            $($($more)*)?
        }
    )*};
}

integers! {
    u8 {
        #[inline(always)]
        fn as_key_bytes(items: &[u8]) -> Option<&[u8]> {
            Some(items)
        }
    }
    u16 u32 u64 usize i8 i16 i32 i64 isize
}

macro_rules! non_zero_integers {
    ($($type:ty)*) => {
        delegate! {
            prefetch: false;
            $([] NonZero<$type> => |number| &number.get();)*
        }
    };
}

non_zero_integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

delegate! {
    prefetch: false;
    [] bool => |flag| &u8::from(*flag);
    [] Duration => |duration| &duration.as_nanos();
    [] char => |letter| letter.encode_utf8(&mut [0; 4]).as_bytes();
    [] Ipv4Addr => |address| &address.octets();
    [] Ipv6Addr => |address| &address.octets();
    [] u128 => |value| &value.to_le_bytes()[..width(*value)];
    [] i128 => |value| &value.to_le_bytes()[..width(*value)];
}

#[cfg(feature = "std")]
delegate! {
    prefetch: false;
    [] std::time::SystemTime => |time| &unix_nanos(*time);
}

/// The nanoseconds since the start of 1970, which are negative before it.
#[cfg(feature = "std")]
#[inline]
fn unix_nanos(time: std::time::SystemTime) -> i128 {
    match time.duration_since(std::time::UNIX_EPOCH) {
        Ok(after) => after.as_nanos() as i128,
        Err(before) => -(before.duration().as_nanos() as i128),
    }
}

/// The number of bytes that a 128-bit integer needs as a key.
#[inline]
fn width(value: impl TryInto<u64> + TryInto<i64> + Copy) -> usize {
    let fits = TryInto::<u64>::try_into(value).is_ok() || TryInto::<i64>::try_into(value).is_ok();
    if fits { 8 } else { 16 }
}
