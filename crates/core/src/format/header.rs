//! Everything before the payload.

use alloc::boxed::Box;
use alloc::string::ToString;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Deref;

use super::{Encoding, RawStore, Source};
use crate::buffer::try_filled;
use crate::digester::{Digester, Unlock};
use crate::error::{check_range, corrupt, invalid};
use crate::xxh3::hash_bytes;
use crate::{Error, Membership, Variant};

/// The most metadata that a filter can carry: 64 KiB.
pub const MAX_METADATA_BYTES: usize = 64 << 10;

/// The high bit and the line ending show up a transfer that mangles binary files as text.
pub(super) const MAGIC: [u8; 8] = *b"\x89BLOOM\r\n";
const VERSION: u16 = 1;
const HASH_XXH3_64: u16 = 1;
const HASH_SIPHASH_1_3: u16 = 2;
const MAX_FIELDS: usize = 1024;
/// The part of the header that has one length in every filter.
const FIXED_LEN: usize = 40;

/// The user's bytes, at most [`MAX_METADATA_BYTES`].
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Metadata(Box<[u8]>);

impl Metadata {
    /// A copy of `bytes`, unless they are too many.
    pub fn new(bytes: &[u8]) -> Result<Self, Error> {
        check_range("metadata length", bytes.len() as u64, 0..=MAX_METADATA_BYTES as u64)?;
        Ok(Self(bytes.into()))
    }
}

impl Deref for Metadata {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}

impl fmt::Debug for Metadata {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bytes", self.len())
    }
}

/// What the first bytes of a stored filter say, for choosing the type to load it with.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::{FileInfo, StandardFilter, Variant};
///
/// let bytes = StandardFilter::with_rate(1_000, 0.01)?.to_bytes();
/// assert_eq!(FileInfo::peek(&bytes)?.variant(), Variant::Standard);
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FileInfo {
    variant: Variant,
    encoding: Encoding,
    is_keyed: bool,
}

impl FileInfo {
    /// The number of bytes that [`peek`](Self::peek) needs.
    pub const LEN: usize = 16;

    /// Reads the start of a stored filter. Only loading it checks the rest.
    ///
    /// # Errors
    ///
    /// If the bytes are not a bloomkit filter, are too few, are a patch, or come from a newer release.
    pub fn peek(bytes: &[u8]) -> Result<Self, Error> {
        let info = Self::of_filter_or_patch(bytes)?;
        if info.encoding == Encoding::Patch {
            return Err(invalid("the input", format_args!("a patch"), "a filter"));
        }
        Ok(info)
    }

    fn of_patch(bytes: &[u8]) -> Result<Self, Error> {
        let info = Self::of_filter_or_patch(bytes)?;
        if info.encoding != Encoding::Patch {
            let a = Variant::article(info.variant.name());
            let reason = alloc::format!("the input is {a} {} filter, not a patch", info.variant);
            return Err(Error::InvalidPatch { reason });
        }
        Ok(info)
    }

    fn of_filter_or_patch(bytes: &[u8]) -> Result<Self, Error> {
        if bytes.is_empty() || bytes.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(Error::NotAFilter);
        }
        let bytes: &[u8; Self::LEN] = bytes.first_chunk().ok_or(Error::Truncated)?;
        let [version, variant, hash, encoding] =
            [8, 10, 12, 14].map(|at| u16::from_le_bytes([bytes[at], bytes[at + 1]]));
        let unsupported = |name, value: u16| Error::Unsupported { name, value: value.to_string() };
        if version != VERSION {
            return Err(unsupported("format version", version));
        }
        if ![HASH_XXH3_64, HASH_SIPHASH_1_3].contains(&hash) {
            return Err(unsupported("hash", hash));
        }
        let variant =
            Variant::from_number(variant).ok_or_else(|| unsupported("variant", variant))?;
        let known = Encoding::from_number(encoding, variant);
        let encoding = known.ok_or_else(|| unsupported("encoding", encoding))?;
        Ok(Self { variant, encoding, is_keyed: hash == HASH_SIPHASH_1_3 })
    }

    /// The kind of filter.
    #[must_use]
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// Whether the payload is compressed.
    #[must_use]
    pub fn is_compressed(&self) -> bool {
        self.encoding == Encoding::Compressed
    }

    /// Whether loading it takes a [`Secret`](crate::Secret).
    #[must_use]
    pub fn is_keyed(&self) -> bool {
        self.is_keyed
    }

    #[doc(hidden)]
    #[must_use]
    pub fn encoding(&self) -> Encoding {
        self.encoding
    }
}

/// Whether the first [`FileInfo::LEN`] bytes are those of a patch.
#[must_use]
pub fn is_patch(start: &[u8]) -> bool {
    FileInfo::of_patch(start).is_ok()
}

/// Refuses the first [`FileInfo::LEN`] bytes if they are those of a filter or a patch in bincode's
/// encoding. The error is worded for the front ends, which cannot read bincode.
pub fn check_not_bincode(start: &[u8]) -> Result<(), Error> {
    /// With variable-width integers, this byte comes before each word that needs all eight bytes.
    const FULL_WORD: u8 = 253;

    let mut reversed = MAGIC;
    reversed.reverse();
    let has_magic_at = |at: usize| {
        let word = start.get(at..).and_then(<[u8]>::first_chunk);
        word == Some(&MAGIC) || word == Some(&reversed)
    };
    // The number of words comes first: in 8 bytes at a fixed width, and otherwise in 1, 3 or 5.
    let is_fixed_width = has_magic_at(8);
    let is_variable_width =
        [1, 3, 5].into_iter().any(|at| start.get(at) == Some(&FULL_WORD) && has_magic_at(at + 1));
    if start.starts_with(&MAGIC) || !(is_fixed_width || is_variable_width) {
        return Ok(());
    }
    let found = format_args!("by bincode, which only `from_bincode` and bincode itself can read");
    Err(invalid("the input", found, "written by `to_bytes` or `write_to`"))
}

/// A variant's part of the header.
#[derive(Debug)]
pub struct Layout {
    /// How keys are hashed.
    pub digester: Digester,
    /// The parameters, in the variant's own order.
    pub fields: Vec<u64>,
    /// The payload's length in bytes, a multiple of 8.
    pub payload_len: u64,
}

impl Layout {
    /// The layout of a filter whose payload is exactly its memory.
    pub fn of(filter: &impl Membership, fields: impl Into<Vec<u64>>) -> Self {
        let payload_len = filter.size_in_bytes() as u64;
        Self { digester: filter.digester(), fields: fields.into(), payload_len }
    }
}

/// A whole header.
#[derive(Debug)]
pub struct Header {
    /// The kind of filter.
    pub variant: Variant,
    /// How the payload is written.
    pub encoding: Encoding,
    /// The variant's part.
    pub layout: Layout,
    /// The user's part.
    pub metadata: Metadata,
}

impl Header {
    /// The fields, which must be exactly `N`.
    pub fn fields<const N: usize>(&self) -> Result<[u64; N], Error> {
        let fields = self.layout.fields.as_slice();
        fields.try_into().map_err(|_| corrupt(format_args!("{} fields, not {N}", fields.len())))
    }

    /// The header of a filter in its plain form.
    pub fn of<T: RawStore>(filter: &T) -> Self {
        let (layout, metadata) = (filter.layout(), filter.raw_metadata().clone());
        Self { variant: filter.raw_variant(), encoding: filter.encoding(), layout, metadata }
    }

    /// The header's hash function, with a placeholder for any secret. It cannot hash a key.
    pub fn digester_without_secret(&self) -> Result<Digester, Error> {
        let digester = self.layout.digester;
        Unlock::ToDescribe.digester(digester.tag(), digester.is_keyed())
    }

    /// The error for an encoding that the variant does not have.
    #[must_use]
    pub fn unsupported_encoding(&self) -> Error {
        let a = Variant::article(self.variant.name());
        let value = alloc::format!("{} of {a} {} filter", self.encoding as u16, self.variant);
        Error::Unsupported { name: "encoding", value }
    }

    /// Refuses a payload that is compressed, for readers that use it without a copy.
    pub fn check_plain(&self) -> Result<(), Error> {
        if self.encoding == Encoding::Compressed {
            return Err(invalid("a view's bytes", format_args!("compressed"), "plain"));
        }
        Ok(())
    }

    /// The length of the whole stored filter.
    #[must_use]
    pub fn file_len(&self) -> u64 {
        header_len(self.layout.fields.len(), self.metadata.len()) as u64
            + self.layout.payload_len
            + 8
    }

    pub(super) fn to_bytes(&self) -> Vec<u8> {
        let Layout { digester, fields, payload_len } = &self.layout;
        let len = header_len(fields.len(), self.metadata.len());
        let mut bytes = Vec::with_capacity(len);
        bytes.extend(MAGIC);
        let hash = if digester.is_keyed() { HASH_SIPHASH_1_3 } else { HASH_XXH3_64 };
        let tags = [VERSION, self.variant as u16, hash, self.encoding as u16];
        bytes.extend(tags.into_iter().flat_map(u16::to_le_bytes));
        let counts = fields.len() as u64 | (self.metadata.len() as u64) << 32;
        for word in [counts, *payload_len, digester.tag()].iter().chain(fields) {
            bytes.extend(word.to_le_bytes());
        }
        bytes.extend_from_slice(&self.metadata);
        bytes.resize(len - 8, 0);
        bytes.extend(hash_bytes(0, &bytes).to_le_bytes());
        bytes
    }

    /// Reads and checks the header of a filter, and returns it with its bytes.
    pub fn read(
        source: &mut dyn Source,
        expected: Option<Variant>,
        unlock: Unlock,
    ) -> Result<(Self, Vec<u8>), Error> {
        Self::read_as(source, FileInfo::peek, expected, unlock)
    }

    /// The same for a patch, which never needs a secret.
    pub(super) fn read_patch(source: &mut dyn Source) -> Result<(Self, Vec<u8>), Error> {
        Self::read_as(source, FileInfo::of_patch, None, Unlock::ToDescribe)
    }

    fn read_as(
        source: &mut dyn Source,
        peek: fn(&[u8]) -> Result<FileInfo, Error>,
        expected: Option<Variant>,
        unlock: Unlock,
    ) -> Result<(Self, Vec<u8>), Error> {
        let mut fixed = [0; FIXED_LEN];
        let arrived = source.fill(&mut fixed)?;
        let FileInfo { variant, encoding, is_keyed } = peek(&fixed[..arrived])?;
        if arrived < FIXED_LEN {
            return Err(Error::Truncated);
        }
        let [counts, payload_len, tag] =
            [2, 3, 4].map(|word| u64::from_le_bytes(fixed.as_chunks().0[word]));
        let (field_count, metadata_len) = (counts as u32 as usize, (counts >> 32) as usize);
        if field_count > MAX_FIELDS || metadata_len > MAX_METADATA_BYTES {
            return Err(corrupt(format_args!(
                "{field_count} fields and {metadata_len} bytes of metadata"
            )));
        }

        let mut bytes = try_filled(0, header_len(field_count, metadata_len))?;
        bytes[..FIXED_LEN].copy_from_slice(&fixed);
        source.fill_exact(&mut bytes[FIXED_LEN..])?;
        if encoding == Encoding::InPlace {
            bytes[Encoding::OFFSET] = Encoding::Plain as u8;
        }
        let (checked, checksum) = bytes.split_at(bytes.len() - 8);
        if checksum != hash_bytes(0, checked).to_le_bytes() {
            return Err(corrupt("the header's checksum does not match"));
        }
        if let Some(expected) = expected.filter(|&expected| expected != variant) {
            return Err(Error::WrongVariant { expected, found: variant });
        }
        let (fields, rest) = checked[FIXED_LEN..].split_at(field_count * 8);
        let (metadata, padding) = rest.split_at(metadata_len);
        if padding.iter().any(|&byte| byte != 0) {
            return Err(corrupt("the header's padding is not zero"));
        }
        if payload_len % 8 != 0 || payload_len >> 62 != 0 {
            return Err(corrupt(format_args!("a payload of {payload_len} bytes")));
        }

        let fields = fields.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
        let layout = Layout { digester: unlock.digester(tag, is_keyed)?, fields, payload_len };
        Ok((Self { variant, encoding, layout, metadata: Metadata::new(metadata)? }, bytes))
    }
}

/// A header's length: with its own checksum, and padded so that the payload starts on a cache line.
#[must_use]
pub fn header_len(field_count: usize, metadata_len: usize) -> usize {
    (FIXED_LEN + field_count * 8 + metadata_len + 8).next_multiple_of(64)
}
