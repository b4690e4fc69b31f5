//! Arrays of cells that are from 0 to 64 bits wide, packed into words from the low bit up.

use alloc::vec::Vec;

use bloomkit_core::Error;

/// A little-endian 64-bit word.
pub(crate) type Word = [u8; 8];

/// The words of `bytes`, whose length is a multiple of 8.
pub(crate) fn words(bytes: &[u8]) -> &[Word] {
    bytes.as_chunks().0
}

/// The number of words that `count` cells take.
pub(crate) fn words_for(count: usize, width: u32) -> usize {
    (count * width as usize).div_ceil(64)
}

/// The largest value of a cell.
#[inline]
pub(crate) fn mask(width: u32) -> u64 {
    u64::MAX.unbounded_shr(64 - width)
}

/// The word in which a cell starts, and the cell's lowest bit in that word.
#[inline]
fn locate(position: u64, width: u32) -> (usize, u32) {
    let bit = position * u64::from(width);
    ((bit / 64) as usize, (bit % 64) as u32)
}

/// The value of a cell. Past its end, an array reads as zeros.
#[inline]
pub(crate) fn get(array: &[Word], width: u32, position: u64) -> u64 {
    let word_at = |index: usize| array.get(index).map_or(0, |&word| u64::from_le_bytes(word));
    let (index, shift) = locate(position, width);
    let pair = u128::from(word_at(index + 1)) << 64 | u128::from(word_at(index));
    (pair >> shift) as u64 & mask(width)
}

/// Adds `amount` to a cell that lies inside the array. The sum wraps at the cell's width, so adding the
/// negated amount restores the cell.
#[inline]
pub(crate) fn add(array: &mut [Word], width: u32, position: u64, amount: u64) {
    let (index, shift) = locate(position, width);
    if shift + width <= 64 {
        let word = u64::from_le_bytes(array[index]);
        let flipped = (word.wrapping_add(amount << shift) ^ word) & mask(width) << shift;
        array[index] = (word ^ flipped).to_le_bytes();
    } else {
        let old = get(array, width, position);
        let flipped = (old.wrapping_add(amount) ^ old) & mask(width);
        flip(&mut array[index], flipped << shift);
        flip(&mut array[index + 1], flipped >> (64 - shift));
    }
}

#[inline]
pub(crate) fn flip(word: &mut Word, bits: u64) {
    *word = (u64::from_le_bytes(*word) ^ bits).to_le_bytes();
}

/// Appends an array of the low `width` bits of each value, padded with zeros to whole words.
pub(crate) fn pack(out: &mut Vec<Word>, width: u32, values: impl Iterator<Item = u64>) {
    let (mut pending, mut used) = (0u128, 0);
    for value in values {
        pending |= u128::from(value & mask(width)) << used;
        used += width;
        if used >= 64 {
            out.push((pending as u64).to_le_bytes());
            (pending, used) = (pending >> 64, used - 64);
        }
    }
    if used > 0 {
        out.push((pending as u64).to_le_bytes());
    }
}

/// Makes room for `more` words, with an error in place of an abort.
pub(crate) fn reserve(out: &mut Vec<Word>, more: usize) -> Result<(), Error> {
    let bytes = (out.len() as u64 + more as u64) * 8;
    out.try_reserve(more).map_err(|_| Error::OutOfMemory { bytes })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_of_every_width_behave_as_a_list_of_wrapping_numbers() {
        let mut rng = fastrand::Rng::with_seed(1);
        for width in 1..=64 {
            let mut model = Vec::from_iter((0..70).map(|_| rng.u64(..) & mask(width)));
            let mut array = Vec::new();
            pack(&mut array, width, model.iter().copied());
            assert_eq!(array.len(), words_for(model.len(), width));
            for _ in 0..300 {
                let (position, amount) = (rng.usize(..model.len()), rng.u64(..));
                model[position] = model[position].wrapping_add(amount) & mask(width);
                add(&mut array, width, position as u64, amount);
            }
            assert_eq!(Vec::from_iter((0..70).map(|position| get(&array, width, position))), model);
        }
    }
}
