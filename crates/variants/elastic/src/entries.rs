//! All the entries of a filter, in order. This is the filter as the model sees it, whatever its pages.

use bloomkit_cells::prefixes::{Entry, Prefix};

use crate::ElasticFilter;
use crate::page::RUN_ENTRIES;

pub(crate) struct Entries<'a> {
    filter: &'a ElasticFilter,
    /// The entries that have been read from a page, of which those from `at` to `len` are still to come.
    run: [Entry; RUN_ENTRIES],
    at: usize,
    len: usize,
    /// The word from which the next run is read; `None` after the last run.
    from: Option<u64>,
}

impl ElasticFilter {
    /// Each different entry once, with all its copies. It allocates nothing.
    pub(crate) fn entries(&self) -> Entries<'_> {
        let run = [Entry { prefix: Prefix(0), copies: 0 }; RUN_ENTRIES];
        Entries { filter: self, run, at: 0, len: 0, from: Some(0) }
    }
}

impl Entries<'_> {
    /// Reads runs until one has an entry. Returns `None` if none is left.
    fn refill(&mut self) -> Option<()> {
        while self.at == self.len {
            let from = self.from?;
            let (len, last) = self.filter.with_page(from, |page| page.read(from, &mut self.run));
            (self.at, self.len, self.from) = (0, len, last.checked_add(1));
        }
        Some(())
    }
}

impl Iterator for Entries<'_> {
    type Item = Entry;

    #[inline(always)]
    fn next(&mut self) -> Option<Entry> {
        if self.at == self.len {
            self.refill()?;
        }
        self.at += 1;
        Some(self.run[self.at - 1])
    }
}
