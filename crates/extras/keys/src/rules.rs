//! The rules that a filter records, and text as a key under them.

use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

use bloomkit_core::internal::checks::{check_range, check_same, invalid};
use bloomkit_core::internal::hashing::write_field;
use bloomkit_core::{Error, Key, KeyWriter, Membership, Secret};

use super::mix::Mix;
use super::spelling::{Integer, Written, decode_hex, is_hex, trim, write_composed};

/// The start of the metadata that records rules.
const MARK: &str = "bloomkit-keys ";

/// What is done to text before it is hashed. The `bloomkit` command records its rules in a filter's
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
    /// In a mix, this is the form of the parts that are text, or `Integer` if there are none.
    pub(crate) form: Form,
    pub(crate) mix: Mix,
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

impl Form {
    fn word(self) -> &'static str {
        match self {
            Self::Nfc => "nfc",
            Self::AsTyped => "as typed",
            Self::TypedOrNfc => "typed-or-nfc",
            Self::Raw => "raw",
            Self::Integer => "int",
            Self::Hex => "hex",
        }
    }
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
        Self { form, mix: Mix::NONE, trim: false, ignore_case: false, parts: 1 }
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
    /// Unless `parts` is from 1 to 1,024, or if these rules give different types to another number of parts.
    pub fn with_parts(self, parts: usize) -> Result<Self, Error> {
        check_range("the parts of a key", parts as u64, 1..=1024)?;
        if self.mix != Mix::NONE {
            check_same("the parts of a key", self.parts(), parts)?;
        }
        Ok(Self { parts: parts as u32, ..self })
    }

    /// The rules for keys whose parts each have their own type, as with `--keys text,int`. Such a key
    /// is the tuple of its parts, and so is a struct that derives `Key`.
    ///
    /// [`with_trim`](Self::with_trim) and [`with_ignore_case`](Self::with_ignore_case) then apply to
    /// the parts that are text.
    ///
    /// ```
    /// use bloomkit::prelude::*;
    /// use bloomkit::text::TextRules;
    /// use bloomkit::StandardFilter;
    ///
    /// let rules = TextRules::of_parts(&[TextRules::NFC, TextRules::INTEGER])?;
    /// let mut filter = StandardFilter::with_rate(1_000, 0.01)?;
    /// filter.set_metadata(&rules.to_metadata())?;
    /// filter.insert(&("example.com", 443));
    ///
    /// assert!(filter.contains(&rules.key_of_parts(&["example.com", "443"])?));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless there are 1 to 32 parts, and each is [`NFC`](Self::NFC), [`INTEGER`](Self::INTEGER) or
    /// [`HEX`](Self::HEX).
    pub fn of_parts(parts: &[Self]) -> Result<Self, Error> {
        check_range("the number of types in a key", parts.len() as u64, 1..=Mix::MAX_PARTS as u64)?;
        let is_allowed = |part| [Self::NFC, Self::INTEGER, Self::HEX].contains(part);
        if let Some(part) = parts.iter().find(|&part| !is_allowed(part)) {
            return Err(invalid("the type of a part", part.to_string(), "text, int or hex"));
        }
        // Each set of rules has one stored form, so parts that are all alike are no mix.
        if parts.iter().all(|part| *part == parts[0]) {
            return parts[0].with_parts(parts.len());
        }
        let base = if parts.contains(&Self::NFC) { Self::NFC } else { Self::INTEGER };
        let mix = Mix::of(parts.iter().map(|part| part.form));
        Ok(Self { mix, parts: parts.len() as u32, ..base })
    }

    /// The rules for the part at `index` alone.
    #[inline]
    pub(crate) fn of_part(&self, index: usize) -> Self {
        match self.mix.number_at(index) {
            Some(number) => Self::of(number),
            None => Self { mix: Mix::NONE, parts: 1, ..*self },
        }
    }

    /// The same rules for text, in a key that has the parts of `types`.
    #[cfg(feature = "keyer")]
    pub(crate) fn in_parts_of(self, types: Self) -> Self {
        Self { mix: types.mix, parts: types.parts, ..self }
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
            "trim" => Some(rules.with_trim()),
            "ignore-case" => Some(rules.with_ignore_case()),
            _ if word.contains(',') => {
                let parts: Option<Vec<_>> = word.split(',').map(Self::named).collect();
                Self::of_parts(&parts?).ok()
            }
            _ => match word.strip_prefix("parts=") {
                Some(parts) => rules.with_parts(parts.parse().ok()?).ok(),
                None => Self::named(word),
            },
        });
        let unknown =
            || Error::Unsupported { name: "rules for keys", value: alloc::format!("{words:?}") };
        rules.filter(|rules| rules.to_string() == words).ok_or_else(unknown)
    }

    /// The rules of the form that is stored as `word`.
    fn named(word: &str) -> Option<Self> {
        let stored = [Form::Nfc, Form::TypedOrNfc, Form::Raw, Form::Integer, Form::Hex];
        stored.into_iter().find(|form| form.word() == word).map(Self::of)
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
        self.keys_of(parts).try_for_each(|key| key.check())?;
        Ok(Parts(*self, parts))
    }

    /// Each part as a key under its own rules.
    #[inline]
    pub(crate) fn keys_of<'a, T: AsRef<[u8]>>(
        self,
        parts: &'a [T],
    ) -> impl Iterator<Item = TextKey<'a>> {
        parts.iter().enumerate().map(move |(index, part)| self.of_part(index).part(part.as_ref()))
    }

    /// What is left of one part once its ends are dropped. The rules must be no mix.
    #[inline(always)]
    pub(crate) fn part<'a>(&self, mut text: &'a [u8]) -> TextKey<'a> {
        if !self.is_raw() {
            // Files that were joined with `cat` have byte-order marks inside.
            text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        }
        TextKey {
            text: if self.trim || self.is_number() { trim(text) } else { text },
            form: self.form,
            ignore_case: self.ignore_case,
        }
    }

    /// For text that is left as it is typed, the same rules with accents composed.
    pub(crate) fn composed(&self) -> Option<Self> {
        matches!(self.form, Form::AsTyped | Form::TypedOrNfc)
            .then_some(Self { form: Form::Nfc, ..*self })
    }
}

/// The words that `bloomkit info` shows, such as `nfc trim` or `nfc,int`.
impl fmt::Display for TextRules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_mixed = self.mix != Mix::NONE;
        f.write_str(self.of_part(0).form.word())?;
        if is_mixed {
            (1..self.parts())
                .try_for_each(|index| write!(f, ",{}", self.of_part(index).form.word()))?;
        }
        if self.trim {
            f.write_str(" trim")?;
        }
        if self.ignore_case {
            f.write_str(" ignore-case")?;
        }
        if self.parts > 1 && !is_mixed {
            write!(f, " parts={}", self.parts)?;
        }
        Ok(())
    }
}

/// Text as a [`Key`] under some [`TextRules`]. It is normalised as it is hashed, without a copy.
#[derive(Clone, Copy, Debug)]
pub struct TextKey<'a> {
    pub(crate) text: &'a [u8],
    form: Form,
    ignore_case: bool,
}

impl TextKey<'_> {
    /// Whether the text is empty once the rules have been applied. The command skips such a key. Under
    /// raw rules no key is blank.
    #[inline]
    #[must_use]
    pub fn is_blank(&self) -> bool {
        self.text.is_empty() && self.form != Form::Raw
    }

    /// Refuses text that does not spell what the rules say.
    #[inline]
    pub(crate) fn check(&self) -> Result<(), Error> {
        match self.form {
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
        match self.form {
            Form::Integer | Form::Hex => false,
            Form::Nfc => !self.ignore_case && self.text.is_ascii(),
            Form::AsTyped | Form::TypedOrNfc | Form::Raw => !self.ignore_case,
        }
    }

    /// Hands `write` the bytes that are hashed, in one or more pieces.
    #[inline]
    pub(crate) fn write_bytes(&self, mut write: impl FnMut(&[u8])) {
        match self.form {
            _ if self.is_its_bytes() => write(self.text),
            Form::Integer => {
                if let Some(number) = Integer::parse(self.text) {
                    number.write_bytes(write);
                }
            }
            Form::Hex => decode_hex(self.text, write),
            _ => write_composed(self.text, self.ignore_case, write),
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
            parts => self.0.keys_of(parts).for_each(|key| write_field(out, &key)),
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
