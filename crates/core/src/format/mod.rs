//! The stored form that every variant shares; `docs/format.md` specifies it.
//!
//! A header, a payload, and a checksum of both. Every piece that passes through a [`Sink`] or a
//! [`Source`] is a whole number of 64-bit words.

#[cfg(feature = "bincode")]
mod bincode;
mod encoding;
mod header;
mod macros;
mod options;
#[cfg(feature = "serde")]
mod params;
mod parts;
mod raw;
mod read;
#[cfg(feature = "serde")]
mod serde;
#[cfg(feature = "serde")]
pub mod serde_hex;
mod store;
#[cfg(feature = "serde")]
mod words;
mod write;

pub use encoding::Encoding;
pub use header::{
    FileInfo, Header, Layout, MAX_METADATA_BYTES, Metadata, check_not_bincode, header_len, is_patch,
};
pub use options::LoadOptions;
pub use parts::{CellKind, Part, Parts};
pub use raw::{RawMetadata, RawStore, Writable};
#[cfg(feature = "std")]
pub use read::read_next;
pub use read::{
    Borrowed, DEFAULT_UNPACK_LIMIT, Payload, Source, borrow, load_bare, read, read_claimed,
    read_slice,
};
pub use store::Store;
use twox_hash::xxhash3_64::{DEFAULT_SECRET_LENGTH, RawHasher, SecretBuffer};
pub use write::{Sink, append, write_parts};

#[cfg(feature = "bincode")]
pub use self::bincode::{decode, encode, from_bincode, to_bincode};
#[cfg(feature = "serde")]
pub(crate) use self::serde::Loader;
#[cfg(feature = "serde")]
pub use self::serde::{deserialize, serialize};

/// The payload moves in pieces of this size, so each is checksummed while it is in the cache.
const PIECE: usize = 64 << 10;

/// XXH3-64 with seed 0, streaming.
pub type Checksum = RawHasher<&'static [u8; DEFAULT_SECRET_LENGTH]>;

/// Starts a checksum.
#[must_use]
pub fn new_checksum() -> Checksum {
    RawHasher::new(SecretBuffer::default())
}

/// A writer as a [`Sink`], or a reader as a [`Source`].
#[cfg(feature = "std")]
#[derive(Debug)]
pub struct Io<T>(pub T);
