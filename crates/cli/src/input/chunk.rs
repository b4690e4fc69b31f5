//! Splitting an input into chunks of whole rows, which threads can take apart on their own.

use std::io::Read;
use std::sync::Arc;

use anyhow::{Context, Result};
use encoding_rs::Encoding;
use memchr::{memchr, memchr_iter, memchr2, memrchr, memrchr2};

use super::cells::{Comment, Row};
use super::diagnostics::{Diagnostics, Warning};
use super::json::Field;
use super::layout::{Layout, Request, SAMPLE_BYTES};
use super::peek::Reader;
use super::source::{self, Decoding};

/// The longest line or table row, without its line end.
const MAX_ROW: usize = 16 << 20;

/// Read at a time: small enough to stay in the cache while it is cut and hashed.
const CHUNK: usize = 256 << 10;

/// What the rows of an input are. A table is first a [`Request`], and then a [`Layout`].
#[derive(Clone, Debug)]
pub enum Format<T> {
    /// Each line is a key, up to its comment.
    List(Option<Comment>),
    /// Some cells of each row are.
    Table(T),
    /// Some fields of each line are.
    Json(Vec<Field>),
}

/// What is known of one input.
#[derive(Debug)]
pub struct Origin {
    /// What messages call it.
    pub name: String,
    /// What it is decoded from, unless that is UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// What its rows are.
    pub format: Format<Layout>,
    /// Whether CR ends a line, as LF does.
    pub ends_at_cr: bool,
}

impl Default for Origin {
    fn default() -> Self {
        Self { name: String::new(), encoding: None, format: Format::List(None), ends_at_cr: true }
    }
}

/// Whole rows of one input.
#[derive(Debug, Default)]
pub struct Chunk {
    /// The input.
    pub origin: Arc<Origin>,
    /// Whether it is the input's first, which has a table's titles and header.
    pub is_first: bool,
    /// Whether the chunk before ended with CR.
    follows_cr: bool,
    /// The text, and then room for more.
    buffer: Vec<u8>,
    len: usize,
}

impl Chunk {
    /// The rows. The last has a line end too.
    #[inline]
    pub fn text(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// The number of lines that end before `position`.
    pub fn lines_before(&self, position: usize) -> u64 {
        let text = &self.buffer[..position];
        let mut ends = memchr_iter(b'\n', text).count();
        if self.origin.ends_at_cr {
            ends += memchr_iter(b'\r', text).filter(|&at| text.get(at + 1) != Some(&b'\n')).count();
            ends -= usize::from(self.follows_cr && text.starts_with(b"\n"));
        }
        ends as u64
    }

    fn make_room(&mut self, more: usize) -> &mut [u8] {
        if self.buffer.len() < self.len + more {
            // Some to spare, so that it need not grow for every longer remainder.
            self.buffer.resize((self.len + more).next_multiple_of(CHUNK / 8), 0);
        }
        &mut self.buffer[self.len..][..more]
    }
}

/// One input, as it is split.
pub struct Splitter {
    reader: Reader,
    origin: Arc<Origin>,
    /// What has arrived after the last chunk.
    rest: Vec<u8>,
    follows_cr: bool,
    has_ended: bool,
}

impl Splitter {
    /// Starts on an input, and makes `chunk` its first.
    pub fn open(
        (name, reader): (String, Reader),
        decoding: Decoding,
        format: &Format<Request>,
        chunk: &mut Chunk,
        diagnostics: &mut Diagnostics,
    ) -> Result<Self> {
        let source = source::open(reader, decoding).with_context(|| name.clone())?;
        if source.looks_binary {
            let words = "or one soon after has a zero byte, so this may not be text; \
                         name its encoding with --encoding, or take its bytes with --raw";
            diagnostics.warn(Warning::Binary, 0, words);
        }
        let (reader, origin) = (source.reader, Arc::default());
        let mut splitter =
            Self { reader, origin, rest: vec![], follows_cr: false, has_ended: false };

        chunk.len = 0;
        let format = match format {
            Format::List(comment) => Format::List(comment.clone()),
            Format::Json(fields) => Format::Json(fields.clone()),
            Format::Table(request) => {
                let layout = splitter.find_layout(request, chunk, diagnostics);
                Format::Table(layout.with_context(|| name.clone())?)
            }
        };
        let ends_at_cr = !decoding.raw || !matches!(format, Format::List(_));
        splitter.origin = Arc::new(Origin { name, encoding: source.encoding, format, ends_at_cr });
        chunk.is_first = true;
        splitter.complete(chunk, diagnostics)?;
        Ok(splitter)
    }

    /// Makes `chunk` the next rows, as soon as one has arrived. False if there are no more.
    pub fn next(&mut self, chunk: &mut Chunk, diagnostics: &mut Diagnostics) -> Result<bool> {
        if self.has_ended && self.rest.is_empty() {
            return Ok(false);
        }
        if chunk.buffer.len() > 8 * CHUNK {
            // One long row must not keep its memory for good.
            chunk.buffer = Vec::new();
        }
        (chunk.len, chunk.is_first) = (0, false);
        chunk.make_room(self.rest.len()).copy_from_slice(&self.rest);
        chunk.len = self.rest.len();
        self.complete(chunk, diagnostics).map(|()| true)
    }

    fn find_layout(
        &mut self,
        request: &Request,
        chunk: &mut Chunk,
        diagnostics: &mut Diagnostics,
    ) -> Result<Layout> {
        loop {
            let known = chunk.len;
            self.read_more(chunk)?;
            // Only whole rows count, and each look starts from the top.
            let ends_a_line = memchr2(b'\n', b'\r', &chunk.text()[known..]).is_some();
            if !ends_a_line && !self.has_ended && chunk.len < SAMPLE_BYTES {
                continue;
            }
            if let Some(layout) = request.detect(chunk.text(), self.has_ended, diagnostics)? {
                return Ok(layout);
            }
        }
    }

    /// Reads until the chunk has a whole row, and keeps back what follows its last one.
    fn complete(&mut self, chunk: &mut Chunk, diagnostics: &mut Diagnostics) -> Result<()> {
        (chunk.origin, chunk.follows_cr) = (Arc::clone(&self.origin), self.follows_cr);
        let mut searched = 0;
        let end = loop {
            let end = self.end_of_rows(chunk, searched);
            if end > 0 || self.has_ended && chunk.len == 0 {
                break end;
            }
            if self.has_ended || chunk.len > MAX_ROW {
                diagnostics.fail(0, self.explain_open_row(chunk.text()));
                (chunk.len, self.has_ended) = (0, true);
                break 0;
            }
            searched = chunk.len;
            self.read_more(chunk).with_context(|| self.origin.name.clone())?;
        };
        self.rest.clear();
        self.rest.extend_from_slice(&chunk.text()[end..]);
        chunk.len = end;
        self.follows_cr = chunk.text().ends_with(b"\r");
        Ok(())
    }

    fn explain_open_row(&self, text: &[u8]) -> String {
        let too_long = format!("is longer than {} MiB", MAX_ROW >> 20);
        let advice = "if its quotes are only text, give --quoting none";
        if self.has_ended {
            format!("opens a quote that is never closed; {advice}")
        } else if self.origin.ends_at_cr && memchr2(b'\n', b'\r', text).is_some() {
            format!("{too_long}, since it opens a quote; {advice}")
        } else {
            too_long
        }
    }

    /// Waits for more text. The last line is given an end if it has none.
    fn read_more(&mut self, chunk: &mut Chunk) -> Result<()> {
        let room = chunk.make_room(CHUNK.min(MAX_ROW + 1 - chunk.len));
        let more = self.reader.read(room)?;
        room[more..].iter_mut().take(1).for_each(|next| *next = b'\n');
        self.has_ended = more == 0;
        let lacks_end = self.has_ended && chunk.text().last().is_some_and(|&last| last != b'\n');
        chunk.len += more + usize::from(lacks_end);
        Ok(())
    }

    /// Where the last whole row ends, or 0. None ends in the text that was `searched` before.
    fn end_of_rows(&self, chunk: &Chunk, searched: usize) -> usize {
        let text = chunk.text();
        let after_last_line = |from: usize, to: usize| {
            let found = if self.origin.ends_at_cr {
                memrchr2(b'\n', b'\r', &text[from..to])
            } else {
                memrchr(b'\n', &text[from..to])
            };
            found.map(|at| from + at + 1)
        };
        let Some(end) = after_last_line(searched, text.len()) else { return 0 };
        let layout = match &self.origin.format {
            Format::Table(layout) if layout.dialect.has_quoting() => layout,
            _ => return end,
        };

        // Only a row with a quote can go on past a line end.
        let (mut start, mut row) = (if chunk.is_first { layout.body } else { 0 }, Row::default());
        while let Some(len) = memchr(b'"', &text[start..end]) {
            start = after_last_line(start, start + len).unwrap_or(start);
            if layout.dialect.cut(&text[..end], start, 0, &mut row).is_none() {
                return start;
            }
            start = row.end + 1;
        }
        end
    }
}
