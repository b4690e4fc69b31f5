//! A typed filter is stored, sent and patched as the filter inside it.

use super::Typed;
use crate::format::{
    Encoding, Header, Layout, Metadata, Parts, Payload, RawMetadata, RawStore, Sink, Writable,
};
use crate::{Error, Store, Variant};

impl<K: ?Sized, F: Store> Store for Typed<K, F> {}

impl<K: ?Sized, F: RawMetadata> RawMetadata for Typed<K, F> {
    fn raw_metadata(&self) -> &Metadata {
        self.filter.raw_metadata()
    }

    fn raw_metadata_mut(&mut self) -> &mut Metadata {
        self.filter.raw_metadata_mut()
    }
}

impl<K: ?Sized, F: RawStore> RawStore for Typed<K, F> {
    const VARIANT: Option<Variant> = F::VARIANT;

    fn raw_variant(&self) -> Variant {
        self.filter.raw_variant()
    }

    fn encoding(&self) -> Encoding {
        self.filter.encoding()
    }

    fn with_consistent_view<R>(&self, work: impl FnOnce(&dyn Writable) -> R) -> R {
        self.filter.with_consistent_view(work)
    }

    fn layout(&self) -> Layout {
        self.filter.layout()
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        self.filter.write_payload(out)
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        F::load(header, payload).map(Self::new)
    }

    fn load_compressed(
        header: &Header,
        payload: &mut Payload<'_>,
        limit: u64,
    ) -> Result<Self, Error> {
        F::load_compressed(header, payload, limit).map(Self::new)
    }

    fn parts(&self) -> Option<Parts<'_>> {
        self.filter.parts()
    }

    fn part_mut(&mut self, index: usize) -> Option<&mut [u8]> {
        self.filter.part_mut(index)
    }

    fn check_parts(&self) -> Result<(), Error> {
        self.filter.check_parts()
    }
}

#[cfg(feature = "serde")]
mod through_serde {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    use super::Typed;

    impl<K: ?Sized, F: Serialize> Serialize for Typed<K, F> {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            self.filter.serialize(serializer)
        }
    }

    impl<'de, K: ?Sized, F: Deserialize<'de>> Deserialize<'de> for Typed<K, F> {
        fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
            F::deserialize(deserializer).map(Self::new)
        }
    }
}

#[cfg(feature = "bincode")]
mod through_bincode {
    use bincode::de::{BorrowDecode, BorrowDecoder, Decode, Decoder};
    use bincode::enc::{Encode, Encoder};
    use bincode::error::{DecodeError, EncodeError};

    use super::Typed;

    impl<K: ?Sized, F: Encode> Encode for Typed<K, F> {
        fn encode<E: Encoder>(&self, encoder: &mut E) -> Result<(), EncodeError> {
            self.filter.encode(encoder)
        }
    }

    impl<Context, K: ?Sized, F: Decode<Context>> Decode<Context> for Typed<K, F> {
        fn decode<D: Decoder<Context = Context>>(decoder: &mut D) -> Result<Self, DecodeError> {
            F::decode(decoder).map(Self::new)
        }
    }

    impl<'de, Context, K: ?Sized, F> BorrowDecode<'de, Context> for Typed<K, F>
    where
        F: BorrowDecode<'de, Context>,
    {
        fn borrow_decode<D>(decoder: &mut D) -> Result<Self, DecodeError>
        where
            D: BorrowDecoder<'de, Context = Context>,
        {
            F::borrow_decode(decoder).map(Self::new)
        }
    }
}
