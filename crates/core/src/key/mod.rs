//! The bytes of a key, and the ways in which they reach the hash function.

mod alternatives;
mod by_hash;
mod composite;
pub mod derive;
mod impls;
#[cfg(feature = "std")]
mod path;
mod prehashed;
mod scan;

use core::fmt;
use core::hash::Hasher;

use siphasher::sip::SipHasher13;
use twox_hash::xxhash3_64::{DEFAULT_SECRET_LENGTH, RawHasher, SecretBuffer};

pub use self::by_hash::ByHash;
pub use self::prehashed::Prehashed;
use self::scan::Scan;
use crate::Secret;
use crate::xxh3::{SHORT_KEY, hash_bytes};

/// A value that a filter can hold. It stands for the same bytes on every machine and in every release.
///
/// [`Hash`](core::hash::Hash) promises neither, so it cannot serve a filter that is stored or sent.
///
/// | Type | Bytes |
/// |---|---|
/// | `str`, `String`, `char` | UTF-8 |
/// | `[u8]`, `Vec<u8>`, `[u8; N]`; `Bytes` and `BytesMut` with the feature `bytes` | themselves |
/// | `CStr`, `CString` | the bytes before the closing NUL |
/// | integers, also `NonZero` | the value: 8 little-endian bytes from `i64::MIN` to `u64::MAX`, else 16 |
/// | `bool` | the integer 0 or 1 |
/// | `Duration` | its nanoseconds, as an integer |
/// | `SystemTime` | its nanoseconds since the Unix epoch, as an `i128` |
/// | `Uuid`, with the feature `uuid` | its 16 bytes |
/// | IP addresses | 4 or 16 octets |
/// | socket addresses | the tuple `(ip, port)`; for IPv6, `(ip, port, flowinfo, scope_id)` unless the last two are 0 |
/// | `Path`, `PathBuf` | the components with one `/` between them, so `a//b/` is the text `a/b`. As with `==`, `\` separates components only on Windows |
/// | tuples of up to 12 fields | each field, then that field's length in 8 little-endian bytes |
/// | `Option` | `Some(key)` is the tuple `(key,)`, and `None` is the byte `0xFF` |
/// | references, `Box`, `Rc`, `Arc`, `Cow` | what they point to |
///
/// Values that are `==` are one key, and different values of one type are different keys. The one
/// exception is in `i128`, its `NonZero` and `SystemTime`, where -1 is the same key as
/// 2<sup>64</sup> - 1, and so on down to `i64::MIN`.
///
/// Equal bytes are one key whatever the type: `5u8` is `5i64`, and `-1` is `u64::MAX`. `Some(5)` is
/// not `5`, though, and neither is [`Prehashed(5)`](Prehashed).
///
/// # A type of your own
///
/// With the feature `derive`, write `#[derive(Key)]` on a struct or an enum. That is also the fastest
/// way. To implement the trait by hand, borrow the fields as a tuple. Do not write them one after
/// another, or `("ab", "c")` becomes the same key as `("a", "bc")`.
///
/// ```
/// use bloomkit::{Digest, Key, KeyWriter};
///
/// struct User { name: String, id: u32 }
///
/// impl Key for User {
///     #[inline] // For a key of integers, this halves the time of a lookup.
///     fn write_key(&self, out: &mut KeyWriter) { (&self.name, self.id).write_key(out) }
/// }
///
/// let user = User { name: "brian".into(), id: 7 };
/// assert_eq!(Digest::new(&user, 0), Digest::new(&("brian", 7), 0));
/// ```
///
/// # What is not a key
///
/// - **A float.** `0.0` equals `-0.0` although their bits differ, and NaN equals nothing. Round it to an
///   integer, or use `to_bits()` if the exact bits are what you mean.
/// - **A slice, an array or a `Vec` of keys**, other than bytes. `insert(&["a", "b"])` is nearly always
///   meant as `insert_many`. To make one key of a list, put it in a struct that derives `Key`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a filter's key, because it does not implement `Key`",
    label = "not a `Key`",
    note = "for a struct or an enum of your own, turn on bloomkit's feature `derive` and write `#[derive(Key)]`",
    note = "for a field whose type is not yours, write `#[key(with = function)]`, where the function returns a key",
    note = "for a slice, an array or a `Vec` of keys, call `insert_many` or `contains_many`; to make one key of a list, put it in a struct that derives `Key`",
    note = "for a float, round it to an integer, or use `to_bits()` and mind that 0.0 and -0.0 then differ",
    note = "`Uuid` and `Bytes` need the features `uuid` and `bytes`; any other `Hash` type can be wrapped in `ByHash`, if the filter stays in one program"
)]
pub trait Key {
    /// Writes the key's bytes. Equal keys must write equal bytes.
    fn write_key(&self, out: &mut KeyWriter);

    /// Hands `scan` the same bytes, which can happen several times for one hash.
    #[doc(hidden)]
    #[inline(always)]
    fn scan_key(&self, scan: &mut Scan) {
        scan.give_up();
    }

    /// The hash of what `write_key` writes. The built-in and derived keys get it without a copy.
    #[doc(hidden)]
    #[inline]
    fn digest_value(&self, seed: u64) -> u64 {
        KeyWriter::hash(seed, self)
    }

    /// The same hash, computed with operations that vector instructions have.
    #[doc(hidden)]
    #[inline(always)]
    fn digest_in_vector(&self, seed: u64) -> u64 {
        self.digest_value(seed)
    }

    /// The hash of what `write_key` writes, under a secret.
    #[doc(hidden)]
    #[inline]
    fn keyed_value(&self, secret: Secret) -> u64 {
        let mut out = KeyWriter::new(Function::Keyed(secret.hasher()));
        self.write_key(&mut out);
        out.finish()
    }

    /// Starts loading the bytes, where they lie behind a pointer.
    #[doc(hidden)]
    #[inline]
    fn prefetch_bytes(&self) {}

    /// `items` as bytes, if this type is `u8`. Generic code cannot find that out in another way.
    #[doc(hidden)]
    #[inline(always)]
    fn as_key_bytes(_items: &[Self]) -> Option<&[u8]>
    where
        Self: Sized,
    {
        None
    }
}

/// Takes the bytes of a [`Key`] and hashes them, without allocating.
pub struct KeyWriter {
    function: Function,
    len: u64,
    /// Setting up a streaming XXH3 costs more than hashing this many bytes in one go.
    short: [u8; SHORT_KEY],
    long: Option<RawHasher<[u8; DEFAULT_SECRET_LENGTH]>>,
    /// The last `Prehashed` that was written. If nothing else was written, it is the key.
    prehashed: Option<Prehashed>,
}

enum Function {
    Seeded(u64),
    /// It has taken all the bytes so far, once they are more than [`SHORT_KEY`].
    Keyed(SipHasher13),
}

impl KeyWriter {
    #[inline]
    fn new(function: Function) -> Self {
        Self { function, len: 0, short: [0; SHORT_KEY], long: None, prehashed: None }
    }

    /// The XXH3 hash of what `key` writes.
    #[inline]
    fn hash<K: Key + ?Sized>(seed: u64, key: &K) -> u64 {
        let mut out = Self::new(Function::Seeded(seed));
        key.write_key(&mut out);
        out.finish()
    }

    /// Appends `bytes`. Nothing marks where one call ends, so write several fields as a tuple.
    #[inline]
    pub fn write(&mut self, bytes: &[u8]) {
        let end = self.len + bytes.len() as u64;
        if end <= SHORT_KEY as u64 {
            self.short[self.len as usize..end as usize].copy_from_slice(bytes);
        } else {
            self.write_long(bytes);
        }
        self.len = end;
    }

    #[cold]
    fn write_long(&mut self, bytes: &[u8]) {
        let seed = match &mut self.function {
            Function::Seeded(seed) => *seed,
            Function::Keyed(hasher) => {
                if self.len <= SHORT_KEY as u64 {
                    hasher.write(&self.short[..self.len as usize]);
                }
                return hasher.write(bytes);
            }
        };
        let hasher = self.long.get_or_insert_with(|| {
            let Ok(secret) = SecretBuffer::with_seed(seed, [0; DEFAULT_SECRET_LENGTH]) else {
                unreachable!("the secret has the default length")
            };
            let mut hasher = RawHasher::new(secret);
            hasher.write(&self.short[..self.len as usize]);
            hasher
        });
        hasher.write(bytes);
    }

    /// Once this and the writes are inlined, a key of a fixed size never leaves the registers.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn finish(&self) -> u64 {
        if let (Function::Seeded(seed), Some(hash), 8) = (&self.function, self.prehashed, self.len)
        {
            return hash.digest_value(*seed);
        }
        let is_short = self.len <= SHORT_KEY as u64;
        let short = || &self.short[..self.len as usize];
        match (&self.function, &self.long) {
            (_, Some(hasher)) => hasher.finish(),
            (Function::Seeded(seed), None) => hash_bytes(*seed, short()),
            (Function::Keyed(hasher), None) if is_short => hasher.hash(short()),
            (Function::Keyed(hasher), None) => hasher.finish(),
        }
    }
}

/// Writes one field of a tuple. The length follows the field, so that it need not be known first.
/// Read from the end, the framing is still unambiguous.
#[cfg_attr(not(debug_assertions), inline(always))]
pub fn write_field(out: &mut KeyWriter, field: &impl Key) {
    let start = out.len;
    field.write_key(out);
    out.write(&(out.len - start).to_le_bytes());
}

impl fmt::Debug for KeyWriter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("KeyWriter").field("len", &self.len).finish_non_exhaustive()
    }
}

/// The value of a digest, standing in for its key in calls that take no digests. Nothing checks how
/// it was made, and it must not be a field of another key.
#[derive(Clone, Copy, Debug)]
pub struct DigestValue(pub u64);

impl Key for DigestValue {
    fn write_key(&self, _: &mut KeyWriter) {
        unreachable!("a digest has no bytes")
    }

    #[inline(always)]
    fn digest_value(&self, _: u64) -> u64 {
        self.0
    }

    #[inline(always)]
    fn keyed_value(&self, _: Secret) -> u64 {
        self.0
    }
}
