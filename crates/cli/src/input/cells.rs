//! Cutting a table's row into cells.
//!
//! CSV parsers take a quote at the start of a cell for quoting, whatever follows, and so swallow
//! rows of a table that has none. Here it is quoting only if it closes where a cell ends.

use std::ops::Range;

use clap::ValueEnum;
use memchr::{memchr, memchr2, memmem};

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Delimiter {
    /// One byte.
    Byte(u8),
    /// Any run of spaces and tabs.
    Whitespace,
}

impl Delimiter {
    /// Reads the value of `--delimiter`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.as_bytes() {
            b"whitespace" => Ok(Self::Whitespace),
            b"tab" | b"\\t" => Ok(Self::Byte(b'\t')),
            &[byte] if !b"\"\r\n".contains(&byte) => Ok(Self::Byte(byte)),
            _ => Err("expected one ASCII character, \"tab\" or \"whitespace\""),
        }
    }

    /// Where the first one is in `text`.
    #[inline]
    pub fn find(self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Byte(byte) => memchr(byte, text),
            Self::Whitespace => memchr2(b' ', b'\t', text),
        }
    }
}

/// What a quote means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Quoting {
    /// Quotes enclose cells, as spreadsheets write them. Bad quoting is an error.
    Csv,
    /// A quote is a character like any other.
    None,
}

/// How a table is written.
#[derive(Clone, Debug)]
pub struct Dialect {
    /// What stands between cells.
    pub delimiter: Delimiter,
    /// Unless the user has said, quoting is what is well formed.
    pub quoting: Option<Quoting>,
    /// What starts a comment.
    pub comment: Option<Comment>,
}

/// The mark from which the rest of a line is ignored.
#[derive(Clone, Debug)]
pub struct Comment(Box<memmem::Finder<'static>>);

impl Comment {
    /// Reads the value of `--comment`.
    pub fn parse(mark: &str) -> Result<Self, &'static str> {
        if mark.trim().is_empty() || mark.contains(['"', '\r', '\n']) {
            return Err("expected a mark such as '#' or '//'");
        }
        Ok(Self(Box::new(memmem::Finder::new(mark).into_owned())))
    }

    /// `line` without its comment, and without the spaces before that.
    #[inline]
    pub fn strip<'a>(&self, line: &'a [u8]) -> &'a [u8] {
        self.0.find(line).map_or(line, |at| line[..at].trim_ascii_end())
    }
}

/// One cell of a row.
#[derive(Clone, Debug)]
pub struct Cell {
    /// Its place in the text, within its quotes if it has any.
    span: Range<usize>,
    has_doubled_quotes: bool,
}

impl Cell {
    /// Its text. That is made in `scratch` if quotes must be undoubled.
    #[inline]
    pub fn text<'a>(&self, text: &'a [u8], scratch: &'a mut Vec<u8>) -> &'a [u8] {
        let mut rest = &text[self.span.clone()];
        if !self.has_doubled_quotes {
            return rest;
        }
        scratch.clear();
        while let Some(at) = memchr(b'"', rest) {
            scratch.extend_from_slice(&rest[..=at]);
            rest = &rest[at + 2..];
        }
        scratch.extend_from_slice(rest);
        scratch
    }
}

/// What may be wrong with the quotes of a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum QuoteProblem {
    /// A quote starts a cell, and does not close at the end of one. It is kept as text.
    Stray,
    /// A quote follows spaces at the start of a cell. It is kept as text.
    AfterSpace,
    /// A quoted cell holds a line end.
    ManyLines,
}

/// A row, as far as it was cut.
#[derive(Debug, Default)]
pub struct Row {
    /// Its first cells. There are none in a line that is blank or a comment.
    pub cells: Vec<Cell>,
    /// The place of its line end.
    pub end: usize,
    /// The worst problem with its quotes.
    pub quote_problem: Option<QuoteProblem>,
}

impl Dialect {
    /// Whether a row can go on past a line end.
    pub fn has_quoting(&self) -> bool {
        match self.quoting {
            Some(quoting) => quoting == Quoting::Csv,
            None => self.delimiter != Delimiter::Whitespace,
        }
    }

    /// Cuts the `wanted` first cells from the row at `start`. `None` if the text ends inside it.
    #[inline]
    pub fn cut(&self, text: &[u8], start: usize, wanted: usize, row: &mut Row) -> Option<()> {
        row.cells.clear();
        row.quote_problem = None;
        let mut end = self.find_ends(text, start, row)?;
        if text[start..end].trim_ascii().is_empty() && self.is_blank(&text[start..end]) {
            return Some(());
        }
        let has_quotes = self.has_quoting() && memchr(b'"', &text[start..end]).is_some();

        let mut at = start;
        while has_quotes || row.cells.len() < wanted {
            if self.delimiter == Delimiter::Whitespace {
                at += count_spaces(&text[at..end], b" \t");
                if at == end {
                    break;
                }
            }
            let mut cell = Cell { span: at..at, has_doubled_quotes: false };
            let (after, is_quoted) = if has_quotes {
                self.pass_quotes(text, &mut cell, &mut end, row.cells.len() < wanted, row)?
            } else {
                (at, false)
            };
            let delimiter = self.delimiter.find(&text[after..end]).map(|len| after + len);
            if !is_quoted {
                cell.span.end = delimiter.unwrap_or(end);
            }
            if row.cells.len() < wanted {
                row.cells.push(cell);
            }
            let Some(delimiter) = delimiter else { break };
            at = delimiter + 1;
        }
        Some(())
    }

    /// Whether a line of white space has no cells, which it has if that is the delimiter.
    fn is_blank(&self, spaces: &[u8]) -> bool {
        self.delimiter == Delimiter::Whitespace || self.delimiter.find(spaces).is_none()
    }

    /// Sets the row's end to the next line end, and returns where the line's cells end.
    #[inline]
    fn find_ends(&self, text: &[u8], from: usize, row: &mut Row) -> Option<usize> {
        row.end = from + memchr2(b'\n', b'\r', &text[from..])?;
        let line = &text[from..row.end];
        Some(from + self.comment.as_ref().map_or(line, |comment| comment.strip(line)).len())
    }

    /// Passes the quotes of the `cell` that starts here. Returns the place from which to look for
    /// its delimiter, and whether it is quoted; then its span is set, and `end` may have moved.
    fn pass_quotes(
        &self,
        text: &[u8],
        cell: &mut Cell,
        end: &mut usize,
        is_wanted: bool,
        row: &mut Row,
    ) -> Option<(usize, bool)> {
        let (start, is_declared) = (cell.span.start, self.quoting.is_some());
        let padding: &[u8] = match self.delimiter {
            Delimiter::Byte(b' ') | Delimiter::Whitespace => b"",
            Delimiter::Byte(_) => b" ",
        };
        let open = start + count_spaces(&text[start..*end], padding);
        if open == *end || text[open] != b'"' {
            return Some((start, false));
        }
        if open > start && !is_declared {
            row.quote_problem = row.quote_problem.or(is_wanted.then_some(QuoteProblem::AfterSpace));
            return Some((start, false));
        }

        let (mut after, mut has_doubled_quotes) = (open + 1, false);
        loop {
            after += memchr(b'"', &text[after..])? + 1;
            if *text.get(after)? != b'"' {
                break;
            }
            (after, has_doubled_quotes) = (after + 1, true);
        }
        let (line_end, is_one_line) = (row.end, after <= row.end);
        let cells_end = if after <= *end { *end } else { self.find_ends(text, after, row)? };
        let rest = &text[after..cells_end];
        let rest = if is_declared { &rest[count_spaces(rest, padding)..] } else { rest };
        if rest.is_empty() || self.delimiter.find(&rest[..1]).is_some() {
            (*cell, *end) = (Cell { span: open + 1..after - 1, has_doubled_quotes }, cells_end);
            row.quote_problem =
                row.quote_problem.or((!is_one_line).then_some(QuoteProblem::ManyLines));
            return Some((after, true));
        }

        (row.end, row.quote_problem) = (line_end, Some(QuoteProblem::Stray));
        // In `"Smith, Jo" Jr` the comma is surely text. A tab hardly ever is.
        let shields = after <= *end && self.delimiter != Delimiter::Byte(b'\t');
        Some((if shields { after } else { start }, false))
    }
}

fn count_spaces(text: &[u8], spaces: &[u8]) -> usize {
    text.iter().take_while(|byte| spaces.contains(byte)).count()
}
