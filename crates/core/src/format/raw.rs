//! What a variant implements to be stored.

use super::{Encoding, Header, Layout, Metadata, Parts, Payload, Sink, write_parts};
use crate::{Error, Variant};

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

    /// Whether this is the type of patches, which are stored and sent by the same code as filters.
    const IS_PATCH: bool = false;

    /// The variant of this filter.
    fn raw_variant(&self) -> Variant {
        Self::VARIANT.expect("a type that can hold any variant says which it does")
    }

    /// The encoding that it is written in.
    fn encoding(&self) -> Encoding {
        Encoding::Plain
    }

    /// Lends the filter to `work` in a state in which its header and its payload agree. A filter that
    /// threads share may still gain bits, so two passes over its payload can differ.
    fn with_consistent_view<R>(&self, work: impl FnOnce(&dyn Writable) -> R) -> R {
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

    /// The *bare* payload, which has zeros for the checksums of pages, divided into arrays of like cells.
    ///
    /// With `None`, a patch works on a copy of the payload and takes it as one array of bits. A filter that
    /// other threads can change must give `None`.
    fn parts(&self) -> Option<Parts<'_>> {
        None
    }

    /// The memory of one of the [`parts`](Self::parts), if the filter keeps nothing that is derived from
    /// it. A patch then changes the part in place, and calls [`check_parts`](Self::check_parts).
    fn part_mut(&mut self, _index: usize) -> Option<&mut [u8]> {
        None
    }

    /// Makes the checks that [`load`](Self::load) makes on the memory that
    /// [`part_mut`](Self::part_mut) lends.
    fn check_parts(&self) -> Result<(), Error> {
        Ok(())
    }
}

/// A filter whose header does not change while it is written.
pub trait Writable {
    /// Its header.
    fn header(&self) -> Header;

    /// Writes it in its plain form.
    fn write(&self, sink: &mut dyn Sink) -> Result<(), Error>;

    /// As [`RawStore::parts`].
    fn lend_parts(&self) -> Option<Parts<'_>> {
        None
    }

    /// Turns a copy of the payload into the bare payload, for a filter that lends no parts.
    fn make_bare(&self, _payload: &mut [u8]) {}
}

impl<T: RawStore> Writable for T {
    fn header(&self) -> Header {
        Header::of(self)
    }

    fn write(&self, sink: &mut dyn Sink) -> Result<(), Error> {
        write_parts(&Header::of(self), sink, |out| self.write_payload(out))
    }

    fn lend_parts(&self) -> Option<Parts<'_>> {
        self.parts()
    }
}
