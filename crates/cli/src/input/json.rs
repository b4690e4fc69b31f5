//! Finding fields in a line of JSON, without building the rest.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::lenient::made_strict;

/// The most fields in a key, and the most names in a field's path. Only that path is walked by
/// recursion, so other values may nest to any depth.
pub const MOST: usize = 64;

/// The path to a field.
#[derive(Clone, Debug)]
pub struct Field {
    typed: String,
    names: Vec<String>,
}

impl Field {
    /// Reads the value of `--field`: names with dots between them. A backslash keeps a dot in a name.
    pub fn parse(typed: &str) -> Result<Self, &'static str> {
        // jq's paths start with a dot.
        let mut letters = typed.strip_prefix('.').unwrap_or(typed).chars();
        let (mut names, mut name) = (Vec::new(), String::new());
        while let Some(letter) = letters.next() {
            match letter {
                '.' => names.push(std::mem::take(&mut name)),
                '\\' => name.extend(letters.next()),
                _ => name.push(letter),
            }
        }
        names.push(name);
        if names.len() > MOST || names.iter().any(String::is_empty) {
            return Err("expected up to 64 names with dots between them, such as doc.url");
        }
        Ok(Self { typed: typed.to_owned(), names })
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "field {:?}", self.typed)
    }
}

/// What is at the end of a field's path.
#[derive(Clone, Copy, Debug)]
pub enum Found<'a> {
    Nothing,
    /// The path leads into an array.
    Array,
    /// This JSON.
    Value(&'a str),
}

/// Sets `values` to what each of the `fields` has in `line`. Of two with one name, the last counts.
#[inline]
pub fn find<'a>(
    line: &'a [u8],
    fields: &[Field],
    values: &mut Vec<Found<'a>>,
) -> serde_json::Result<()> {
    find_strictly(line, fields, values).or_else(|_| find_leniently(line, fields, values))
}

fn find_strictly<'a>(
    line: &'a [u8],
    fields: &[Field],
    values: &mut Vec<Found<'a>>,
) -> serde_json::Result<()> {
    values.clear();
    values.resize(fields.len(), Found::Nothing);
    let mut parser = serde_json::Deserializer::from_slice(line);
    let wanted = u64::MAX >> (MOST - fields.len());
    Search { fields, wanted, depth: 0, values }.deserialize(&mut parser)?;
    parser.end()
}

/// Finds the places in a strict copy, and takes the values from the line itself.
#[cold]
fn find_leniently<'a>(
    line: &'a [u8],
    fields: &[Field],
    values: &mut Vec<Found<'a>>,
) -> serde_json::Result<()> {
    let (strict, mut in_copy) = (made_strict(line), Vec::new());
    find_strictly(&strict, fields, &mut in_copy)?;
    for (value, found) in values.iter_mut().zip(in_copy) {
        *value = match found {
            Found::Nothing => Found::Nothing,
            Found::Array => Found::Array,
            Found::Value(copy) => {
                let start = copy.as_ptr().addr() - strict.as_ptr().addr();
                let original = &line[start..][..copy.len()];
                Found::Value(str::from_utf8(original).map_err(de::Error::custom)?)
            }
        };
    }
    Ok(())
}

/// The decoded text of a string, or a number or a truth value as it is written.
pub fn text_of(value: &str) -> serde_json::Result<Cow<'_, [u8]>> {
    let Some(within) = value.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) else {
        return Ok(value.as_bytes().into());
    };
    if memchr::memchr(b'\\', within.as_bytes()).is_none() {
        return Ok(within.as_bytes().into());
    }
    // As bytes, so that half a surrogate pair is kept, like any other byte that is not UTF-8.
    Bytes(|text: &[u8]| text.to_vec().into())
        .deserialize(&mut serde_json::Deserializer::from_str(value))
}

/// Looks in one value for the `wanted` fields, a bit for each, whose paths have led `depth` deep.
struct Search<'a, 'de> {
    fields: &'a [Field],
    wanted: u64,
    depth: usize,
    values: &'a mut [Found<'de>],
}

impl Search<'_, '_> {
    fn select(&self, among: u64, test: impl Fn(&Field) -> bool) -> u64 {
        members(among).filter(|&at| test(&self.fields[at])).fold(0, |set, at| set | 1 << at)
    }
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

impl<'de> DeserializeSeed<'de> for Search<'_, 'de> {
    type Value = ();

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<(), D::Error> {
        parser.deserialize_any(self)
    }
}

/// Visits that find nothing, since the value has no fields.
macro_rules! pass_over {
    ($($visit:ident($($type:ty)?))*) => {$(
        fn $visit<E>(self $(, _: $type)?) -> Result<(), E> {
            Ok(())
        }
    )*};
}

impl<'de> Visitor<'de> for Search<'_, 'de> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("any value")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<(), M::Error> {
        let depth = self.depth;
        while let Some(named) = map.next_key_seed(Bytes(|name: &[u8]| {
            self.select(self.wanted, |field| field.names[depth].as_bytes() == name)
        }))? {
            let ending = self.select(named, |field| field.names.len() == depth + 1);
            members(named).for_each(|at| self.values[at] = Found::Nothing);
            if named == 0 {
                map.next_value::<IgnoredAny>()?;
            } else if ending == 0 {
                let (fields, values) = (self.fields, &mut *self.values);
                map.next_value_seed(Search { fields, wanted: named, depth: depth + 1, values })?;
            } else {
                let value = map.next_value::<&RawValue>()?.get();
                members(ending).for_each(|at| self.values[at] = Found::Value(value));
            }
        }
        Ok(())
    }

    fn visit_seq<S: SeqAccess<'de>>(self, items: S) -> Result<(), S::Error> {
        members(self.wanted).for_each(|at| self.values[at] = Found::Array);
        IgnoredAny.visit_seq(items).map(drop)
    }

    pass_over! {
        visit_unit() visit_bool(bool) visit_i64(i64) visit_u64(u64) visit_f64(f64) visit_str(&str)
    }
}

/// Hands a string's bytes to a function.
struct Bytes<F>(F);

impl<'de, T, F: FnOnce(&[u8]) -> T> DeserializeSeed<'de> for Bytes<F> {
    type Value = T;

    fn deserialize<D: de::Deserializer<'de>>(self, parser: D) -> Result<T, D::Error> {
        parser.deserialize_bytes(self)
    }
}

impl<T, F: FnOnce(&[u8]) -> T> Visitor<'_> for Bytes<F> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a string")
    }

    fn visit_bytes<E>(self, bytes: &[u8]) -> Result<T, E> {
        Ok(self.0(bytes))
    }
}
