//! Finding a table's delimiter, header and columns from its first rows.

use std::cmp::Reverse;
use std::ops::Range;

use anyhow::{Result, bail};
use bloomkit::Digest;
use bloomkit::text::TextRules;

use super::cells::{Comment, Delimiter, Dialect, Quoting, Row};
use super::diagnostics::{Diagnostics, Warning};

/// In order of preference: a file that has tabs or semicolons as well as commas uses the commas for
/// decimals or in text.
const DELIMITERS: [u8; 3] = *b"\t;,";

/// These are too common in keys to be taken for the delimiter unasked.
const OTHER_DELIMITERS: [(char, &str); 3] = [('|', "'|'"), (':', "':'"), (' ', "whitespace")];

/// The header must be among so many rows, and within so many bytes.
const SAMPLE_ROWS: usize = 100;
pub const SAMPLE_BYTES: usize = 1 << 20;

/// A column that the user asked for.
#[derive(Clone, Debug)]
pub struct Column(String, Reach);

/// Whether a column stands for itself, or for each from it on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reach {
    One,
    Onward,
}

impl Column {
    /// Reads the value of `--column`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        match text.trim() {
            "" | "0" | "0-" => Err("expected a column's name, or its number from 1"),
            text => {
                Ok(match text.strip_suffix('-').filter(|first| first.parse::<usize>().is_ok()) {
                    Some(first) => Self(first.to_owned(), Reach::Onward),
                    None => Self(text.to_owned(), Reach::One),
                })
            }
        }
    }

    /// Whether each cell from it on is a key.
    pub fn has_key_per_cell(&self) -> bool {
        self.1 == Reach::Onward
    }

    /// Its index, if it is a number and the table has so many columns. A number past the last
    /// column may be a name, such as a year.
    fn by_number(&self, widest: usize) -> Option<usize> {
        self.0.parse::<usize>().ok().filter(|number| (1..=widest).contains(number)).map(|n| n - 1)
    }

    /// Case counts only between two columns.
    fn by_name(&self, names: &[String]) -> Option<usize> {
        let folded = |name: &String| {
            TextRules::NFC.with_ignore_case().key(name).ok().map(|key| Digest::new(&key, 0))
        };
        let loosely = || names.iter().position(|name| folded(name) == folded(&self.0));
        names.iter().position(|name| *name == self.0).or_else(loosely)
    }

    fn is_number(&self) -> bool {
        self.0.parse::<usize>().is_ok()
    }
}

/// What the options say about a table.
#[derive(Clone, Debug)]
pub struct Request {
    /// The columns that make a key.
    pub columns: Vec<Column>,
    /// Whether there is a header, though all columns are numbers.
    pub has_header: bool,
    /// By default it is found out.
    pub delimiter: Option<Delimiter>,
    /// As in [`Dialect`].
    pub quoting: Option<Quoting>,
    /// As in [`Dialect`].
    pub comment: Option<Comment>,
}

/// Where the keys of a table are.
#[derive(Debug)]
pub struct Layout {
    /// How it is written.
    pub dialect: Dialect,
    /// The columns that make a key, counted from 0.
    pub columns: Vec<usize>,
    /// Whether each cell from the one column on is a key.
    pub has_key_per_cell: bool,
    /// The header's cells.
    pub names: Vec<String>,
    /// The usual number of cells in a row.
    pub width: usize,
    /// The header's place in the text, up to its line end. The rows above it are titles.
    pub header: Option<Range<usize>>,
    /// Where the rows with keys start.
    pub body: usize,
}

impl Request {
    /// The layout of the table that starts with `text`, or `None` if it takes more to be sure.
    pub fn detect(
        &self,
        text: &[u8],
        is_all: bool,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Layout>> {
        let text = &text[..text.len().min(SAMPLE_BYTES)];
        let (start, declared) = read_preamble(text);
        let delimiter = self.delimiter.or(declared);
        let delimiters = delimiter.map_or(DELIMITERS.map(Delimiter::Byte).into(), |it| vec![it]);
        let sample = |delimiter| {
            let dialect =
                Dialect { delimiter, quoting: self.quoting, comment: self.comment.clone() };
            Sample::new(text, start, dialect)
        };
        let samples = Vec::from_iter(delimiters.into_iter().map(sample));
        let likeliest =
            first_best(&samples, |sample| (sample.width > 1, sample.agreeing, sample.width));
        let Some(likeliest) = likeliest else { unreachable!("there is a delimiter") };
        let complete = is_all || text.len() == SAMPLE_BYTES || likeliest.rows.len() == SAMPLE_ROWS;

        let name = self.columns.iter().find(|column| !column.is_number());
        let (sample, header) = if let Some(found) = name.and_then(|name| by_name(&samples, name)) {
            (found.0, Some(found.1))
        } else if self.columns.iter().all(|column| column.by_number(likeliest.widest).is_some()) {
            // One row may be a title; two that agree are a table.
            let is_table = likeliest.agreeing > 1 && likeliest.width > 1;
            if !(complete || is_table || delimiter.is_some() && !self.has_header) {
                return Ok(None);
            }
            (likeliest, self.has_header.then(|| likeliest.header_row()))
        } else if !complete {
            return Ok(None);
        } else if !likeliest.rows.is_empty() {
            (likeliest, Some(likeliest.header_row()))
        } else if is_all && likeliest.end == text.len() {
            return Ok(Some(likeliest.layout(vec![0; self.columns.len()], None)));
        } else {
            bail!("its first row has an unclosed quote, or is too long; see --quoting");
        };

        let advice = sample.other_delimiter().filter(|_| delimiter.is_none());
        let advice =
            advice.map(|it| format!("if that is what separates its cells, give --delimiter {it}"));
        let columns = self.find_columns(sample, header, advice.as_deref())?;
        if let Some(advice) = advice {
            let words = format!(
                "and the others are taken whole, since no comma, semicolon or tab was found; {advice}"
            );
            diagnostics.warn(Warning::Delimiter, sample.rows[0].span.start, words);
        }
        let titles = &sample.rows[..header.unwrap_or(0)];
        if let Some(title) = titles.iter().find(|row| row.filled() >= sample.width.min(2)) {
            let words = "is skipped as a title above the header; \
                         to read every row, give --column a number, without --header";
            diagnostics.warn(Warning::Title, title.span.start, words);
        }
        Ok(Some(Layout {
            has_key_per_cell: self.columns.iter().any(Column::has_key_per_cell),
            ..sample.layout(columns, header)
        }))
    }

    fn find_columns(
        &self,
        sample: &Sample,
        header: Option<usize>,
        advice: Option<&str>,
    ) -> Result<Vec<usize>> {
        let names = header.map_or(&[][..], |row| &sample.rows[row].cells);
        let find = |column: &Column| match column.by_number(sample.widest).or(column.by_name(names))
        {
            Some(index) => Ok(index),
            None => {
                let advice = advice.map(|advice| format!("; {advice}")).unwrap_or_default();
                bail!("there is no column {:?}; the columns are {names:?}{advice}", column.0)
            }
        };
        self.columns.iter().map(find).collect()
    }
}

/// Where the table starts, and the delimiter that a first line such as `sep=;` declares.
fn read_preamble(text: &[u8]) -> (usize, Option<Delimiter>) {
    // Raw text still has its byte-order mark.
    let start = if text.starts_with("\u{feff}".as_bytes()) { 3 } else { 0 };
    let Some(len) = memchr::memchr2(b'\n', b'\r', &text[start..]) else { return (start, None) };
    let line = &text[start..][..len];
    let line = line.strip_prefix(b"\"").and_then(|it| it.strip_suffix(b"\"")).unwrap_or(line);
    let declared = match line.split_at_checked(4) {
        Some((word, value)) if word.eq_ignore_ascii_case(b"sep=") => str::from_utf8(value).ok(),
        _ => None,
    };
    let is_mark = |value: &&str| !value.starts_with(char::is_alphanumeric);
    match declared.filter(is_mark).and_then(|value| Delimiter::parse(value).ok()) {
        Some(delimiter) => (start + len + 1, Some(delimiter)),
        None => (start, None),
    }
}

/// The header is the first row that has the name and other cells too, or else the name alone.
fn by_name<'a>(samples: &'a [Sample], name: &Column) -> Option<(&'a Sample, usize)> {
    let rows = samples.iter().flat_map(|sample| (0..sample.rows.len()).map(move |at| (sample, at)));
    let named = rows.filter(|&(sample, at)| name.by_name(&sample.rows[at].cells).is_some());
    first_best(named, |&(sample, at)| {
        let row = &sample.rows[at];
        (row.filled() > 1, Reverse(row.span.start), row.filled(), sample.alike(row))
    })
}

fn first_best<T, S: Ord>(items: impl IntoIterator<Item = T>, score: impl Fn(&T) -> S) -> Option<T> {
    items.into_iter().min_by_key(|item| Reverse(score(item)))
}

/// The first rows, as one dialect would cut them.
struct Sample {
    dialect: Dialect,
    rows: Vec<SampleRow>,
    start: usize,
    end: usize,
    /// The most common number of cells in a row, and how many rows have it.
    width: usize,
    agreeing: usize,
    widest: usize,
}

struct SampleRow {
    span: Range<usize>,
    cells: Vec<String>,
}

impl SampleRow {
    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

impl Sample {
    fn new(text: &[u8], start: usize, dialect: Dialect) -> Self {
        let (mut rows, mut row, mut end, mut scratch) = (Vec::new(), Row::default(), start, vec![]);
        while rows.len() < SAMPLE_ROWS && dialect.cut(text, end, usize::MAX, &mut row).is_some() {
            let cells = row.cells.iter().map(|cell| {
                String::from_utf8_lossy(cell.text(text, &mut scratch)).trim().to_owned()
            });
            if !row.cells.is_empty() {
                rows.push(SampleRow { span: end..row.end, cells: cells.collect() });
            }
            end = row.end + 1;
        }
        let mut sample = Self { dialect, rows, start, end, width: 0, agreeing: 0, widest: 0 };
        let widths = sample.rows.iter().map(|row| (sample.alike(row), row.cells.len()));
        (sample.agreeing, sample.width) = widths.max().unwrap_or((0, 0));
        sample.widest = sample.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        sample
    }

    /// The number of rows that are as wide as `row`.
    fn alike(&self, row: &SampleRow) -> usize {
        self.rows.iter().filter(|other| other.cells.len() == row.cells.len()).count()
    }

    fn layout(&self, columns: Vec<usize>, header: Option<usize>) -> Layout {
        let names = header.map(|row| self.rows[row].cells.clone()).unwrap_or_default();
        let header = header.map(|row| self.rows[row].span.clone());
        let body = header.as_ref().map_or(self.start, |header| header.end + 1);
        let dialect = self.dialect.clone();
        Layout { dialect, columns, has_key_per_cell: false, names, width: self.width, header, body }
    }

    /// The first row that is as wide as the table, and is not a title with empty cells after it.
    fn header_row(&self) -> usize {
        let is_header =
            |row: &SampleRow| row.cells.len() == self.width && row.filled() >= self.width.min(2);
        self.rows.iter().position(is_header).unwrap_or(0)
    }

    /// If no delimiter was found, the value of `--delimiter` that would split every row.
    fn other_delimiter(&self) -> Option<&'static str> {
        let splits =
            |mark| self.rows.iter().all(|row| row.cells.iter().any(|it| it.contains(mark)));
        let other = OTHER_DELIMITERS.into_iter().find(|&(mark, _)| self.width == 1 && splits(mark));
        other.map(|(_, value)| value)
    }
}
