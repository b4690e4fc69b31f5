//! The filter in a `Shared`.
//!
//! **Lookups.** A fingerprint that moves is copied before its old cell is freed, but a lookup could still
//! see the new bucket too early and the old one too late. So a *version*, chosen by the fingerprint, rises
//! before a cell is freed that is not the last of its kind, and a lookup goes round again if its version has
//! changed. This is the way of MemC3 (Fan, Andersen and Kaminsky, 2013).
//!
//! **Writers** hold the stripes of the buckets that they change. An insert searches for a path with no
//! lock, and checks it once it has them. While the [`Overflow`] is in use, they take turns on stripe 0.

#![allow(unsafe_code)]

use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use bloomkit_cells::AtomicWords;
use bloomkit_core::internal::shared::{Counts, Exclusive, Handle, Locks, Padded, Refuses};
use bloomkit_core::internal::sync::{AtomicU64, Guard, fence};
use bloomkit_core::{Count, Error, Removal, Shareable};

use super::base::CuckooFilter;
use super::overflow::Overflow;
use crate::CuckooParams;
use crate::table::{CELLS, Reach, Spot, Storage, StorageMut, Table};

const VERSIONS: usize = 64;

/// The modes, each of which costs more than the last.
const SIDE_BY_SIDE: u64 = 0;
const IN_TURN: u64 = 1;
/// Writers take turns, and some key is present that has no cell.
const OVERFULL: u64 = 2;

#[derive(Debug)]
pub struct CuckooHandle {
    /// The table's shape; its storage is this handle.
    shape: Table<()>,
    words: AtomicWords,
    mode: AtomicU64,
    len: Padded<AtomicU64>,
    versions: Padded<[AtomicU64; VERSIONS]>,
}

impl Shareable for CuckooFilter {
    type Handle = CuckooHandle;
}

/// A cell may straddle two words. One that is seen half written is at worst a false positive.
impl Storage for &CuckooHandle {
    #[inline]
    fn word_at(&self, at: u64) -> u64 {
        let both = u128::from_le_bytes(self.words.load_bytes((at / 64) as usize));
        (both >> (at % 64)) as u64
    }

    #[inline]
    fn prefetch(&self, byte: usize) {
        self.words.prefetch(byte / 8);
    }

    fn len(&self) -> u64 {
        self.len.0.load(Relaxed)
    }
}

/// The cells, while a stripe is held.
struct Guarded<'a> {
    handle: &'a CuckooHandle,
    guard: &'a dyn Guard,
}

impl Storage for Guarded<'_> {
    #[inline]
    fn word_at(&self, at: u64) -> u64 {
        self.handle.word_at(at)
    }

    #[inline]
    fn prefetch(&self, byte: usize) {
        Storage::prefetch(&self.handle, byte);
    }

    fn len(&self) -> u64 {
        self.handle.len()
    }
}

impl StorageMut for Guarded<'_> {
    /// Atomically, since the rest of each word may be under another stripe.
    #[inline]
    fn toggle(&mut self, at: u64, bits: u64) {
        let (first, both) = ((at / 64) as usize, u128::from(bits) << (at % 64));
        self.handle.words.update(self.guard, first, |word| word ^ both as u64);
        self.handle.words.update(self.guard, first + 1, |word| word ^ (both >> 64) as u64);
    }

    #[inline]
    fn count(&mut self, change: i64) {
        self.handle.len.0.fetch_add(change as u64, Relaxed);
    }

    #[inline]
    fn will_free(&mut self, fingerprint: u64) {
        self.handle.version(fingerprint).fetch_add(1, Release);
        fence(Release);
    }
}

fn mode_for(overflow: &Overflow) -> u64 {
    match (overflow.is_empty(), overflow.has_keys_of_its_own()) {
        (true, _) => SIDE_BY_SIDE,
        (false, false) => IN_TURN,
        (false, true) => OVERFULL,
    }
}

impl CuckooHandle {
    #[inline]
    fn table(&self) -> Table<&Self> {
        self.shape.over(self)
    }

    #[inline]
    fn table_under<'a>(&'a self, guard: &'a dyn Guard) -> Table<Guarded<'a>> {
        self.shape.over(Guarded { handle: self, guard })
    }

    #[inline]
    fn spot(&self, hash: u64) -> Spot {
        self.shape.shape.spot(hash)
    }

    #[inline]
    fn version(&self, fingerprint: u64) -> &AtomicU64 {
        &self.versions.0[fingerprint as usize % VERSIONS]
    }

    /// Has `read` look at a spot, in the mode that it is given, until its version has stood still.
    #[inline(always)]
    fn read_steadily<R>(&self, spot: Spot, read: impl Fn(u64) -> R) -> R {
        let version = self.version(spot.fingerprint);
        loop {
            let before = version.load(Acquire);
            let found = read(self.mode.load(Acquire));
            fence(Acquire);
            if version.load(Relaxed) == before {
                return found;
            }
        }
    }

    /// The rare path of a lookup or a count, which waits for the writer whose turn it is.
    #[cold]
    fn count_with_overflow(&self, locks: &Locks<CuckooFilter>, spot: Spot) -> Count {
        // SAFETY: the overflow is a field apart from the cells, which are read through this handle.
        unsafe { locks.plain() }.overflow.count(&self.table(), spot)
    }

    /// Inserts a key under the stripes of its buckets, and says whether it was new. `None` if that needs
    /// the overflow.
    #[inline]
    fn insert_side_by_side(
        &self,
        locks: &Locks<CuckooFilter>,
        spot: Spot,
        if_absent: bool,
    ) -> Option<bool> {
        let (table, [first, second]) = (self.table(), spot.buckets);
        while self.mode.load(Relaxed) == SIDE_BY_SIDE {
            let path = match table.scan_pair(spot).free {
                Some(_) => None,
                // A key's own copies have nowhere else to go.
                None if u64::from(table.copies(spot)) == 2 * CELLS => return None,
                None => Some(table.find_path(spot, Reach::Far)?),
            };
            let stripes: &dyn Guard = match path.as_ref().map(|path| path.buckets()) {
                None => &locks.stripes([first, second]),
                Some([a, b, c, d, e]) => &locks.stripes([first, second, a, b, c, d, e]),
            };
            if self.mode.load(Acquire) != SIDE_BY_SIDE {
                break;
            }
            let mut table = self.table_under(stripes);
            let scan = table.scan_pair(spot);
            if scan.has_match && if_absent {
                return Some(false);
            }
            let path = path.filter(|path| table.is_open(path));
            if let Some(cell) = scan.free.or_else(|| path.map(|path| table.shift_along(&path))) {
                table.put(cell, spot.fingerprint);
                return Some(!scan.has_match);
            }
        }
        None
    }

    /// Runs `work` while no other thread writes.
    #[inline(never)]
    fn in_turn<R>(
        &self,
        locks: &Locks<CuckooFilter>,
        work: impl FnOnce(&mut Overflow, &mut Table<Guarded<'_>>) -> R,
    ) -> R {
        let stripe = locks.stripe(0);
        if self.mode.load(Relaxed) == SIDE_BY_SIDE {
            self.mode.store(IN_TURN, Release);
            locks.wait_for_others();
        }
        // SAFETY: the overflow is a field apart from the cells, which `work` gets through this handle.
        let mut plain = unsafe { locks.plain_mut() };
        let overflow = &mut plain.overflow;
        let result = work(overflow, &mut self.table_under(&stripe));
        self.follow(overflow);
        result
    }

    /// Sets the mode. Every lookup reads it, so it is written only if it changes.
    fn follow(&self, overflow: &Overflow) {
        if self.mode.load(Relaxed) != mode_for(overflow) {
            self.mode.store(mode_for(overflow), Release);
        }
    }

    fn insert_unless(&self, locks: &Locks<CuckooFilter>, hash: u64, if_absent: bool) -> bool {
        let spot = self.spot(hash);
        self.insert_side_by_side(locks, spot, if_absent).unwrap_or_else(|| {
            self.in_turn(locks, |overflow, table| {
                let is_new = !overflow.count(table, spot).may_reach(1);
                if is_new || !if_absent {
                    overflow.add(table, spot, 1);
                }
                is_new
            })
        })
    }
}

// SAFETY: every write is through the atomic words, under a stripe. Of the plain filter, only the parameters,
// the count and the overflow are used here, and a `&CuckooFilter` only lends or copies the cells.
unsafe impl Handle<CuckooFilter> for CuckooHandle {
    type Params = CuckooParams;

    unsafe fn of(plain: &mut CuckooFilter) -> Self {
        Self {
            shape: plain.table.over(()),
            // SAFETY: the caller's promise. The overflow has no part in these words.
            words: unsafe { AtomicWords::of(&mut plain.table.storage.bytes) },
            mode: mode_for(&plain.overflow).into(),
            len: Padded(plain.table.len().into()),
            versions: Padded(core::array::from_fn(|_| AtomicU64::new(0))),
        }
    }

    fn settle(&self, turn: &mut Exclusive<'_, CuckooFilter>) {
        // SAFETY: the count is a field apart from the cells.
        unsafe { turn.plain_mut() }.table.storage.len = self.table().len();
    }

    fn params(&self, locks: &Locks<CuckooFilter>) -> CuckooParams {
        // SAFETY: the parameters are a field apart from the cells.
        unsafe { locks.plain() }.params
    }

    fn size_in_bytes(&self, locks: &Locks<CuckooFilter>) -> usize {
        // SAFETY: the parameters and the overflow are fields apart from the cells.
        let plain = unsafe { locks.plain() };
        (plain.params.size_in_bytes() + plain.overflow.spill.size_in_bytes()) as usize
    }

    #[inline(always)]
    fn contains(&self, locks: &Locks<CuckooFilter>, hash: u64) -> bool {
        let spot = self.spot(hash);
        self.read_steadily(
            spot,
            #[inline(always)]
            |mode| {
                let has_cell = self.table().holds(spot);
                if mode != OVERFULL {
                    return has_cell;
                }
                has_cell || self.count_with_overflow(locks, spot).may_reach(1)
            },
        )
    }

    fn distant_lines(&self) -> u32 {
        if self.words.is_large() { 2 } else { 0 }
    }

    #[inline]
    fn prefetch(&self, hash: u64) {
        self.table().prefetch(self.spot(hash));
    }

    fn insert(&self, locks: &Locks<CuckooFilter>, hash: u64) -> bool {
        self.insert_unless(locks, hash, false)
    }

    fn insert_if_absent(&self, locks: &Locks<CuckooFilter>, hash: u64) -> bool {
        !locks.is_certain(|| self.contains(locks, hash)) && self.insert_unless(locks, hash, true)
    }

    fn clear(&self, turn: &mut Exclusive<'_, CuckooFilter>) {
        self.words.clear(turn);
        self.len.0.store(0, Relaxed);
        // SAFETY: the overflow is a field apart from the cells.
        unsafe { turn.plain_mut() }.overflow.clear();
        self.follow(&turn.overflow);
    }

    fn remove(&self, locks: &Locks<CuckooFilter>, hash: u64) -> Removal {
        let spot = self.spot(hash);
        if self.mode.load(Relaxed) == SIDE_BY_SIDE {
            self.table().prefetch(spot);
            let stripes = locks.stripes(spot.buckets);
            if self.mode.load(Acquire) == SIDE_BY_SIDE {
                let mut table = self.table_under(&stripes);
                let was_there = table.remove_last(spot) || table.remove(spot);
                return if was_there { Removal::Removed } else { Removal::Absent };
            }
        }
        self.in_turn(locks, |overflow, table| overflow.remove(table, spot))
    }

    fn union_with(
        &self,
        turn: &mut Exclusive<'_, CuckooFilter>,
        other: &CuckooFilter,
    ) -> Result<(), Error> {
        // SAFETY: the parameters and the overflow are fields apart from the cells.
        let (plain, guard) = unsafe { turn.split() };
        plain.params = plain.merged_params(other)?;
        // Counts need not wait while all copies are in the cells. Once some may be folded, they must.
        let will_overflow = || {
            if self.mode.load(Relaxed) == SIDE_BY_SIDE {
                self.mode.store(IN_TURN, Release);
            }
        };
        plain.overflow.absorb(
            &mut self.table_under(guard),
            &other.table,
            &other.overflow,
            will_overflow,
        );
        self.follow(&plain.overflow);
        Ok(())
    }
}

impl Refuses<CuckooFilter> for CuckooHandle {
    fn try_insert(&self, locks: &Locks<CuckooFilter>, hash: u64) -> Result<bool, Error> {
        let spot = self.spot(hash);
        if let Some(is_new) = self.insert_side_by_side(locks, spot, false) {
            return Ok(is_new);
        }
        self.in_turn(locks, |overflow, table| {
            let is_new = !overflow.count(table, spot).may_reach(1);
            overflow.try_add(table, spot, 1).map(|()| is_new)
        })
    }
}

impl Counts<CuckooFilter> for CuckooHandle {
    fn count(&self, locks: &Locks<CuckooFilter>, hash: u64) -> Count {
        let spot = self.spot(hash);
        self.read_steadily(spot, |mode| match mode {
            SIDE_BY_SIDE => Count::AtMost(self.table().copies(spot).into()),
            _ => self.count_with_overflow(locks, spot),
        })
    }
}
