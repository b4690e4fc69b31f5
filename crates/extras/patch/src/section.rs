//! A patch's payload is a series of sections, each of which gives the next words of the result's payload.
//!
//! A section says where in the base it starts from and how wide its cells are, so a reader needs to know
//! nothing about the variant.

use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::memory::Buffer;

use crate::cells::{self, Word};
use crate::changes::{Changes, take, take_word};
use crate::prefixes::PrefixChanges;

/// The words that come before a section's contents.
pub(crate) const HEAD_WORDS: usize = 4;

/// In place of a width: the section is a list of prefixes, and not an array of cells.
pub(crate) const PREFIXES: u32 = 128;

/// The amounts in a list of splices: drop the base's next entry, or insert an entry of zeros.
pub(crate) const DROP: u64 = 1;
pub(crate) const INSERT: u64 = 2;

/// A payload has fewer words than this, so the position of any of its bits fits a `u64`.
const MAX_WORDS: u64 = 1 << 56;

/// Some words of the base's payload.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Span {
    pub(crate) start: u64,
    pub(crate) len: u64,
}

/// The first words of a section. A `width` of 0 means that its words follow as they are.
pub(crate) fn head(len: usize, source: Span, width: u32) -> [Word; HEAD_WORDS] {
    [len as u64, source.start, source.len, width.into()].map(u64::to_le_bytes)
}

pub(crate) enum Section<'a> {
    /// The words themselves.
    Verbatim(&'a [Word]),
    /// How to make them from the base's.
    Edited(Edit<'a>),
    /// How to make a list of prefixes that takes `len` words from the base's list.
    Prefixes { len: u64, source: Span, changes: PrefixChanges<'a> },
}

/// Take the `source`, splice it, pad it with zeros to `len` words, and add the `changes` to its cells.
#[derive(Clone, Copy)]
pub(crate) struct Edit<'a> {
    pub(crate) len: u64,
    pub(crate) source: Span,
    width: u32,
    pub(crate) splices: Changes<'a>,
    pub(crate) changes: Changes<'a>,
}

impl<'a> Section<'a> {
    /// Checks a patch's payload, so that nothing that changes a filter in place can fail halfway.
    pub(crate) fn check_all(payload: &'a [u8]) -> Result<(), Error> {
        let (mut rest, mut total) = (cells::words(payload), 0u64);
        while !rest.is_empty() {
            let section = Self::take(&mut rest)?;
            total = total.saturating_add(section.len());
            if section.len() == 0 || total >= MAX_WORDS {
                return Err(corrupt(format_args!("a section of {} words", section.len())));
            }
            section.check_positions()?;
        }
        Ok(())
    }

    /// The sections of a payload that has been checked.
    pub(crate) fn iter(payload: &'a [u8]) -> impl Iterator<Item = Self> {
        let mut rest = cells::words(payload);
        core::iter::from_fn(move || if rest.is_empty() { None } else { Self::take(&mut rest).ok() })
    }

    fn take(rest: &mut &'a [Word]) -> Result<Self, Error> {
        let len = take_word(rest)?;
        let source = Span { start: take_word(rest)?, len: take_word(rest)? };
        match take_word(rest)? {
            0 if source == Span::default() => take(rest, len).map(Self::Verbatim),
            width @ 1..=64 => {
                let (splices, changes) = (Changes::take(rest)?, Changes::take(rest)?);
                Ok(Self::Edited(Edit { len, source, width: width as u32, splices, changes }))
            }
            width if width == PREFIXES.into() => {
                Ok(Self::Prefixes { len, source, changes: PrefixChanges::take(rest)? })
            }
            width => Err(corrupt(format_args!("a section has cells of {width} bits"))),
        }
    }

    /// The number of words that it gives.
    pub(crate) fn len(&self) -> u64 {
        match self {
            Self::Verbatim(words) => words.len() as u64,
            Self::Edited(edit) => edit.len,
            Self::Prefixes { len, .. } => *len,
        }
    }

    fn check_positions(&self) -> Result<(), Error> {
        let Self::Edited(edit) = self else { return Ok(()) };
        let mut last = 0;
        edit.changes.for_each(|position, _| last = last.max(position));
        if last >= edit.len * 64 / u64::from(edit.width) {
            return Err(corrupt("a change is past the last cell of its section"));
        }
        Ok(())
    }
}

impl Edit<'_> {
    /// Makes the changes to `array`, which has `len` words.
    pub(crate) fn change(&self, array: &mut [Word]) {
        match self.width {
            // With the width as a constant, the commonest case is much less work.
            1 => self.changes.for_each(|position, amount| cells::add(array, 1, position, amount)),
            width => {
                self.changes.for_each(|position, amount| cells::add(array, width, position, amount))
            }
        }
    }

    /// Reverses [`change`](Self::change).
    pub(crate) fn undo(&self, array: &mut [Word]) {
        self.changes.for_each(|position, amount| {
            cells::add(array, self.width, position, amount.wrapping_neg());
        });
    }

    /// The section's words, given those of its source.
    pub(crate) fn build(&self, source: &[Word]) -> Result<Buffer, Error> {
        let mut buffer = Buffer::zeroed(self.len * 8)?;
        let array = buffer.as_chunks_mut().0;
        self.splice(source, array)?;
        self.change(array);
        Ok(buffer)
    }

    /// Copies `source` to the start of `array`, which is all zeros, and makes the splices on the way.
    fn splice(&self, source: &[Word], array: &mut [Word]) -> Result<(), Error> {
        let mut splicer = Splicer { source, array, next: 0 };
        let mut fits = true;
        self.splices
            .for_each(|position, amount| fits = fits && splicer.splice(position, amount).is_some());
        if !fits || splicer.copy(splicer.source.len()).is_none() {
            return Err(corrupt("the words that a section takes from the base do not fit it"));
        }
        Ok(())
    }
}

/// What is left of a section's source, and of the array that it is copied to.
struct Splicer<'a> {
    source: &'a [Word],
    array: &'a mut [Word],
    /// The number of entries that have been kept, dropped or inserted.
    next: u64,
}

impl Splicer<'_> {
    const ENTRY_WORDS: usize = 2;

    fn splice(&mut self, position: u64, action: u64) -> Option<()> {
        let kept = usize::try_from(position.checked_sub(self.next)?).ok()?;
        self.copy(kept.checked_mul(Self::ENTRY_WORDS)?)?;
        self.next = position + 1;
        match action {
            DROP => self.source.split_off(..Self::ENTRY_WORDS).map(drop),
            INSERT => self.array.split_off_mut(..Self::ENTRY_WORDS).map(drop),
            _ => None,
        }
    }

    fn copy(&mut self, words: usize) -> Option<()> {
        self.array.split_off_mut(..words)?.copy_from_slice(self.source.split_off(..words)?);
        Some(())
    }
}
