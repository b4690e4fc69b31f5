//! A list of pages that grows and shrinks one page at a time, by linear hashing.
//!
//! The pages are the leaves of a binary tree that is filled level by level. Number the tree's nodes from 1,
//! so that the children of *i* are 2*i* and 2*i* + 1. With *n* pages, the leaves are then the nodes from *n*
//! to 2*n* − 1. So the pages form a queue: a split takes the first and appends its two halves, and a join
//! undoes that.

use alloc::collections::VecDeque;
use core::hint::select_unpredictable;

use bloomkit_cells::prefixes::Prefix;
use bloomkit_core::Error;

use crate::memory::with_room;
use crate::page::{Added, FULL_LOAD, Page, Taken};

/// Two pages are joined when the others would then have fewer slots than this, on average.
pub(crate) const LOW_LOAD: u64 = FULL_LOAD * 2 / 3;

#[derive(Clone)]
pub(crate) struct Shard {
    /// At least one.
    pages: VecDeque<Page>,
    /// The slots of all pages.
    load: u64,
    /// What all its entries start with.
    root: Prefix,
    finder: Finder,
    /// No entry has fewer bits, so no page may be deeper.
    shortest: u32,
}

/// What turns a digest into the index of its page. The pages that have been split are one level deeper than
/// the others, and hold the lowest digests.
#[derive(Clone, Copy)]
struct Finder {
    /// Leaves the bits that choose a deep page.
    shift: u32,
    /// The lowest digest of the pages that have not been split.
    first_shallow: u64,
    /// What to add to the bits that choose a page, to get its index.
    deep_offset: usize,
    shallow_offset: usize,
}

impl Finder {
    fn new(root: Prefix, pages: usize) -> Self {
        let next_to_split = node_prefix(root, pages as u64);
        let (shift, first_shallow) = (63 - next_to_split.length(), next_to_split.first_digest());
        let first_bits = (first_shallow >> shift) as usize;
        let (deep_offset, shallow_offset) =
            (pages.wrapping_sub(first_bits), (first_bits / 2).wrapping_neg());
        Self { shift, first_shallow, deep_offset, shallow_offset }
    }
}

impl Shard {
    /// The shard of these pages, in the order of the queue.
    pub(crate) fn new(root: Prefix, pages: VecDeque<Page>, shortest: u32) -> Self {
        let (load, finder) = (pages.iter().map(Page::load).sum(), Finder::new(root, pages.len()));
        Self { pages, load, root, finder, shortest }
    }

    pub(crate) fn pages(&self) -> usize {
        self.pages.len()
    }

    #[inline(always)]
    pub(crate) fn load(&self) -> u64 {
        self.load
    }

    pub(crate) fn shortest(&self) -> u32 {
        self.shortest
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        let pages: usize = self.pages.iter().map(Page::heap_bytes).sum();
        pages + self.pages.capacity() * size_of::<Page>()
    }

    /// Takes all the pages, in the order of the queue. The shard must not be used again.
    pub(crate) fn drain(&mut self) -> impl Iterator<Item = Page> {
        self.pages.drain(..)
    }

    /// Leaves one empty page for all digests. It needs no memory.
    pub(crate) fn clear(&mut self, root: Prefix) {
        self.pages.truncate(1);
        self.pages[0] = Page::empty(root.length());
        _ = self.reserve(1);
        *self = Self::new(root, core::mem::take(&mut self.pages), self.shortest());
    }

    #[inline(always)]
    fn index(&self, digest: u64) -> usize {
        let Finder { shift, first_shallow, deep_offset, shallow_offset } = self.finder;
        let bits = (digest >> (shift % 64)) as usize;
        let (deep, shallow) =
            (bits.wrapping_add(deep_offset), (bits / 2).wrapping_add(shallow_offset));
        select_unpredictable(digest < first_shallow, deep, shallow)
    }

    #[inline(always)]
    pub(crate) fn page(&self, digest: u64) -> &Page {
        &self.pages[self.index(digest)]
    }

    /// [`Page::add`], and a split if that is due.
    #[inline(always)]
    pub(crate) fn add(&mut self, digest: u64, length: u32) -> Result<Added, Error> {
        let added = self.change_page(
            digest,
            #[inline(always)]
            |page| page.add(digest, length),
        )?;
        if self.is_crowded() {
            // Without memory for a split, the buckets get fuller and the next insert tries again.
            _ = self.split();
        }
        Ok(added)
    }

    /// [`Page::take`], and a join if that is due.
    #[inline(always)]
    pub(crate) fn take(&mut self, digest: u64) -> Option<Taken> {
        let taken = self.change_page(
            digest,
            #[inline(always)]
            |page| page.take(digest),
        )?;
        if self.is_sparse() {
            _ = self.join();
        }
        Some(taken)
    }

    #[inline(always)]
    fn change_page<R>(&mut self, digest: u64, change: impl FnOnce(&mut Page) -> R) -> R {
        let index = self.index(digest);
        let page = &mut self.pages[index];
        let others = self.load - page.load();
        let outcome = change(page);
        self.load = others + page.load();
        outcome
    }

    #[inline(always)]
    fn is_crowded(&self) -> bool {
        self.load > self.pages.len() as u64 * FULL_LOAD && self.pages[0].depth() < self.shortest
    }

    #[inline(always)]
    fn is_sparse(&self) -> bool {
        self.load < (self.pages.len() as u64 - 1) * LOW_LOAD
    }

    /// Splits or joins pages until neither is due, or there are `most_pages`.
    pub(crate) fn balance(&mut self, most_pages: usize) -> Result<(), Error> {
        while self.is_crowded() && self.pages() < most_pages {
            self.split()?;
        }
        while self.is_sparse() {
            self.join()?;
        }
        Ok(())
    }

    #[cold]
    pub(crate) fn split(&mut self) -> Result<(), Error> {
        let (pages, shortest) = (self.pages.len(), self.shortest());
        if pages == self.pages.capacity() {
            self.reserve(pages + 1 + pages / 16)?;
        }
        let (root, first) = (node_prefix(self.root, pages as u64), &mut self.pages[0]);
        let others = self.load - first.load();
        let halves = first.split(root, shortest);
        self.load = others + first.load();
        let halves = halves?;

        self.pages.pop_front();
        self.pages.extend(halves);
        self.finder = Finder::new(self.root, self.pages.len());
        Ok(())
    }

    #[cold]
    pub(crate) fn join(&mut self) -> Result<(), Error> {
        let pages = self.pages.len() - 1;
        let mut last = self.pages.range_mut(pages - 1..);
        let [low, high] = [(); 2].map(|()| last.next().expect("a join has two pages"));
        let others = self.load - low.load() - high.load();
        let joined = Page::join(node_prefix(self.root, pages as u64), [low, high]);
        self.load = others + low.load() + high.load();
        let joined = joined?;

        self.pages.truncate(pages - 1);
        self.pages.push_front(joined);
        self.finder = Finder::new(self.root, pages);
        if self.pages.capacity() > pages + 1 + pages / 4 {
            _ = self.reserve(pages);
        }
        Ok(())
    }

    /// Moves the queue to a block with room for exactly `pages`.
    fn reserve(&mut self, pages: usize) -> Result<(), Error> {
        let mut moved = VecDeque::from(with_room(pages)?);
        moved.append(&mut self.pages);
        self.pages = moved;
        Ok(())
    }
}

/// What the entries of a numbered node start with, in the tree whose root is `root`.
pub(crate) fn node_prefix(root: Prefix, node: u64) -> Prefix {
    let (level, first_digest) = (node.ilog2(), root.first_digest());
    let marker = root.mass() >> level;
    Prefix(first_digest + (2 * (node - (1 << level)) + 1) * marker)
}
