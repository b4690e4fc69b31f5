//! serde: a sequence of words in binary formats, and a hexadecimal string in text ones, many of
//! which cannot hold a 64-bit integer. The stored form is also read from a byte string, which is how a
//! peer in another language would send it, and so is its hexadecimal text.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use core::marker::PhantomData;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, SerializeSeq, Serializer};

use super::header::MAGIC;
use super::read::{read_slice, worded_for};
use super::words::{Failure, message_of, receive, send, word_count, words};
use super::{RawStore, Writable};
use crate::Error;
use crate::buffer::try_push;
use crate::digester::Unlock;
use crate::error::corrupt;

/// How the hexadecimal text of a stored form starts. The stored form itself never does.
const FIRST_DIGIT: u8 = b'0' + (MAGIC[0] >> 4);

/// `Serialize::serialize` for any variant.
pub fn serialize<T: RawStore, S: Serializer>(filter: &T, serializer: S) -> Result<S::Ok, S::Error> {
    filter.with_consistent_view(|filter| {
        if serializer.is_human_readable() {
            serializer.collect_str(&Hex(filter))
        } else {
            serialize_words(filter, serializer)
        }
    })
}

fn serialize_words<S: Serializer>(filter: &dyn Writable, serializer: S) -> Result<S::Ok, S::Error> {
    let mut sequence = serializer.serialize_seq(Some(word_count(filter) as usize))?;
    match send(filter, |bytes| words(bytes).try_for_each(|word| sequence.serialize_element(&word)))
    {
        Ok(()) => sequence.end(),
        Err(Failure::Ours(error)) => Err(ser::Error::custom(error)),
        Err(Failure::Theirs(error)) => Err(error),
    }
}

/// `Deserialize::deserialize` for any variant.
pub fn deserialize<'de, T: RawStore, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    Loader::new(Unlock::Unkeyed).deserialize(deserializer)
}

/// What `serde_hex` carries: filters, patches and parameters.
#[diagnostic::on_unimplemented(
    message = "`serde_hex` takes a filter, a patch or `Params`, not `{Self}`"
)]
pub trait HexForm: Sized {
    /// Writes it as one hexadecimal string.
    fn serialize_hex<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error>;

    /// Reads that string.
    fn deserialize_hex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

impl<T: RawStore> HexForm for T {
    fn serialize_hex<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.with_consistent_view(|filter| serializer.collect_str(&Hex(filter)))
    }

    fn deserialize_hex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserialize_text(deserializer, Loader::new(Unlock::Unkeyed))
    }
}

/// Asks for a string in the way that the format can give one.
pub(super) fn deserialize_text<'de, D: Deserializer<'de>, V: Visitor<'de>>(
    deserializer: D,
    visitor: V,
) -> Result<V::Value, D::Error> {
    // serde-json-core can only lend a string, and ciborium can only lend one of up to 4 KiB.
    if deserializer.is_human_readable() {
        deserializer.deserialize_str(visitor)
    } else {
        deserializer.deserialize_string(visitor)
    }
}

struct Hex<'a>(&'a dyn Writable);

impl fmt::Display for Hex<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        send(self.0, |bytes| {
            words(bytes).try_for_each(|word| write!(f, "{:016x}", word.swap_bytes()))
        })
        .map_err(|_| fmt::Error)
    }
}

pub(crate) struct Loader<T>(Unlock, PhantomData<fn() -> T>);

impl<T> Loader<T> {
    pub(crate) fn new(unlock: Unlock) -> Self {
        Self(unlock, PhantomData)
    }
}

impl<T> Copy for Loader<T> {}

impl<T> Clone for Loader<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<'de, T: RawStore> DeserializeSeed<'de> for Loader<T> {
    type Value = T;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<T, D::Error> {
        if deserializer.is_human_readable() {
            // Not `deserialize_str`: inside a flattened struct or an untagged enum, serde calls even
            // a binary format human-readable.
            deserializer.deserialize_any(self)
        } else {
            deserializer.deserialize_seq(self)
        }
    }
}

impl<'de, T: RawStore> Visitor<'de> for Loader<T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match T::VARIANT {
            Some(variant) => write!(f, "a stored {variant} filter"),
            None if T::IS_PATCH => f.write_str("a stored patch"),
            None => f.write_str("a stored filter"),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<T, A::Error> {
        let first = sequence.next_element::<u64>()?;
        // Asked for a sequence, MessagePack and CBOR decoders offer a byte string as a sequence of bytes.
        if first == Some(MAGIC[0].into()) {
            let next = || Ok(sequence.next_element::<u8>()?.map(|byte| [byte]));
            return load(self.0, Some([MAGIC[0]]), next);
        }
        if first == Some(FIRST_DIGIT.into()) {
            let mut text = Vec::from([FIRST_DIGIT]);
            while let Some(digit) = sequence.next_element()? {
                try_push(&mut text, digit).map_err(de::Error::custom)?;
            }
            return self.visit_bytes(&text);
        }
        let next = || Ok(sequence.next_element()?.map(u64::to_le_bytes));
        load(self.0, first.map(u64::to_le_bytes), next)
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<T, E> {
        if bytes.first() == Some(&FIRST_DIGIT) {
            return load_hex(self.0, bytes);
        }
        read_slice(bytes, None, self.0).map_err(|error| E::custom(message_of(&error)))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        let text = text_of_element(map, &self)?;
        self.visit_str(&text)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
        load_hex(self.0, text.as_bytes())
    }
}

/// The little-endian words whose bytes `text` spells, with `None` for each that is not 16 hexadecimal digits.
pub(super) fn words_in_hex(text: &[u8]) -> impl Iterator<Item = Option<u64>> {
    text.chunks(16).map(|digits| {
        let digits: &[u8; 16] = digits.try_into().ok()?;
        let append = |word, &digit| Some(word << 4 | u64::from(char::from(digit).to_digit(16)?));
        digits.iter().try_fold(0, append).map(u64::swap_bytes)
    })
}

fn load_hex<T: RawStore, E: de::Error>(unlock: Unlock, text: &[u8]) -> Result<T, E> {
    let malformed = || E::custom(worded_for::<T>(corrupt("it is not whole words in hexadecimal")));
    let mut words = words_in_hex(text).map(|word| word.ok_or_else(malformed));
    let mut next = || Ok(words.next().transpose()?.map(u64::to_le_bytes));
    load(unlock, next()?, next)
}

/// XML offers an element's text as the one entry of a map.
pub(super) fn text_of_element<'de, A: MapAccess<'de>>(
    mut map: A,
    expected: &dyn de::Expected,
) -> Result<String, A::Error> {
    if map.next_key::<String>()?.as_deref() != Some("$text") {
        return Err(de::Error::invalid_type(de::Unexpected::Map, expected));
    }
    let text = map.next_value()?;
    while map.next_entry::<IgnoredAny, IgnoredAny>()?.is_some() {}
    Ok(text)
}

/// Loads a stored form that comes `N` bytes at a time: `first`, and then what `next` gives.
#[inline]
fn load<T: RawStore, E: de::Error, const N: usize>(
    unlock: Unlock,
    first: Option<[u8; N]>,
    mut next: impl FnMut() -> Result<Option<[u8; N]>, E>,
) -> Result<T, E> {
    if first.is_none() {
        return Err(E::custom(worded_for::<T>(Error::NotAFilter)));
    }
    let mut unread = first;
    let fill = |bytes: &mut [u8]| {
        let mut slots = bytes.as_chunks_mut().0.iter_mut().enumerate();
        if let Some(first) = unread.take()
            && let Some((_, slot)) = slots.next()
        {
            *slot = first;
        }
        for (index, slot) in slots {
            let Some(more) = next()? else { return Ok(index * N) };
            *slot = more;
        }
        Ok(bytes.len())
    };
    receive(fill, unlock).map_err(|failure| match failure {
        Failure::Ours(error) => E::custom(message_of(&error)),
        Failure::Theirs(error) => error,
    })
}
