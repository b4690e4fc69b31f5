//! Cutting CSV and TSV into rows.

use anyhow::{Result, ensure};
use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::batch::{Batch, Batcher};
use super::layout::Layout;
use super::window::Window;
use crate::console;

/// Reads fields from text that may stop anywhere and go on later.
pub struct Parser {
    pub delimiter: u8,
    reader: Reader,
    piece: [u8; 1024],
    kept: Vec<u8>,
}

impl Parser {
    pub fn new(delimiter: u8) -> Self {
        Self {
            delimiter,
            reader: ReaderBuilder::new().delimiter(delimiter).build(),
            piece: [0; 1024],
            kept: Vec::new(),
        }
    }

    /// Moves `position` to the end of the field, and says whether its row ends too; or moves it to
    /// the end of the text.
    pub fn read_field(&mut self, text: &[u8], position: &mut usize, keep: bool) -> Option<bool> {
        // The reader would take an empty slice for the end of the file.
        while *position < text.len() {
            let (result, read, written) =
                self.reader.read_field(&text[*position..], &mut self.piece);
            *position += read;
            if keep {
                self.kept.extend_from_slice(&self.piece[..written]);
            }
            if let ReadFieldResult::Field { record_end } = result {
                return Some(record_end);
            }
        }
        None
    }

    /// What was kept, without its quotes.
    pub fn kept(&self) -> &[u8] {
        &self.kept
    }

    /// Gets ready for the start of a text.
    pub fn restart(&mut self) {
        self.reader.reset();
        self.forget();
    }

    pub fn forget(&mut self) {
        self.kept.clear();
    }
}

/// One cell of each row below the header is a key.
pub fn read(
    window: &mut Window,
    layout: &Layout,
    batcher: &mut Batcher,
    each: &mut dyn FnMut(&Batch<'_>) -> Result<()>,
) -> Result<()> {
    let mut parser = Parser::new(layout.delimiter);
    let (mut position, mut row, mut cell, mut has_warned) = (0, 0, 0, false);
    loop {
        let (text, mut start) = (window.text(), 0);
        while let Some(ends_row) = parser.read_field(text, &mut position, cell == layout.column) {
            cell += 1;
            if !ends_row {
                continue;
            }
            start = skip_line_ends(text, start);
            window.check_line(start, position - 1)?;
            let span = start..position - usize::from(text[position - 1] == b'\n');
            if Some(row) == layout.header_row {
                batcher.push_header(&text[span]);
            } else if Some(row) < layout.header_row {
                // A title.
            } else if cell > layout.column {
                batcher.push(window, span, parser.kept(), false);
            } else if !has_warned && !text[span].trim_ascii().is_empty() {
                let (place, number) = (window.place(start), layout.column + 1);
                console::warn(format_args!(
                    "{place} has no column {number}; such rows are skipped"
                ));
                has_warned = true;
            }
            parser.forget();
            (start, row, cell) = (position, row + 1, 0);
        }
        batcher.hand_over(window, each)?;

        start = skip_line_ends(text, start);
        window.check_line(start, text.len())?;
        window.consume(start);
        position -= start;
        if !window.fill()? {
            // The text ends with a line end, so only quotes can have kept a row open.
            ensure!(position == 0, "{} opens a quote that is never closed", window.place(0));
            return Ok(());
        }
    }
}

/// Past empty lines, and the LF of a CRLF, which the reader counts with the next row.
fn skip_line_ends(text: &[u8], from: usize) -> usize {
    from + text[from..].iter().take_while(|byte| b"\r\n".contains(byte)).count()
}
