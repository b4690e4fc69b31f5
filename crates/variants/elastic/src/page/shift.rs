//! Opening and closing a gap in a string of bits, which is packed into words from the low bit up.
//!
//! The strings are about ten words long. Shifting them in vectors is no faster.

use super::slots::{Word, low};

/// Puts the `width` bits of `value` at `bit`, and moves the later bits up. The top `width` bits are lost.
#[inline(always)]
pub(super) fn insert(words: &mut [Word], bit: usize, width: usize, value: u64) {
    let (first, later) = words[bit / 64..].split_first_mut().expect("the bit is in the string");
    let (old, below) = (u64::from_le_bytes(*first), low(bit % 64));
    let moved = u128::from(old & !below) << width | u128::from(value) << (bit % 64);
    *first = (old & below | moved as u64).to_le_bytes();

    let mut carry = (moved >> 64) as u64;
    for word in later {
        let rotated = u64::from_le_bytes(*word).rotate_left(width as u32);
        *word = (rotated & !low(width) | carry).to_le_bytes();
        carry = rotated & low(width);
    }
}

/// Drops the `width` bits at `bit`, and moves the later bits down. The top `width` bits become zeros.
#[inline(always)]
pub(super) fn remove(words: &mut [Word], bit: usize, width: usize) {
    let words = &mut words[bit / 64..];
    let (first, below) = (u64::from_le_bytes(words[0]), low(bit % 64));
    let mut carry = 0;
    for word in words.iter_mut().rev() {
        let old = u64::from_le_bytes(*word);
        *word = (old >> width | carry).to_le_bytes();
        carry = old << (64 - width);
    }
    words[0] = (first & below | u64::from_le_bytes(words[0]) & !below).to_le_bytes();
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    fn bits(words: &[Word]) -> Vec<bool> {
        (0..words.len() * 64).map(|at| words.as_flattened()[at / 8] >> (at % 8) & 1 == 1).collect()
    }

    #[test]
    fn a_gap_opens_and_closes_at_every_bit() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (len, width) in [(1, 1), (1, 55), (2, 13), (3, 32), (4, 55)] {
            for bit in 0..=len * 64 - width {
                let mut words = Vec::from_iter((0..len).map(|_| rng.u64(..).to_le_bytes()));
                words[len - 1] = (rng.u64(..) >> width).to_le_bytes();
                let (before, value) = (words.clone(), rng.u64(..) & low(width));

                let mut expected = bits(&words);
                expected.drain(len * 64 - width..len * 64);
                expected.splice(bit..bit, (0..width).map(|at| value >> at & 1 == 1));
                insert(&mut words, bit, width, value);
                assert_eq!(bits(&words), expected);

                remove(&mut words, bit, width);
                assert_eq!(words, before);
            }
        }
    }
}
