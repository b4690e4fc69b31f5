//! What a command gets of its input at a time.

use std::mem;

use bloomkit::Digest;

use super::chunk::{Chunk, Format};
use super::diagnostics::{Diagnostics, Warning};
use super::hosts;
use super::keys::{Hasher, Keys, Span, span};
use super::layout::Layout;
use super::reading::Reading;
use super::rows;

/// Some rows of one input.
#[derive(Debug, Default)]
pub struct Batch {
    pub(super) chunk: Chunk,
    pub(super) diagnostics: Diagnostics,
    pub(super) keys: Keys,
    pub(super) lines: u64,
    pub(super) has_first_header: bool,
}

impl Batch {
    /// Takes the chunk apart.
    pub(super) fn hash(&mut self, reading: Reading, keeps_going: bool) {
        let (chunk, encoding) = (&self.chunk, self.chunk.origin.encoding);
        let (keys, diagnostics) = (&mut self.keys, &mut self.diagnostics);
        rows::read(chunk, &mut Hasher::new(keys, diagnostics, (reading, keeps_going), encoding));
        // `dedup` may well be meant for whole lines.
        if let (Format::List(_), true, false) =
            (&chunk.origin.format, chunk.is_first, reading.prints_header)
            && let Some(position) = hosts::starts_list(chunk.text())
        {
            let words =
                format_args!("looks like a hosts file's, and is taken whole; {}", hosts::ADVICE);
            self.diagnostics.warn(Warning::Hosts, position, words);
        }
        self.lines = chunk.lines_before(chunk.text().len());
    }

    /// One for each key. A row has at most one, unless each of its cells is a key.
    pub fn digests(&self) -> &[Digest] {
        &self.keys.digests
    }

    /// The bytes that each digest is the hash of. There are none without [`Reading::keeps_bytes`].
    pub fn key_bytes(&self) -> impl Iterator<Item = &[u8]> {
        self.keys.byte_ranges.iter().map(|range| &self.keys.bytes[range.clone()])
    }

    /// As [`Keys::others`].
    pub fn other_spellings(&self) -> &[(usize, Digest)] {
        &self.keys.others
    }

    /// The number of rows that have no key.
    pub fn keyless(&self) -> usize {
        self.keys.keyless.len()
    }

    /// The bytes of its text.
    pub fn text_len(&self) -> usize {
        self.chunk.text().len()
    }

    /// The header of the first table, if it comes before these rows. Later ones would repeat it.
    pub fn header(&self) -> Option<Vec<u8>> {
        let mut out = Vec::new();
        self.write(self.own_header().filter(|_| self.has_first_header).into_iter(), &mut out);
        (!out.is_empty()).then_some(out)
    }

    pub(super) fn layout(&self) -> Option<&Layout> {
        match &self.chunk.origin.format {
            Format::Table(layout) => Some(layout),
            _ => None,
        }
    }

    pub(super) fn own_header(&self) -> Option<Span> {
        self.layout().filter(|_| self.chunk.is_first)?.header.clone().map(span)
    }

    /// The rows whose answer is `wanted`, where one with several keys has the answer "any".
    fn rows_of_many_keys(&self, answers: &[bool], wanted: bool) -> Option<Vec<Span>> {
        self.layout().filter(|layout| layout.has_key_per_cell)?;
        let keys = Vec::from_iter(self.keys.rows.iter().zip(answers));
        let rows = keys.chunk_by(|one, other| one.0 == other.0);
        let selected = rows.filter(|keys| keys.iter().any(|key| *key.1) == wanted);
        Some(selected.map(|keys| keys[0].0.clone()).collect())
    }

    /// The number of rows whose answer is `wanted`.
    pub fn count(&self, answers: &[bool], wanted: bool) -> usize {
        let each_alone = || answers.iter().filter(|&&answer| answer == wanted).count();
        self.rows_of_many_keys(answers, wanted).map_or_else(each_alone, |rows| rows.len())
    }

    /// Makes `out` the rows whose answer is `wanted`, and with `keyless` those that have no key.
    pub fn select(&self, answers: &[bool], wanted: bool, keyless: bool, out: &mut Vec<u8>) {
        out.clear();
        if let Some(rows) = self.rows_of_many_keys(answers, wanted) {
            return self.write_among_keyless(rows.into_iter(), keyless, out);
        }
        let rows = self.keys.rows.iter().zip(answers).filter(|(_, answer)| **answer == wanted);
        self.write_among_keyless(rows.map(|(row, _)| row.clone()), keyless, out);
    }

    fn write_among_keyless(
        &self,
        rows: impl Iterator<Item = Span>,
        keyless: bool,
        out: &mut Vec<u8>,
    ) {
        if keyless && self.keyless() > 0 {
            let mut rows = Vec::from_iter(rows.chain(self.keys.keyless.iter().cloned()));
            rows.sort_by_key(|row| row.start);
            self.write(rows.into_iter(), out);
        } else {
            self.write(rows, out);
        }
    }

    /// Appends rows as they came, each ending with LF. Those that adjoin are copied as one.
    fn write(&self, rows: impl Iterator<Item = Span>, out: &mut Vec<u8>) {
        let (text, mut run) = (self.chunk.text(), 0..0);
        for row in rows {
            let (start, end) = (row.start as usize, row.end as usize);
            if start != run.end {
                out.extend_from_slice(&text[mem::replace(&mut run, start..start)]);
            }
            run.end = end + 1;
            if text[end] == b'\r' {
                out.extend_from_slice(&text[mem::take(&mut run)]);
                out.push(b'\n');
            }
        }
        out.extend_from_slice(&text[run]);
    }
}
