//! The stored form. It lists the entries and says nothing of pages, so any release may lay those out anew.

use alloc::vec::Vec;

use bloomkit_cells::prefixes::{ListReader, ListWriter};
use bloomkit_core::internal::checks::{check_range, check_same, corrupt};
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::stored::{
    CellKind, Header, Layout, Part, Parts, Payload, RawStore, Sink,
};
use bloomkit_core::{Error, Variant};

use crate::builder::Builder;
use crate::ledger::{Ledger, MAX_LEN};
use crate::memory::with_room;
use crate::{ElasticFilter, ElasticParams};

/// The payload is read in pieces of this many bytes, so that loading needs no copy of it.
const READ_BYTES: u64 = 32 << 10;
/// The payload is written in pieces of this many words, from the stack.
const WRITE_WORDS: usize = 1 << 10;

impl ElasticFilter {
    /// Hands `put` each word of the payload.
    #[inline(always)]
    fn write_list(&self, put: impl FnMut(u64) -> Result<(), Error>) -> Result<(), Error> {
        let mut list = ListWriter::new(self.ledger().list_head(), put)?;
        self.entries().try_for_each(|entry| list.push(entry))?;
        list.finish()
    }

    /// It depends on the gaps between the entries, so it takes a pass over them.
    fn payload_len(&self) -> u64 {
        let mut bytes = 0;
        let count = |_| {
            bytes += 8;
            Ok(())
        };
        self.write_list(count).expect("the entries agree with the ledger");
        bytes
    }
}

impl RawStore for ElasticFilter {
    const VARIANT: Option<Variant> = Some(Variant::Elastic);

    fn layout(&self) -> Layout {
        let Ledger { limit, copies, unplaced, .. } = self.ledger();
        let fields = [self.params.rate().to_bits(), limit, copies, unplaced].into();
        Layout { digester: self.params.digester, fields, payload_len: self.payload_len() }
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        let (mut piece, mut len) = ([[0; 8]; WRITE_WORDS], 0);
        self.write_list(|word| {
            if len == WRITE_WORDS {
                out.put(piece.as_flattened())?;
                len = 0;
            }
            piece[len] = word.to_le_bytes();
            len += 1;
            Ok(())
        })?;
        out.put(piece[..len].as_flattened())
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        let [rate, limit, copies, unplaced] = header.fields()?;
        let params = ElasticParams::for_rate(f64::from_bits(rate)).map_err(corrupt)?;
        let params = params.with_digester(header.layout.digester);
        let fresh = Ledger::new(params);
        check_range("the limit", limit, fresh.limit..=fresh.budget).map_err(corrupt)?;
        check_range("the keys", copies.saturating_add(unplaced), 0..=MAX_LEN - 1)
            .map_err(corrupt)?;

        let mut words =
            Words { payload, left: header.layout.payload_len, piece: Buffer::empty(), at: 0 };
        let mut list = ListReader::new(|| words.take())?;
        let head = list.head();
        check_same("the shortest length", fresh.shortest, head.shortest).map_err(corrupt)?;
        check_range("the entries", head.count, 0..=copies).map_err(corrupt)?;
        let claimed = Ledger { length: head.longest, limit, unplaced, ..fresh };
        let mut builder = Builder::new(claimed, head.count, copies)?;
        while let Some(entry) = list.next_entry()? {
            builder.push(entry)?;
        }
        if words.left > 0 || words.at < words.piece.len() {
            return Err(corrupt("words follow its last entry"));
        }
        let (table, ledger) = builder.finish()?;
        check_same("the number of keys", ledger.copies, copies).map_err(corrupt)?;
        Ok(Self::from_parts(params, table, ledger))
    }

    fn parts(&self) -> Option<Parts<'_>> {
        let mut bytes: Vec<u8> = with_room(self.payload_len() as usize).ok()?;
        self.write_payload(&mut bytes).ok()?;
        Some([Part { bytes: bytes.into(), kind: CellKind::Prefixes }].into())
    }
}

bloomkit_core::impl_store!(ElasticFilter);

/// A payload, one word at a time.
struct Words<'a, 'b> {
    payload: &'a mut Payload<'b>,
    /// The bytes that come after `piece`.
    left: u64,
    piece: Buffer,
    at: usize,
}

impl Words<'_, '_> {
    #[inline(always)]
    fn take(&mut self) -> Result<u64, Error> {
        if self.at == self.piece.len() {
            self.read_piece()?;
        }
        self.at += 8;
        Ok(u64::from_le_bytes(self.piece[self.at - 8..self.at].try_into().unwrap()))
    }

    #[cold]
    fn read_piece(&mut self) -> Result<(), Error> {
        if self.left == 0 {
            return Err(corrupt("its entries run past the end of the payload"));
        }
        let len = self.left.min(READ_BYTES);
        (self.piece, self.at) = (self.payload.read(len)?, 0);
        self.left -= len;
        Ok(())
    }
}
