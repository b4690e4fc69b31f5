//! The distribution of gaps between random bits, as a series of yes-or-no decisions.
//!
//! A gap is geometric: it goes on past each slot with chance θ. Its binary digits are then
//! independent, digit `i` being 1 with odds θ^(2^i). Coding them so costs the entropy of the bits
//! at any density, in time that follows the output's size and not the filter's. All is integer
//! arithmetic, so every machine agrees.

use super::coder::{Decoder, Encoder};

pub(super) struct GapModel {
    /// The chance of a 1 in each of the gap's low digits, in 65,536ths.
    digits: [u16; 64],
    /// The number of low digits; the rest of the gap is coded in unary.
    width: usize,
    /// The chance that the unary part goes on.
    more: u16,
}

impl GapModel {
    /// The model for `count` bits among `slots`, at most half of them.
    pub(super) fn new(slots: u64, count: u64) -> Self {
        const ONE: u128 = 1 << 64;
        let mut model = Self { digits: [0; 64], width: 0, more: 0 };
        let mut theta = ONE * u128::from(slots - count.max(1)) / u128::from(slots);
        while theta >= ONE / 2 {
            model.digits[model.width] = ((theta << 16) / (ONE + theta)) as u16;
            model.width += 1;
            theta = theta * theta / ONE;
        }
        model.more = (theta >> 48) as u16;
        model
    }

    pub(super) fn encode(&self, gap: u64, encoder: &mut Encoder) {
        (0..gap >> self.width).for_each(|_| encoder.encode(true, self.more));
        encoder.encode(false, self.more);
        for (digit, &chance) in self.digits[..self.width].iter().enumerate() {
            encoder.encode(gap >> digit & 1 == 1, chance);
        }
    }

    /// The next gap, if the input holds one and it is below `limit`.
    pub(super) fn decode(&self, limit: u64, decoder: &mut Decoder<'_>) -> Option<u64> {
        let mut gap = 0;
        while gap < limit && decoder.decode(self.more)? {
            gap += 1 << self.width;
        }
        for (digit, &chance) in self.digits[..self.width].iter().enumerate() {
            gap |= u64::from(decoder.decode(chance)?) << digit;
        }
        (gap < limit).then_some(gap)
    }
}
