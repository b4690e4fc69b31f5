//! Shrinking a filter without its keys.

use core::ops::Range;

use bloomkit_cells::Table;
use bloomkit_core::internal::checks::check_range;
use bloomkit_core::internal::shrink::{check_shrinkable, overlaps, smallest_size};
use bloomkit_core::internal::stored::params_from_fields;
use bloomkit_core::{Error, Membership, Occupancy};

use crate::StandardFilter;

impl StandardFilter {
    /// The smallest copy of this filter whose [`false_positive_rate`](Membership::false_positive_rate)
    /// is at most `rate`.
    ///
    /// It needs no keys, and loses none. The copy has the same number of hashes, seed or secret, and
    /// metadata. Its capacity is the number of keys at which it reaches `rate`.
    ///
    /// ```
    /// # use bloomkit::prelude::*;
    /// # use bloomkit::StandardFilter;
    /// let mut roomy = StandardFilter::with_rate(100_000, 0.01)?;
    /// roomy.extend(0..9_000);
    ///
    /// let snug = roomy.shrink_to_rate(0.01)?;
    /// assert!(snug.size_in_bytes() * 9 < roomy.size_in_bytes());
    /// assert!(snug.contains(&8_999));
    /// assert!(snug.false_positive_rate() <= 0.01);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # How small it gets
    ///
    /// Suppose that the filter could hold *t* times as many keys before it reached `rate`. The copy is
    /// then between about *t* − 1 and *t* times smaller, and the size is found to within 1%. **If *t* is below
    /// 2, the copy has the same size.** [`fold`](Self::fold) explains why, and its warning about the
    /// estimated number of keys applies here too. A filter that is built anew from the keys is often
    /// smaller, because it can also choose its number of hashes.
    ///
    /// The search reads the filter about ten times.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if the filter's false positive rate is already above `rate`, or if
    /// `rate` is not strictly between 0 and 1. [`Error::OutOfMemory`] if the copy cannot be allocated.
    pub fn shrink_to_rate(&self, rate: f64) -> Result<Self, Error> {
        check_shrinkable(self.false_positive_rate(), rate)?;

        // A filter takes whole words, so fewer than 64 slots would save nothing.
        let from = self.params().slots();
        let fits = |slots| Ok(self.folded_to(slots, 1)?.false_positive_rate() <= rate);
        let slots = smallest_size(from.min(64)..=from, fits)?;
        let shrunk = self.folded_to(slots, 1)?;

        // The formula errs on the safe side, so a small filter can keep the rate with more keys than it says.
        let held = shrunk.estimated_items() as u64 + 1;
        let params = shrunk.params().with_capacity(shrunk.params().items_at(rate)?.max(held))?;
        let resized = Self::from_bits(params, shrunk.as_bits())?;
        Ok(Self { metadata: shrunk.metadata, ..resized })
    }

    /// A smaller filter of the same keys. It has `factor` times fewer slots, and so a higher false
    /// positive rate. To choose the rate instead, call [`shrink_to_rate`](Self::shrink_to_rate).
    ///
    /// If `factor` divides the number of slots, the result is bit for bit the filter that the keys
    /// would have built at that size. For a filter that was sized from a rate or from memory, every
    /// power of two up to 64 does.
    ///
    /// ```
    /// # use bloomkit::prelude::*;
    /// # use bloomkit::StandardFilter;
    /// let mut roomy = StandardFilter::with_rate(80_000, 0.01)?;
    /// roomy.extend(0..9_000);
    ///
    /// let snug = roomy.fold(8)?;
    /// assert_eq!(snug.params().slots(), roomy.params().slots() / 8);
    /// assert!(snug.contains(&8_999));
    /// assert!(snug.false_positive_rate() < 0.01);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # The cost of other factors
    ///
    /// Any other factor loses no key either, but an old slot that straddles two new ones must set both.
    /// **The result is then as full as if it held up to 1 + 1/`factor` times as many keys,** and its
    /// [`estimated_items`](Occupancy::estimated_items) is too high by as much. These are the false
    /// positive rates where a new filter of the same size and keys has 1%:
    ///
    /// | `factor` | 2 | 3 | 5 | 10 | 30 |
    /// |---|--:|--:|--:|--:|--:|
    /// | False positive rate | 5.7% | 3.6% | 2.3% | 1.6% | 1.2% |
    ///
    /// # Errors
    ///
    /// If `factor` is 0 or above the slot count, or there is no memory for the result.
    pub fn fold(&self, factor: u64) -> Result<Self, Error> {
        let params = self.params();
        check_range("fold factor", factor, 1..=params.slots())?;
        self.folded_to(params.slots().div_ceil(factor), params.capacity().div_ceil(factor))
    }

    /// A copy with so many slots. Each is set if any old slot that it overlaps was.
    fn folded_to(&self, slots: u64, capacity: u64) -> Result<Self, Error> {
        let [from, hashes, _] = self.bits.fields();
        let params = params_from_fields([slots, hashes, capacity], self.params().digester())?;
        let mut folded = Table::new(params)?;

        let old_words = self.as_bits().as_chunks().0;
        let mut sources = overlaps(from, slots);
        for new_word in folded.bytes_mut().as_chunks_mut().0 {
            let mut word = 0u64;
            for (bit, old_slots) in (0..64).zip(&mut sources) {
                word |= u64::from(has_set_bit(old_words, old_slots)) << bit;
            }
            *new_word = word.to_le_bytes();
        }
        Ok(Self { bits: folded, metadata: self.metadata.clone() })
    }
}

/// Whether any bit is set among `slots`, of which there is at least one.
#[inline]
fn has_set_bit(words: &[[u8; 8]], slots: Range<u64>) -> bool {
    let word = |index: u64| u64::from_le_bytes(words[index as usize]);
    let (first, last) = (slots.start / 64, (slots.end - 1) / 64);

    let mut set = 0;
    let mut mask = u64::MAX << (slots.start % 64);
    for index in first..last {
        set |= word(index) & mask;
        mask = u64::MAX;
    }
    mask &= u64::MAX >> (63 - (slots.end - 1) % 64);
    set | (word(last) & mask) != 0
}
