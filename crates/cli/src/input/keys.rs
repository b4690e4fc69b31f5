//! The keys of a chunk's rows, as digests.

use std::fmt::Display;
use std::ops::Range;

use bloomkit::{Digest, Error};
use bloomkit_keys::Keyer;
use encoding_rs::Encoding;

use super::diagnostics::{Diagnostic, Diagnostics, Warning};
use super::reading::Reading;

/// A row's place in its chunk, without its line end.
pub type Span = Range<u32>;

/// The rows of a chunk.
#[derive(Debug, Default)]
pub struct Keys {
    /// One for each key.
    pub digests: Vec<Digest>,
    /// If the command asked for them: the bytes of all the keys, and the place of each key among them.
    pub bytes: Vec<u8>,
    pub byte_ranges: Vec<Range<usize>>,
    /// In a filter that records no rules: the other spellings that a key may be there in, each with
    /// the key's index.
    pub others: Vec<(usize, Digest)>,
    /// The row of each key.
    pub rows: Vec<Span>,
    /// The rows that have none.
    pub keyless: Vec<Span>,
    /// Whether every key is digits, where that matters.
    pub are_integers: bool,
    /// Of hexadecimal keys: the digits and the place of the first, and of the first with another number.
    pub widths: Vec<(usize, usize)>,
}

/// Adds rows to [`Keys`], and notes what is odd about them.
pub struct Hasher<'a> {
    /// Where warnings and errors go.
    pub diagnostics: &'a mut Diagnostics,
    keys: &'a mut Keys,
    keyer: Keyer,
    /// Whether a key of ASCII with visible ends is simply its bytes, and needs no closer look.
    takes_plain: bool,
    keeps_going: bool,
    keeps_bytes: bool,
    encoding: Option<&'static Encoding>,
}

impl<'a> Hasher<'a> {
    /// Empties `keys`, for text that was decoded from `encoding`.
    pub fn new(
        keys: &'a mut Keys,
        diagnostics: &'a mut Diagnostics,
        (reading, keeps_going): (Reading, bool),
        encoding: Option<&'static Encoding>,
    ) -> Self {
        keys.digests.clear();
        keys.bytes.clear();
        keys.byte_ranges.clear();
        keys.others.clear();
        keys.rows.clear();
        keys.keyless.clear();
        keys.widths.clear();
        keys.are_integers = reading.may_mean_integers;
        let Reading { keyer, keeps_bytes, .. } = reading;
        let takes_plain = keyer.passes_plain_lines() && !keeps_bytes;
        Self { diagnostics, keys, keyer, takes_plain, keeps_going, keeps_bytes, encoding }
    }

    /// [`push`](Self::push) for a key of one part. Most such keys are simply their bytes.
    #[inline(always)]
    pub fn push_one(&mut self, row: Range<usize>, key: &[u8], is_known_ascii: bool) -> bool {
        let is_plain = has_visible_ends(key) && (is_known_ascii || key.is_ascii());
        let is_raw = self.keyer.rules().is_raw();
        if self.takes_plain && (is_plain || is_raw) {
            self.keys.are_integers = self.keys.are_integers && is_integer(key);
            self.keys.digests.push(self.keyer.exact(key));
            self.keys.rows.push(span(row));
            return true;
        }
        (is_raw || !key.is_empty()) && self.push(row, &[key])
    }

    /// Adds the `row` whose key has these `parts`, or refuses it. False if they are all blank.
    #[inline(never)]
    pub fn push(&mut self, row: Range<usize>, parts: &[impl AsRef<[u8]>]) -> bool {
        if self.keyer.is_blank(parts) {
            return false;
        }
        match self.keyer.line(parts) {
            _ if self.diagnostics.failure.is_some() => {}
            Ok(digest) => self.push_digest(row, digest, parts),
            Err(Error::InvalidParameter { value, expected, .. }) => {
                self.refuse(row, format_args!("has {value}, which is not {expected}"))
            }
            Err(error) => self.refuse(row, format_args!("has no key: {error}")),
        }
        true
    }

    fn push_digest(&mut self, row: Range<usize>, digest: Digest, parts: &[impl AsRef<[u8]>]) {
        let mut hex_digits = None;
        for (index, part) in parts.iter().map(AsRef::as_ref).enumerate() {
            let keyer = self.keyer.of_part(index);
            if keyer.is_text() {
                self.inspect(row.start, part);
            } else if keyer.is_hex() {
                *hex_digits.get_or_insert(0) += part.trim_ascii().len();
            }
            self.keys.are_integers = self.keys.are_integers && is_integer(part);
        }
        if let Some(digits) = hex_digits {
            self.note_width(row.start, digits);
        }
        let spellings = self.keyer.other_spellings(parts).into_iter().flatten();
        let others = spellings.filter(|&other| other != digest);
        self.keys.others.extend(others.map(|other| (self.keys.digests.len(), other)));
        if self.keeps_bytes {
            let start = self.keys.bytes.len();
            self.keyer.append_bytes(parts, &mut self.keys.bytes);
            self.keys.byte_ranges.push(start..self.keys.bytes.len());
        }
        self.keys.digests.push(digest);
        self.keys.rows.push(span(row));
    }

    fn note_width(&mut self, position: usize, digits: usize) {
        let widths = &mut self.keys.widths;
        if widths.len() < 2 && widths.iter().all(|&(first, _)| first != digits) {
            widths.push((digits, position));
        }
    }

    /// Adds a `row` that has no key, for this `reason`.
    pub fn push_keyless(&mut self, row: Range<usize>, reason: impl Display) {
        if self.diagnostics.failure.is_none() {
            let diagnostic = || Diagnostic { position: row.start, words: reason.to_string() };
            self.diagnostics.first_keyless.get_or_insert_with(diagnostic);
            let row = span(row);
            if self.keys.keyless.last() != Some(&row) {
                self.keys.keyless.push(row);
            }
        }
    }

    /// After all the cells of a `row` that has many keys: if one was refused, so is the row, once.
    pub fn finish_row(&mut self, row: Range<usize>) {
        let (row, keys) = (span(row), &mut *self.keys);
        if keys.keyless.last() == Some(&row) || self.diagnostics.failure.is_some() {
            let before = keys.rows.partition_point(|other| other.start < row.start);
            keys.rows.truncate(before);
            keys.digests.truncate(before);
            keys.byte_ranges.truncate(before);
            keys.others.retain(|&(index, _)| index < before);
        }
    }

    /// Stops the reading at a broken `row`, or else counts it as one without a key.
    pub fn refuse(&mut self, row: Range<usize>, reason: impl Display) {
        if self.keeps_going {
            self.push_keyless(row, reason);
        } else if self.diagnostics.failure.is_none() {
            self.diagnostics
                .fail(row.start, format_args!("{reason}; --keep-going skips such lines"));
        }
    }

    /// Warns of what makes a key differ from the one that the user sees.
    fn inspect(&mut self, position: usize, part: &[u8]) {
        if has_visible_ends(part) && part.is_ascii() {
            return;
        }
        let text = String::from_utf8_lossy(part);
        if !self.keyer.rules().trims() && text.trim().len() < text.len() {
            let words = "has white space around its key, which is part of the key unless --trim is \
                         given to build or dedup";
            self.diagnostics.warn(Warning::Spaces, position, words);
        }
        if self.diagnostics.lacks(Warning::Encoding) && text.contains(char::REPLACEMENT_CHARACTER) {
            let problem = match self.encoding {
                None if str::from_utf8(part).is_ok() => return,
                None => "UTF-8; its bytes are kept".to_owned(),
                Some(encoding) => format!("{}; its bad bytes became U+FFFD", encoding.name()),
            };
            let words = format!("is not valid {problem}. Name the encoding with --encoding");
            self.diagnostics.warn(Warning::Encoding, position, words);
        }
    }
}

/// Whether it is digits, with a sign or without.
#[inline]
pub fn is_integer(text: &[u8]) -> bool {
    let digits = match text.trim_ascii() {
        [b'-' | b'+', digits @ ..] | digits => digits,
    };
    !digits.is_empty() && digits.iter().all(u8::is_ascii_digit)
}

/// Whether it neither starts nor ends with a space or a control character of ASCII.
#[inline(always)]
fn has_visible_ends(text: &[u8]) -> bool {
    text.first() > Some(&b' ') && text.last() > Some(&b' ')
}

/// A chunk is far shorter than 4 GiB.
#[inline(always)]
pub fn span(row: Range<usize>) -> Span {
    row.start as u32..row.end as u32
}
