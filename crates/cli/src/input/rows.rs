//! Taking a chunk apart: each row gives the text of a key, or has none.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use memchr::{memchr, memchr_iter, memchr2_iter};

use super::cells::{Comment, Delimiter, QuoteProblem, Row};
use super::chunk::{Chunk, Format};
use super::diagnostics::Warning;
use super::hosts;
use super::json::{self, Field, Found};
use super::keys::Hasher;
use super::layout::Layout;

/// Hands `hasher` all the rows of `chunk`, up to the first that is an error.
pub fn read(chunk: &Chunk, hasher: &mut Hasher<'_>) {
    match &chunk.origin.format {
        Format::List(comment) => read_list(chunk, comment.as_ref(), hasher),
        Format::Json(fields) => read_json(chunk, fields, hasher),
        Format::Table(layout) => read_table(chunk, layout, hasher),
    }
}

/// Calls `each` with the place of every line, without its end.
#[inline(always)]
fn for_each_line(chunk: &Chunk, mut each: impl FnMut(Range<usize>)) {
    let (text, mut start) = (chunk.text(), 0);
    // Looking for one byte is faster than looking for two.
    if !chunk.origin.ends_at_cr || memchr(b'\r', text).is_none() {
        for end in memchr_iter(b'\n', text) {
            each(start..end);
            start = end + 1;
        }
    } else {
        // The empty line that this makes of a CRLF has no key.
        for end in memchr2_iter(b'\n', b'\r', text) {
            each(start..end);
            start = end + 1;
        }
    }
}

/// A line that is blank is no row.
fn read_list(chunk: &Chunk, comment: Option<&Comment>, hasher: &mut Hasher<'_>) {
    let (text, is_ascii) = (chunk.text(), chunk.text().is_ascii());
    match comment {
        None => for_each_line(
            chunk,
            #[inline(always)]
            |line| _ = hasher.push_one(line.clone(), &text[line], is_ascii),
        ),
        Some(comment) => for_each_line(chunk, |line| {
            let key = comment.strip(&text[line.clone()]);
            if !key.is_empty() {
                hasher.push_one(line, key, is_ascii);
            }
        }),
    }
}

fn read_json(chunk: &Chunk, fields: &[Field], hasher: &mut Hasher<'_>) {
    let (mut values, mut parts) = (Vec::new(), Vec::new());
    for_each_line(chunk, |line| {
        let text = &chunk.text()[line.clone()];
        let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text);
        if text.trim_ascii().is_empty() || hasher.diagnostics.failure.is_some() {
            return;
        }
        let found = json::find(text, fields, &mut values).map_err(|error| not_json(&error, text));
        match found.and_then(|()| parts_of(fields, &values, &mut parts)) {
            Err(words) => hasher.refuse(line, words),
            Ok(Some(lacking)) => hasher.push_keyless(line, lacking),
            Ok(None) if hasher.push(line.clone(), &parts) => {}
            Ok(None) => hasher.push_keyless(line, format_args!("has an empty {}", fields[0])),
        }
    });
}

/// Sets `parts` to the text of the `values`, or says why the row has no key.
fn parts_of<'a, 'f>(
    fields: &'f [Field],
    values: &[Found<'a>],
    parts: &mut Vec<Cow<'a, [u8]>>,
) -> Result<Option<Lacking<'f>>, String> {
    parts.clear();
    for (field, value) in fields.iter().zip(values) {
        match value {
            // pandas writes NaN for what is missing.
            Found::Nothing | Found::Value("null" | "NaN") => {
                return Ok(Some(Lacking::Missing(field)));
            }
            Found::Array => return Ok(Some(Lacking::BehindArray(field))),
            Found::Value(value) if value.starts_with(['[', '{']) => {
                return Err(format!(
                    "has an array or an object in {field}; --field must lead to a string or a number"
                ));
            }
            Found::Value(value) => {
                parts.push(json::text_of(value).map_err(|error| not_json(&error, b""))?)
            }
        }
    }
    Ok(None)
}

/// Why a line of JSON has no key.
enum Lacking<'a> {
    Missing(&'a Field),
    BehindArray(&'a Field),
}

impl fmt::Display for Lacking<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Missing(field) => write!(f, "has no {field}"),
            Self::BehindArray(field) => write!(f, "has an array in the way of {field}; {UNWRAP}"),
        }
    }
}

const UNWRAP: &str = "jq -c '.[]' puts the items of an array on a line each";

fn not_json(error: &serde_json::Error, line: &[u8]) -> String {
    let cause = error.to_string().replace(" at line 1 column ", " at byte ");
    let advice = if cause.contains("unicode") {
        "name its encoding with --encoding"
    } else if line.trim_ascii_start().starts_with(b"[") {
        &format!("an array is in the way: --field needs one whole value on each line, and {UNWRAP}")
    } else {
        "--field needs one whole value on each line"
    };
    format!("is not JSON: {cause}; {advice}")
}

fn read_table(chunk: &Chunk, layout: &Layout, hasher: &mut Hasher<'_>) {
    let (text, mut row) = (chunk.text(), Row::default());
    let wanted = layout.columns.iter().max().map_or(0, |last| last + 1);
    let mut scratch = vec![Vec::new(); layout.columns.len()];
    let mut next = if chunk.is_first { layout.body.min(text.len()) } else { 0 };
    let cut = if layout.has_key_per_cell { usize::MAX } else { wanted };
    let may_be_hosts = layout.dialect.delimiter == Delimiter::Whitespace
        && layout.columns == [1]
        && !layout.has_key_per_cell;
    while layout.dialect.cut(text, next, cut, &mut row).is_some()
        && hasher.diagnostics.failure.is_none()
    {
        let place = next..row.end;
        next = row.end + 1;
        if row.quote_problem.is_some_and(|quote_problem| {
            !report_quotes(quote_problem, text, place.clone(), layout, hasher)
        }) || row.cells.is_empty()
        {
            continue;
        }
        if may_be_hosts
            && hasher.diagnostics.lacks(Warning::Hosts)
            && hosts::has_more_names(&text[place.clone()])
        {
            let words = format_args!(
                "has several names, as in a hosts file, and only the first is taken; {}",
                hosts::ADVICE
            );
            hasher.diagnostics.warn(Warning::Hosts, place.start, words);
        }
        if row.cells.len() < wanted {
            hasher.push_keyless(place, format_args!("has no column {wanted}"));
            continue;
        }
        if !push_cells(&row, text, place.clone(), layout, &mut scratch, hasher) {
            let number = layout.columns[0] + 1;
            hasher.push_keyless(place, format_args!("has an empty cell in column {number}"));
        }
    }
}

/// False if the row's key cells are all blank.
#[inline]
fn push_cells(
    row: &Row,
    text: &[u8],
    place: Range<usize>,
    layout: &Layout,
    scratch: &mut [Vec<u8>],
    hasher: &mut Hasher<'_>,
) -> bool {
    let &[first] = &layout.columns[..] else {
        let cells = layout.columns.iter().zip(scratch);
        let parts =
            Vec::from_iter(cells.map(|(&column, scratch)| row.cells[column].text(text, scratch)));
        return hasher.push(place, &parts);
    };
    if !layout.has_key_per_cell {
        return hasher.push_one(place, row.cells[first].text(text, &mut scratch[0]), false);
    }
    let mut has_key = false;
    for cell in &row.cells[first..] {
        has_key |= hasher.push_one(place.clone(), cell.text(text, &mut scratch[0]), false);
    }
    hasher.finish_row(place);
    has_key
}

/// Reports a problem with the quotes of a row. False if that makes it a broken one.
#[cold]
fn report_quotes(
    quote_problem: QuoteProblem,
    text: &[u8],
    row: Range<usize>,
    layout: &Layout,
    hasher: &mut Hasher<'_>,
) -> bool {
    const STRAY: &str = "has a quote that opens a cell and does not close it";
    const NONE: &str = "if the table has no quoting, give --quoting none";
    let (diagnostics, is_declared) = (&mut *hasher.diagnostics, layout.dialect.quoting.is_some());
    match quote_problem {
        QuoteProblem::Stray if is_declared => {
            hasher.refuse(row, format_args!("{STRAY}; {NONE}"));
            return false;
        }
        QuoteProblem::Stray => {
            let words = format_args!("{STRAY}, so such quotes are kept as text; {NONE}");
            diagnostics.warn(Warning::Quote, row.start, words);
        }
        QuoteProblem::AfterSpace => {
            let words = "has a space before a quote, so the quote is kept as text; \
                         if it encloses the cell, give --quoting csv";
            diagnostics.warn(Warning::Quote, row.start, words);
        }
        QuoteProblem::ManyLines if !is_declared && could_be_rows(&text[row.clone()], layout) => {
            let words = format_args!(
                "has a quoted cell whose lines look like rows, but are read as the cell's text; \
                 if that is right, give --quoting csv, and {NONE}"
            );
            diagnostics.warn(Warning::ManyLines, row.start, words);
        }
        QuoteProblem::ManyLines => {}
    }
    true
}

/// Whether at least two lines of a row have cells enough to be rows of their own.
fn could_be_rows(row: &[u8], layout: &Layout) -> bool {
    let is_delimiter = |byte: &u8| layout.dialect.delimiter.find(&[*byte]).is_some();
    let lines = row.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty());
    lines.filter(|line| line.split(is_delimiter).count() >= layout.width).nth(1).is_some()
}
