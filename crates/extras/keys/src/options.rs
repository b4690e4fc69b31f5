//! Works out the rules for keys from a user's options and from what a filter records.

use alloc::format;
use alloc::string::{String, ToString};

use bloomkit_core::Error;
use bloomkit_core::internal::checks::invalid;

use super::rules::{Form, TextRules};

/// What keys are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyType {
    /// Text, with its accents composed.
    Text,
    /// The exact bytes of text.
    Raw,
    /// Integers, which text spells in decimal.
    Int,
    /// Bytes, which text spells in hexadecimal.
    Hex,
}

impl KeyType {
    /// The names that users give them.
    pub const NAMES: [(&str, Self); 4] =
        [("text", Self::Text), ("int", Self::Int), ("hex", Self::Hex), ("raw", Self::Raw)];

    fn name(self) -> &'static str {
        Self::NAMES.iter().find(|(_, it)| *it == self).map_or("", |(name, _)| name)
    }

    fn of(rules: TextRules) -> Self {
        match rules.form {
            Form::Nfc | Form::AsTyped | Form::TypedOrNfc => Self::Text,
            Form::Raw => Self::Raw,
            Form::Integer => Self::Int,
            Form::Hex => Self::Hex,
        }
    }
}

/// What a user has said about keys.
#[derive(Clone, Copy, Debug)]
pub struct KeyOptions {
    /// By default they are text, or what the filter records.
    pub keys: Option<KeyType>,
    /// Whether case is ignored.
    pub ignore_case: bool,
    /// Whether white space around a key is ignored.
    pub trim: bool,
    /// The number of columns or fields in a key.
    pub parts: usize,
}

/// Why options cannot hold for a filter that records its rules.
#[derive(Debug)]
pub enum Conflict {
    /// It was built without the option that has this name.
    Without(&'static str),
    /// Its keys are of the first type, and the second was asked for.
    Type(&'static str, &'static str),
    /// Its keys have so many parts.
    Parts(usize),
}

impl KeyOptions {
    /// The rules that a new filter records.
    pub fn for_new(self) -> Result<TextRules, Error> {
        self.added_to(TextRules::NFC)
    }

    /// The rules for a filter that records none of its own, or not the same for all its keys.
    pub fn added_to(self, base: TextRules) -> Result<TextRules, Error> {
        let mut rules = match self.keys {
            None | Some(KeyType::Text) => base,
            Some(KeyType::Raw) if self.trim || self.ignore_case => {
                return Err(invalid("keys that ignore case or white space", "raw", "text"));
            }
            Some(KeyType::Raw) => TextRules::RAW,
            Some(KeyType::Int) => TextRules::INTEGER,
            Some(KeyType::Hex) => TextRules::HEX,
        };
        if self.trim {
            rules = rules.with_trim();
        }
        if self.ignore_case {
            rules = rules.with_ignore_case();
        }
        rules.with_parts(self.parts)
    }

    /// Refuses options that would cause false negatives in a filter that records these `rules`.
    pub fn check_against(self, rules: TextRules) -> Result<(), Conflict> {
        let recorded = KeyType::of(rules);
        // Neither case nor white space counts in a number.
        let is_number = matches!(recorded, KeyType::Int | KeyType::Hex);
        match self.keys {
            Some(KeyType::Raw) if !rules.is_raw() => Err(Conflict::Without("raw")),
            Some(asked) if asked != recorded => Err(Conflict::Type(recorded.name(), asked.name())),
            _ if self.ignore_case && !rules.ignores_case() && !is_number => {
                Err(Conflict::Without("ignore-case"))
            }
            _ if self.trim && !rules.trims() && !is_number => Err(Conflict::Without("trim")),
            _ if self.parts != rules.parts() => Err(Conflict::Parts(rules.parts())),
            _ => Ok(()),
        }
    }
}

/// Whether a filter's members may be of any type and spelling, since its maker recorded no rules.
#[must_use]
pub fn is_open(rules: TextRules) -> bool {
    matches!(rules.form, Form::AsTyped | Form::TypedOrNfc)
}

/// The rules under which the members of two filters are all found in their union.
pub fn merged(ours: TextRules, theirs: TextRules) -> Result<TextRules, Error> {
    let is_plain_text = |rules| is_open(rules) || rules == TextRules::NFC;
    if ours == theirs {
        Ok(ours)
    } else if is_plain_text(ours) && is_plain_text(theirs) {
        Ok(TextRules::of(Form::TypedOrNfc))
    } else {
        Err(mismatch(ours, theirs))
    }
}

/// The error for two filters whose keys are not made alike.
#[must_use]
pub fn mismatch(ours: TextRules, theirs: TextRules) -> Error {
    let quoted = |rules: TextRules| -> String { format!("{:?}", rules.to_string()) };
    Error::Mismatch { name: "how keys are made", ours: quoted(ours), theirs: quoted(theirs) }
}
