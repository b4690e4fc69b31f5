//! Reports the warnings and errors about the input, in its order.

use std::mem;

use anyhow::{Result, bail};

use super::batch::Batch;
use super::cells::Delimiter;
use super::diagnostics::{Diagnostic, Diagnostics, Warning};
use super::reading::{ONLY_INTEGERS, Reading};
use crate::console;

/// Gets the batches in their order, so it knows their line numbers.
#[derive(Debug, Default)]
pub(super) struct Reporter {
    /// The lines of the input before the present batch.
    lines: u64,
    prints_header: bool,
    first_header: Option<(Delimiter, Vec<String>)>,
    /// Whether all keys so far are integers where that matters; `None` before the first.
    are_integers: Option<bool>,
    /// The digits of the first hexadecimal key.
    width: Option<usize>,
    warned: Vec<Warning>,
    keyless: u64,
    first_keyless: Option<String>,
}

impl Reporter {
    pub fn new(reading: Reading) -> Self {
        Self { prints_header: reading.prints_header, ..Self::default() }
    }

    fn compare_header(&mut self, batch: &mut Batch) {
        batch.has_first_header = false;
        let (Some(place), Some(layout)) = (batch.own_header(), batch.layout()) else { return };
        let header = (layout.dialect.delimiter, layout.names.clone());
        batch.has_first_header = self.first_header.is_none();
        if *self.first_header.get_or_insert_with(|| header.clone()) != header && self.prints_header
        {
            let words = "is a header with other columns or another delimiter than the first \
                         file's; its rows are printed unchanged under that first header";
            batch.diagnostics.warn(Warning::Header, place.start as usize, words);
        }
    }

    /// A key of another length among digests is of another hash, or cut short, and matches none of them.
    fn compare_widths(&mut self, batch: &mut Batch) {
        /// The digits of MD5, and of the SHA family.
        const DIGESTS: [usize; 6] = [32, 40, 56, 64, 96, 128];
        for &(digits, position) in &batch.keys.widths {
            let first = *self.width.get_or_insert(digits);
            if digits != first && (DIGESTS.contains(&first) || DIGESTS.contains(&digits)) {
                let words = format_args!(
                    "has {digits} hexadecimal digits, and the first key has {first}; it may come from another hash function"
                );
                batch.diagnostics.warn(Warning::Width, position, words);
            }
        }
    }

    /// Gives the warnings of `batch`, lets the command `finish` it, and returns its error.
    pub fn report(
        &mut self,
        batch: &mut Batch,
        finish: impl FnOnce(&Batch) -> Result<()>,
    ) -> Result<()> {
        self.compare_header(batch);
        self.compare_widths(batch);
        if !batch.digests().is_empty() {
            self.are_integers = Some(self.are_integers != Some(false) && batch.keys.are_integers);
        }
        let Diagnostics { warnings, first_keyless, failure } = mem::take(&mut batch.diagnostics);
        let before = if batch.chunk.is_first { 0 } else { self.lines };
        self.lines = before + batch.lines;
        let placed = |Diagnostic { position, words }| {
            let line = before + batch.chunk.lines_before(position) + 1;
            format!("{}: line {line} {words}", batch.chunk.origin.name)
        };

        for (kind, diagnostic) in warnings {
            if !self.warned.contains(&kind) {
                self.warned.push(kind);
                console::warn(placed(diagnostic));
            }
        }
        self.keyless += batch.keyless() as u64;
        self.first_keyless = self.first_keyless.take().or_else(|| first_keyless.map(placed));
        finish(batch)?;
        match failure {
            Some(diagnostic) => bail!("{}", placed(diagnostic)),
            None => Ok(()),
        }
    }

    /// Says what only the whole input shows.
    pub fn close(self) {
        if self.are_integers == Some(true) {
            console::warn(ONLY_INTEGERS);
        }
        match (self.keyless, self.first_keyless) {
            (_, None) => {}
            (1, Some(only)) => console::warn(format_args!("1 row has no key: {only}")),
            (count, Some(first)) => {
                console::warn(format_args!("{count} rows have no key; the first: {first}"));
            }
        }
    }
}
