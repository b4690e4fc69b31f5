//! Building a table from entries that arrive in order, one page after another. Loading and merging use it.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use bloomkit_cells::prefixes::{Entry, Prefix};
use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::memory::try_push;

use crate::ledger::{Ledger, MAX_LEN};
use crate::memory::with_room;
use crate::page::{FULL_LOAD, Page, SLOTTED_COPIES};
use crate::shard::{Shard, node_prefix};
use crate::table::{EVERYTHING, SHARD_BITS, SHARDS, Table, shard_root};

/// The number of entries that is expected may be forged. So a page is only built once this many have
/// really arrived for it, which keeps the memory in proportion to the input.
const ENTRIES_PER_PAGE: u64 = 64;

pub(crate) struct Builder {
    ledger: Ledger,
    /// 1 or [`SHARDS`].
    shard_count: usize,
    shard_pages: u64,
    shards: Vec<Shard>,
    /// The pages of the next shard, in the order of their entries.
    pages: Vec<Page>,
    /// What the entries of the next page start with.
    next_root: Prefix,
    /// The entries that are in no page yet.
    pending: VecDeque<Entry>,
}

impl Builder {
    /// Starts a table with the length, the limit and the unplaced inserts of `ledger`, for about so many entries and copies.
    pub(crate) fn new(ledger: Ledger, distinct: u64, copies: u64) -> Result<Self, Error> {
        // How the copies are spread is not known. This is within a factor of two of the slots they take.
        let slots = copies.min(distinct.saturating_mul(SLOTTED_COPIES / 2));
        let pages = slots.div_ceil(FULL_LOAD).clamp(1, 1 << ledger.shortest.min(40));
        let shard_bits = if pages < SHARDS as u64 { 0 } else { SHARD_BITS };
        let mut builder = Self {
            ledger: ledger.uncounted(),
            shard_count: 1 << shard_bits,
            shard_pages: pages.div_ceil(1 << shard_bits),
            shards: with_room(1 << shard_bits)?,
            pages: Vec::new(),
            next_root: EVERYTHING,
            pending: VecDeque::new(),
        };
        builder.next_root = builder.find_next_root();
        Ok(builder)
    }

    /// Adds an entry that is higher than all before it.
    #[inline(always)]
    pub(crate) fn push(&mut self, entry: Entry) -> Result<(), Error> {
        while entry.prefix.0 > self.next_root.last_digest() && self.may_build_page() {
            self.build_page()?;
        }
        self.ledger.add(entry, true);
        if self.ledger.copies >= MAX_LEN {
            return Err(corrupt("it has 2^63 keys or more"));
        }
        let bytes = (self.pending.len() * size_of::<Entry>()) as u64;
        self.pending.try_reserve(1).map_err(|_| Error::OutOfMemory { bytes })?;
        self.pending.push_back(entry);
        Ok(())
    }

    /// The table and its ledger. The number of entries that was expected must not have been forged.
    pub(crate) fn finish(mut self) -> Result<(Table, Ledger), Error> {
        while self.shards.len() < self.shard_count {
            self.build_page()?;
        }
        let mut table = Table::from_shards(self.shards);
        table.balance()?;
        Ok((table, self.ledger))
    }

    fn may_build_page(&self) -> bool {
        let built = self.shards.len() as u64 * self.shard_pages + self.pages.len() as u64;
        built < self.ledger.distinct / ENTRIES_PER_PAGE
    }

    fn shard_root(&self) -> Prefix {
        if self.shard_count == 1 { EVERYTHING } else { shard_root(self.shards.len() % SHARDS) }
    }

    /// The pages that have been split hold the lowest entries, but stand last in a shard's queue.
    fn deep_pages(&self) -> u64 {
        2 * (self.shard_pages - (1 << self.shard_pages.ilog2()))
    }

    fn find_next_root(&self) -> Prefix {
        let (pages, shallow) = (self.shard_pages, self.shard_pages - self.deep_pages());
        node_prefix(self.shard_root(), pages + (shallow + self.pages.len() as u64) % pages)
    }

    fn build_page(&mut self) -> Result<(), Error> {
        let (root, Ledger { length, shortest, .. }) = (self.next_root, self.ledger);
        let pending = self.pending.make_contiguous();
        let count = pending.partition_point(|entry| entry.prefix.0 <= root.last_digest());
        try_push(&mut self.pages, Page::of(root, &mut pending[..count], length)?)?;
        self.pending.drain(..count);

        if self.pages.len() as u64 == self.shard_pages {
            let (mut queue, deep_pages) =
                (with_room(self.pages.len())?, self.deep_pages() as usize);
            queue.append(&mut self.pages);
            queue.rotate_left(deep_pages);
            self.shards.push(Shard::new(self.shard_root(), queue.into(), shortest));
        }
        self.next_root = self.find_next_root();
        Ok(())
    }
}
