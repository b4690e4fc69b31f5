//! What a variant implements. Users cannot name these traits, which seals the public ones.
//!
//! A `hash` is a digest's value by the filter's own [`Digester`]. A [`Batch`] of them comes with as many
//! answers.

use crate::batch::{Batch, DISTANT_BYTES, MIN_BATCH, collect_batches};
use crate::census::Census;
use crate::digester::Digester;
use crate::format::{Encoding, Header, Layout, Metadata, Payload, Sink};
use crate::scratch::BATCH;
use crate::{Error, Insert, Key, Membership, Removal, Removals, Variant};

/// Lookups.
pub trait RawQuery {
    /// How the filter hashes keys.
    fn digester(&self) -> Digester;

    /// Looks up one key.
    fn contains_hash(&self, hash: u64) -> bool;

    /// Looks up one batch.
    fn contains_hashes(&self, batch: Batch<'_>, answers: &mut [bool]);

    /// The fewest keys for which a batch beats a loop when the filter is in the cache.
    #[inline]
    fn min_cached_batch(&self) -> usize {
        128
    }

    /// The number of keys that the filter works best on at once.
    #[inline]
    fn batch_len(&self) -> usize {
        BATCH
    }
}

/// Whether so many keys are done faster as a batch than one by one.
#[inline(always)]
pub fn batch_pays(filter: &(impl Membership + ?Sized), len: usize) -> bool {
    len >= MIN_BATCH && (len >= filter.min_cached_batch() || filter.size_in_bytes() > DISTANT_BYTES)
}

/// Inserts. A batch must leave the same bits as a loop of single calls.
pub trait RawInsert: RawQuery {
    /// Inserts one key; true if it was new.
    fn insert_hash(&mut self, hash: u64) -> bool;

    /// Inserts one batch.
    fn insert_hashes(&mut self, batch: Batch<'_>);

    /// The lines that a write touches and that are worth prefetching: none, in the cache.
    fn distant_lines(&self) -> u32;

    /// Starts loading what a write of this key will touch.
    fn prefetch_hash(&self, hash: u64);

    /// Inserts one batch, and says of each key whether it was new.
    fn insert_hashes_reporting(&mut self, batch: Batch<'_>, new: &mut [bool]) {
        let lines = self.distant_lines();
        batch.roll(self, lines, Self::prefetch_hash, |filter, index, hash| {
            new[index] = filter.insert_hash(hash);
        });
    }
}

/// Inserts what an iterator yields, through the batch path.
#[inline]
pub fn insert_all<K: Key>(filter: &mut impl Insert, keys: impl IntoIterator<Item = K>) {
    let digester = filter.digester();
    collect_batches(keys.into_iter().map(|key| digester.value(&key)), |batch| {
        if batch_pays(filter, batch.hashes().len()) {
            filter.insert_hashes(batch);
        } else {
            batch.hashes().iter().for_each(|&hash| _ = filter.insert_hash(hash));
        }
    });
}

/// Removals.
pub trait RawRemove: RawInsert {
    /// Removes one key.
    fn remove_hash(&mut self, hash: u64) -> Removal;

    /// Removes one batch, in order, and tallies the outcomes.
    fn remove_hashes(&mut self, batch: Batch<'_>, tally: &mut Removals) {
        remove_in_turn(self, batch, tally);
    }
}

/// The batch of removals that any variant can use: one key after another, with prefetching.
#[inline]
pub fn remove_in_turn<F: RawRemove + ?Sized>(
    filter: &mut F,
    batch: Batch<'_>,
    tally: &mut Removals,
) {
    let lines = filter.distant_lines();
    batch.roll(filter, lines, F::prefetch_hash, |filter, _, hash| {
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
    /// The variant that the header names; none for a type that can hold any.
    const VARIANT: Option<Variant>;

    /// The variant of this filter.
    fn raw_variant(&self) -> Variant {
        Self::VARIANT.expect("a type that can hold any variant says which it does")
    }

    /// The encoding that it is written in.
    fn encoding(&self) -> Encoding {
        Encoding::Plain
    }

    /// What the header says of this filter.
    fn layout(&self) -> Layout;

    /// Writes exactly the payload that [`layout`](Self::layout) announces.
    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error>;

    /// Checks the header's fields and reads the payload. The caller sets the metadata.
    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error>;

    /// Like [`load`](Self::load), for a compressed payload that may unpack to `limit` bytes.
    fn load_compressed(
        header: &Header,
        _payload: &mut Payload<'_>,
        _limit: u64,
    ) -> Result<Self, Error> {
        Err(header.unsupported_encoding())
    }
}
