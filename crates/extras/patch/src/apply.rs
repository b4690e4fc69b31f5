//! Applying a patch, so that an error changes nothing and the result is always a filter that loads.
//!
//! The plain way builds a new filter beside the replica, through the variant's own loader, and swaps it in
//! once its checksum is right. Where only cells and metadata change, a variant that lends its memory is
//! changed in place instead. Each change adds an amount to a cell, so if the variant's checks or the
//! checksum then fail, subtracting the same amounts restores the replica.

use alloc::collections::VecDeque;
use alloc::vec::Vec;

use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::hashing::{Digester, Unlock};
use bloomkit_core::internal::memory::{Buffer, try_push};
use bloomkit_core::internal::stored::{Header, Layout, Metadata, Source, in_patch, load_bare};
use bloomkit_core::{Error, LoadOptions, Store};

use crate::Patch;
use crate::cells::Word;
use crate::section::{Edit, Section, Span};
use crate::version::{Version, checksum_of};

impl Patch {
    /// Turns `replica` into the patch's result. If it is the result already, nothing happens, so a
    /// patch that arrives twice in a row is harmless.
    ///
    /// Changes to a standard, blocked, paged, counting or dual filter are made in place. For other variants,
    /// and when the parameters change or the filter was cleared or is carried whole, the result is built
    /// beside the replica and then takes its place.
    ///
    /// # Errors
    ///
    /// After any error, the replica is as it was.
    ///
    /// | Error | Cause |
    /// |---|---|
    /// | [`Error::WrongBase`] | The replica is neither the base nor the result. Ask for [`Patch::whole`]. |
    /// | [`Error::WrongVariant`] | A patch from [`Patch::whole`] is of another variant. |
    /// | [`Error::NeedsSecret`], [`Error::WrongSecret`] | The result does not have the replica's secret, or its lack of one. |
    /// | [`Error::OverLimit`] | The replica would grow by more than 256 MiB, and by more than the patch's own size. |
    /// | [`Error::InvalidPatch`] | The patch does not lead to a valid filter with the checksum that it names. |
    /// | [`Error::OutOfMemory`] | There is no memory for the result. |
    pub fn apply_to<F: Store>(&self, replica: &mut F) -> Result<(), Error> {
        self.apply_to_with(replica, LoadOptions::new())
    }

    /// [`apply_to`](Self::apply_to) with options. Their unpack limit is the most by which the replica may
    /// grow. Their secret, if they have one, takes the place of the replica's: give it when the sender has
    /// changed its secret.
    ///
    /// # Errors
    ///
    /// Those of [`apply_to`](Self::apply_to).
    pub fn apply_to_with<F: Store>(
        &self,
        replica: &mut F,
        options: LoadOptions,
    ) -> Result<(), Error> {
        let base = Version::of(replica)?;
        let Some(header) = self.header_of_result(&base, options)? else { return Ok(()) };
        if let Some(edits) = self.edits_in_place(&base, &header)? {
            drop(base);
            if edits.iter().all(|&(index, _)| replica.part_mut(index).is_some()) {
                return self.change_in_place(replica, &edits, header.metadata).map_err(in_patch);
            }
            *replica = self.build(Some(&Version::of(replica)?), header)?;
        } else {
            *replica = self.build(Some(&base), header)?;
        }
        Ok(())
    }

    /// The filter that the patch carries whole. A new replica makes its first filter with this.
    ///
    /// ```
    /// use bloomkit::prelude::*;
    /// use bloomkit::{Patch, StandardFilter};
    ///
    /// let sender = StandardFilter::from_keys(&["brian"], 0.01)?;
    /// let message = Patch::whole(&sender)?.to_bytes();
    ///
    /// let replica: StandardFilter = Patch::from_bytes(&message)?.to_filter()?;
    /// assert!(replica.contains("brian"));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// | Error | Cause |
    /// |---|---|
    /// | [`Error::WrongBase`] | The patch needs something of its base. Ask for [`Patch::whole`]. |
    /// | [`Error::WrongVariant`] | The filter is not an `F`. |
    /// | [`Error::NeedsSecret`] | The filter is keyed. Make a small filter with its secret, and [apply](Self::apply_to) the patch to that. |
    /// | [`Error::InvalidPatch`], [`Error::OutOfMemory`] | As in [`apply_to`](Self::apply_to). |
    pub fn to_filter<F: Store>(&self) -> Result<F, Error> {
        if let Some(expected) = F::VARIANT.filter(|&expected| expected != self.variant) {
            return Err(Error::WrongVariant { expected, found: self.variant });
        }
        if !self.is_whole() || self.kept_metadata_len > 0 {
            return Err(Error::WrongBase);
        }
        let digester = self.digester_of_result(Digester::DEFAULT, Unlock::Unkeyed)?;
        self.build(None, self.header_with(digester, self.metadata.clone()))
    }

    /// Checks that the patch applies to `base`, and gives the header that the result will have; `None` if
    /// `base` is the result already.
    pub(crate) fn header_of_result(
        &self,
        base: &Version<'_>,
        options: LoadOptions,
    ) -> Result<Option<Header>, Error> {
        let old = &base.header;
        let is_result = base.checksum == self.result;
        if !is_result && self.base.is_some_and(|checksum| checksum != base.checksum) {
            return Err(Error::WrongBase);
        }
        if old.variant != self.variant {
            return Err(Error::WrongVariant { expected: old.variant, found: self.variant });
        }
        let digester = self.digester_of_result(old.layout.digester, options.unlock())?;
        if is_result {
            return Ok(None);
        }

        let (payload_len, limit) = (self.payload_len(), options.unpack_limit());
        let growth = payload_len.saturating_sub(old.layout.payload_len);
        if growth > limit.max(self.sections.len() as u64) {
            return Err(Error::OverLimit { bytes: growth, limit });
        }
        let metadata = match self.kept_metadata_len {
            0 => self.metadata.clone(),
            len if len == old.metadata.len() => old.metadata.clone(),
            len => {
                return Err(in_patch(corrupt(format_args!(
                    "its base does not have {len} bytes of metadata"
                ))));
            }
        };
        Ok(Some(self.header_with(digester, metadata)))
    }

    fn header_with(&self, digester: Digester, metadata: Metadata) -> Header {
        let layout =
            Layout { digester, fields: self.fields.clone(), payload_len: self.payload_len() };
        Header { variant: self.variant, encoding: self.encoding, layout, metadata }
    }

    /// A keyed replica never becomes one that is not keyed, or anyone could then work out false positives.
    fn digester_of_result(&self, replicas: Digester, unlock: Unlock) -> Result<Digester, Error> {
        let known = match unlock {
            Unlock::With(secret) => Digester::keyed(secret),
            _ => replicas,
        };
        match (known.is_keyed(), self.digester.is_keyed()) {
            (false, false) => Ok(self.digester),
            (false, true) => Err(Error::NeedsSecret),
            (true, true) if known.tag() == self.digester.tag() => Ok(known),
            (true, is_keyed) => Err(Error::WrongSecret { is_keyed }),
        }
    }

    /// Builds the result as a new filter, with every check that loading makes.
    pub(crate) fn build<F: Store>(
        &self,
        base: Option<&Version<'_>>,
        header: Header,
    ) -> Result<F, Error> {
        let mut payload = Rebuilt::new(self, base).map_err(in_patch)?;
        let result: F = load_bare(header, &mut payload).map_err(in_patch)?;
        self.check_result(&result).map_err(in_patch)?;
        Ok(result)
    }

    fn check_result<F: Store>(&self, result: &F) -> Result<(), Error> {
        if result.with_consistent_view(checksum_of) != self.result {
            return Err(corrupt("its result does not have the checksum that it names"));
        }
        Ok(())
    }

    /// The edits, each with the index of its part, if nothing changes but cells and metadata.
    fn edits_in_place(
        &self,
        base: &Version<'_>,
        new: &Header,
    ) -> Result<Option<Vec<(usize, Edit<'_>)>>, Error> {
        let old = &base.header;
        let is_same_layout = old.encoding == new.encoding
            && old.layout.digester == new.layout.digester
            && old.layout.fields == new.layout.fields
            && old.layout.payload_len == new.layout.payload_len;
        if !is_same_layout {
            return Ok(None);
        }
        let (mut edits, mut start) = (Vec::new(), 0);
        for section in Section::iter(&self.sections) {
            let here = Span { start, len: section.len() };
            start += here.len;
            let Section::Edited(edit) = section else { return Ok(None) };
            if edit.source != here || !edit.splices.is_empty() {
                return Ok(None);
            }
            if !edit.changes.is_empty() {
                let index = base.placed_parts().position(|(span, _)| span == here);
                let Some(index) = index else { return Ok(None) };
                try_push(&mut edits, (index, edit))?;
            }
        }
        Ok(Some(edits))
    }

    fn change_in_place<F: Store>(
        &self,
        replica: &mut F,
        edits: &[(usize, Edit<'_>)],
        metadata: Metadata,
    ) -> Result<(), Error> {
        let old_metadata = core::mem::replace(replica.raw_metadata_mut(), metadata);
        for (index, edit) in edits {
            edit.change(lent(replica, *index));
        }
        let outcome = replica.check_parts().and_then(|()| self.check_result(replica));
        if outcome.is_err() {
            for (index, edit) in edits {
                edit.undo(lent(replica, *index));
            }
            *replica.raw_metadata_mut() = old_metadata;
        }
        outcome
    }
}

fn lent<F: Store>(replica: &mut F, index: usize) -> &mut [Word] {
    replica.part_mut(index).expect("the part was lent before").as_chunks_mut().0
}

/// The result's bare payload, as a source for the variant's loader.
struct Rebuilt<'a> {
    pieces: VecDeque<Piece<'a>>,
    /// The bytes of the first piece that have been read.
    used: usize,
    /// The bytes of all pieces that have not been read.
    left: u64,
}

/// The bytes of one section.
enum Piece<'a> {
    Verbatim(&'a [u8]),
    Built(Buffer),
}

impl<'a> Rebuilt<'a> {
    fn new(patch: &'a Patch, base: Option<&Version<'_>>) -> Result<Self, Error> {
        let words_in = |span| base.ok_or(Error::WrongBase)?.words_in(span);
        let mut pieces = Vec::new();
        for section in Section::iter(&patch.sections) {
            let piece = match section {
                Section::Verbatim(words) => Piece::Verbatim(words.as_flattened()),
                Section::Edited(edit) => Piece::Built(edit.build(&words_in(edit.source)?)?),
                Section::Prefixes { len, source, changes } => {
                    Piece::Built(changes.build(&words_in(source)?, len)?)
                }
            };
            try_push(&mut pieces, piece)?;
        }
        Ok(Self { pieces: pieces.into(), used: 0, left: patch.payload_len() })
    }
}

impl Source for Rebuilt<'_> {
    fn fill(&mut self, bytes: &mut [u8]) -> Result<usize, Error> {
        let mut filled = 0;
        while let Some(piece) = self.pieces.front() {
            let mut unread = match piece {
                Piece::Verbatim(verbatim) => &verbatim[self.used..],
                Piece::Built(built) => &built[self.used..],
            };
            let count = unread.fill(&mut bytes[filled..])?;
            (filled, self.used) = (filled + count, self.used + count);
            if !unread.is_empty() {
                break;
            }
            self.pieces.pop_front();
            self.used = 0;
        }
        self.left -= filled as u64;
        Ok(filled)
    }

    fn in_hand(&self) -> u64 {
        self.left
    }

    /// A section is usually one array of the filter, so its buffer becomes the filter's own.
    fn take_buffer(&mut self, len: u64) -> Option<Buffer> {
        let Some(Piece::Built(built)) = self.pieces.front_mut() else { return None };
        if self.used != 0 || built.len() as u64 != len {
            return None;
        }
        let taken = core::mem::replace(built, Buffer::empty());
        self.pieces.pop_front();
        self.left -= len;
        Some(taken)
    }
}
