//! A list of changes, each of which is a position and an amount to add there.
//!
//! The list is a series of *batches*, and ends with a word of zeros. A batch holds changes of one sign, in
//! rising order of position, and writes the gaps between them in a Rice code: the low bits of a gap as
//! they are, and the rest in unary. For scattered changes that is within about 1% of their entropy. The
//! low bits, the amounts and the unary parts are three separate arrays, so a reader finds each change
//! without waiting for the length of the one before.

use alloc::vec::Vec;

use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;

use crate::cells::{self, Word, words_for};

/// The most changes that this writer puts in a batch. Its header then costs under 0.1 bit for each.
const BATCH_LEN: usize = 4_096;

/// The word that ends a list.
pub(crate) const END: Word = [0; 8];

/// The first word of a batch.
#[derive(Clone, Copy)]
struct Format {
    count: usize,
    unary_words: usize,
    gap_bits: u32,
    amount_bits: u32,
    is_negative: bool,
}

impl Format {
    fn to_word(self) -> Word {
        let word = self.count as u64
            | (self.unary_words as u64) << 16
            | u64::from(self.gap_bits) << 32
            | u64::from(self.amount_bits) << 40
            | u64::from(self.is_negative) << 48;
        word.to_le_bytes()
    }

    fn from_word(word: Word) -> Result<Self, Error> {
        let word = u64::from_le_bytes(word);
        let (count, sign) = (usize::from(word as u16), word >> 48);
        let (gap_bits, amount_bits) =
            (u32::from((word >> 32) as u8), u32::from((word >> 40) as u8));
        if count == 0 || gap_bits > 63 || amount_bits > 64 || sign > 1 {
            return Err(corrupt("the header of a batch of changes is out of range"));
        }
        let unary_words = usize::from((word >> 16) as u16);
        Ok(Self { count, unary_words, gap_bits, amount_bits, is_negative: sign == 1 })
    }
}

/// Collects changes of one sign, in rising order of position, and writes them in batches.
#[derive(Default)]
pub(crate) struct Batcher {
    is_negative: bool,
    /// The position of the batch's first change.
    start: u64,
    /// The position after its last change.
    next: u64,
    /// For each change, the gap before it and its amount less one.
    pending: Vec<(u64, u64)>,
}

impl Batcher {
    pub(crate) fn new(is_negative: bool) -> Self {
        Self { is_negative, ..Self::default() }
    }

    /// Records a change whose `magnitude` is at least 1.
    #[inline]
    pub(crate) fn push(
        &mut self,
        position: u64,
        magnitude: u64,
        out: &mut Vec<Word>,
    ) -> Result<(), Error> {
        if self.pending.is_empty() {
            (self.start, self.next) = (position, position);
        }
        self.pending.push((position - self.next, magnitude - 1));
        self.next = position + 1;
        if self.pending.len() == BATCH_LEN { self.flush(out) } else { Ok(()) }
    }

    /// Writes the changes that are still pending.
    pub(crate) fn flush(&mut self, out: &mut Vec<Word>) -> Result<(), Error> {
        if self.pending.is_empty() {
            return Ok(());
        }
        let format = self.smallest_format();
        let Format { count, unary_words, gap_bits, amount_bits, .. } = format;
        let fixed_words = words_for(count, gap_bits) + words_for(count, amount_bits);
        cells::reserve(out, 2 + fixed_words + unary_words)?;
        out.extend([format.to_word(), self.start.to_le_bytes()]);
        cells::pack(out, gap_bits, self.pending.iter().map(|change| change.0));
        if amount_bits > 0 {
            cells::pack(out, amount_bits, self.pending.iter().map(|change| change.1));
        }

        let mut bit = out.len() as u64 * 64;
        out.resize(out.len() + unary_words, [0; 8]);
        for (gap, _) in self.pending.drain(..) {
            bit += gap >> gap_bits;
            cells::flip(&mut out[(bit / 64) as usize], 1 << (bit % 64));
            bit += 1;
        }
        Ok(())
    }

    /// The best Rice parameter is the logarithm of the mean gap, or one less. It is chosen in integers, so
    /// that every machine writes the same bytes.
    fn smallest_format(&self) -> Format {
        let count = self.pending.len();
        let mean_gap = (self.next - self.start) / count as u64;
        let largest_amount = self.pending.iter().fold(0, |all, change| all | change.1);
        let with_gap_bits = |gap_bits: u32| {
            let zeros: u64 = self.pending.iter().map(|change| change.0 >> gap_bits).sum();
            Format {
                count,
                unary_words: (zeros as usize + count).div_ceil(64),
                gap_bits,
                amount_bits: u64::BITS - largest_amount.leading_zeros(),
                is_negative: self.is_negative,
            }
        };
        let wide = with_gap_bits(mean_gap.ilog2());
        let narrow = with_gap_bits(wide.gap_bits.saturating_sub(1));
        core::cmp::min_by_key(wide, narrow, |it| it.unary_words + words_for(count, it.gap_bits))
    }
}

/// Takes the next `count` words of a patch.
pub(crate) fn take<'a>(rest: &mut &'a [Word], count: u64) -> Result<&'a [Word], Error> {
    let taken = usize::try_from(count).ok().and_then(|count| rest.split_off(..count));
    taken.ok_or_else(|| corrupt("a section runs past the end of the payload"))
}

/// Takes the next word of a patch.
pub(crate) fn take_word(rest: &mut &[Word]) -> Result<u64, Error> {
    take(rest, 1).map(|taken| u64::from_le_bytes(taken[0]))
}

struct Batch<'a> {
    format: Format,
    start: u64,
    gaps: &'a [Word],
    amounts: &'a [Word],
    unary: &'a [Word],
}

impl<'a> Batch<'a> {
    /// Takes the next batch, or the word that ends the list.
    fn take(rest: &mut &'a [Word]) -> Result<Option<Self>, Error> {
        let first = take(rest, 1)?[0];
        if first == END {
            return Ok(None);
        }
        let (format, start) = (Format::from_word(first)?, take_word(rest)?);
        let gaps = take(rest, words_for(format.count, format.gap_bits) as u64)?;
        let amounts = take(rest, words_for(format.count, format.amount_bits) as u64)?;
        let unary = take(rest, format.unary_words as u64)?;
        let ones: u32 = unary.iter().map(|&word| u64::from_le_bytes(word).count_ones()).sum();
        if ones as usize != format.count {
            return Err(corrupt(format_args!("a batch has {ones} changes, not {}", format.count)));
        }
        Ok(Some(Self { format, start, gaps, amounts, unary }))
    }

    /// Each position, with its amount.
    #[inline]
    fn iter(self) -> impl Iterator<Item = (u64, u64)> {
        let Format { gap_bits, amount_bits, is_negative, .. } = self.format;
        // A position is the start, plus all gaps and changes so far. The unary parts of those gaps add up
        // to the zeros so far, and `base` holds the rest.
        let (mut base, mut index) = (self.start, 0);
        let (mut words, mut first_bit, mut ones) = ((0u64..).step_by(64).zip(self.unary), 0, 0);
        core::iter::from_fn(move || {
            while ones == 0 {
                (first_bit, ones) =
                    words.next().map(|(bit, &word)| (bit, u64::from_le_bytes(word)))?;
            }
            let zeros = first_bit + u64::from(ones.trailing_zeros()) - index;
            base = base.wrapping_add(cells::get(self.gaps, gap_bits, index));
            let magnitude = match amount_bits {
                0 => 1,
                _ => cells::get(self.amounts, amount_bits, index).wrapping_add(1),
            };
            let position = base.wrapping_add(zeros << gap_bits);
            (base, index) = (base.wrapping_add(1), index + 1);
            ones &= ones - 1;
            Some((position, if is_negative { magnitude.wrapping_neg() } else { magnitude }))
        })
    }
}

/// A list whose batches are well formed. Its positions may be anything.
#[derive(Clone, Copy)]
pub(crate) struct Changes<'a>(&'a [Word]);

impl<'a> Changes<'a> {
    /// Takes the next list of a patch.
    pub(crate) fn take(rest: &mut &'a [Word]) -> Result<Self, Error> {
        let all = *rest;
        while Batch::take(rest)?.is_some() {}
        Ok(Self(&all[..all.len() - rest.len()]))
    }

    pub(crate) fn is_empty(self) -> bool {
        self.0 == [END]
    }

    /// Every position and its amount, which wraps if it is negative.
    #[inline]
    pub(crate) fn iter(mut self) -> impl Iterator<Item = (u64, u64)> {
        core::iter::from_fn(move || Batch::take(&mut self.0).ok()?).flat_map(Batch::iter)
    }

    /// Calls `each` with those.
    #[inline]
    pub(crate) fn for_each(self, mut each: impl FnMut(u64, u64)) {
        self.iter().for_each(|(position, amount)| each(position, amount));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_gives_back_its_changes_at_every_length_and_scale() {
        let mut rng = fastrand::Rng::with_seed(2);
        for count in [0, 1, 2, 63, 64, 65, BATCH_LEN - 1, BATCH_LEN, BATCH_LEN + 1, 3 * BATCH_LEN] {
            for (gap_bits, amount_bits) in [(0, 0), (1, 64), (9, 1), (33, 10), (46, 63)] {
                let (mut batcher, mut out, mut model) =
                    (Batcher::new(true), Vec::new(), Vec::new());
                let mut position = 0;
                for _ in 0..count {
                    // A random shift makes a few gaps far larger than the others.
                    position += 1 + ((rng.u64(..) & cells::mask(gap_bits)) >> rng.u32(..16));
                    let magnitude = (rng.u64(..) & cells::mask(amount_bits)).max(1);
                    batcher.push(position, magnitude, &mut out).unwrap();
                    model.push((position, magnitude.wrapping_neg()));
                }
                batcher.flush(&mut out).unwrap();
                out.push(END);

                let mut read = Vec::new();
                let changes = Changes::take(&mut &out[..]).unwrap();
                changes.for_each(|position, amount| read.push((position, amount)));
                assert_eq!(read, model);
            }
        }
    }
}
