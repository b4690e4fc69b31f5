//! What a variant implements. Users cannot name these traits, which seals the public ones.
//!
//! A `hash` is a digest's value under the filter's own seed. A slice of them is one batch: at most
//! [`BATCH`](crate::batch::BATCH), with as many answers.

use crate::batch::look_ahead;
use crate::census::Census;
use crate::format::{Header, Layout, Metadata, Payload, Sink};
use crate::{Error, Removal, Removals, Variant};

/// Lookups.
pub trait RawQuery {
    /// The seed of the filter's digests.
    fn raw_seed(&self) -> u64;

    /// Looks up one key.
    fn contains_hash(&self, hash: u64) -> bool;

    /// Looks up one batch.
    fn contains_hashes(&self, hashes: &[u64], answers: &mut [bool]);

    /// The fewest keys for which a batch beats a loop when the filter is in the cache.
    #[inline]
    fn min_cached_batch(&self) -> usize {
        128
    }
}

/// Inserts. A batch must leave the same bits as a loop of single calls.
pub trait RawInsert: RawQuery {
    /// Inserts one key; true if it was new.
    fn insert_hash(&mut self, hash: u64) -> bool;

    /// Inserts one batch.
    fn insert_hashes(&mut self, hashes: &[u64]);

    /// Starts loading what a write of this key will touch; `false` if that is in the cache.
    fn prefetch_hash(&self, hash: u64) -> bool;

    /// Inserts one batch, and says of each key whether it was new.
    fn insert_hashes_reporting(&mut self, hashes: &[u64], new: &mut [bool]) {
        look_ahead(self, hashes, Self::prefetch_hash, |filter, index, hash| {
            new[index] = filter.insert_hash(hash);
        });
    }
}

/// Removals.
pub trait RawRemove: RawInsert {
    /// Removes one key.
    fn remove_hash(&mut self, hash: u64) -> Removal;

    /// Removes one batch, in order, and tallies the outcomes.
    fn remove_hashes(&mut self, hashes: &[u64], tally: &mut Removals) {
        remove_in_turn(self, hashes, tally);
    }
}

/// The batch of removals that any variant can use: one key after another, with prefetching.
#[inline]
pub fn remove_in_turn<F: RawRemove + ?Sized>(filter: &mut F, hashes: &[u64], tally: &mut Removals) {
    look_ahead(filter, hashes, F::prefetch_hash, |filter, _, hash| {
        tally.record(filter.remove_hash(hash));
    });
}

/// Estimates.
pub trait RawOccupancy {
    /// Counts the occupied slots.
    fn census(&self) -> Census;
}

/// The user's metadata, which `impl_store!` finds in the field `metadata`.
pub trait RawMetadata {
    /// The metadata.
    fn raw_metadata(&self) -> &Metadata;

    /// The metadata, to replace.
    fn raw_metadata_mut(&mut self) -> &mut Metadata;
}

/// The stored form.
pub trait RawStore: RawMetadata + Sized {
    /// The variant that the header names.
    const VARIANT: Variant;

    /// What the header says of this filter.
    fn layout(&self) -> Layout;

    /// Writes exactly the payload that [`layout`](Self::layout) announces.
    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error>;

    /// Checks the header's fields and reads the payload. The caller sets the metadata.
    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error>;

    /// Like [`load`](Self::load), for a compressed payload that may unpack to `limit` bytes.
    fn load_compressed(
        _header: &Header,
        _payload: &mut Payload<'_>,
        _limit: u64,
    ) -> Result<Self, Error> {
        Err(Error::Unsupported {
            name: "encoding",
            value: alloc::format!("1 of a {} filter", Self::VARIANT),
        })
    }
}
