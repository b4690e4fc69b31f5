//! What the variants share below the public traits.

use crate::batch::{Batch, DISTANT_BYTES, MIN_BATCH, collect_batches};
use crate::format::{Encoding, Header, Layout, Metadata, Payload, Sink, write_parts};
use crate::{Error, Insert, Key, Membership, Removals, Remove, Variant};

/// Whether so many keys are done faster as a batch than one by one.
#[inline]
pub fn batch_pays(filter: &(impl Membership + ?Sized), len: usize) -> bool {
    len >= MIN_BATCH && (len >= filter.min_cached_batch() || filter.size_in_bytes() > DISTANT_BYTES)
}

/// Inserts what an iterator yields, through the batch path.
#[inline]
pub fn insert_all<K: Key>(filter: &mut impl Insert, keys: impl IntoIterator<Item = K>) {
    let digester = filter.digester();
    collect_batches(keys.into_iter().map(|key| digester.value(&key)), |batch| {
        if batch_pays(filter, batch.hashes().len()) {
            filter.insert_batch(batch);
        } else {
            batch.hashes().iter().for_each(|&hash| _ = filter.insert_raw(hash));
        }
    });
}

/// The batch of removals that any variant can use: one key after another, with prefetching.
#[inline]
pub fn remove_in_turn<F: Remove + ?Sized>(filter: &mut F, batch: Batch<'_>, tally: &mut Removals) {
    let lines = filter.distant_lines();
    batch.for_each_prefetched(filter, lines, F::prefetch_raw, |filter, _, hash| {
        tally.record(filter.remove_raw(hash));
    });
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

    /// Lends the filter to `work` as of one moment, so that its header and its payload agree.
    fn at_rest<R>(&self, work: impl FnOnce(&dyn Writable) -> R) -> R {
        work(self)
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

/// A filter that does not change while it is written.
pub trait Writable {
    /// Its header.
    fn header(&self) -> Header;

    /// Writes it in its plain form.
    fn write(&self, sink: &mut dyn Sink) -> Result<(), Error>;
}

impl<T: RawStore> Writable for T {
    fn header(&self) -> Header {
        Header::of(self)
    }

    fn write(&self, sink: &mut dyn Sink) -> Result<(), Error> {
        write_parts(&Header::of(self), sink, |out| self.write_payload(out))
    }
}
