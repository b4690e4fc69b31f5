//! Works out the rules for keys from a user's options and from what a filter records.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use bloomkit_core::Error;
use bloomkit_core::internal::checks::invalid;

use super::mix::Mix;
use super::rules::{Form, TextRules};

/// The types of key, by the names that users give them.
const TYPES: [(&str, TextRules); 4] = [
    ("text", TextRules::NFC),
    ("int", TextRules::INTEGER),
    ("hex", TextRules::HEX),
    ("raw", TextRules::RAW),
];

/// Reads the type of all the parts of a key, such as `int`, or the type of each, such as `text,int`.
pub fn parse_types(names: &str) -> Result<TextRules, Error> {
    let named = |name: &str| {
        let expected = "one of text, int and hex, or one of those for each part, as in text,int";
        let found = TYPES.iter().find(|(known, _)| *known == name.trim());
        found.map(|&(_, rules)| rules).ok_or_else(|| invalid("keys", names, expected))
    };
    match names.split(',').map(named).collect::<Result<Vec<_>, _>>()?[..] {
        [only] => Ok(only),
        ref parts => TextRules::of_parts(parts),
    }
}

/// The types of the keys under these rules, as [`parse_types`] reads them.
#[must_use]
pub fn type_names(rules: TextRules) -> String {
    let name_at = |index| match rules.of_part(index).form {
        Form::Nfc | Form::AsTyped | Form::TypedOrNfc => "text",
        Form::Raw => "raw",
        Form::Integer => "int",
        Form::Hex => "hex",
    };
    let count = if is_mixed(rules) { rules.parts() } else { 1 };
    Vec::from_iter((0..count).map(name_at)).join(",")
}

/// Whether the parts of a key differ in type.
#[must_use]
pub fn is_mixed(rules: TextRules) -> bool {
    rules.mix != Mix::NONE
}

/// What a user has said about keys.
#[derive(Clone, Copy, Debug)]
pub struct KeyOptions {
    /// Their types, from [`parse_types`]. By default they are text, or what the filter records.
    pub keys: Option<TextRules>,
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
    Type(String, String),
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
        let types = self.keys.unwrap_or(TextRules::NFC);
        if types.parts() > 1 && types.parts() != self.parts {
            let expected = format!("{}, one for each type that was given", types.parts());
            return Err(invalid("the parts of a key", self.parts, expected));
        }
        let mut rules = match types.form {
            Form::Raw if self.trim || self.ignore_case => {
                return Err(invalid("keys that ignore case or white space", "raw", "text"));
            }
            Form::Raw | Form::Integer | Form::Hex => types,
            Form::Nfc | Form::AsTyped | Form::TypedOrNfc => base.in_parts_of(types),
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
        let recorded = type_names(rules);
        // Neither case nor white space counts in a number.
        let is_number = matches!(rules.form, Form::Integer | Form::Hex);
        match self.keys {
            Some(TextRules::RAW) if !rules.is_raw() => Err(Conflict::Without("raw")),
            Some(asked) if type_names(asked) != recorded => {
                Err(Conflict::Type(recorded, type_names(asked)))
            }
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
