//! The filter in a `Shared`. A line is copied out through atomics, and the plain kernel works on the
//! copy. The stripe of its page lets a writer copy it back.

#![allow(unsafe_code)]

use bloomkit_cells::AtomicWords;
use bloomkit_core::internal::shared::{Exclusive, Handle, Live, Locks, Overwrites};
use bloomkit_core::internal::stored::{Layout, Sink};
use bloomkit_core::internal::sync::Guard;
use bloomkit_core::{Error, Shareable};

use crate::kernel::Kernel;
use crate::page::{BIT_BYTES, Line, PAGE_BYTES, PAGE_LINES};
use crate::{PagedFilter, PagedParams, seal};

const WORDS: usize = size_of::<Line>() / 8;

/// The pages of a shared filter.
#[derive(Debug)]
pub struct PagedHandle {
    words: AtomicWords,
    kernel: Kernel,
    distant_lines: u32,
}

impl Shareable for PagedFilter {
    type Handle = PagedHandle;
}

impl PagedHandle {
    /// Whether the key's bits are all set.
    #[inline(always)]
    #[must_use]
    pub fn test(&self, hash: u64) -> bool {
        let first_line = self.kernel.page(hash) * PAGE_LINES;
        self.kernel.all_lines(
            hash,
            #[inline(always)]
            |bits| bits.test_words(&self.words.load_bytes((first_line + bits.line) * WORDS)),
        )
    }

    /// The number of the stripe that [`set`](Self::set) needs.
    #[inline]
    #[must_use]
    pub fn stripe(&self, hash: u64) -> u64 {
        self.kernel.page(hash) as u64
    }

    /// Sets the key's bits; true if any was clear.
    #[must_use]
    pub fn set(&self, guard: &dyn Guard, hash: u64) -> bool {
        let mut is_new = false;
        for bits in self.kernel.lines(hash) {
            let mut line: Line = self.words.load_bytes(bits.line * WORDS);
            is_new |= bits.set_alone(self.kernel.simd, &mut line);
            self.words.store_bytes(guard, bits.line * WORDS, &line);
        }
        is_new
    }

    /// All the pages.
    #[must_use]
    pub fn words(&self) -> &AtomicWords {
        &self.words
    }
}

// SAFETY: every write is through the atomic words, under a stripe. The plain filter's cells are never
// touched here, and a `&PagedFilter` only lends or copies them.
unsafe impl Handle<PagedFilter> for PagedHandle {
    type Params = PagedParams;

    unsafe fn of(plain: &mut PagedFilter) -> Self {
        let (kernel, distant_lines) = (plain.kernel, plain.kernel.distant_lines(&plain.pages));
        // SAFETY: the caller's promise.
        Self { words: unsafe { AtomicWords::of(&mut plain.pages) }, kernel, distant_lines }
    }

    fn as_live(&self) -> Option<&dyn Live<PagedFilter>> {
        Some(self)
    }

    fn params(&self, locks: &Locks<PagedFilter>) -> PagedParams {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.params
    }

    fn size_in_bytes(&self, _: &Locks<PagedFilter>) -> usize {
        self.words.size_in_bytes()
    }

    #[inline(always)]
    fn contains(&self, _: &Locks<PagedFilter>, hash: u64) -> bool {
        self.test(hash)
    }

    fn distant_lines(&self) -> u32 {
        self.distant_lines
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.kernel.lines(hash).for_each(|bits| self.words.prefetch(bits.line * WORDS));
    }

    #[inline]
    fn insert(&self, locks: &Locks<PagedFilter>, hash: u64) -> bool {
        if locks.is_certain(|| self.test(hash)) {
            return false;
        }
        let stripe = locks.stripe(self.stripe(hash));
        self.set(&stripe, hash)
    }

    fn clear(&self, turn: &mut Exclusive<'_, PagedFilter>) {
        self.words.clear(turn);
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, PagedFilter>,
        other: &PagedFilter,
    ) -> Result<(), Error> {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { turn.plain_mut() }.params = turn.params.merged(other.params)?;
        self.words.merge(turn, &other.pages, |ours, theirs| ours | theirs);
        Ok(())
    }
}

impl Overwrites<PagedFilter> for PagedHandle {
    fn overwrite(
        &self,
        turn: &mut Exclusive<'_, PagedFilter>,
        new: &PagedFilter,
    ) -> Result<(), Error> {
        turn.params.merged(new.params)?;
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { turn.plain_mut() }.params = new.params;
        self.words.overwrite(turn, &new.pages);
        Ok(())
    }
}

impl Live<PagedFilter> for PagedHandle {
    fn copy(&self, locks: &Locks<PagedFilter>) -> PagedFilter {
        PagedFilter::from_pages(self.params(locks), self.words.to_buffer())
    }

    fn layout(&self, locks: &Locks<PagedFilter>, metadata: &[u8]) -> Layout {
        seal::layout(self.params(locks), metadata)
    }

    fn write_payload(
        &self,
        locks: &Locks<PagedFilter>,
        metadata: &[u8],
        out: &mut dyn Sink,
    ) -> Result<(), Error> {
        let params = self.params(locks);
        out.put(seal::padding(metadata))?;
        // A piece is a whole number of pages, and each page's checksum is made from the copy.
        self.words.for_each_piece(|pages, offset| {
            seal::write(params, (offset / PAGE_BYTES) as u64, pages, out)
        })
    }

    fn make_bare(&self, metadata: &[u8], payload: &mut [u8]) {
        let pages = payload[seal::padding(metadata).len()..].chunks_exact_mut(PAGE_BYTES);
        pages.for_each(|page| page[BIT_BYTES..].fill(0));
    }
}
