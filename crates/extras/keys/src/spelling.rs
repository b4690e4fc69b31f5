//! The bytes that text stands for: normalised, or read as a number or as hexadecimal.

use bloomkit_core::{Key, KeyWriter, Secret};
use caseless::Caseless;
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// An integer of up to 128 bits, signed or not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Integer {
    /// Any that fits.
    Signed(i128),
    /// Any that is not negative.
    Unsigned(u128),
}

impl Integer {
    /// Reads decimal digits, with a sign or without.
    #[inline]
    pub(crate) fn parse(text: &[u8]) -> Option<Self> {
        let text = str::from_utf8(text).ok()?;
        match text.parse::<i64>() {
            Ok(usual) => Some(Self::Signed(usual.into())),
            Err(_) => {
                text.parse().map(Self::Signed).or_else(|_| text.parse().map(Self::Unsigned)).ok()
            }
        }
    }

    /// Its 64 bits in two's complement, if it is from −2^63 to 2^64 − 1.
    #[inline]
    pub(crate) fn word(self) -> Option<u64> {
        match self {
            Self::Signed(number) => {
                i64::try_from(number).map(|it| it as u64).or(number.try_into()).ok()
            }
            Self::Unsigned(number) => number.try_into().ok(),
        }
    }

    /// Hands `write` the bytes that the library hashes for it: 8 if it fits in a word, and else 16.
    pub(crate) fn write_bytes(self, mut write: impl FnMut(&[u8])) {
        match (self.word(), self) {
            (Some(word), _) => write(&word.to_le_bytes()),
            (None, Self::Signed(number)) => write(&number.to_le_bytes()),
            (None, Self::Unsigned(number)) => write(&number.to_le_bytes()),
        }
    }
}

impl Key for Integer {
    fn write_key(&self, out: &mut KeyWriter) {
        match self {
            Self::Signed(number) => number.write_key(out),
            Self::Unsigned(number) => number.write_key(out),
        }
    }

    #[inline]
    fn digest_value(&self, seed: u64) -> u64 {
        self.word().map_or_else(|| Written(self).digest_value(seed), |word| word.digest_value(seed))
    }

    #[inline]
    fn keyed_value(&self, secret: Secret) -> u64 {
        self.word()
            .map_or_else(|| Written(self).keyed_value(secret), |word| word.keyed_value(secret))
    }
}

/// A key that is hashed through what it writes.
pub(crate) struct Written<'a, K>(pub(crate) &'a K);

impl<K: Key> Key for Written<'_, K> {
    fn write_key(&self, out: &mut KeyWriter) {
        self.0.write_key(out);
    }
}

/// Whether it is pairs of hexadecimal digits.
#[inline]
pub(crate) fn is_hex(text: &[u8]) -> bool {
    text.len().is_multiple_of(2)
        && text.iter().fold(true, |all, digit| all & digit.is_ascii_hexdigit())
}

/// Hands `each` the bytes that pairs of hexadecimal digits stand for, some at a time.
#[inline]
pub(crate) fn decode_hex(text: &[u8], mut each: impl FnMut(&[u8])) {
    let value = |digit: u8| (digit & 0xf) + 9 * (digit >> 6);
    let mut bytes = [0; 64];
    for pairs in text.as_chunks().0.chunks(bytes.len()) {
        for (byte, &[high, low]) in bytes.iter_mut().zip(pairs) {
            *byte = value(high) << 4 | value(low);
        }
        each(&bytes[..pairs.len()]);
    }
}

/// Hands `write` the text with its accents composed. Bytes that are not UTF-8 are kept.
pub(crate) fn write_composed(text: &[u8], folds_case: bool, mut write: impl FnMut(&[u8])) {
    for chunk in text.utf8_chunks() {
        let text = chunk.valid();
        if folds_case && text.is_ascii() {
            write_lower_case(text.as_bytes(), &mut write);
        } else if folds_case {
            write_letters(text.nfd().default_case_fold().nfc(), &mut write);
        } else if is_nfc(text) {
            write(text.as_bytes());
        } else {
            write_letters(text.nfc(), &mut write);
        }
        write(chunk.invalid());
    }
}

/// Without Unicode's white space at either end.
pub(crate) fn trim(line: &[u8]) -> &[u8] {
    if matches!(line, [b'!'..=b'~', .., b'!'..=b'~']) {
        return line;
    }
    let first = line.utf8_chunks().next().map_or("", |chunk| chunk.valid());
    let line = &line[first.len() - first.trim_start().len()..];
    let last = line.utf8_chunks().last().filter(|chunk| chunk.invalid().is_empty());
    let last = last.map_or("", |chunk| chunk.valid());
    &line[..line.len() - (last.len() - last.trim_end().len())]
}

fn write_letters(letters: impl Iterator<Item = char>, mut write: impl FnMut(&[u8])) {
    letters.for_each(|letter| write(letter.encode_utf8(&mut [0; 4]).as_bytes()));
}

fn write_lower_case(ascii: &[u8], mut write: impl FnMut(&[u8])) {
    let mut lower = [0; 128];
    for piece in ascii.chunks(lower.len()) {
        lower.iter_mut().zip(piece).for_each(|(lower, byte)| *lower = byte.to_ascii_lowercase());
        write(&lower[..piece.len()]);
    }
}
