//! Finding a table's delimiter, header and column from its first rows.

use std::cmp::Reverse;

use anyhow::{Result, bail};
use caseless::canonical_caseless_match_str;

use super::table::Parser;
use super::window::Window;

/// In order of preference: a file that has tabs or semicolons as well as commas uses the commas for
/// decimals or in text.
const DELIMITERS: [u8; 3] = *b"\t;,";

/// The header must be among so many rows, and within so many bytes.
const SAMPLE_ROWS: usize = 100;
const SAMPLE_BYTES: usize = 1 << 20;

/// The column that the user asked for.
#[derive(Clone, Debug)]
pub struct Column(String);

impl Column {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.trim() {
            "" | "0" => Err("expected a column's name, or its number from 1"),
            text => Ok(Self(text.to_owned())),
        }
    }
}

pub fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] if !b"\"\r\n".contains(&byte) => Ok(byte),
        _ => Err("expected one ASCII character, or \"tab\""),
    }
}

/// Where the keys of a table are.
pub struct Layout {
    pub delimiter: u8,
    /// Counted from 0, as is `column`. The rows above it are titles.
    pub header_row: Option<usize>,
    pub column: usize,
}

/// Reads only as far as it takes to be sure, and uses nothing up.
pub fn detect(
    window: &mut Window,
    Column(wanted): &Column,
    has_header: bool,
    delimiter: Option<u8>,
) -> Result<Layout> {
    let delimiters = delimiter.as_ref().map_or(&DELIMITERS[..], std::slice::from_ref);
    let mut parsers: Vec<Parser> = delimiters.iter().copied().map(Parser::new).collect();
    loop {
        let more = window.fill()?;
        let text = &window.text()[..window.text().len().min(SAMPLE_BYTES)];
        let samples: Vec<Sample> =
            parsers.iter_mut().map(|parser| Sample::new(text, parser)).collect();
        let likeliest =
            first_best(&samples, |sample| (sample.width > 1, sample.agreeing, sample.width));
        let Some(likeliest) = likeliest else { unreachable!("there is a delimiter") };
        let complete = !more || text.len() == SAMPLE_BYTES || likeliest.rows.len() == SAMPLE_ROWS;

        let number = wanted.parse::<usize>().ok();
        let widest = likeliest.rows.iter().map(Vec::len).max().unwrap_or(0);
        if let Some(number) = number.filter(|number| (1..=widest).contains(number)) {
            // One row may be a title; two that agree are a table.
            let is_table = likeliest.agreeing > 1 && likeliest.width > 1;
            if complete || is_table || delimiter.is_some() && !has_header {
                return Ok(likeliest.layout(has_header.then(|| likeliest.header_row()), number - 1));
            }
        } else if let (None, Some(layout)) = (number, by_name(&samples, wanted)) {
            return Ok(layout);
        } else if complete && text.trim_ascii().is_empty() {
            return Ok(likeliest.layout(None, 0));
        } else if complete {
            let header_row = likeliest.header_row();
            let Some(names) = likeliest.rows.get(header_row) else {
                bail!("{} has an unclosed quote, or is too long for a header", window.place(0));
            };
            // A number past the last column may be a name, such as a year.
            return match names.iter().position(|name| name == wanted) {
                Some(column) => Ok(likeliest.layout(Some(header_row), column)),
                None => bail!(
                    "{}: there is no column {wanted:?}; the columns are {names:?}",
                    window.name
                ),
            };
        }
    }
}

/// The header is the first row that has the name and other cells too, or else the name alone. Case
/// counts only between two columns.
fn by_name(samples: &[Sample], name: &str) -> Option<Layout> {
    let candidates = samples.iter().flat_map(|sample| {
        let has_name = move |(row, cells): (usize, &Vec<String>)| {
            let loosely = || cells.iter().position(|cell| canonical_caseless_match_str(cell, name));
            let column = cells.iter().position(|cell| cell == name).or_else(loosely)?;
            let alike = sample.rows.iter().filter(|other| other.len() == cells.len()).count();
            Some((
                (filled(cells) > 1, Reverse(row), filled(cells), alike),
                sample.layout(Some(row), column),
            ))
        };
        sample.rows.iter().enumerate().filter_map(has_name)
    });
    first_best(candidates, |(score, _)| *score).map(|(_, layout)| layout)
}

fn first_best<T, S: Ord>(items: impl IntoIterator<Item = T>, score: impl Fn(&T) -> S) -> Option<T> {
    items.into_iter().min_by_key(|item| Reverse(score(item)))
}

fn filled(cells: &[String]) -> usize {
    cells.iter().filter(|cell| !cell.is_empty()).count()
}

/// The first rows, as one delimiter would cut them.
struct Sample {
    delimiter: u8,
    rows: Vec<Vec<String>>,
    /// The most common number of cells in a row, and how many rows have it.
    width: usize,
    agreeing: usize,
}

impl Sample {
    fn new(text: &[u8], parser: &mut Parser) -> Self {
        parser.restart();
        let (mut rows, mut cells, mut position) = (Vec::new(), Vec::new(), 0);
        while rows.len() < SAMPLE_ROWS {
            let Some(ends_row) = parser.read_field(text, &mut position, true) else { break };
            cells.push(String::from_utf8_lossy(parser.kept()).trim().to_owned());
            parser.forget();
            if ends_row {
                rows.push(std::mem::take(&mut cells));
            }
        }
        let with_width = |width| (rows.iter().filter(|row| row.len() == width).count(), width);
        let (agreeing, width) =
            rows.iter().map(|row| with_width(row.len())).max().unwrap_or((0, 0));
        Self { delimiter: parser.delimiter, rows, width, agreeing }
    }

    fn layout(&self, header_row: Option<usize>, column: usize) -> Layout {
        Layout { delimiter: self.delimiter, header_row, column }
    }

    /// The first row that is as wide as the table, and is not a title with empty cells after it.
    fn header_row(&self) -> usize {
        let is_header =
            |row: &Vec<String>| row.len() == self.width && filled(row) >= self.width.min(2);
        self.rows.iter().position(is_header).unwrap_or(0)
    }
}
