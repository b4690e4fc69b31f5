//! The filter.

use alloc::vec::Vec;

use bloomkit_core::Error;
use bloomkit_core::internal::batch::{
    Hashing, MIN_BATCH, answer_batches, collect_batches, hash_batches, hash_each,
};
use bloomkit_core::internal::checks::check_range;
use bloomkit_core::internal::memory::Buffer;
use bloomkit_core::internal::shrink::check_shrinkable;
use bloomkit_cpu::Simd;

use super::{ParquetKey, header};
use crate::BlockedParams;
use crate::blocks::Blocks;
use crate::kernel::BLOCK_BYTES;

/// The largest bit set that Parquet's reference readers accept.
const MAX_BYTES: u64 = 128 << 20;

/// The Bloom filter of one column chunk in a Parquet file.
///
/// Needs the feature `parquet`.
///
/// Its methods have the same names as those of [`Membership`](bloomkit_core::Membership) and the
/// other traits, but take a [`ParquetKey`]. Parquet stores no checksum, so damaged bits are not
/// detected.
///
/// ```
/// use bloomkit::parquet::{Int64, ParquetFilter};
///
/// let mut ids = ParquetFilter::with_bytes(1_024)?;
/// ids.insert(&Int64(5));
/// assert!(ParquetFilter::from_bytes(&ids.to_bytes())?.contains(&Int64(5)));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParquetFilter {
    blocks: Blocks<Buffer>,
}

impl ParquetFilter {
    /// An empty filter of `bytes` bytes. The size is rounded up to a power of two, and to at least
    /// 32, because some readers require that.
    ///
    /// # Errors
    ///
    /// If `bytes` is 0 or above 128 MiB, or there is no memory.
    pub fn with_bytes(bytes: u64) -> Result<Self, Error> {
        check_range("a Parquet filter's bytes", bytes, 1..=MAX_BYTES)?;
        let bytes = bytes.next_power_of_two().max(BLOCK_BYTES as u64);
        Ok(Self { blocks: Blocks::new(Buffer::zeroed(bytes)?) })
    }

    /// An empty filter whose expected false positive rate with `items` values is at most `rate`.
    ///
    /// # Errors
    ///
    /// As [`BlockedParams::for_rate`] and [`with_bytes`](Self::with_bytes).
    pub fn with_rate(items: u64, rate: f64) -> Result<Self, Error> {
        Self::with_bytes(BlockedParams::for_rate(items, rate)?.size_in_bytes())
    }

    /// Loads the header and bit set that start at a column chunk's `bloom_filter_offset`.
    ///
    /// Whatever follows the bit set is ignored, since older files do not record where it ends.
    ///
    /// # Errors
    ///
    /// If the header is damaged, the bit set is cut short, or the algorithm, hash or compression is
    /// not `BLOCK`, `XXHASH`, `UNCOMPRESSED`.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let (len, rest) = header::read(bytes)?;
        Self::from_bit_set(rest.get(..len).ok_or(Error::Truncated)?)
    }

    fn from_bit_set(bit_set: &[u8]) -> Result<Self, Error> {
        let mut buffer = Buffer::zeroed(bit_set.len() as u64)?;
        buffer.copy_from_slice(bit_set);
        Ok(Self { blocks: Blocks::new(buffer) })
    }

    /// The header and bit set, as a Parquet writer stores them.
    #[must_use]
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = header::write(self.size_in_bytes());
        bytes.extend_from_slice(&self.blocks.bytes);
        bytes
    }

    /// Adds `key`. Returns `true` if it was new.
    #[inline]
    pub fn insert<K: ParquetKey + ?Sized>(&mut self, key: &K) -> bool {
        self.blocks.insert(key.parquet_hash())
    }

    /// Adds all of `keys`, with vector instructions and prefetching.
    pub fn insert_many<K: ParquetKey>(&mut self, keys: &[K]) {
        if keys.len() < MIN_BATCH {
            return keys.iter().for_each(|key| _ = self.insert(key));
        }
        hash_batches(keys, Plain, self.blocks.batch_len(), |_, batch| {
            self.blocks.insert_many(batch)
        });
    }

    /// Returns `false` if `key` is certainly not in the column chunk, and `true` if it probably is.
    #[inline]
    #[must_use]
    pub fn contains<K: ParquetKey + ?Sized>(&self, key: &K) -> bool {
        self.blocks.contains(key.parquet_hash())
    }

    /// Sets `answers[i]` to `contains(&keys[i])`, with vector instructions and prefetching.
    ///
    /// Returns the number of keys answered, which is the length of the shorter slice.
    pub fn contains_many<K: ParquetKey>(&self, keys: &[K], answers: &mut [bool]) -> usize {
        if keys.len() < MIN_BATCH {
            answers.iter_mut().zip(keys).for_each(|(answer, key)| *answer = self.contains(key));
            return keys.len().min(answers.len());
        }
        answer_batches(keys, answers, Plain, self.blocks.batch_len(), |batch, answers| {
            self.blocks.contains_many(batch, answers)
        })
    }

    /// The probability that a value which was never inserted is reported present, given the bits
    /// that are set now.
    #[must_use]
    pub fn false_positive_rate(&self) -> f64 {
        self.blocks.false_positive_rate()
    }

    /// The size of the bit set.
    #[must_use]
    pub fn size_in_bytes(&self) -> usize {
        self.blocks.bytes.len()
    }

    /// The smallest copy of this filter whose [`false_positive_rate`](Self::false_positive_rate) is at
    /// most `rate`. It needs no values, and loses none.
    ///
    /// A smaller copy has a size that [`with_bytes`](Self::with_bytes) could give: a power of two, which
    /// some readers require. If this filter's size is a power of two as well, the copy is bit for bit
    /// the filter that the values would have built. If no smaller size keeps the rate, the copy equals
    /// this filter.
    ///
    /// ```
    /// use bloomkit::parquet::{Int64, ParquetFilter};
    ///
    /// let mut ids = ParquetFilter::with_bytes(1 << 16)?;
    /// ids.extend((0..1_000).map(Int64));
    ///
    /// let snug = ids.shrink_to_rate(0.01)?;
    /// assert_eq!(snug.size_in_bytes(), 2_048);
    /// assert!(snug.contains(&Int64(999)));
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::InvalidParameter`] if the filter's false positive rate is already above `rate`, or if
    /// `rate` is not strictly between 0 and 1. [`Error::OutOfMemory`] if the copy cannot be allocated.
    pub fn shrink_to_rate(&self, rate: f64) -> Result<Self, Error> {
        check_shrinkable(self.false_positive_rate(), rate)?;

        // Each power of two divides the one before, so folding in steps costs no accuracy.
        let mut best: Option<Blocks<Buffer>> = None;
        let mut bytes = (self.size_in_bytes() as u64).next_power_of_two().min(2 * MAX_BYTES) / 2;
        while bytes >= BLOCK_BYTES as u64 {
            let larger = best.as_ref().unwrap_or(&self.blocks);
            let smaller = larger.folded_to(bytes / BLOCK_BYTES as u64)?;
            if smaller.false_positive_rate() > rate {
                break;
            }
            best = Some(smaller);
            bytes /= 2;
        }
        best.map_or_else(|| Self::from_bit_set(&self.blocks.bytes), |blocks| Ok(Self { blocks }))
    }
}

/// Hashes a value's plain encoding.
#[derive(Clone, Copy)]
struct Plain;

impl<K: ParquetKey> Hashing<K> for Plain {
    #[inline(always)]
    fn hash_into(self, simd: Simd, keys: &[K], hashes: &mut [u64]) {
        hash_each(simd, keys, hashes, K::prefetch_value, K::parquet_hash);
    }
}

impl<K: ParquetKey> Extend<K> for ParquetFilter {
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        let hashes = keys.into_iter().map(|key| key.parquet_hash());
        collect_batches(hashes, |batch| self.blocks.insert_many(batch));
    }
}
