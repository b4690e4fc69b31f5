//! Comparing two versions of a filter, and writing the sections that turn one into the other.

use alloc::vec::Vec;
use core::cmp::Ordering;

use bloomkit_core::Error;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::stored::{CellKind, Part};

use crate::cells::{self, Word, words};
use crate::changes::{Batcher, END};
use crate::prefixes::PrefixChanges;
use crate::section::{DROP, HEAD_WORDS, INSERT, PREFIXES, Span, head};
use crate::version::Version;

/// The words that are compared to choose which part of the base a section starts from.
const SAMPLE_WORDS: usize = 1_024;

/// An entry of a sorted list is compared as four counters of this width.
const ENTRY_CELL_BITS: u32 = 32;

/// The payload of a patch that carries the whole filter: one verbatim section.
pub(crate) fn whole(result: &Version<'_>) -> Result<Buffer, Error> {
    let head = head(result.header.layout.payload_len as usize / 8, Span::default(), 0);
    let parts = result.parts.iter().map(|part| &*part.bytes);
    concatenate([head.as_flattened()].into_iter().chain(parts))
}

/// The payload of a patch that carries changes, with a section for each part of the result. `None` if the
/// versions differ in size, or if carrying the whole filter takes fewer bytes.
pub(crate) fn changes(base: &Version<'_>, result: &Version<'_>) -> Result<Option<Buffer>, Error> {
    if !shares_largest_array(base, result) {
        return Ok(None);
    }
    // For each section, the words that were written for it, and the filter's own bytes that follow them.
    let mut sections: Vec<(Vec<Word>, &[u8])> = Vec::new();
    for (index, part) in result.parts.iter().enumerate().filter(|(_, it)| !it.bytes.is_empty()) {
        let (source, old) = closest_source(base, index, part);
        sections.push(match edit(source, old, part)? {
            Some(edited) => (edited, &[]),
            None => (head(part.bytes.len() / 8, Span::default(), 0).into(), &part.bytes),
        });
    }
    let pieces = sections.iter().flat_map(|(written, own)| [written.as_flattened(), own]);
    let whole_len = HEAD_WORDS as u64 * 8 + result.header.layout.payload_len;
    if len_of(pieces.clone()) >= whole_len {
        return Ok(None);
    }
    concatenate(pieces).map(Some)
}

/// Whether the result still has the base's largest array, as a scalable filter does after it has grown.
fn shares_largest_array(base: &Version<'_>, result: &Version<'_>) -> bool {
    let arrays = base.parts.iter().filter(|part| part.kind != CellKind::Entries);
    let largest = arrays.max_by_key(|part| part.bytes.len());
    largest.is_some_and(|old| result.parts.iter().any(|new| fits(old, new)))
}

fn len_of<'a>(pieces: impl Iterator<Item = &'a [u8]>) -> u64 {
    pieces.map(|piece| piece.len() as u64).sum()
}

fn concatenate<'a>(pieces: impl Iterator<Item = &'a [u8]> + Clone) -> Result<Buffer, Error> {
    let mut buffer = Buffer::empty();
    buffer.reserve(len_of(pieces.clone()))?;
    pieces.for_each(|piece| buffer.extend(piece));
    Ok(buffer)
}

/// Whether the `new` part can be written as changes to the `old` one.
fn fits(old: &Part<'_>, new: &Part<'_>) -> bool {
    old.kind == new.kind && (old.bytes.len() == new.bytes.len() || is_list(new.kind))
}

/// Whether such a part gains and loses entries, so that its length changes.
fn is_list(kind: CellKind) -> bool {
    matches!(kind, CellKind::Entries | CellKind::Prefixes)
}

/// The part of the base that differs least from the result's part at `index`, or no words if zeros are
/// closer. So a sliding filter's generations are followed as they move, and a new stage or a cleared filter
/// costs only the bits that it has.
fn closest_source<'a>(base: &'a Version<'_>, index: usize, new: &Part<'_>) -> (Span, &'a [Word]) {
    let fitting = base.placed_parts().enumerate().filter(|(_, (_, old))| fits(old, new));
    let candidates =
        fitting.map(|(number, (span, old))| (number != index, span, words(&old.bytes)));
    let zeros = (true, Span::default(), &[][..]);
    let distance = |old| match new.kind {
        // Entries move, so a sample says nothing. Any list is a better start than none.
        kind if is_list(kind) => 0,
        _ => sampled_distance(old, words(&new.bytes)),
    };
    let closest =
        candidates.chain([zeros]).min_by_key(|&(has_moved, _, old)| (distance(old), has_moved));
    closest.map(|(_, span, old)| (span, old)).unwrap_or_default()
}

/// The number of bits that differ, in words that are spread evenly over the array.
fn sampled_distance(old: &[Word], new: &[Word]) -> u32 {
    let sample = (0..new.len() as u64).step_by(new.len().div_ceil(SAMPLE_WORDS));
    sample.map(|at| (cells::get(old, 64, at) ^ cells::get(new, 64, at)).count_ones()).sum()
}

/// The section that turns `old` into `new`, unless it would be larger than a verbatim one. `old` is as
/// long as `new`, or is empty for zeros, or is a list of entries.
fn edit(source: Span, old: &[Word], new: &Part<'_>) -> Result<Option<Vec<Word>>, Error> {
    let (width, is_signed) = match new.kind {
        CellKind::Bits => (1, false),
        CellKind::Fingerprints(width) => (width, false),
        CellKind::Counters(width) => (width, true),
        CellKind::Entries => (ENTRY_CELL_BITS, true),
        CellKind::Prefixes => return edit_prefixes(source, old, words(&new.bytes)),
    };
    let (kind, new) = (new.kind, words(&new.bytes));
    let mut out = Vec::from(head(new.len(), source, width));
    let spliced = match kind {
        CellKind::Entries => Some(splice_entries(old, new, &mut out)?),
        _ => None,
    };
    end_list(&mut out)?;

    let old = spliced.as_deref().unwrap_or(old);
    let mut coder = CellCoder::new(old, new, width, is_signed, out);
    let most_words = HEAD_WORDS + new.len();
    for first in (0..new.len()).step_by(CellCoder::RUN) {
        coder.compare_run(first)?;
        if coder.out.len() > most_words {
            return Ok(None);
        }
    }
    Ok(coder.finish()?.filter(|section| section.len() <= most_words))
}

fn edit_prefixes(source: Span, old: &[Word], new: &[Word]) -> Result<Option<Vec<Word>>, Error> {
    let mut out = Vec::from(head(new.len(), source, PREFIXES));
    PrefixChanges::write(old, new, &mut out)?;
    Ok((out.len() <= HEAD_WORDS + new.len()).then_some(out))
}

fn end_list(out: &mut Vec<Word>) -> Result<(), Error> {
    cells::reserve(out, 1)?;
    out.push(END);
    Ok(())
}

/// Writes the splices that give `old` the entries of `new`, and returns the list that they leave: the
/// entries that both have, with their old values, and zeros for the others.
fn splice_entries(old: &[Word], new: &[Word], out: &mut Vec<Word>) -> Result<Vec<Word>, Error> {
    let key =
        |entry: &[Word; 2]| (u64::from_le_bytes(entry[0]) as u32, u64::from_le_bytes(entry[1]));
    let (mut spliced, mut splices) = (Vec::new(), Batcher::new(false));
    cells::reserve(&mut spliced, new.len())?;
    let (mut old, mut new) = (old.as_chunks().0, new.as_chunks().0);
    for position in 0.. {
        let order = match (old.first(), new.first()) {
            (Some(old), Some(new)) => key(old).cmp(&key(new)),
            (Some(_), None) => Ordering::Less,
            (None, Some(_)) => Ordering::Greater,
            (None, None) => break,
        };
        match order {
            Ordering::Less => {
                splices.push(position, DROP, out)?;
                old = &old[1..];
            }
            Ordering::Equal => {
                spliced.extend(old[0]);
                (old, new) = (&old[1..], &new[1..]);
            }
            Ordering::Greater => {
                splices.push(position, INSERT, out)?;
                spliced.extend([[0; 8]; 2]);
                new = &new[1..];
            }
        }
    }
    splices.flush(out)?;
    Ok(spliced)
}

/// Finds the cells that differ between two arrays, and writes them as a list of changes.
struct CellCoder<'a> {
    old: &'a [Word],
    new: &'a [Word],
    width: u32,
    is_signed: bool,
    /// A batch spends as many bits on each amount as its largest needs. So counters that moved by one,
    /// which need none, are kept apart: these are for up one, down one, further up and further down.
    batchers: [Batcher; 4],
    /// The first cell that has not been written yet. A cell can span two words.
    next: u64,
    out: Vec<Word>,
}

impl<'a> CellCoder<'a> {
    /// The words that are compared at a time: one for each bit of a mask.
    const RUN: usize = 64;

    fn new(old: &'a [Word], new: &'a [Word], width: u32, is_signed: bool, out: Vec<Word>) -> Self {
        let batchers = [false, true, false, true].map(Batcher::new);
        Self { old, new, width, is_signed, batchers, next: 0, out }
    }

    /// Compares the run of words that starts at `first`. Most words are the same, and which ones cannot be
    /// predicted, so a pass without branches first makes a mask of those that differ.
    fn compare_run(&mut self, first: usize) -> Result<(), Error> {
        let mut differences = [0; Self::RUN];
        for array in [self.old, self.new] {
            let run = array.get(first..).unwrap_or_default();
            for (difference, &word) in differences.iter_mut().zip(run) {
                *difference ^= u64::from_le_bytes(word);
            }
        }
        let mut differing =
            differences.iter().rfold(0u64, |mask, &it| mask << 1 | u64::from(it != 0));
        while differing != 0 {
            let index = differing.trailing_zeros() as usize;
            self.write_word((first + index) as u64 * 64, differences[index])?;
            differing &= differing - 1;
        }
        Ok(())
    }

    /// Writes the cells that have a bit in `difference`, the word that starts at `first_bit`.
    #[inline]
    fn write_word(&mut self, first_bit: u64, mut difference: u64) -> Result<(), Error> {
        while difference != 0 {
            let bit = first_bit + u64::from(difference.trailing_zeros());
            difference &= difference - 1;
            if self.width == 1 {
                self.batchers[0].push(bit, 1, &mut self.out)?;
            } else if bit >= self.next * u64::from(self.width) {
                self.write_cell(bit / u64::from(self.width))?;
            }
        }
        Ok(())
    }

    fn write_cell(&mut self, position: u64) -> Result<(), Error> {
        let [old, new] = [self.old, self.new].map(|array| cells::get(array, self.width, position));
        let up = new.wrapping_sub(old) & cells::mask(self.width);
        let down = old.wrapping_sub(new) & cells::mask(self.width);
        let is_down = self.is_signed && down < up;
        let magnitude = if is_down { down } else { up };
        let is_far = self.is_signed && magnitude > 1;
        self.next = position + 1;
        let batcher = &mut self.batchers[usize::from(is_far) * 2 + usize::from(is_down)];
        batcher.push(position, magnitude, &mut self.out)
    }

    /// The section; `None` if the arrays differ in bits that come after the last whole cell.
    fn finish(mut self) -> Result<Option<Vec<Word>>, Error> {
        self.batchers.iter_mut().try_for_each(|batcher| batcher.flush(&mut self.out))?;
        end_list(&mut self.out)?;
        let is_inside = self.next * u64::from(self.width) <= self.new.len() as u64 * 64;
        Ok(is_inside.then_some(self.out))
    }
}
