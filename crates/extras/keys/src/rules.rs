//! The rules that a filter records, and text as a key under them.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use bloomkit_core::internal::checks::{check_range, check_same, invalid};
use bloomkit_core::internal::hashing::write_field;
use bloomkit_core::{Error, Key, KeyWriter, Membership, Secret};

use super::spelling::{Integer, Written, decode_hex, is_hex, trim, write_composed};

/// The start of the metadata that records rules.
const MARK: &str = "bloomkit-keys ";

/// What is done to text before it is hashed. The `bloomkit` program records its rules in a filter's
/// metadata. A member that is looked up under other rules may be reported absent.
///
/// Needs the feature `text`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::text::TextRules;
/// use bloomkit::StandardFilter;
///
/// // What `bloomkit build --trim --ignore-case` does.
/// let rules = TextRules::NFC.with_trim().with_ignore_case();
/// let mut filter = StandardFilter::with_rate(1_000, 0.01)?;
/// filter.set_metadata(&rules.to_metadata())?;
/// filter.insert(&rules.key("Straße")?);
///
/// let rules = TextRules::from_metadata(filter.metadata())?;
/// assert!(filter.contains(&rules.key(" STRASSE ")?));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TextRules {
    pub(crate) form: Form,
    trim: bool,
    ignore_case: bool,
    parts: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Form {
    Nfc,
    AsTyped,
    /// Of a union: some members are as they were typed, and some composed.
    TypedOrNfc,
    Raw,
    Integer,
    Hex,
}

impl TextRules {
    /// Accents are composed (Unicode's NFC), and a byte-order mark at the start is dropped. Case and white
    /// space are part of the key.
    pub const NFC: Self = Self::of(Form::Nfc);

    /// A key is its exact bytes. Empty text is a key too.
    pub const RAW: Self = Self::of(Form::Raw);

    /// A key is the integer that its text spells in decimal, of up to 128 bits: `"42"` is `42u8`.
    /// White space around it is ignored.
    pub const INTEGER: Self = Self::of(Form::Integer);

    /// A key is the bytes that its text spells in hexadecimal, in either case: `"00FFa0"` is
    /// `[0, 255, 160]`. White space around it is ignored.
    pub const HEX: Self = Self::of(Form::Hex);

    pub(crate) const fn of(form: Form) -> Self {
        Self { form, trim: false, ignore_case: false, parts: 1 }
    }

    const fn is_number(&self) -> bool {
        matches!(self.form, Form::Integer | Form::Hex)
    }

    /// The same rules, with Unicode's white space around a key ignored. Raw rules become NFC.
    #[must_use]
    pub const fn with_trim(self) -> Self {
        Self { trim: !self.is_number(), ..self.for_text() }
    }

    /// The same rules, with case folded by Unicode 16's tables. Raw rules become NFC.
    #[must_use]
    pub const fn with_ignore_case(self) -> Self {
        Self { ignore_case: !self.is_number(), ..self.for_text() }
    }

    const fn for_text(self) -> Self {
        if self.is_raw() { Self { form: Form::Nfc, ..self } } else { self }
    }

    /// The same rules, for keys that are made of `parts` columns or fields.
    ///
    /// # Errors
    ///
    /// Unless `parts` is from 1 to 1,024.
    pub fn with_parts(self, parts: usize) -> Result<Self, Error> {
        check_range("the parts of a key", parts as u64, 1..=1024)?;
        Ok(Self { parts: parts as u32, ..self })
    }

    /// The rules that a filter's metadata records. If it records none, text is left as it is typed.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] for rules from a later release.
    pub fn from_metadata(metadata: &[u8]) -> Result<Self, Error> {
        let Some(words) = metadata.strip_prefix(MARK.as_bytes()) else {
            return Ok(Self::of(Form::AsTyped));
        };
        let words = String::from_utf8_lossy(words);
        let rules = words.split(' ').try_fold(Self::NFC, |rules, word| match word {
            "nfc" => Some(rules),
            "typed-or-nfc" => Some(Self::of(Form::TypedOrNfc)),
            "raw" => Some(Self::RAW),
            "int" => Some(Self::INTEGER),
            "hex" => Some(Self::HEX),
            "trim" => Some(rules.with_trim()),
            "ignore-case" => Some(rules.with_ignore_case()),
            _ => rules.with_parts(word.strip_prefix("parts=")?.parse().ok()?).ok(),
        });
        let unknown =
            || Error::Unsupported { name: "rules for keys", value: alloc::format!("{words:?}") };
        rules.filter(|rules| rules.to_string() == words).ok_or_else(unknown)
    }

    /// The metadata that records these rules. It is empty for text that is left as it is typed.
    #[must_use]
    pub fn to_metadata(&self) -> Vec<u8> {
        if self.is_as_typed() { Vec::new() } else { alloc::format!("{MARK}{self}").into_bytes() }
    }

    /// Whether these are the rules of a filter that records none.
    #[must_use]
    pub const fn is_as_typed(&self) -> bool {
        matches!(self.form, Form::AsTyped)
    }

    /// Whether a key is its exact bytes.
    #[inline]
    #[must_use]
    pub const fn is_raw(&self) -> bool {
        matches!(self.form, Form::Raw)
    }

    /// Whether white space around a key is ignored.
    #[inline]
    #[must_use]
    pub const fn trims(&self) -> bool {
        self.trim
    }

    /// Whether case is ignored.
    #[inline]
    #[must_use]
    pub const fn ignores_case(&self) -> bool {
        self.ignore_case
    }

    /// The number of columns or fields that a key is made of.
    #[inline]
    #[must_use]
    pub const fn parts(&self) -> usize {
        self.parts as usize
    }

    /// The key of `text`. Bytes that are not valid UTF-8 stay in the key unchanged.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if keys have several parts, and [`Error::InvalidParameter`] if they are
    /// integers or hexadecimal and the text is not.
    #[inline]
    pub fn key<'a, T: AsRef<[u8]> + ?Sized>(&self, text: &'a T) -> Result<TextKey<'a>, Error> {
        check_same("the parts of a key", self.parts(), 1)?;
        let key = self.part(text.as_ref());
        key.check().map(|()| key)
    }

    /// Whether a `filter` that has these rules reports `text` present, as `bloomkit check` would.
    ///
    /// Usually this just looks up the [`key`](Self::key) of `text`. But in a filter that records no rules,
    /// or was merged with such a filter, a member's accents may be composed or not. Both spellings are
    /// then looked up.
    ///
    /// # Errors
    ///
    /// As [`key`](Self::key).
    pub fn look_up<T: AsRef<[u8]> + ?Sized>(
        &self,
        filter: &impl Membership,
        text: &T,
    ) -> Result<bool, Error> {
        Ok(match self.composed() {
            _ if filter.contains(&self.key(text)?) => true,
            Some(composed) => {
                filter.contains(text.as_ref()) || filter.contains(&composed.key(text)?)
            }
            None => false,
        })
    }

    /// The key that is made of these `parts`. With several, it is the tuple of their keys.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] if keys have another number of parts; otherwise as [`key`](Self::key).
    #[inline]
    pub fn key_of_parts<'a, T: AsRef<[u8]>>(
        &self,
        parts: &'a [T],
    ) -> Result<impl Key + use<'a, T>, Error> {
        check_same("the parts of a key", self.parts(), parts.len())?;
        if self.is_number() {
            parts.iter().try_for_each(|part| self.part(part.as_ref()).check())?;
        }
        Ok(Parts(*self, parts))
    }

    /// What is left of one part once its ends are dropped.
    #[inline(always)]
    pub(crate) fn part<'a>(&self, mut text: &'a [u8]) -> TextKey<'a> {
        if !self.is_raw() {
            // Files that were joined with `cat` have byte-order marks inside.
            text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        }
        TextKey {
            text: if self.trim || self.is_number() { trim(text) } else { text },
            rules: *self,
        }
    }

    /// For text that is left as it is typed, the same rules with accents composed.
    pub(crate) fn composed(&self) -> Option<Self> {
        matches!(self.form, Form::AsTyped | Form::TypedOrNfc)
            .then_some(Self { form: Form::Nfc, ..*self })
    }
}

/// The words that `bloomkit info` shows, such as `nfc trim`.
impl fmt::Display for TextRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let form = match self.form {
            Form::Nfc => "nfc",
            Form::AsTyped => "as typed",
            Form::TypedOrNfc => "typed-or-nfc",
            Form::Raw => "raw",
            Form::Integer => "int",
            Form::Hex => "hex",
        };
        let trim = if self.trim { " trim" } else { "" };
        write!(f, "{form}{trim}{}", if self.ignore_case { " ignore-case" } else { "" })?;
        if self.parts > 1 { write!(f, " parts={}", self.parts) } else { Ok(()) }
    }
}

/// Text as a [`Key`] under some [`TextRules`]. It is normalised as it is hashed, without a copy.
#[derive(Clone, Copy, Debug)]
pub struct TextKey<'a> {
    pub(crate) text: &'a [u8],
    rules: TextRules,
}

impl TextKey<'_> {
    /// Whether the text is empty once the rules have been applied. The program skips such a key. Under
    /// raw rules no key is blank.
    #[inline]
    #[must_use]
    pub fn is_blank(&self) -> bool {
        self.text.is_empty() && !self.rules.is_raw()
    }

    /// Refuses text that does not spell what the rules say.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.rules.form {
            Form::Integer => self.integer().map(drop),
            Form::Hex if !is_hex(self.text) => Err(self.refusal("pairs of hexadecimal digits")),
            _ => Ok(()),
        }
    }

    #[inline]
    pub(crate) fn integer(&self) -> Result<Integer, Error> {
        Integer::parse(self.text).ok_or_else(|| self.refusal("an integer of up to 128 bits"))
    }

    #[cold]
    fn refusal(&self, expected: &str) -> Error {
        const MOST_SHOWN: usize = 80;
        invalid(
            "a key",
            String::from_utf8_lossy(&self.text[..self.text.len().min(MOST_SHOWN)]),
            expected,
        )
    }

    #[inline(always)]
    fn is_its_bytes(&self) -> bool {
        let TextRules { form, ignore_case, .. } = self.rules;
        !ignore_case && !self.rules.is_number() && (form != Form::Nfc || self.text.is_ascii())
    }

    /// Hands `write` the bytes that are hashed, in one or more pieces.
    #[inline]
    pub(crate) fn write_bytes(&self, mut write: impl FnMut(&[u8])) {
        match self.rules.form {
            _ if self.is_its_bytes() => write(self.text),
            Form::Integer => {
                if let Some(number) = Integer::parse(self.text) {
                    number.write_bytes(write);
                }
            }
            Form::Hex => decode_hex(self.text, write),
            _ => write_composed(self.text, self.rules.ignore_case, write),
        }
    }
}

impl Key for TextKey<'_> {
    fn write_key(&self, out: &mut KeyWriter) {
        self.write_bytes(|bytes| out.write(bytes));
    }

    #[inline]
    fn keyed_value(&self, secret: Secret) -> u64 {
        if self.is_its_bytes() {
            self.text.keyed_value(secret)
        } else {
            Written(self).keyed_value(secret)
        }
    }

    #[inline]
    fn digest_value(&self, seed: u64) -> u64 {
        if self.is_its_bytes() {
            self.text.digest_value(seed)
        } else {
            Written(self).digest_value(seed)
        }
    }

    #[inline]
    fn prefetch_bytes(&self) {
        self.text.prefetch_bytes();
    }
}

struct Parts<'a, T>(TextRules, &'a [T]);

impl<T: AsRef<[u8]>> Key for Parts<'_, T> {
    fn write_key(&self, out: &mut KeyWriter) {
        match self.1 {
            [only] => self.0.part(only.as_ref()).write_key(out),
            parts => parts.iter().for_each(|part| write_field(out, &self.0.part(part.as_ref()))),
        }
    }

    #[inline]
    fn digest_value(&self, seed: u64) -> u64 {
        match self.1 {
            [only] => self.0.part(only.as_ref()).digest_value(seed),
            _ => Written(self).digest_value(seed),
        }
    }
}
