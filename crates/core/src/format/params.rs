//! [`Params`] under serde and bincode, so that processes can agree on them before they build filters.
//!
//! They are a struct of four numbers. A secret is never written, and it is never dropped silently either:
//! a peer would then build a filter that is not keyed.

use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde::ser::{self, Serialize, SerializeStruct, Serializer};

use super::serde::{HexForm, deserialize_text, text_of_element, words_in_hex};
use crate::digester::Digester;
use crate::params::{params_from_fields, params_to_fields};
use crate::{Error, Params};

const NAMES: [&str; 4] = ["slots", "hashes", "capacity", "seed"];

const KEYED: &str = "`Params` with a secret are never encoded: \
    send them as they were before `with_secret`, and call `with_secret` at each end";

fn to_numbers(params: Params) -> Result<[u64; 4], &'static str> {
    if params.digester().is_keyed() {
        return Err(KEYED);
    }
    let [slots, hashes, capacity] = params_to_fields(params);
    Ok([slots, hashes, capacity, params.seed()])
}

fn from_numbers([fields @ .., seed]: [u64; 4]) -> Result<Params, String> {
    params_from_fields(fields, Digester::seeded(seed)).map_err(|error| match error {
        Error::Corrupt { reason } => alloc::format!("invalid parameters: {reason}"),
        other => alloc::format!("{other}"),
    })
}

/// Writes `slots`, `hashes`, `capacity` and `seed`. Parameters with a secret are an error. For BSON and
/// serde-json-core, mark the field with [`serde_hex`](crate::serde_hex).
impl Serialize for Params {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let numbers = to_numbers(*self).map_err(ser::Error::custom)?;
        let mut fields = serializer.serialize_struct("Params", NAMES.len())?;
        for (name, number) in NAMES.into_iter().zip(numbers) {
            fields.serialize_field(name, &Number(number))?;
        }
        fields.end()
    }
}

/// Refuses numbers that no filter can have. Valid ones can still describe a filter of terabytes, so look at
/// `size_in_bytes` before you build a filter from untrusted parameters.
impl<'de> Deserialize<'de> for Params {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numbers = deserializer.deserialize_struct("Params", &NAMES, NumbersVisitor)?;
        from_numbers(numbers).map_err(de::Error::custom)
    }
}

/// The four numbers as 32 little-endian bytes, in hexadecimal.
impl HexForm for Params {
    fn serialize_hex<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let numbers = to_numbers(*self).map_err(ser::Error::custom)?;
        let [a, b, c, d] = numbers.map(u64::swap_bytes);
        serializer.collect_str(&format_args!("{a:016x}{b:016x}{c:016x}{d:016x}"))
    }

    fn deserialize_hex<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let numbers = deserialize_text(deserializer, NumbersVisitor)?;
        from_numbers(numbers).map_err(de::Error::custom)
    }
}

struct NumbersVisitor;

impl<'de> Visitor<'de> for NumbersVisitor {
    type Value = [u64; 4];

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a filter's slots, hashes, capacity and seed")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<[u64; 4], E> {
        self.visit_bytes(text.as_bytes())
    }

    fn visit_bytes<E: de::Error>(self, text: &[u8]) -> Result<[u64; 4], E> {
        let numbers: Option<Vec<u64>> = words_in_hex(text).take(NAMES.len() + 1).collect();
        let numbers = numbers.and_then(|numbers| numbers.try_into().ok());
        numbers.ok_or_else(|| E::custom("invalid parameters: they are not 64 hexadecimal digits"))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut sequence: A) -> Result<[u64; 4], A::Error> {
        let mut numbers = [0; 4];
        for (index, number) in numbers.iter_mut().enumerate() {
            let next = sequence.next_element::<Number>()?;
            *number = next.ok_or_else(|| de::Error::invalid_length(index, &self))?.0;
        }
        Ok(numbers)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<[u64; 4], A::Error> {
        let mut found = [None; 4];
        while let Some(Name(index)) = map.next_key()? {
            if found[index].replace(map.next_value::<Number>()?.0).is_some() {
                return Err(de::Error::duplicate_field(NAMES[index]));
            }
        }
        let mut numbers = [0; 4];
        for (index, number) in numbers.iter_mut().enumerate() {
            *number = found[index].ok_or_else(|| de::Error::missing_field(NAMES[index]))?;
        }
        Ok(numbers)
    }
}

/// The index of a field in [`NAMES`].
struct Name(usize);

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_identifier(NameVisitor)
    }
}

struct NameVisitor;

impl Visitor<'_> for NameVisitor {
    type Value = Name;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the name of a field")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Name, E> {
        let index = NAMES.iter().position(|&known| known == name);
        index.map(Name).ok_or_else(|| E::unknown_field(name, &NAMES))
    }

    /// Some formats give a field's name as bytes, or give its number instead.
    fn visit_bytes<E: de::Error>(self, name: &[u8]) -> Result<Name, E> {
        self.visit_str(&alloc::string::String::from_utf8_lossy(name))
    }

    fn visit_u64<E: de::Error>(self, index: u64) -> Result<Name, E> {
        if index >= NAMES.len() as u64 {
            return Err(E::invalid_value(de::Unexpected::Unsigned(index), &self));
        }
        Ok(Name(index as usize))
    }
}

/// A `u64` that text formats get as a decimal string once it is too large for a float. Otherwise a reader
/// such as JavaScript would round a random seed without a word.
struct Number(u64);

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() && self.0 >> f64::MANTISSA_DIGITS != 0 {
            serializer.collect_str(&self.0)
        } else {
            serializer.serialize_u64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(NumberVisitor)
        } else {
            u64::deserialize(deserializer).map(Self)
        }
    }
}

struct NumberVisitor;

impl<'de> Visitor<'de> for NumberVisitor {
    type Value = Number;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an unsigned 64-bit integer, as a number or a decimal string")
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Number, E> {
        Ok(Number(number))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Number, E> {
        let negative = |_| E::invalid_value(de::Unexpected::Signed(number), &self);
        u64::try_from(number).map(Number).map_err(negative)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Number, E> {
        text.parse().map(Number).map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Number, A::Error> {
        let text = text_of_element(map, &self)?;
        self.visit_str(&text)
    }
}

/// bincode 2's own traits write the same bytes as serde does.
#[cfg(feature = "bincode")]
mod native {
    use bincode::de::{Decode, Decoder};
    use bincode::enc::{Encode, Encoder};
    use bincode::error::{DecodeError, EncodeError};

    use super::{Params, from_numbers, to_numbers};

    impl Encode for Params {
        fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
            to_numbers(*self).map_err(EncodeError::Other)?.encode(encoder)
        }
    }

    impl<Context> Decode<Context> for Params {
        fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
            from_numbers(Decode::decode(decoder)?).map_err(DecodeError::OtherString)
        }
    }

    bincode::impl_borrow_decode!(Params);
}
