//! The filter in a `Shared`. Bits are only ever set, so a lookup needs no protocol.

#![allow(unsafe_code)]

use bloomkit_cells::{AtomicCells, Table};
use bloomkit_core::internal::batch::Batch;
use bloomkit_core::internal::shared::{Exclusive, Handle, Live, Locks, Overwrites};
use bloomkit_core::internal::stored::{Layout, Sink, params_to_fields};
use bloomkit_core::{Error, Params, Shareable};

use crate::StandardFilter;
use crate::filter::{from_table, set_bits};

impl Shareable for StandardFilter {
    type Handle = AtomicCells<1>;
}

/// The filter's table.
#[must_use]
pub fn table(filter: &StandardFilter) -> &Table<1> {
    &filter.bits
}

/// Sets the key's bits, and returns whether it was new. Locks the key's stripe, so that only one thread
/// gets `true`. A key that is already present skips the lock.
#[inline]
pub fn insert_once<F>(bits: &AtomicCells<1>, locks: &Locks<F>, hash: u64) -> bool {
    if locks.is_certain(|| bits.contains(hash)) {
        return false;
    }
    let stripe = locks.stripe(hash);
    set_bits(&mut bits.under(&stripe), hash)
}

// SAFETY: every write is through the atomic cells, under a stripe. The plain filter's cells are never
// touched here, and a `&StandardFilter` only lends or copies them.
unsafe impl Handle<StandardFilter> for AtomicCells<1> {
    type Params = Params;

    unsafe fn of(plain: &mut StandardFilter) -> Self {
        // SAFETY: the caller's promise.
        unsafe { AtomicCells::of(&mut plain.bits) }
    }

    fn as_live(&self) -> Option<&dyn Live<StandardFilter>> {
        Some(self)
    }

    fn params(&self, locks: &Locks<StandardFilter>) -> Params {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.bits.params()
    }

    fn size_in_bytes(&self, _: &Locks<StandardFilter>) -> usize {
        self.words().size_in_bytes()
    }

    #[inline(always)]
    fn contains(&self, _: &Locks<StandardFilter>, hash: u64) -> bool {
        self.contains(hash)
    }

    fn contains_batch(&self, _: &Locks<StandardFilter>, batch: Batch<'_>, answers: &mut [bool]) {
        self.contains_many(batch, answers);
    }

    fn distant_lines(&self) -> u32 {
        self.distant_lines()
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.prefetch(hash);
    }

    #[inline]
    fn insert(&self, locks: &Locks<StandardFilter>, hash: u64) -> bool {
        insert_once(self, locks, hash)
    }

    fn clear(&self, turn: &mut Exclusive<'_, StandardFilter>) {
        self.words().clear(turn);
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, StandardFilter>,
        other: &StandardFilter,
    ) -> Result<(), Error> {
        // SAFETY: `merge` uses only the parameters of the plain table.
        let (plain, guard) = unsafe { turn.split() };
        self.merge(guard, &mut plain.bits, &other.bits, |ours, theirs| ours | theirs)
    }
}

impl Overwrites<StandardFilter> for AtomicCells<1> {
    fn overwrite(
        &self,
        turn: &mut Exclusive<'_, StandardFilter>,
        new: &StandardFilter,
    ) -> Result<(), Error> {
        // SAFETY: `overwrite` uses only the parameters of the plain table.
        let (plain, guard) = unsafe { turn.split() };
        self.overwrite(guard, &mut plain.bits, &new.bits)
    }
}

impl Live<StandardFilter> for AtomicCells<1> {
    fn copy(&self, locks: &Locks<StandardFilter>) -> StandardFilter {
        from_table(self.to_table(self.params(locks)))
    }

    fn layout(&self, locks: &Locks<StandardFilter>, _: &[u8]) -> Layout {
        let params = self.params(locks);
        let fields = params_to_fields(params).into();
        Layout { digester: params.digester(), fields, payload_len: params.size_in_bytes() }
    }

    fn write_payload(
        &self,
        _: &Locks<StandardFilter>,
        _: &[u8],
        out: &mut dyn Sink,
    ) -> Result<(), Error> {
        self.words().for_each_piece(|piece, _| out.put(piece))
    }
}
