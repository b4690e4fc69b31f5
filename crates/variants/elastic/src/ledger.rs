//! What a filter knows of its entries without reading them, and the rule that chooses their length.
//!
//! The *mass* of an entry is the share of all digests that start with it. The sum over the different
//! entries bounds the false positive rate, so the rate is a *budget* of mass. Entries of one length may
//! spend an eighth of what is left of the budget, and then new entries get one bit longer. Each length thus
//! serves 1.75 times as many keys as the one before, and the budget is never all spent.

use bloomkit_cells::prefixes::{Entry, ListHead, Prefix};
use bloomkit_core::Removal;

use crate::ElasticParams;
use crate::page::Taken;

/// The mass of all digests.
pub(crate) const WHOLE_MASS: u64 = 1 << 63;

/// A stored filter holds fewer inserts than this. A union may reach only half of it, and no program lives
/// long enough to insert the other half.
pub(crate) const MAX_LEN: u64 = 1 << 63;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ledger {
    pub(crate) budget: u64,
    /// The length of the first entries. No entry is shorter.
    pub(crate) shortest: u32,
    /// The length of new entries. It never falls, so no entry is longer.
    pub(crate) length: u32,
    /// The mass at which `length` rises. It is at most the budget.
    pub(crate) limit: u64,
    /// The sum of the masses of the different entries.
    pub(crate) mass: u128,
    /// The number of different entries.
    pub(crate) distinct: u64,
    /// The number of copies of all entries.
    pub(crate) copies: u64,
    /// The inserts for which there was no memory. Each is a copy of the prefix of no bits, which every
    /// digest starts with. They count in none of the other fields.
    pub(crate) unplaced: u64,
}

impl Ledger {
    pub(crate) fn new(params: ElasticParams) -> Self {
        Self::starting_at(params.budget(), params.first_length())
    }

    pub(crate) fn starting_at(budget: u64, shortest: u32) -> Self {
        let limit = budget / 8;
        Self {
            budget,
            shortest,
            length: shortest,
            limit,
            mass: 0,
            distinct: 0,
            copies: 0,
            unplaced: 0,
        }
    }

    /// The ledger as it was when the filter was new.
    pub(crate) fn cleared(self) -> Self {
        Self::starting_at(self.budget, self.shortest)
    }

    /// The same, before any entry of the table has been counted.
    pub(crate) fn uncounted(self) -> Self {
        Self { mass: 0, distinct: 0, copies: 0, ..self }
    }

    /// The same, with the greater length and the greater limit of the two.
    pub(crate) fn longer(self, other: Self) -> Self {
        Self { length: self.length.max(other.length), limit: self.limit.max(other.limit), ..self }
    }

    /// The ledger as it must be before the next insert: with a greater length, if one more entry would pass
    /// the limit.
    pub(crate) fn with_room(self) -> Self {
        if self.has_room() { self } else { self.lengthened() }
    }

    /// The length of the next insert's entry.
    #[inline(always)]
    pub(crate) fn next_length(&self) -> u32 {
        if self.has_room() { self.length } else { self.lengthened().length }
    }

    /// Counts an insert whose entry has the length that [`next_length`](Self::next_length) gave.
    #[inline(always)]
    pub(crate) fn record_insert(&mut self, length: u32, is_distinct: bool) {
        if !self.has_room() {
            *self = self.lengthened();
        }
        // In a shared filter, a removal may have made room since the length was chosen.
        self.length = self.length.max(length);
        self.add(Entry { prefix: Prefix::of(0, length), copies: 1 }, is_distinct);
    }

    #[inline(always)]
    fn has_room(&self) -> bool {
        self.mass + u128::from(self.mass_of_new()) <= self.limit.into()
    }

    #[cold]
    fn lengthened(&self) -> Self {
        let spare = u128::from(self.budget).saturating_sub(self.mass) as u64;
        let length = self.length + 1;
        if length > Prefix::MAX_LENGTH {
            Self { limit: self.budget, ..*self }
        } else if spare >= self.budget / 128 {
            Self { length, limit: self.mass as u64 + spare / 8, ..*self }
        } else {
            // Only a union leaves so little. An eighth of it would last for so few keys that the length
            // would race to its end, so the length now follows the number of entries instead.
            let is_short = self.distinct > self.budget / 8 / self.mass_of_new();
            if is_short { Self { length, ..*self } } else { *self }
        }
    }

    #[inline(always)]
    fn mass_of_new(&self) -> u64 {
        WHOLE_MASS >> self.length
    }

    /// The number of new entries that fit below the limit.
    pub(crate) fn room(&self) -> u64 {
        u128::from(self.limit).saturating_sub(self.mass) as u64 / self.mass_of_new()
    }

    /// Whether no further entry fits the budget, however long it is.
    pub(crate) fn is_used_up(&self) -> bool {
        !self.with_room().has_room()
    }

    /// Counts so many different entries of the present length.
    pub(crate) fn record_distinct(&mut self, count: u64) {
        self.mass += u128::from(count) * u128::from(self.mass_of_new());
        self.distinct += count;
        self.copies += count;
    }

    /// Counts copies that have come. They are `distinct` if there was no copy before.
    #[inline(always)]
    pub(crate) fn add(&mut self, entry: Entry, is_distinct: bool) {
        self.copies = self.copies.saturating_add(entry.copies);
        if is_distinct {
            self.distinct += 1;
            self.mass += u128::from(entry.prefix.mass());
        }
    }

    /// Counts a removal. If the table had no entry for the key, the longest match is an unplaced insert.
    #[inline(always)]
    pub(crate) fn record_removal(&mut self, taken: Option<Taken>) -> Removal {
        match taken {
            Some(Taken { prefix, was_last }) => {
                self.copies -= 1;
                if was_last {
                    self.distinct -= 1;
                    self.mass -= u128::from(prefix.mass());
                }
            }
            None if self.unplaced > 0 => self.unplaced -= 1,
            None => return Removal::Absent,
        }
        Removal::Removed
    }

    /// The inserts that have not been removed.
    pub(crate) fn len(&self) -> u64 {
        self.copies.saturating_add(self.unplaced)
    }

    /// A bound on the false positive rate. It is exact unless one entry is a prefix of another.
    pub(crate) fn rate(&self) -> f64 {
        if self.unplaced > 0 { 1.0 } else { (self.mass as f64 / WHOLE_MASS as f64).min(1.0) }
    }

    pub(crate) fn is_overfull(&self) -> bool {
        self.unplaced > 0 || self.mass > self.budget.into()
    }

    pub(crate) fn list_head(&self) -> ListHead {
        ListHead { count: self.distinct, shortest: self.shortest, longest: self.length }
    }
}
