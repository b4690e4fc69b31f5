//! bincode 2's own traits, with the bytes that serde's sequence of words would give.

use alloc::string::ToString;
use alloc::vec::Vec;

use bincode::config::{Config, Endianness, IntEncoding};
use bincode::de::read::Reader;
use bincode::de::{Decode, Decoder};
use bincode::enc::write::Writer;
use bincode::enc::{Encode, Encoder};
use bincode::error::{DecodeError, EncodeError};

use super::read::worded_for;
use super::words::{Failure, message_of, receive, send, word_count, words};
use super::{RawStore, Writable};
use crate::Error;
use crate::digester::Unlock;
use crate::error::corrupt;

/// Whether this configuration writes a word as the stored form does, so that bytes can be copied.
fn is_verbatim(config: &impl Config) -> bool {
    config.int_encoding() == IntEncoding::Fixed && config.endianness() == Endianness::Little
}

/// `Encode::encode` for any variant.
pub fn encode<T: RawStore, E: Encoder>(filter: &T, encoder: &mut E) -> Result<(), EncodeError> {
    filter.with_consistent_view(|filter| encode_words(filter, encoder))
}

fn encode_words(filter: &dyn Writable, encoder: &mut impl Encoder) -> Result<(), EncodeError> {
    word_count(filter).encode(encoder)?;
    let carry = |bytes: &[u8]| {
        if is_verbatim(encoder.config()) {
            encoder.writer().write(bytes)
        } else {
            words(bytes).try_for_each(|word| word.encode(encoder))
        }
    };
    send(filter, carry).map_err(|failure| match failure {
        Failure::Ours(error) => EncodeError::OtherString(error.to_string()),
        Failure::Theirs(error) => error,
    })
}

/// `Decode::decode` for any variant.
pub fn decode<T: RawStore, D: Decoder>(decoder: &mut D) -> Result<T, DecodeError> {
    let mut left = u64::decode(decoder).map_err(explain_configuration::<T>)?;
    let mut is_start = true;
    let carry = |bytes: &mut [u8]| {
        let count = left.min(bytes.len() as u64 / 8);
        left -= count;
        let bytes = &mut bytes[..count as usize * 8];
        if is_verbatim(decoder.config()) {
            decoder.claim_bytes_read(bytes.len())?;
            decoder.reader().read(bytes)?;
        } else {
            for slot in bytes.as_chunks_mut().0 {
                *slot = match u64::decode(decoder) {
                    Ok(word) => word.to_le_bytes(),
                    Err(error) if is_start => return Err(explain_configuration::<T>(error)),
                    Err(error) => return Err(error),
                };
            }
        }
        is_start = false;
        Ok(bytes.len())
    };
    receive(carry, Unlock::Unkeyed).map_err(|failure| match failure {
        Failure::Ours(error) => DecodeError::OtherString(message_of(&error)),
        Failure::Theirs(error) => error,
    })
}

/// A fixed-width length, read as integers of variable width, can fail in bincode before the magic bytes are
/// compared. That gets the same message as wrong magic bytes, which names the configurations.
fn explain_configuration<T: RawStore>(error: DecodeError) -> DecodeError {
    match error {
        DecodeError::InvalidIntegerType { .. } => {
            DecodeError::OtherString(worded_for::<T>(Error::NotAFilter).to_string())
        }
        other => other,
    }
}

/// The fixed-width encoding: the number of words, then the stored form.
pub fn to_bincode(filter: &impl RawStore) -> Vec<u8> {
    filter.with_consistent_view(|filter| {
        super::append(filter, word_count(filter).to_le_bytes().into())
    })
}

/// Loads the fixed-width encoding, with our own errors.
pub fn from_bincode<T: RawStore>(bytes: &[u8], unlock: Unlock) -> Result<T, Error> {
    let (&count, stored) =
        bytes.split_first_chunk().ok_or_else(|| worded_for::<T>(Error::Truncated))?;
    let (filter, count) = (super::read_slice(stored, None, unlock)?, u64::from_le_bytes(count));
    if count != stored.len() as u64 / 8 {
        let error =
            corrupt(format_args!("its length says {count} words, not {}", stored.len() / 8));
        return Err(worded_for::<T>(error));
    }
    Ok(filter)
}
