//! Key to bytes.

mod impls;
mod prehashed;

use core::fmt;
use core::hash::{Hash, Hasher};

use siphasher::sip::SipHasher13;
use twox_hash::xxhash3_64::{DEFAULT_SECRET_LENGTH, RawHasher, SecretBuffer};

pub use self::prehashed::Prehashed;
use crate::Secret;
use crate::xxh3::hash_bytes;

/// A value that is the same bytes on every machine and in every release.
///
/// [`Hash`] promises neither, so it cannot serve filters that travel.
///
/// | Type | Bytes |
/// |---|---|
/// | text, `char` | UTF-8 |
/// | `[u8]`, `Vec<u8>`, `[u8; N]` | themselves |
/// | integers | by value: 8 little-endian bytes from `i64::MIN` to `u64::MAX`, else 16 |
/// | IP addresses | 4 or 16 octets |
/// | tuples | each field, then that field's length in 8 little-endian bytes |
/// | references, `Box`, `Rc`, `Arc`, `Cow` | what they point to |
///
/// Equal bytes are one key, whatever the type: `5u8` is `5i64`, and `-1` is `u64::MAX`. Only a
/// [`Prehashed`] is a key apart.
///
/// For a type of your own, borrow its fields as a tuple:
///
/// ```
/// use bloomkit::{Digest, Key, KeyWriter};
///
/// struct User { name: String, id: u32 }
///
/// impl Key for User {
///     fn write_key(&self, out: &mut KeyWriter) { (&self.name, self.id).write_key(out) }
/// }
///
/// let user = User { name: "brian".into(), id: 7 };
/// assert_eq!(Digest::new(&user, 0), Digest::new(&("brian", 7), 0));
/// ```
#[diagnostic::on_unimplemented(
    note = "implement `Key`, or wrap a `Hash` type in `ByHash` if the filter stays in one program"
)]
pub trait Key {
    /// Writes the key's bytes. Equal keys must write equal bytes.
    fn write_key(&self, out: &mut KeyWriter);

    /// The hash of what `write_key` writes; the built-in keys get there without the copy.
    #[doc(hidden)]
    #[inline]
    fn digest_value(&self, seed: u64) -> u64 {
        let mut out = KeyWriter::new(Function::Seeded(seed));
        self.write_key(&mut out);
        out.finish()
    }

    /// The same, in steps that vectors have.
    #[doc(hidden)]
    #[inline(always)]
    fn digest_in_vector(&self, seed: u64) -> u64 {
        self.digest_value(seed)
    }

    /// The same under a secret.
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
}

/// Setting up a streaming XXH3 costs more than hashing this many bytes in one go.
const SHORT_KEY: usize = 128;

/// Takes the bytes of a [`Key`] and hashes them, without allocating.
pub struct KeyWriter {
    function: Function,
    len: u64,
    short: [u8; SHORT_KEY],
    long: Option<RawHasher<[u8; DEFAULT_SECRET_LENGTH]>>,
    /// The last that was written. If it is all that was, the key is that one.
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

    /// Appends `bytes`. Nothing marks where one call ends; a tuple does that.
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

    #[inline]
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
#[inline]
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

/// Makes a [`Key`] of any [`Hash`] type. **Not portable.**
///
/// `Hash` may write other bytes on another CPU or under another compiler. A filter of such keys
/// that is loaded there can deny its members.
///
/// ```
/// # use bloomkit::{ByHash, StandardFilter, prelude::*};
/// let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
/// seen.insert(&ByHash(Some([1.5f32.to_bits(), 7])));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ByHash<T>(pub T);

impl<T: Hash> Key for ByHash<T> {
    #[inline]
    fn write_key(&self, out: &mut KeyWriter) {
        struct Adaptor<'a>(&'a mut KeyWriter);

        impl Hasher for Adaptor<'_> {
            fn write(&mut self, bytes: &[u8]) {
                self.0.write(bytes);
            }

            fn finish(&self) -> u64 {
                self.0.finish()
            }
        }

        self.0.hash(&mut Adaptor(out));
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
