//! Choosing the bits to clear, so that known false positives go away.

use alloc::collections::BinaryHeap;
use alloc::vec::Vec;
use core::cmp::Reverse;

use bloomkit_core::internal::memory::{try_filled, try_push};
use bloomkit_core::{Error, Key, Membership};

use crate::filter::bits;
use crate::{RetouchedFilter, StandardFilter};

/// What [`StandardFilter::retouch`] did.
///
/// Needs the feature `standard`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RetouchReport {
    /// The number of bits cleared.
    pub cleared_bits: u64,
    /// Where the members that are now denied stand in the list of members, if one was given.
    /// Without it, see [`RetouchedFilter::false_negative_rate`].
    pub false_negatives: Option<Vec<usize>>,
}

impl StandardFilter {
    /// A copy that denies all of `false_positives`, **at the price of false negatives**.
    ///
    /// Each bit that is cleared belongs to some member. Given the `members`, this clears, again and
    /// again, the bit that loses the fewest of them for each false positive removed. Without them,
    /// it clears as few bits as it can. The choice is greedy: the true optimum is NP-hard to find.
    ///
    /// ```
    /// # use bloomkit::prelude::*;
    /// # use bloomkit::StandardFilter;
    /// let members: Vec<u32> = (0..1_000).collect();
    /// let mut filter = StandardFilter::with_rate(1_000, 0.01)?;
    /// filter.insert_many(&members);
    /// let troublesome: Vec<u32> = (1_000..3_000).filter(|key| filter.contains(key)).collect();
    ///
    /// let (retouched, report) = filter.retouch(&troublesome, Some(&members))?;
    /// assert!(troublesome.iter().all(|key| !retouched.contains(key)));
    /// assert!(report.false_negatives.is_some_and(|lost| lost.len() <= 2 * troublesome.len()));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is no memory for the work.
    pub fn retouch<K: Key>(
        &self,
        false_positives: &[K],
        members: Option<&[K]>,
    ) -> Result<(RetouchedFilter, RetouchReport), Error> {
        let mut targets = Users::new(self, false_positives, |_| true)?;
        let mut victims = members
            .map(|keys| Users::new(self, keys, |bit| targets.standing(bit) > 0))
            .transpose()?;
        // Members lost for each false positive removed, in fixed point; of equals, the most removed.
        let price = |bit, targets: &Users, victims: &Option<Users>| {
            let (gain, cost) =
                (targets.standing(bit), victims.as_ref().map_or(1, |v| v.standing(bit)));
            Some(((cost << 20).checked_div(gain)?, Reverse(gain)))
        };

        let mut offers = Vec::new();
        for users in targets.pairs.chunk_by(|a, b| a.0 == b.0) {
            try_push(&mut offers, Reverse((price(users[0].0, &targets, &victims), users[0].0)))?;
        }
        let mut offers = BinaryHeap::from(offers);

        let mut filter = Self::from_bits(self.params(), self.as_bits())?;
        let mut cleared_bits = 0;
        while let Some(Reverse((offered, bit))) = offers.pop() {
            match price(bit, &targets, &victims) {
                None => {}
                now if now > offered => offers.push(Reverse((now, bit))),
                Some(_) => {
                    filter.bits.bytes_mut()[(bit / 8) as usize] &= !(1 << (bit % 8));
                    cleared_bits += 1;
                    targets.deny(bit);
                    victims.iter_mut().for_each(|victims| victims.deny(bit));
                }
            }
        }

        let false_negatives = victims.map(Users::into_denied).transpose()?;
        Ok((
            RetouchedFilter { filter, cleared_bits, metadata: self.metadata.clone() },
            RetouchReport { cleared_bits, false_negatives },
        ))
    }
}

/// Which keys of a list use which bits.
struct Users {
    /// Bit and place in the list, sorted.
    pairs: Vec<(u64, usize)>,
    denied: Vec<bool>,
}

impl Users {
    /// Indexes the keys that `filter` finds, under those of their bits that are `wanted`.
    fn new<K: Key>(
        filter: &StandardFilter,
        keys: &[K],
        wanted: impl Fn(u64) -> bool,
    ) -> Result<Self, Error> {
        let mut pairs = Vec::new();
        for (place, key) in keys.iter().enumerate().filter(|(_, key)| filter.contains(key)) {
            for bit in bits(filter).positions(filter.digest(key).value()).filter(|&bit| wanted(bit))
            {
                try_push(&mut pairs, (bit, place))?;
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(Self { pairs, denied: try_filled(false, keys.len())? })
    }

    fn of(pairs: &[(u64, usize)], bit: u64) -> impl Iterator<Item = usize> {
        let from = &pairs[pairs.partition_point(|pair| pair.0 < bit)..];
        from.iter().take_while(move |pair| pair.0 == bit).map(|pair| pair.1)
    }

    /// The number of keys that use `bit` and are still found.
    fn standing(&self, bit: u64) -> u64 {
        Self::of(&self.pairs, bit).filter(|&place| !self.denied[place]).count() as u64
    }

    fn deny(&mut self, bit: u64) {
        Self::of(&self.pairs, bit).for_each(|place| self.denied[place] = true);
    }

    fn into_denied(self) -> Result<Vec<usize>, Error> {
        let mut places = Vec::new();
        (0..self.denied.len())
            .filter(|&at| self.denied[at])
            .try_for_each(|at| try_push(&mut places, at))?;
        Ok(places)
    }
}
