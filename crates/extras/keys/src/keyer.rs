//! From a line of text, or a value of a program, to the digest that one filter takes.

use alloc::vec::Vec;

use bloomkit_cells::Probes;
use bloomkit_core::internal::checks::{check_same, invalid};
use bloomkit_core::internal::hashing::{Digester, write_field};
use bloomkit_core::{Digest, Error, Key, KeyWriter, Params};
use bloomkit_foreign::internal::Hasher;
use bloomkit_foreign::{ForeignKey, Format, Int32, Int64, Utf16};

use super::options::is_open;
use super::rules::{Form, TextKey, TextRules};
use super::spelling::{Integer, decode_hex};

/// A key, or one part of it, as a program holds it.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// Bytes of some kind.
    Bytes(Kind, &'a [u8]),
    /// A number.
    Integer(Integer),
}

/// The type of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// UTF-8.
    Text,
    /// Bytes, which may be text too.
    Bytes,
    /// The 16 bytes of a UUID, which are never taken for text.
    Uuid,
    /// A number.
    Integer,
}

/// Why a value is no key of a filter.
#[derive(Debug)]
pub enum Refusal {
    /// The filter takes no value of this type, for the reason given.
    Type(&'static str),
    /// The type is right, but this value is not valid.
    Value(Error),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Value(error)
    }
}

/// How Guava was told to turn keys into bytes. Its files do not say.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Funnel {
    /// UTF-8, or the bytes of an array.
    String,
    /// UTF-16.
    UnencodedChars,
    /// 32 bits.
    Integer,
    /// 64 bits.
    Long,
}

impl Funnel {
    /// The names that users give them.
    pub const NAMES: [(&str, Self); 4] = [
        ("string", Self::String),
        ("unencoded-chars", Self::UnencodedChars),
        ("integer", Self::Integer),
        ("long", Self::Long),
    ];

    /// The name that users give it.
    #[must_use]
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    /// Whether its keys are numbers.
    #[must_use]
    pub fn takes_integers(self) -> bool {
        matches!(self, Self::Integer | Self::Long)
    }
}

/// How a filter hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheme {
    /// As all of bloomkit's variants do.
    Own(Digester),
    /// As another library does. Both words of such a [`Digest`] are its hash.
    Foreign(Hasher),
}

impl Scheme {
    /// The seed of the hash; 0 under a secret.
    #[must_use]
    pub fn seed(self) -> u64 {
        match self {
            Self::Own(digester) => digester.seed(),
            Self::Foreign(hasher) => hasher.seed.into(),
        }
    }

    /// Whether it has a secret.
    #[must_use]
    pub fn is_keyed(self) -> bool {
        matches!(self, Self::Own(digester) if digester.is_keyed())
    }
}

/// Makes the digests of one filter's keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Keyer {
    rules: TextRules,
    scheme: Scheme,
    funnel: Option<Funnel>,
}

/// One part of a key, once the rules have been applied.
#[derive(Clone, Copy)]
enum Part<'a> {
    Spelled(TextKey<'a>),
    Bytes(&'a [u8]),
    Integer(Integer),
}

impl Keyer {
    /// For a filter of our own.
    #[must_use]
    pub fn own(rules: TextRules, digester: Digester) -> Self {
        Self { rules, scheme: Scheme::Own(digester), funnel: None }
    }

    /// For any filter. Another library's takes keys only as they are.
    pub fn new(
        mut rules: TextRules,
        scheme: Scheme,
        funnel: Option<Funnel>,
    ) -> Result<Self, Error> {
        let format = match scheme {
            Scheme::Own(_) => None,
            Scheme::Foreign(hasher) => Some(hasher.format),
        };
        if funnel.is_some() && !matches!(format, Some(Format::Guava | Format::Guava32)) {
            return Err(invalid("a filter with a funnel", format_args!("another's"), "Guava's"));
        }
        if format.is_some() && (rules.trims() || rules.ignores_case() || rules.parts() > 1) {
            let expected = "single values as they are, since it cannot record more";
            return Err(invalid(
                "the keys of another library's filter",
                format_args!("{rules}"),
                expected,
            ));
        }
        if funnel.is_some_and(Funnel::takes_integers) && rules.form != Form::Hex {
            rules = TextRules::INTEGER;
        }
        let keyer = Self { rules, scheme, funnel };
        let spelled = match rules.form {
            Form::Integer => Kind::Integer,
            Form::Hex => Kind::Bytes,
            _ => Kind::Text,
        };
        match keyer.check(spelled) {
            Err(Refusal::Type(reason)) => Err(invalid(
                "keys",
                format_args!("{rules}: {reason}"),
                "of a type that the filter takes",
            )),
            _ => Ok(keyer),
        }
    }

    /// The rules for text.
    #[inline(always)]
    #[must_use]
    pub fn rules(&self) -> TextRules {
        self.rules
    }

    /// The keyer for the part at `index` alone, which tells what type that part has.
    #[inline]
    #[must_use]
    pub fn of_part(&self, index: usize) -> Self {
        Self { rules: self.rules.of_part(index), ..*self }
    }

    /// How the filter hashes.
    #[inline(always)]
    #[must_use]
    pub fn scheme(&self) -> Scheme {
        self.scheme
    }

    /// Guava's funnel, if one is named.
    #[must_use]
    pub fn funnel(&self) -> Option<Funnel> {
        self.funnel
    }

    /// Whether an integer is the library's key of that value, so that a filter can hash it itself.
    #[inline(always)]
    #[must_use]
    pub fn passes_integers(&self) -> bool {
        matches!(self.scheme, Scheme::Own(_))
            && self.rules.parts() == 1
            && self.check(Kind::Integer).is_ok()
    }

    /// Whether a line of ASCII with no white space around it is simply its bytes.
    #[inline(always)]
    #[must_use]
    pub fn passes_plain_lines(&self) -> bool {
        !matches!(self.rules.form, Form::Integer | Form::Hex)
            && !self.rules.ignores_case()
            && self.funnel != Some(Funnel::UnencodedChars)
    }

    /// Whether lines are taken as text, not as numbers or exact bytes. In a mix of types, whether any part is.
    #[inline]
    #[must_use]
    pub fn is_text(&self) -> bool {
        self.rules.form == Form::Nfc || is_open(self.rules)
    }

    /// Whether lines are bytes in hexadecimal.
    #[inline]
    #[must_use]
    pub fn is_hex(&self) -> bool {
        self.rules.form == Form::Hex
    }

    /// The digest of exactly these bytes.
    #[inline(always)]
    #[must_use]
    pub fn exact(&self, bytes: &[u8]) -> Digest {
        match &self.scheme {
            Scheme::Own(digester) => digester.digest(bytes),
            Scheme::Foreign(hasher) => carried(*hasher, bytes),
        }
    }

    /// Refuses a type of value that none of the filter's keys has.
    #[inline]
    pub fn check(&self, kind: Kind) -> Result<(), Refusal> {
        let is_dcso = matches!(self.scheme, Scheme::Foreign(Hasher { format: Format::Dcso, .. }));
        let reason = match (kind, self.rules.form, self.funnel) {
            (Kind::Integer, Form::Nfc | Form::Raw, _)
            | (Kind::Integer, _, Some(Funnel::String | Funnel::UnencodedChars)) => {
                "this filter's keys are text, so no integer is in it; convert the key to text"
            }
            (Kind::Integer, ..) if is_dcso => {
                "DCSO's keys are text or bytes, so no integer is in it; convert the key to text"
            }
            (Kind::Integer, Form::Hex, _) => {
                "this filter's keys are bytes, so no integer is in it; convert the key to bytes"
            }
            (Kind::Uuid, Form::Nfc, _) => {
                "this filter's keys are text, so no UUID is in it; convert the key to text"
            }
            (Kind::Bytes | Kind::Uuid, Form::Integer, _)
            | (Kind::Bytes | Kind::Uuid, _, Some(Funnel::Integer | Funnel::Long)) => {
                "this filter's keys are integers, so no bytes are in it; convert the key to an integer"
            }
            (Kind::Bytes | Kind::Uuid, _, Some(Funnel::UnencodedChars)) => {
                "this filter's keys are text, so no bytes are in it; decode the key"
            }
            _ => return Ok(()),
        };
        Err(Refusal::Type(reason))
    }

    /// The digest of a value.
    #[inline(always)]
    pub fn value(&self, value: Value<'_>) -> Result<Digest, Refusal> {
        match value {
            Value::Bytes(_, bytes) if is_open(self.rules) && self.funnel.is_none() => {
                Ok(self.exact(bytes))
            }
            _ => self.values(&[value]),
        }
    }

    /// The digest of the key that has these values for its parts.
    #[inline(never)]
    pub fn values(&self, values: &[Value<'_>]) -> Result<Digest, Refusal> {
        check_same("the parts of a key", self.rules.parts(), values.len())?;
        if let &[only] = values {
            return Ok(self.digest(&[self.read(only)?])?);
        }
        let parts =
            values.iter().enumerate().map(|(index, &value)| self.of_part(index).read(value));
        Ok(self.digest(&parts.collect::<Result<Vec<_>, _>>()?)?)
    }

    /// The digest of the key that a line spells, in one part for each column or field.
    pub fn line(&self, parts: &[impl AsRef<[u8]>]) -> Result<Digest, Error> {
        match (self.scheme, parts) {
            (_, [only]) if self.rules.parts() == 1 => self.digest(&[self.spelled(only.as_ref())?]),
            (Scheme::Own(digester), _) => Ok(digester.digest(&self.rules.key_of_parts(parts)?)),
            (Scheme::Foreign(_), _) => Err(invalid("the parts of a key", parts.len(), "one")),
        }
    }

    /// Appends the bytes that [`line`](Self::line) hashes for a filter of our own, if it accepts the
    /// line. As a key, those bytes have the same digest as the line.
    pub fn append_bytes(&self, parts: &[impl AsRef<[u8]>], out: &mut Vec<u8>) {
        for key in self.rules.keys_of(parts) {
            let start = out.len();
            key.write_bytes(|bytes| out.extend_from_slice(bytes));
            // In a tuple, each field is followed by its length.
            if parts.len() > 1 {
                let len = (out.len() - start) as u64;
                out.extend(len.to_le_bytes());
            }
        }
    }

    /// Whether every part of a line is blank, so that it spells no key.
    #[inline]
    pub fn is_blank(&self, parts: &[impl AsRef<[u8]>]) -> bool {
        self.rules.keys_of(parts).all(|key| key.is_blank())
    }

    /// Where the filter's maker recorded no rules, a line may be in it in other spellings too: exactly
    /// as it came, or composed. These are their digests, which a lookup must try as well.
    pub fn other_spellings(&self, parts: &[impl AsRef<[u8]>]) -> [Option<Digest>; 2] {
        if !is_open(self.rules) {
            return [None; 2];
        }
        let exact = match parts {
            [only] if self.funnel.is_none() => Some(self.exact(only.as_ref())),
            _ => None,
        };
        let has_accents = !parts.iter().all(|part| part.as_ref().is_ascii());
        [exact, has_accents.then(|| self.composed(parts)).flatten()]
    }

    /// The other digest that a program's text may have in a filter that was merged from one that
    /// composed its keys and one that did not.
    #[inline]
    #[must_use]
    pub fn other_spelling_of(&self, value: Value<'_>) -> Option<Digest> {
        match value {
            Value::Bytes(Kind::Text | Kind::Bytes, text)
                if self.rules.form == Form::TypedOrNfc && !text.is_ascii() =>
            {
                self.composed(&[text])
            }
            _ => None,
        }
    }

    fn composed(&self, parts: &[impl AsRef<[u8]>]) -> Option<Digest> {
        let Scheme::Own(digester) = self.scheme else { return None };
        Some(digester.digest(&self.rules.composed()?.key_of_parts(parts).ok()?))
    }

    fn spelled<'a>(&self, text: &'a [u8]) -> Result<Part<'a>, Error> {
        let key = self.rules.part(text);
        if self.rules.form == Form::Integer {
            key.integer().map(Part::Integer)
        } else {
            key.check().map(|()| Part::Spelled(key))
        }
    }

    fn read<'a>(&self, value: Value<'a>) -> Result<Part<'a>, Refusal> {
        match value {
            Value::Integer(number) => self.check(Kind::Integer).map(|()| Part::Integer(number)),
            Value::Bytes(kind, bytes) => {
                self.check(kind)?;
                let is_exact =
                    is_open(self.rules) || self.rules.form == Form::Hex && kind != Kind::Text;
                Ok(if is_exact { Part::Bytes(bytes) } else { self.spelled(bytes)? })
            }
        }
    }

    fn digest(&self, parts: &[Part<'_>]) -> Result<Digest, Error> {
        Ok(match (self.scheme, parts) {
            (Scheme::Own(digester), [Part::Spelled(key)]) => digester.digest(key),
            (Scheme::Own(digester), [Part::Bytes(bytes)]) => digester.digest(bytes),
            (Scheme::Own(digester), [Part::Integer(number)]) => digester.digest(number),
            (Scheme::Own(digester), _) => digester.digest(&Tuple(parts)),
            (Scheme::Foreign(hasher), _) => self.foreign(hasher, parts[0])?,
        })
    }

    fn foreign(&self, hasher: Hasher, part: Part<'_>) -> Result<Digest, Error> {
        let mut decoded = Vec::new();
        let bytes = match part {
            Part::Integer(number) => return self.foreign_integer(hasher, number),
            Part::Bytes(bytes) => bytes,
            Part::Spelled(key) if self.rules.form == Form::Hex => {
                decode_hex(key.text, |bytes| decoded.extend(bytes));
                &decoded
            }
            Part::Spelled(key) => key.text,
        };
        if self.funnel != Some(Funnel::UnencodedChars) {
            return Ok(carried(hasher, bytes));
        }
        let text = str::from_utf8(bytes)
            .map_err(|_| invalid("a key", format_args!("other bytes"), "UTF-8"))?;
        Ok(carried(hasher, &Utf16(text)))
    }

    fn foreign_integer(&self, hasher: Hasher, number: Integer) -> Result<Digest, Error> {
        let too_wide = |bits| match number {
            Integer::Signed(number) => {
                invalid("a key", number, format_args!("an integer of {bits} bits"))
            }
            Integer::Unsigned(number) => {
                invalid("a key", number, format_args!("an integer of {bits} bits"))
            }
        };
        let long = number.word().map(|word| word as i64);
        if self.funnel == Some(Funnel::Integer) {
            let int = long.and_then(|long| long.try_into().ok()).ok_or_else(|| too_wide(32))?;
            return Ok(carried(hasher, &Int32(int)));
        }
        Ok(carried(hasher, &Int64(long.ok_or_else(|| too_wide(64))?)))
    }
}

#[inline(never)]
fn carried(hasher: Hasher, key: &(impl ForeignKey + ?Sized)) -> Digest {
    let hash = key.hash_by(hasher);
    Digest::from_parts(hash.0, hash.1)
}

struct Tuple<'a>(&'a [Part<'a>]);

impl Key for Tuple<'_> {
    fn write_key(&self, out: &mut KeyWriter) {
        for part in self.0 {
            match part {
                Part::Spelled(key) => write_field(out, key),
                Part::Bytes(bytes) => write_field(out, bytes),
                Part::Integer(number) => write_field(out, number),
            }
        }
    }
}

/// The slots of a key in a standard, counting or dual filter with these parameters, in the order of its probes.
pub fn positions_of(params: Params, key: &(impl Key + ?Sized)) -> Vec<u64> {
    Probes::new(params.digester().value(key), params.slots()).take(params.hashes()).collect()
}
