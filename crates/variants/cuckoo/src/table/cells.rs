//! Packed cells. A cell is named by the place of its lowest bit.

use core::hint::select_unpredictable;

use bloomkit_core::Error;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::stored::Payload;
use bloomkit_cpu::CACHED_BYTES;

use super::lanes::{BucketScan, Lanes};
use super::shape::{CELLS, Shape, Spot};
use super::storage::{Plain, Storage, StorageMut};

/// The buckets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table<S = Plain> {
    pub(crate) shape: Shape,
    pub(super) lanes: Lanes,
    pub(crate) storage: S,
}

/// What a key finds in its two buckets.
pub(crate) struct PairScan {
    pub(crate) has_match: bool,
    /// A free cell of the emptier bucket.
    pub(crate) free: Option<u64>,
}

impl Table {
    pub(crate) fn new(shape: Shape) -> Result<Self, Error> {
        Ok(Self::with_no_count(shape, Buffer::zeroed(shape.size_in_bytes())?))
    }

    fn with_no_count(shape: Shape, bytes: Buffer) -> Self {
        Self { shape, lanes: Lanes::of(shape), storage: Plain { bytes, len: 0 } }
    }

    /// Reads the cells of a stored table.
    pub(crate) fn load(shape: Shape, payload: &mut Payload<'_>) -> Result<Self, Error> {
        let bytes = payload.read(shape.size_in_bytes())?;
        // There is an even number of buckets, so the cells end with a byte.
        if bytes[(shape.bits() / 8) as usize..].iter().any(|&byte| byte != 0) {
            return Err(corrupt("bits are set past the last cell"));
        }
        let mut table = Self::with_no_count(shape, bytes);
        let free =
            (0..shape.buckets).map(|bucket| u64::from(table.scan(table.lanes, bucket, 0).free));
        table.storage.len = shape.cells() - free.sum::<u64>();
        Ok(table)
    }

    #[inline]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.storage.bytes
    }

    pub(crate) fn clear(&mut self) {
        self.storage.bytes.fill(0);
        self.storage.len = 0;
    }

    /// Gives each bucket of this empty table the fingerprints that it has in `other`, which has the same
    /// shape. They end up where putting them in one by one would leave them: in the bucket's first cells.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.storage.bytes.copy_from_slice(other.bytes());
        self.storage.len = other.len();
        for bucket in 0..self.shape.buckets {
            let (cells, mut used) = (self.cells_of(bucket), 0);
            for at in cells {
                let is_used = other.fingerprint_in(at) != 0;
                // Only a removal leaves a gap, so this is rare.
                if is_used & (at != cells[used]) {
                    self.relocate(at, cells[used]);
                }
                used += usize::from(is_used);
            }
        }
    }

    /// The lines of a key that are worth prefetching: two, or in the cache none.
    #[inline]
    pub(crate) fn distant_lines(&self) -> u32 {
        if self.bytes().len() > CACHED_BYTES { 2 } else { 0 }
    }
}

impl<S> Table<S> {
    /// A table of the same shape, with its bits in `storage`.
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    #[inline]
    pub(crate) fn over<T>(&self, storage: T) -> Table<T> {
        Table { shape: self.shape, lanes: self.lanes, storage }
    }
}

impl<S: Storage> Table<S> {
    /// The number of cells in use.
    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.storage.len()
    }

    #[inline]
    pub(super) fn prefetch_bucket(&self, bucket: u64) {
        self.lanes.prefetch(self.shape.start_of(bucket), |byte| self.storage.prefetch(byte));
    }

    #[inline]
    pub(crate) fn prefetch(&self, spot: Spot) {
        spot.buckets.iter().for_each(|&bucket| self.prefetch_bucket(bucket));
    }

    /// Hands `work` the lanes, with the usual number of words as a constant.
    #[inline(always)]
    pub(super) fn with_lanes<R>(&self, work: impl FnOnce(Lanes) -> R) -> R {
        match self.lanes.words {
            1 => work(self.lanes.in_one_word()),
            _ => work(self.lanes),
        }
    }

    #[inline]
    pub(super) fn scan(&self, lanes: Lanes, bucket: u64, fingerprint: u64) -> BucketScan {
        lanes.scan(self.shape.start_of(bucket), fingerprint, |at| self.storage.word_at(at))
    }

    /// Whether either of the spot's buckets has its fingerprint.
    #[inline(always)]
    pub(crate) fn holds(&self, spot: Spot) -> bool {
        self.scan_pair(spot).has_match
    }

    #[inline(always)]
    pub(crate) fn scan_pair(&self, Spot { buckets, fingerprint }: Spot) -> PairScan {
        self.with_lanes(
            #[inline(always)]
            |lanes| {
                let (first, second) = (
                    self.scan(lanes, buckets[0], fingerprint),
                    self.scan(lanes, buckets[1], fingerprint),
                );
                let cell = select_unpredictable(
                    second.free > first.free,
                    second.first_free,
                    first.first_free,
                );
                PairScan {
                    has_match: first.has_match | second.has_match,
                    free: (first.free + second.free > 0).then_some(cell),
                }
            },
        )
    }

    /// The first cell with the spot's fingerprint.
    #[inline(always)]
    pub(crate) fn first_match(&self, spot: Spot) -> Option<u64> {
        self.with_lanes(
            #[inline(always)]
            |lanes| {
                let mut first = u64::MAX;
                for bucket in [spot.buckets[1], spot.buckets[0]] {
                    for word in (0..lanes.words).rev() {
                        let at = self.shape.start_of(bucket) + word * lanes.stride;
                        let found =
                            lanes.zeros(self.storage.word_at(at) ^ (spot.fingerprint * lanes.ones));
                        let cell = at + u64::from(found.trailing_zeros()) - lanes.top;
                        first = select_unpredictable(found != 0, cell, first);
                    }
                }
                (first != u64::MAX).then_some(first)
            },
        )
    }

    /// The cells of a bucket.
    #[inline]
    pub(crate) fn cells_of(&self, bucket: u64) -> [u64; CELLS as usize] {
        [0, 1, 2, 3]
            .map(|cell| self.shape.start_of(bucket) + cell * u64::from(self.shape.cell_bits))
    }

    /// The cells that have the spot's fingerprint.
    #[inline]
    pub(crate) fn matches(&self, spot: Spot) -> impl Iterator<Item = u64> {
        let cells = spot.buckets.into_iter().flat_map(|bucket| self.cells_of(bucket));
        cells.filter(move |&at| self.fingerprint_in(at) == spot.fingerprint)
    }

    /// The number of cells that have the spot's fingerprint.
    #[inline]
    pub(crate) fn copies(&self, spot: Spot) -> u32 {
        let (lanes, mut copies) = (self.lanes, 0);
        for bucket in spot.buckets {
            for word in 0..lanes.words {
                let cells = self.storage.word_at(self.shape.start_of(bucket) + word * lanes.stride);
                copies += lanes.zeros(cells ^ (spot.fingerprint * lanes.ones)).count_ones();
            }
        }
        copies
    }

    /// The spot of each cell that is in use.
    pub(crate) fn spots(&self) -> impl Iterator<Item = Spot> {
        (0..self.shape.buckets).flat_map(move |bucket| {
            let fingerprints = self.cells_of(bucket).map(|at| self.fingerprint_in(at));
            let in_use = fingerprints.into_iter().filter(|&fingerprint| fingerprint != 0);
            in_use.map(move |fingerprint| self.shape.spot_at(bucket, fingerprint))
        })
    }

    /// Each spot that is in the table, once.
    pub(crate) fn distinct_spots(&self) -> impl Iterator<Item = Spot> {
        (0..self.shape.buckets).flat_map(move |bucket| {
            let fingerprints = self.cells_of(bucket).map(|at| self.fingerprint_in(at));
            (0..fingerprints.len()).filter_map(move |cell| {
                let spot = self.shape.spot_at(bucket, fingerprints[cell]);
                let is_repeat = fingerprints[..cell].contains(&spot.fingerprint)
                    || bucket % 2 == 1
                        && self.scan(self.lanes, spot.buckets[1], spot.fingerprint).has_match;
                (spot.fingerprint != 0 && !is_repeat).then_some(spot)
            })
        })
    }

    #[inline]
    pub(crate) fn get(&self, at: u64) -> u64 {
        self.storage.word_at(at) & ((1 << self.shape.cell_bits) - 1)
    }

    #[inline]
    pub(crate) fn fingerprint_in(&self, at: u64) -> u64 {
        self.storage.word_at(at) & self.shape.fingerprint_mask()
    }
}

impl<S: StorageMut> Table<S> {
    /// Rewrites a cell, which stays in use or stays free.
    #[inline]
    pub(crate) fn set(&mut self, at: u64, cell: u64) {
        self.storage.toggle(at, self.get(at) ^ cell);
    }

    /// Fills a free cell.
    #[inline]
    pub(crate) fn put(&mut self, at: u64, cell: u64) {
        self.storage.toggle(at, cell);
        self.storage.count(1);
    }

    /// Frees a cell that is in use.
    #[inline(always)]
    pub(crate) fn take(&mut self, at: u64) {
        self.free(at, self.get(at));
        self.storage.count(-1);
    }

    /// Frees a cell with the spot's fingerprint. False if there is none.
    #[inline(always)]
    pub(crate) fn remove(&mut self, spot: Spot) -> bool {
        self.first_match(spot).map(|at| self.take(at)).is_some()
    }

    /// The same if there is just one such cell. No lookup can be owed that, so the storage is not told.
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    pub(crate) fn remove_last(&mut self, spot: Spot) -> bool {
        let Some(at) = self.first_match(spot).filter(|_| self.copies(spot) == 1) else {
            return false;
        };
        self.storage.toggle(at, self.get(at));
        self.storage.count(-1);
        true
    }

    /// Moves a cell to a free one. It is copied first, so that it is never in neither.
    #[inline]
    pub(super) fn relocate(&mut self, from: u64, to: u64) {
        let cell = self.get(from);
        self.storage.toggle(to, cell);
        self.free(from, cell);
    }

    #[inline]
    fn free(&mut self, at: u64, cell: u64) {
        self.storage.will_free(cell & self.shape.fingerprint_mask());
        self.storage.toggle(at, cell);
    }
}
