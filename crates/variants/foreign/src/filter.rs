//! The filter: creating, inserting, asking, merging.

use std::fmt;

use bloomkit_core::Error;
use bloomkit_core::internal::batch::collect_chunks;
use bloomkit_core::internal::checks::check_same;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::model::FillStats;
use bloomkit_cpu::{BATCH, Simd, with_scratch};

use crate::batch::{self, is_set, set};
use crate::hash::{Hash, Hasher};
use crate::shape::Shape;
use crate::{ForeignKey, Format};

/// A Bloom filter in the format of Spark, Guava or DCSO's `bloom`. It is created, queried, extended
/// and written bit for bit as the original library would do it.
///
/// Needs the feature `foreign`.
///
/// Its keys are [`ForeignKey`]s, so it has methods of its own and does not implement bloomkit's
/// traits.
///
/// **Promise.** It gives the same answers as the original library, and that library can read what
/// it writes.
///
/// **Failure.**
///
/// - These files have no checksum, so damage is not detected and can cause false negatives.
/// - They do not record the type of their keys. A member that is looked up as another type is
///   reported absent; see [`ForeignKey`].
/// - The filter is sized as the original library sizes it, so its false positive rate can be above
///   the one that you asked for.
///
/// ```
/// use bloomkit::foreign::{ForeignFilter, Format, Int64};
///
/// let mut ids = ForeignFilter::with_rate(Format::SparkV2, 1_000, 0.01)?;
/// ids.insert(&Int64(5));
/// let received = ForeignFilter::from_bytes(&ids.to_bytes(), None)?;
/// assert!(received.contains(&Int64(5)));
/// assert!(!received.contains("5"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ForeignFilter {
    pub(crate) shape: Shape,
    /// Little-endian words, whatever their order in the file.
    pub(crate) bytes: Buffer,
    pub(crate) notes: Notes,
}

/// What only DCSO's files hold.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Notes {
    pub(crate) capacity: u64,
    /// The bits of the rate that it was sized for.
    pub(crate) rate: u64,
    /// The inserts that set a new bit.
    pub(crate) count: u64,
    pub(crate) attached: Vec<u8>,
}

impl ForeignFilter {
    /// The empty filter that the original library creates for these arguments. For Guava, that is
    /// as of release 33.6.
    ///
    /// There is one exception. If the number of bits in a DCSO filter is a power of two, its false
    /// positive rate is many times too high, so such a filter is sized for one more key.
    ///
    /// # Errors
    ///
    /// If `items` is 0, if `rate` is not strictly between 0 and 1, if the format cannot hold such a
    /// filter, or if there is no memory for it.
    pub fn with_rate(format: Format, mut items: u64, rate: f64) -> Result<Self, Error> {
        let (mut shape, mut notes) = (Shape::for_rate(format, items, rate)?, Notes::default());
        if format == Format::Dcso {
            while shape.weakness().is_some() && shape.bits.is_power_of_two() && items < u64::MAX {
                items += items / (1 << 32) + 1;
                shape = Shape::for_rate(format, items, rate)?;
            }
            (notes.capacity, notes.rate) = (items, rate.to_bits());
        }
        Ok(Self { shape, bytes: Buffer::zeroed(shape.size_in_bytes())?, notes })
    }

    /// The library whose format the filter has.
    #[must_use]
    pub fn format(&self) -> Format {
        self.shape.hasher.format
    }

    /// The number of bits, *m*.
    #[must_use]
    pub fn slots(&self) -> u64 {
        self.shape.bits
    }

    /// The number of bits that each key sets, *k*.
    #[must_use]
    pub fn hashes(&self) -> u32 {
        self.shape.hashes
    }

    /// The memory that the filter's bits take.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        self.bytes.len()
    }

    /// The user's data that follows the bits in a DCSO file. It is written back unchanged.
    #[must_use]
    pub fn attached_data(&self) -> &[u8] {
        &self.notes.attached
    }

    /// If the false positive rate is worse than the filter's size suggests, a sentence that says
    /// why.
    #[must_use]
    pub fn weakness(&self) -> Option<&'static str> {
        self.shape.weakness()
    }

    /// The probability that a non-member is reported present, given the bits that are set. The true
    /// rate is higher if the filter has a [`weakness`](Self::weakness). It reads the whole filter.
    #[must_use]
    pub fn false_positive_rate(&self) -> f64 {
        self.fill_stats().rate(self.shape.hashes)
    }

    /// Returns `true` if `key` is probably present, and `false` if it was certainly never inserted
    /// as a key of this type.
    #[inline]
    #[must_use]
    pub fn contains<K: ForeignKey + ?Sized>(&self, key: &K) -> bool {
        let mut hash = key.hash_by(self.shape.hasher);
        (0..self.shape.hashes).all(|_| is_set(&self.bytes, self.shape.advance(&mut hash)))
    }

    /// Sets `answers[i]` to `contains(&keys[i])`, with prefetching.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice.
    pub fn contains_many<K: ForeignKey>(&self, keys: &[K], answers: &mut [bool]) -> usize {
        let len = keys.len().min(answers.len());
        for (keys, answers) in keys[..len].chunks(BATCH).zip(answers[..len].chunks_mut(BATCH)) {
            with_hashes(self.shape, keys, |hashes| {
                batch::contains(self.shape, &self.bytes, hashes, answers)
            });
        }
        len
    }

    /// Adds `key`. Returns `true` if that set a new bit.
    #[inline]
    pub fn insert<K: ForeignKey + ?Sized>(&mut self, key: &K) -> bool {
        let (shape, mut hash) = (self.shape, key.hash_by(self.shape.hasher));
        let is_new = (0..shape.hashes)
            .fold(false, |new, _| new | set(&mut self.bytes, shape.advance(&mut hash)));
        self.count(is_new.into());
        is_new
    }

    /// Adds all of `keys`, with prefetching.
    pub fn insert_many<K: ForeignKey>(&mut self, keys: &[K]) {
        self.insert_many_reporting(keys, &mut []);
    }

    /// Sets `new[i]` to `insert(&keys[i])`, in order.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice. Every key is
    /// inserted even so.
    pub fn insert_many_reporting<K: ForeignKey>(&mut self, keys: &[K], new: &mut [bool]) -> usize {
        let (mut reports, mut fresh) = (new.iter_mut(), [false; BATCH]);
        for keys in keys.chunks(BATCH) {
            let fresh = &mut fresh[..keys.len()];
            with_hashes(self.shape, keys, |hashes| {
                batch::insert(self.shape, &mut self.bytes, hashes, fresh)
            });
            self.count(fresh.iter().map(|&is_new| u64::from(is_new)).sum());
            fresh.iter().zip(&mut reports).for_each(|(&is_new, report)| *report = is_new);
        }
        keys.len().min(new.len())
    }

    /// Adds the keys of `other`. The filter keeps its own attached data.
    ///
    /// # Errors
    ///
    /// [`Error::Mismatch`] unless both have the same format, seed, number of bits and number of
    /// hashes.
    pub fn union_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, |ours, theirs| ours | theirs)?;
        self.count(other.notes.count);
        Ok(())
    }

    /// Keeps the keys that are in both.
    ///
    /// # Errors
    ///
    /// As [`union_with`](Self::union_with).
    pub fn intersect_with(&mut self, other: &Self) -> Result<(), Error> {
        self.merge(other, |ours, theirs| ours & theirs)?;
        self.notes.count = self.notes.count.min(other.notes.count);
        Ok(())
    }

    /// Forgets every key. The attached data stays.
    pub fn clear(&mut self) {
        self.bytes.fill(0);
        self.notes.count = 0;
    }

    #[doc(hidden)]
    #[must_use]
    pub fn hasher(&self) -> Hasher {
        self.shape.hasher
    }

    /// Only DCSO's files say what they were sized for. The others count as full when half their bits
    /// are set, with room for the rounding of their probes.
    #[doc(hidden)]
    #[must_use]
    pub fn fill_stats(&self) -> FillStats {
        let (slots, hashes) = (self.shape.usable_bits(), self.shape.hashes);
        let ones = Simd::detect().sum_words(&self.bytes, u64::count_ones).min(slots);
        let half_full = slots as f64 * std::f64::consts::LN_2 / (f64::from(hashes) - 0.5);
        let capacity =
            if self.format() == Format::Dcso { self.notes.capacity } else { half_full as u64 };
        FillStats::new(ones, slots, hashes, capacity)
    }

    fn count(&mut self, more: u64) {
        if self.format() == Format::Dcso {
            self.notes.count = self.notes.count.saturating_add(more);
        }
    }

    fn merge(&mut self, other: &Self, merge: impl Fn(u8, u8) -> u8) -> Result<(), Error> {
        check_same("format", self.format().to_string(), other.format().to_string())?;
        check_same("seed", self.shape.hasher.seed, other.shape.hasher.seed)?;
        check_same("slots", self.slots(), other.slots())?;
        check_same("hashes", self.hashes(), other.hashes())?;
        Simd::detect().merge_bytes(&mut self.bytes, &other.bytes, merge);
        Ok(())
    }
}

#[inline]
fn with_hashes<K: ForeignKey>(shape: Shape, keys: &[K], work: impl FnOnce(&[Hash])) {
    with_scratch(keys.iter().map(|_| Hash::default()), |hashes| {
        shape.specialised(
            #[inline(always)]
            |shape| {
                for (hash, key) in hashes.iter_mut().zip(keys) {
                    *hash = key.hash_by(shape.hasher);
                }
            },
        );
        work(hashes);
    });
}

impl<K: ForeignKey> Extend<K> for ForeignFilter {
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        let hasher = self.shape.hasher;
        let hashes = keys.into_iter().map(|key| key.hash_by(hasher));
        collect_chunks(hashes, |hashes| self.insert_many(hashes));
    }
}

impl fmt::Debug for ForeignFilter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ForeignFilter").field("shape", &self.shape).finish_non_exhaustive()
    }
}
