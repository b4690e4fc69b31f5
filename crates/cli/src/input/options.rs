//! The options that say where keys come from, and how they are made.

use std::num::NonZero;
use std::path::PathBuf;
use std::thread;

use anyhow::{Result, ensure};
use bloomkit::text::TextRules;
use bloomkit_front::units::parse_count;
use bloomkit_keys::{Funnel, KeyOptions, parse_types};
use clap::Args;
use encoding_rs::Encoding;

use super::cells::{Comment, Delimiter, Quoting};
use super::chunk::Format;
use super::json::{self, Field};
use super::layout::{Column, Request};
use super::source::{self, Decoding};
use crate::choices::{one_of, parse_size};

const KEYS: &str = "Keys (a filter records these options, and later commands follow them)";

/// Where the keys come from.
#[derive(Clone, Debug, Args)]
#[command(next_help_heading = "Input")]
pub struct Input {
    /// Files of keys, one a line, compressed or not. Standard input is read if no file is named, and
    /// for -.
    #[arg(value_name = "INPUT", help_heading = None)]
    pub inputs: Vec<PathBuf>,

    /// Take the keys from this column of a CSV or TSV file: its name, or its number from 1. Repeat
    /// it for a key of several columns. With N-, each cell from that column on is a key.
    #[arg(long, value_name = "NAME|N|N-", value_parser = Column::parse)]
    column: Vec<Column>,

    /// The first row is a header, even though --column is a number. This also makes `check` print the
    /// header.
    #[arg(long, requires = "column")]
    pub header: bool,

    /// The table's delimiter, or "tab", or "whitespace" for any run of spaces and tabs. By default it is
    /// a comma, a semicolon or a tab, whichever fits the table.
    #[arg(long, value_name = "CHAR", requires = "column", value_parser = Delimiter::parse)]
    delimiter: Option<Delimiter>,

    /// How to read quotes in the table. By default, well-formed quotes enclose a cell, and any other
    /// quote is kept as text, with a warning.
    #[arg(long, value_enum, requires = "column")]
    quoting: Option<Quoting>,

    /// Take the keys from this field of JSON Lines, such as doc.url. Repeat it for a key of several
    /// fields.
    #[arg(long, value_name = "PATH", value_parser = Field::parse)]
    #[arg(conflicts_with_all = ["column", "comment"])]
    field: Vec<Field>,

    /// Ignore each line from this mark on, such as '#'.
    #[arg(long, value_name = "MARK", allow_hyphen_values = true, value_parser = Comment::parse)]
    comment: Option<Comment>,

    /// Do not stop at a line that cannot be read, but treat it as a row without a key. A warning
    /// counts such rows.
    #[arg(long)]
    pub(super) keep_going: bool,

    /// The encoding of input that is neither UTF-8 nor UTF-16, such as windows-1252.
    #[arg(long, value_name = "NAME", conflicts_with = "raw", value_parser = source::parse_encoding)]
    encoding: Option<&'static Encoding>,

    /// The most memory that decompressing zstd or xz input may take.
    #[arg(long, value_name = "SIZE", default_value = "256MiB", value_parser = parse_size)]
    decoder_memory: u64,

    /// The number of threads; the result is the same for any. By default, one for each core.
    #[arg(long, value_name = "N", value_parser = parse_threads)]
    threads: Option<usize>,

    /// The type of the keys: text (the default), int for decimal integers, or hex for bytes written in
    /// hexadecimal. For a key of several columns or fields, you can give the type of each, as in text,int.
    #[arg(long, value_name = "TYPE", conflicts_with = "raw", help_heading = KEYS, value_parser = parse_keys)]
    keys: Option<TextRules>,

    /// The funnel that a Guava filter turns keys into bytes with, which its file does not record. By
    /// default it is string, or long with --keys int.
    #[arg(long, value_parser = one_of(Funnel::NAMES))]
    pub(super) funnel: Option<Funnel>,

    /// Treat upper and lower case alike.
    #[arg(short, long, help_heading = KEYS)]
    ignore_case: bool,

    /// Ignore white space around a key.
    #[arg(long, help_heading = KEYS)]
    trim: bool,

    /// Use each line's exact bytes, up to its LF. Nothing is decoded, and an empty line is a key too.
    #[arg(long, conflicts_with_all = ["ignore_case", "trim"], help_heading = KEYS)]
    raw: bool,
}

impl Input {
    /// What the options say about keys.
    pub(super) fn key_options(&self) -> Result<KeyOptions> {
        let keys = if self.raw { Some(TextRules::RAW) } else { self.keys };
        let (types, parts) = (keys.map_or(1, |keys| keys.parts()), self.parts());
        ensure!(
            types == 1 || types == parts,
            "--keys gives {types} types; give --column or --field once for each"
        );
        Ok(KeyOptions { keys, ignore_case: self.ignore_case, trim: self.trim, parts })
    }

    fn parts(&self) -> usize {
        (self.column.len() + self.field.len()).max(1)
    }

    /// Whether `--keys int` was given.
    pub fn has_integer_keys(&self) -> bool {
        self.keys == Some(TextRules::INTEGER)
    }

    /// An option that was given, and that has no meaning unless some input is read.
    pub fn option_that_needs_input(&self) -> Option<&'static str> {
        let options = [
            ("--column", !self.column.is_empty()),
            ("--field", !self.field.is_empty()),
            ("--comment", self.comment.is_some()),
            ("--keep-going", self.keep_going),
            ("--encoding", self.encoding.is_some()),
            ("--keys hex", self.keys == Some(TextRules::HEX)),
            ("--keys with several types", self.keys.is_some_and(|keys| keys.parts() > 1)),
            ("--funnel", self.funnel.is_some()),
            ("--ignore-case", self.ignore_case),
            ("--trim", self.trim),
            ("--raw", self.raw),
        ];
        options.into_iter().find(|&(_, is_given)| is_given).map(|(name, _)| name)
    }

    /// The number of threads to use.
    pub fn threads(&self) -> usize {
        let cores = || thread::available_parallelism().map_or(1, NonZero::get);
        self.threads.unwrap_or_else(cores)
    }

    pub(super) fn decoding(&self, rules: TextRules) -> Decoding {
        Decoding { declared: self.encoding, raw: rules.is_raw(), memory: self.decoder_memory }
    }

    pub(super) fn format(&self) -> Result<Format<Request>> {
        ensure!(self.field.len() <= json::MOST, "a key may have {} fields at most", json::MOST);
        let has_key_per_cell = self.column.iter().any(Column::has_key_per_cell);
        ensure!(
            !has_key_per_cell || self.column.len() == 1,
            "--column N- makes a key of each cell, so it must be the only --column"
        );
        let Self { column, header, delimiter, quoting, field, comment, .. } = self.clone();
        Ok(if !field.is_empty() {
            Format::Json(field)
        } else if !column.is_empty() {
            Format::Table(Request {
                columns: column,
                has_header: header,
                delimiter,
                quoting,
                comment,
            })
        } else {
            Format::List(comment)
        })
    }
}

fn parse_keys(names: &str) -> Result<TextRules> {
    let types = parse_types(names)?;
    ensure!(!types.is_raw(), "exact bytes have an option of their own, --raw");
    Ok(types)
}

fn parse_threads(text: &str) -> Result<usize, &'static str> {
    match parse_count(text) {
        Ok(threads @ 1..=1024) => Ok(threads as usize),
        _ => Err("expected a whole number in 1..=1024"),
    }
}
