//! The part of an input that has arrived and is not yet used.

use anyhow::{Context, Error, Result, anyhow};
use encoding_rs::Encoding;
use memchr::memchr_iter;

use super::source::{Source, read_some};

/// The longest line or table row, without its line end.
const MAX_LINE: usize = 16 << 20;

/// Read at a time: small enough to stay in the cache while it is cut and hashed.
const CHUNK: usize = 128 << 10;

pub struct Window {
    pub name: String,
    source: Source,
    buffer: Vec<u8>,
    len: usize,
    ended: bool,
    /// Whether LF alone ends a line.
    raw: bool,
    /// The line ends before the buffer, and whether the last byte there is a CR.
    before: (u64, bool),
}

impl Window {
    pub fn new(name: String, source: Source, raw: bool) -> Self {
        Self { name, source, buffer: Vec::new(), len: 0, ended: false, raw, before: (0, false) }
    }

    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    pub fn encoding(&self) -> Option<&'static Encoding> {
        self.source.encoding
    }

    /// Waits for more text; `false` if there is none. The last line is given an end if it has none.
    pub fn fill(&mut self) -> Result<bool> {
        if self.ended {
            return Ok(false);
        }
        self.buffer.resize(self.buffer.len().max(self.len + CHUNK), 0);
        let room = &mut self.buffer[self.len..][..CHUNK];
        let mut more =
            read_some(&mut self.source.reader, room).with_context(|| self.name.clone())?;
        self.ended = more == 0;
        if self.ended && self.text().last().is_some_and(|&last| last != b'\n') {
            (self.buffer[self.len], more) = (b'\n', 1);
        }
        self.len += more;
        Ok(more > 0)
    }

    /// Drops the first `used` bytes.
    pub fn consume(&mut self, used: usize) {
        if used > 0 {
            self.before = (self.line_at(used) - 1, self.buffer[used - 1] == b'\r');
            self.buffer.copy_within(used..self.len, 0);
            self.len -= used;
        }
    }

    /// Refuses a line from `start` to `end` that is over the limit.
    #[inline(always)]
    pub fn check_line(&self, start: usize, end: usize) -> Result<()> {
        if end - start <= MAX_LINE { Ok(()) } else { Err(self.too_long(start)) }
    }

    #[cold]
    fn too_long(&self, start: usize) -> Error {
        anyhow!("{} is longer than {} MiB", self.place(start), MAX_LINE >> 20)
    }

    /// The input and line of a position in the text, for a message.
    pub fn place(&self, position: usize) -> String {
        format!("{}: line {}", self.name, self.line_at(position))
    }

    fn line_at(&self, position: usize) -> u64 {
        let ((lines, after_cr), text) = (self.before, &self.buffer[..position]);
        let mut ends = memchr_iter(b'\n', text).count();
        if !self.raw {
            ends += memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n')).count();
            ends -= usize::from(after_cr && text.starts_with(b"\n"));
        }
        lines + ends as u64 + 1
    }
}
