//! How a line becomes a key. A filter's metadata records this, so it is part of what is stored and
//! can never change.

use std::fmt;

use anyhow::{Result, bail, ensure};
use bloomkit::{Digest, Key, KeyWriter};
use caseless::Caseless;
use clap::Args;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// The start of the metadata of every filter that this program builds.
const MARK: &str = "bloomkit-keys ";

/// What is done to a line before it is hashed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Args)]
#[command(next_help_heading = "Keys (a filter remembers these, and applies them unasked)")]
pub struct Rules {
    /// Treat upper and lower case alike.
    #[arg(short, long)]
    pub ignore_case: bool,

    /// Ignore white space around a key.
    #[arg(long)]
    pub trim: bool,

    /// Take each line's exact bytes, up to its LF: no decoding, and empty lines count.
    #[arg(long, conflicts_with_all = ["ignore_case", "trim"])]
    pub raw: bool,

    /// Accents are left as they are typed. This is for filters that another program built, whose
    /// members may be in either form.
    #[arg(skip)]
    pub as_typed: bool,
}

impl Rules {
    pub fn to_metadata(self) -> Vec<u8> {
        format!("{MARK}{self}").into_bytes()
    }

    /// The rules of a filter with this metadata.
    pub fn from_metadata(metadata: &[u8]) -> Result<Self> {
        let Some(words) = metadata.strip_prefix(MARK.as_bytes()) else {
            return Ok(Self { as_typed: true, ..Self::default() });
        };
        let words = String::from_utf8_lossy(words);
        let has = |word| words.split(' ').any(|other| other == word);
        let (ignore_case, trim) = (has("ignore-case"), has("trim"));
        let rules = Self { ignore_case, trim, raw: has("raw"), as_typed: false };
        ensure!(
            rules.to_string() == words,
            "its keys are made by {words:?}, which needs a newer bloomkit"
        );
        Ok(rules)
    }

    /// The rules for reading input into a filter with this metadata, if `self` was asked for.
    pub fn for_filter(self, metadata: &[u8]) -> Result<Self> {
        let stored = Self::from_metadata(metadata)?;
        if stored.as_typed {
            return Ok(Self { as_typed: true, ..self });
        }
        let flags = [
            ("--ignore-case", self.ignore_case, stored.ignore_case),
            ("--trim", self.trim, stored.trim),
            ("--raw", self.raw, stored.raw),
        ];
        match flags.into_iter().find(|&(_, asked, stored)| asked && !stored) {
            Some((flag, ..)) => {
                bail!("it was built without {flag}, which would make it deny members")
            }
            None => Ok(stored),
        }
    }

    /// The digest of a line's key, unless the key is empty.
    pub fn digest(self, line: &[u8], seed: u64) -> Option<Digest> {
        if self.raw {
            return Some(Digest::new(line, seed));
        }
        // Files that were joined with `cat` have byte-order marks inside.
        let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
        let line = if self.trim { trim(line) } else { line };
        (!line.is_empty()).then(|| Digest::new(&Normalised(line, self), seed))
    }

    /// [`digest`](Self::digest) for a line of ASCII, unless the rules are raw.
    #[inline(always)]
    pub fn digest_ascii(self, line: &[u8], seed: u64) -> Option<Digest> {
        if self.trim || self.ignore_case {
            return self.digest(line, seed);
        }
        (!line.is_empty()).then(|| Digest::new(line, seed))
    }

    /// Where accents are left as typed, the digest that the line has with them composed.
    pub fn digest_composed(self, line: &[u8], seed: u64) -> Option<Digest> {
        self.as_typed.then(|| Self { as_typed: false, ..self }.digest(line, seed))?
    }
}

impl fmt::Display for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.raw {
            return f.write_str("raw");
        }
        let form = if self.as_typed { "as typed" } else { "nfc" };
        let trim = if self.trim { " trim" } else { "" };
        write!(f, "{form}{trim}{}", if self.ignore_case { " ignore-case" } else { "" })
    }
}

/// Without Unicode's white space at either end. Bytes that are not UTF-8 count as letters.
fn trim(line: &[u8]) -> &[u8] {
    let first = line.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let line = &line[first.len() - first.trim_start().len()..];
    let last = line.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
    let last = last.map_or("", |chunk| chunk.valid());
    &line[..line.len() - (last.len() - last.trim_end().len())]
}

/// A line that is normalised as it is hashed, so that a long one needs no copy.
struct Normalised<'a>(&'a [u8], Rules);

impl Key for Normalised<'_> {
    fn write_key(&self, out: &mut KeyWriter) {
        let Self(line, Rules { ignore_case, as_typed, .. }) = *self;
        for chunk in line.utf8_chunks() {
            let text = chunk.valid();
            if ignore_case && text.is_ascii() {
                write_lower_case(text.as_bytes(), out);
            } else if ignore_case {
                text.nfd().default_case_fold().nfc().for_each(|letter| letter.write_key(out));
            } else if as_typed || is_nfc(text) {
                out.write(text.as_bytes());
            } else {
                text.nfc().for_each(|letter| letter.write_key(out));
            }
            out.write(chunk.invalid());
        }
    }
}

fn write_lower_case(ascii: &[u8], out: &mut KeyWriter) {
    let mut lower = [0; 128];
    for piece in ascii.chunks(lower.len()) {
        lower.iter_mut().zip(piece).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
        out.write(&lower[..piece.len()]);
    }
}
