//! Packed cells, compared a word at a time. A cell is named by the place of its lowest bit.

use core::hint::select_unpredictable;

use bloomkit_core::Error;
use bloomkit_core::internal::batch::CACHED_BYTES;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::simd::prefetch;
use bloomkit_core::internal::stored::Payload;

use super::shape::{CELLS, Shape, Spot};

/// The buckets.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) shape: Shape,
    pub(super) lanes: Lanes,
    bytes: Buffer,
    /// The cells that are in use.
    len: u64,
}

/// The cells that one word covers: a whole bucket up to 16 bits a cell, and then a half or a quarter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Lanes {
    /// The words that a bucket takes.
    pub(super) words: u64,
    /// The bits from one of them to the next.
    pub(super) stride: u64,
    /// The lowest bit of each cell.
    pub(super) ones: u64,
    /// The highest bit of each fingerprint, and its others.
    highs: u64,
    lows: u64,
    /// The place of that highest bit in its cell.
    top: u64,
}

/// What a bucket is like.
pub(super) struct BucketScan {
    pub(super) has_match: bool,
    /// The number of free cells, and if there is any, the first.
    pub(super) free: u32,
    pub(super) first_free: u64,
}

impl Lanes {
    /// The same lanes, of which the compiler can see that a bucket is one word.
    #[inline(always)]
    pub(super) fn in_one_word(self) -> Self {
        debug_assert_eq!(self.words, 1);
        Self { words: 1, ..self }
    }

    fn of(shape: Shape) -> Self {
        let words = match shape.cell_bits {
            ..=16 => 1,
            17..=29 => 2,
            _ => 4,
        };
        let (cells, bits) = (CELLS / words, u64::from(shape.cell_bits));
        let ones: u64 = (0..cells).map(|cell| 1 << (cell * bits)).sum();
        let highs = ones << (shape.fingerprint_bits - 1);
        Self {
            words,
            stride: cells * bits,
            ones,
            highs,
            lows: highs - ones,
            top: u64::from(shape.fingerprint_bits) - 1,
        }
    }

    /// The highest bit of each fingerprint in `word` that is zero.
    #[inline(always)]
    pub(super) fn zeros(self, word: u64) -> u64 {
        !(((word & self.lows) + self.lows) | word) & self.highs
    }

    /// Looks at the bucket from bit `start` on. `load` gives the word that starts with a bit's byte.
    #[inline(always)]
    pub(super) fn scan(
        self,
        start: u64,
        fingerprint: u64,
        load: impl Fn(u64) -> u64,
    ) -> BucketScan {
        let mut scan = BucketScan { has_match: false, free: 0, first_free: 0 };
        for word in (0..self.words).rev() {
            let at = start + word * self.stride;
            let cells = load(at) >> (at % 8);
            let free = self.zeros(cells);
            let first = at + u64::from(free.trailing_zeros()) - self.top;
            scan.first_free =
                select_unpredictable(free != 0 || self.words == 1, first, scan.first_free);
            scan.free += free.count_ones();
            scan.has_match |= self.zeros(cells ^ (fingerprint * self.ones)) != 0;
        }
        scan
    }

    /// Starts loading the bucket from bit `start` on. Its words may lie in two lines.
    #[inline(always)]
    pub(super) fn prefetch(self, bytes: &[u8], start: u64) {
        let last_byte = ((self.words - 1) * self.stride).div_ceil(8) + 7;
        prefetch(bytes, (start / 8) as usize);
        prefetch(bytes, (start / 8 + last_byte) as usize);
    }
}

/// What a key finds in its two buckets.
pub(crate) struct PairScan {
    pub(crate) has_match: bool,
    /// A free cell of the emptier bucket.
    pub(crate) free: Option<u64>,
}

impl Table {
    pub(crate) fn new(shape: Shape) -> Result<Self, Error> {
        let bytes = Buffer::zeroed(shape.size_in_bytes())?;
        Ok(Self { shape, lanes: Lanes::of(shape), bytes, len: 0 })
    }

    /// Reads the cells of a stored table.
    pub(crate) fn load(shape: Shape, payload: &mut Payload<'_>) -> Result<Self, Error> {
        let bytes = payload.read(shape.size_in_bytes())?;
        // There is an even number of buckets, so the cells end with a byte.
        if bytes[(shape.bits() / 8) as usize..].iter().any(|&byte| byte != 0) {
            return Err(corrupt("bits are set past the last cell"));
        }
        let mut table = Self { shape, lanes: Lanes::of(shape), bytes, len: 0 };
        let free =
            (0..shape.buckets).map(|bucket| u64::from(table.scan(table.lanes, bucket, 0).free));
        table.len = shape.cells() - free.sum::<u64>();
        Ok(table)
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The number of cells in use.
    #[inline]
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    pub(crate) fn clear(&mut self) {
        self.bytes.fill(0);
        self.len = 0;
    }

    /// The lines of a key that are worth prefetching: two, or in the cache none.
    #[inline]
    pub(crate) fn distant_lines(&self) -> u32 {
        if self.bytes.len() > CACHED_BYTES { 2 } else { 0 }
    }

    #[inline(always)]
    pub(super) fn prefetch_bucket(&self, bucket: u64) {
        self.lanes.prefetch(&self.bytes, self.shape.start_of(bucket));
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, spot: Spot) {
        spot.buckets.iter().for_each(|&bucket| self.prefetch_bucket(bucket));
    }

    /// The word that starts with the byte of bit `at`.
    #[inline(always)]
    fn word_around(&self, at: u64) -> u64 {
        let (start, mut word) = ((at / 8) as usize, [0; 8]);
        word.copy_from_slice(&self.bytes[start..start + 8]);
        u64::from_le_bytes(word)
    }

    #[inline(always)]
    fn word_at(&self, at: u64) -> u64 {
        self.word_around(at) >> (at % 8)
    }

    /// Hands `work` the lanes, with the usual number of words as a constant.
    #[inline(always)]
    pub(super) fn with_lanes<R>(&self, work: impl FnOnce(Lanes) -> R) -> R {
        match self.lanes.words {
            1 => work(Lanes { words: 1, ..self.lanes }),
            _ => work(self.lanes),
        }
    }

    #[inline(always)]
    pub(super) fn scan(&self, lanes: Lanes, bucket: u64, fingerprint: u64) -> BucketScan {
        lanes.scan(self.shape.start_of(bucket), fingerprint, |at| self.word_around(at))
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
                        let found = lanes.zeros(self.word_at(at) ^ (spot.fingerprint * lanes.ones));
                        let cell = at + u64::from(found.trailing_zeros()) - lanes.top;
                        first = select_unpredictable(found != 0, cell, first);
                    }
                }
                (first != u64::MAX).then_some(first)
            },
        )
    }

    /// The cells of a bucket.
    #[inline(always)]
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

    #[inline(always)]
    pub(crate) fn get(&self, at: u64) -> u64 {
        self.word_at(at) & ((1 << self.shape.cell_bits) - 1)
    }

    #[inline(always)]
    pub(crate) fn fingerprint_in(&self, at: u64) -> u64 {
        self.word_at(at) & self.shape.fingerprint_mask()
    }

    /// Rewrites a cell, which stays in use or stays free.
    #[inline(always)]
    pub(crate) fn set(&mut self, at: u64, cell: u64) {
        self.toggle(at, self.get(at) ^ cell);
    }

    /// Fills a free cell.
    #[inline(always)]
    pub(crate) fn put(&mut self, at: u64, cell: u64) {
        self.toggle(at, cell);
        self.len += 1;
    }

    /// Frees a cell that is in use, and returns what it held.
    #[inline(always)]
    pub(crate) fn take(&mut self, at: u64) -> u64 {
        let cell = self.get(at);
        self.toggle(at, cell);
        self.len -= 1;
        cell
    }

    #[inline(always)]
    fn toggle(&mut self, at: u64, bits: u64) {
        let (start, word) = ((at / 8) as usize, self.word_around(at) ^ bits << (at % 8));
        self.bytes[start..start + 8].copy_from_slice(&word.to_le_bytes());
    }
}
