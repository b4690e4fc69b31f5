//! What does not fit in the cells.
//!
//! The copies of a repeated key fill both its buckets, and would jam the table far from full. So when a
//! fingerprint finds no room, the most repeated spot in its way is *folded*: it keeps one cell, and its
//! other copies become a number in the side table. A lookup still finds it in the cells alone. Only if
//! nothing can be folded does a spot get an entry and no cell; it is then *stashed*. Each removal tries to
//! move one entry back into the cells.
//!
//! Within the capacity, an entry is never refused. Beyond it the side table has a limit, and what finds
//! no room there saturates its bucket.

use bloomkit_core::{Count, Error, Removal};

use super::saturated::Saturated;
use crate::table::{Reach, Spill, Spot, Storage, StorageMut, Table};

/// The copies in an entry that count against the capacity. With its cell, they are more than a spot's two
/// buckets can hold.
const COUNTED_COPIES: u32 = 8;

/// An entry with more copies would crowd out others if it moved back.
const RETURNING_COPIES: u32 = 5;

/// The side table and the saturated buckets of one table.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Overflow {
    /// The copies of a spot that are not in the cells.
    pub(super) spill: Spill,
    pub(super) saturated: Saturated,
    /// The inserts that the filter is sized for, as its parameters have them.
    capacity: u64,
    /// The entries whose spot has no cell.
    stashed: u64,
    /// The copies in entries that count against the capacity.
    counted: u64,
}

impl Overflow {
    pub(super) fn new(table: &Table, capacity: u64, spill: Spill, saturated: Saturated) -> Self {
        let entries = || spill.iter(table.shape);
        let stashed = entries().filter(|&(spot, _)| !table.holds(spot)).count() as u64;
        let counted = entries().map(|(_, copies)| u64::from(copies.min(COUNTED_COPIES))).sum();
        Self { spill, saturated, capacity, stashed, counted }
    }

    pub(super) fn clear(&mut self) {
        (self.spill, self.stashed, self.counted) = (Spill::default(), 0, 0);
        self.saturated.clear();
    }

    /// Whether the cells alone hold every copy.
    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.spill.len() | self.saturated.count() == 0
    }

    /// Whether some key is present that has no cell.
    #[inline]
    pub(super) fn has_keys_of_its_own(&self) -> bool {
        self.stashed | self.saturated.count() != 0
    }

    #[cold]
    #[inline(never)]
    pub(super) fn holds(&self, spot: Spot) -> bool {
        self.saturated.covers(spot) || self.spill.get(spot) > 0
    }

    /// The copies of a spot, in the cells and here.
    pub(super) fn count(&self, table: &Table<impl Storage>, spot: Spot) -> Count {
        if self.saturated.covers(spot) {
            return Count::Saturated;
        }
        Count::AtMost(u64::from(table.copies(spot)) + u64::from(self.spill.get(spot)))
    }

    /// Adds copies of a spot. They are never refused: if they cannot be recorded, it saturates.
    #[inline(never)]
    pub(super) fn add(&mut self, table: &mut Table<impl StorageMut>, spot: Spot, copies: u64) {
        if self.try_add(table, spot, copies).is_err() {
            self.saturated.add(spot);
        }
    }

    /// Adds copies of a spot: to the cells while they have room, and then to its entry.
    pub(super) fn try_add(
        &mut self,
        table: &mut Table<impl StorageMut>,
        spot: Spot,
        mut copies: u64,
    ) -> Result<(), Error> {
        if self.saturated.covers(spot) {
            return Err(Error::Full);
        }
        // A spot that has an entry would only search in vain again.
        if self.spill.get(spot) == 0 {
            while copies > 0 && self.place(table, spot) {
                copies -= 1;
            }
        }
        if copies == 0 {
            return Ok(());
        }
        let spilled = u32::try_from(copies + u64::from(self.spill.get(spot)));
        self.set_entry(table, spot, spilled.map_err(|_| Error::Full)?)
    }

    /// Takes away one copy of a spot.
    #[inline(never)]
    pub(super) fn remove(&mut self, table: &mut Table<impl StorageMut>, spot: Spot) -> Removal {
        let was_there = match self.spill.get(spot) {
            0 => table.remove(spot),
            copies => self.set_entry(table, spot, copies - 1).is_ok(),
        };
        if was_there && let Some((other, copies)) = self.spill.nearby(table.shape, spot) {
            self.move_back(table, other, copies);
        }
        match (self.saturated.covers(spot), was_there) {
            (true, _) => Removal::Stuck,
            (false, true) => Removal::Removed,
            (false, false) => Removal::Absent,
        }
    }

    /// Adds the keys of another filter of the same parameters. `will_overflow` is called before each step
    /// that may leave a copy outside the cells.
    pub(super) fn absorb(
        &mut self,
        table: &mut Table<impl StorageMut>,
        other: &Table,
        theirs: &Self,
        will_overflow: impl Fn(),
    ) {
        self.capacity = self.capacity.max(theirs.capacity);
        if theirs.saturated.count() > 0 {
            will_overflow();
            self.saturated.merge(&theirs.saturated, |ours, theirs| ours | theirs);
        }
        other.spots().for_each(|spot| {
            // The other filter has already found room for all its fingerprints. Keeping each in the bucket
            // that it has there saves most of the searching.
            let belongs_in_cells = self.is_empty() || !self.holds(spot);
            let is_placed = belongs_in_cells && table.place_in_first_bucket(spot)
                || self.is_empty() && table.place(spot, spot.fingerprint, Reach::Far);
            if !is_placed {
                will_overflow();
                self.add(table, spot, 1);
            }
        });
        self.absorb_entries(table, theirs, will_overflow);
    }

    /// [`absorb`](Self::absorb) for a table that one thread owns. If that is empty, the other's cells are
    /// copied whole, which gives the same bytes many times faster.
    pub(super) fn absorb_or_copy(&mut self, table: &mut Table, other: &Table, theirs: &Self) {
        if table.len() > 0 || !self.is_empty() || theirs.saturated.count() > 0 {
            return self.absorb(table, other, theirs, || {});
        }
        self.capacity = self.capacity.max(theirs.capacity);
        table.copy_from(other);
        self.absorb_entries(table, theirs, || {});
    }

    /// Adds the copies that another filter has in its side table.
    fn absorb_entries(
        &mut self,
        table: &mut Table<impl StorageMut>,
        theirs: &Self,
        will_overflow: impl Fn(),
    ) {
        for (spot, copies) in theirs.spill.iter(table.shape) {
            will_overflow();
            self.add(table, spot, copies.into());
        }
    }

    /// Gives a spot that has no entry one more cell. False if its copy belongs in an entry.
    fn place(&mut self, table: &mut Table<impl StorageMut>, spot: Spot) -> bool {
        if table.place(spot, spot.fingerprint, Reach::Near) {
            return true;
        }
        // Where keys are known to repeat, a far search mostly fails. Two copies may be mere chance.
        let has_folded = self.spill.len() > 0 && self.fold(table, spot, Reach::Near, 3);
        if !has_folded {
            if table.place(spot, spot.fingerprint, Reach::Far) {
                return true;
            }
            if !self.fold(table, spot, Reach::Far, 2) {
                return false;
            }
        }
        self.spill.get(spot) == 0 && table.place(spot, spot.fingerprint, Reach::Far)
    }

    /// Folds the most repeated spot that is in the way of `wanting`, if it has at `least` so many copies.
    fn fold(
        &mut self,
        table: &mut Table<impl StorageMut>,
        wanting: Spot,
        reach: Reach,
        least: u32,
    ) -> bool {
        // In a filter that is full, it would only put off the saturation, at a high price.
        if table.len() + self.spill.len() >= self.capacity {
            return false;
        }
        let (spot, copies) = table.most_repeated(wanting, reach);
        let spare = table.copies(spot).saturating_sub(1);
        let Some(spilled) = self.spill.get(spot).checked_add(spare) else { return false };
        if copies < least || self.set_entry(table, spot, spilled).is_err() {
            return false;
        }
        (0..spare).for_each(|_| _ = table.remove(spot));
        true
    }

    /// Moves the copies of an entry into the cells if they are few and all fit; or else one, if it has none.
    fn move_back(&mut self, table: &mut Table<impl StorageMut>, spot: Spot, copies: u32) {
        let lacking = u32::from(!table.holds(spot));
        let wanted = if copies <= RETURNING_COPIES { copies } else { lacking };
        let mut placed = 0;
        while placed < wanted && table.place(spot, spot.fingerprint, Reach::Near) {
            placed += 1;
        }
        let kept = if placed == copies { placed } else { placed.min(lacking) };
        (kept..placed).for_each(|_| _ = table.remove(spot));
        self.stashed -= u64::from(kept.min(lacking));
        // Only a new entry can be refused.
        _ = self.set_entry(table, spot, copies - kept);
    }

    /// Sets the copies in a spot's entry, where 0 drops it.
    fn set_entry(
        &mut self,
        table: &Table<impl Storage>,
        spot: Spot,
        copies: u32,
    ) -> Result<(), Error> {
        let before = self.spill.get(spot);
        let is_within_capacity = table.len() + self.counted < self.capacity;
        self.spill.set_or_crowd(table.shape, spot, copies, is_within_capacity)?;
        self.counted += u64::from(copies.min(COUNTED_COPIES));
        self.counted -= u64::from(before.min(COUNTED_COPIES));
        if !table.holds(spot) {
            self.stashed += u64::from(copies > 0);
            self.stashed -= u64::from(before > 0);
        }
        Ok(())
    }
}
