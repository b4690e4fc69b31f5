//! One version of a filter, as a patch sees it: a header, arrays of cells, and a checksum.

use alloc::borrow::Cow;
use alloc::vec;
use alloc::vec::Vec;

use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::stored::{CellKind, Header, Part, RawStore, Sink, Writable};

use crate::cells::{self, Word};
use crate::section::Span;

pub(crate) struct Version<'a> {
    pub(crate) header: Header,
    /// The bare payload.
    pub(crate) parts: Vec<Part<'a>>,
    pub(crate) checksum: u64,
}

impl<'a> Version<'a> {
    /// Borrows the filter's memory. A filter that other threads can change is copied in one pass instead,
    /// so that the checksum is that of the copy.
    pub(crate) fn of<F: RawStore>(filter: &'a F) -> Result<Self, Error> {
        match filter.parts() {
            Some(parts) => {
                Ok(Self { header: Header::of(filter), parts, checksum: checksum_of(filter) })
            }
            None => filter.with_consistent_view(Version::copy_of),
        }
    }

    fn copy_of(filter: &dyn Writable) -> Result<Version<'static>, Error> {
        let Some(lent) = filter.lend_parts() else { return Version::from_stored_form(filter) };
        let mut parts = Vec::new();
        for Part { bytes, kind } in lent {
            let mut copy = with_room_for(bytes.len() as u64)?;
            copy.extend_from_slice(&bytes);
            parts.push(Part { bytes: copy.into(), kind });
        }
        Ok(Version { header: filter.header(), parts, checksum: checksum_of(filter) })
    }

    fn from_stored_form(filter: &dyn Writable) -> Result<Self, Error> {
        let header = filter.header();
        let mut bytes = with_room_for(header.file_len())?;
        filter.write(&mut bytes)?;
        let checksum = LastWord::of(&bytes);
        bytes.truncate(bytes.len() - 8);

        let header_len = bytes.len() - header.layout.payload_len as usize;
        bytes.drain(..header_len);
        filter.make_bare(&mut bytes);
        let parts = vec![Part { bytes: bytes.into(), kind: CellKind::Bits }];
        Ok(Self { header, parts, checksum })
    }

    /// Each part, with its place in the payload.
    pub(crate) fn placed_parts(&self) -> impl Iterator<Item = (Span, &Part<'a>)> {
        self.parts.iter().scan(0, |start, part| {
            let span = Span { start: *start, len: part.bytes.len() as u64 / 8 };
            *start += span.len;
            Some((span, part))
        })
    }

    /// Some words of the payload. They are copied only if they lie in several parts.
    pub(crate) fn words_in(&self, wanted: Span) -> Result<Cow<'_, [Word]>, Error> {
        let end = wanted.start.saturating_add(wanted.len);
        if end > self.header.layout.payload_len / 8 {
            return Err(corrupt("a section starts from words that the base does not have"));
        }
        let mut gathered = Vec::new();
        for (span, part) in self.placed_parts() {
            let within = |word: u64| word.saturating_sub(span.start).min(span.len) as usize;
            let piece = &cells::words(&part.bytes)[within(wanted.start)..within(end)];
            if piece.len() as u64 == wanted.len {
                return Ok(Cow::Borrowed(piece));
            }
            cells::reserve(&mut gathered, piece.len())?;
            gathered.extend_from_slice(piece);
        }
        Ok(Cow::Owned(gathered))
    }
}

fn with_room_for(bytes: u64) -> Result<Vec<u8>, Error> {
    let mut room = Vec::new();
    room.try_reserve_exact(bytes as usize).map_err(|_| Error::OutOfMemory { bytes })?;
    Ok(room)
}

/// The checksum that ends the filter's stored form. It takes one pass over the filter, and no copy.
pub(crate) fn checksum_of(filter: &dyn Writable) -> u64 {
    let mut last = LastWord(0);
    filter.write(&mut last).expect("this sink takes every byte");
    last.0
}

/// A sink that keeps only the last word that it was given.
struct LastWord(u64);

impl LastWord {
    fn of(bytes: &[u8]) -> u64 {
        bytes.last_chunk().map_or(0, |&word| u64::from_le_bytes(word))
    }
}

impl Sink for LastWord {
    fn put(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.0 = Self::of(bytes);
        Ok(())
    }
}
