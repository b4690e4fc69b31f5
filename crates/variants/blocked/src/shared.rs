//! The filter in a `Shared`. A block is copied out through atomics, and the plain kernel works on the
//! copy. Its stripe lets a writer copy it back.

#![allow(unsafe_code)]

use bloomkit_cells::AtomicWords;
use bloomkit_core::internal::shared::{Exclusive, Handle, Live, Locks, Overwrites};
use bloomkit_core::internal::stored::{Layout, Metadata, Sink};
use bloomkit_core::{Error, Shareable};
use bloomkit_cpu::Simd;

use crate::blocks::Blocks;
use crate::kernel::{self, BLOCK_BYTES, Block};
use crate::{BlockedFilter, BlockedParams};

const WORDS: usize = BLOCK_BYTES / 8;

#[derive(Debug)]
pub struct BlockedHandle {
    words: AtomicWords,
    simd: Simd,
}

impl Shareable for BlockedFilter {
    type Handle = BlockedHandle;
}

impl BlockedHandle {
    #[inline]
    fn index(&self, hash: u64) -> usize {
        kernel::index(self.words.size_in_bytes() / BLOCK_BYTES, hash)
    }

    /// A copy of one block, as a filter of that block alone.
    #[inline]
    fn block(&self, index: usize) -> [Block; 1] {
        [self.words.load_bytes(index * WORDS)]
    }

    #[inline(never)]
    fn insert_new(&self, locks: &Locks<BlockedFilter>, hash: u64) -> bool {
        let index = self.index(hash);
        let stripe = locks.stripe(index as u64);
        let mut block = self.block(index);
        let is_new = kernel::insert(self.simd, &mut block, hash);
        self.words.store_bytes(&stripe, index * WORDS, &block[0]);
        is_new
    }
}

// SAFETY: every write is through the atomic words, under a stripe. The plain filter's cells are never
// touched here, and a `&BlockedFilter` only lends or copies them.
unsafe impl Handle<BlockedFilter> for BlockedHandle {
    type Params = BlockedParams;

    unsafe fn of(plain: &mut BlockedFilter) -> Self {
        // SAFETY: the caller's promise.
        Self { words: unsafe { AtomicWords::of(&mut plain.blocks.bytes) }, simd: Simd::detect() }
    }

    fn as_live(&self) -> Option<&dyn Live<BlockedFilter>> {
        Some(self)
    }

    fn params(&self, locks: &Locks<BlockedFilter>) -> BlockedParams {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.params
    }

    fn size_in_bytes(&self, _: &Locks<BlockedFilter>) -> usize {
        self.words.size_in_bytes()
    }

    #[inline(always)]
    fn contains(&self, _: &Locks<BlockedFilter>, hash: u64) -> bool {
        kernel::contains(self.simd, &self.block(self.index(hash)), hash)
    }

    fn distant_lines(&self) -> u32 {
        self.words.is_large().into()
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.words.prefetch(self.index(hash) * WORDS);
    }

    #[inline]
    fn insert(&self, locks: &Locks<BlockedFilter>, hash: u64) -> bool {
        !locks.is_certain(|| self.contains(locks, hash)) && self.insert_new(locks, hash)
    }

    fn clear(&self, turn: &mut Exclusive<'_, BlockedFilter>) {
        self.words.clear(turn);
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, BlockedFilter>,
        other: &BlockedFilter,
    ) -> Result<(), Error> {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { turn.plain_mut() }.params = turn.params.merged(other.params)?;
        self.words.merge(turn, other.as_bits(), |ours, theirs| ours | theirs);
        Ok(())
    }
}

impl Overwrites<BlockedFilter> for BlockedHandle {
    fn overwrite(
        &self,
        turn: &mut Exclusive<'_, BlockedFilter>,
        new: &BlockedFilter,
    ) -> Result<(), Error> {
        turn.params.merged(new.params)?;
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { turn.plain_mut() }.params = new.params;
        self.words.overwrite(turn, new.as_bits());
        Ok(())
    }
}

impl Live<BlockedFilter> for BlockedHandle {
    fn copy(&self, locks: &Locks<BlockedFilter>) -> BlockedFilter {
        let blocks = Blocks::new(self.words.to_buffer());
        BlockedFilter { params: self.params(locks), blocks, metadata: Metadata::default() }
    }

    fn layout(&self, locks: &Locks<BlockedFilter>, _: &[u8]) -> Layout {
        let params = self.params(locks);
        let fields = [params.blocks(), params.capacity()].into();
        Layout { digester: params.digester(), fields, payload_len: params.size_in_bytes() }
    }

    fn write_payload(
        &self,
        _: &Locks<BlockedFilter>,
        _: &[u8],
        out: &mut dyn Sink,
    ) -> Result<(), Error> {
        self.words.for_each_piece(|piece, _| out.put(piece))
    }
}
