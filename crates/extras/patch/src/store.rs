//! The stored form: the result's header with five fields before its own, then the sections, then a
//! checksum. It is written and read by the same code as a filter's.

use alloc::vec::Vec;

use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::hashing::Unlock;
use bloomkit_core::internal::stored::{
    self, Encoding, Header, Layout, Metadata, Payload, RawMetadata, RawStore, Sink,
};
use bloomkit_core::{Error, MAX_METADATA_BYTES, Variant};

use crate::Patch;
use crate::section::Section;

impl Patch {
    /// The number of bytes that [`to_bytes`](Self::to_bytes) and `write_to` write.
    #[must_use]
    pub fn stored_len(&self) -> usize {
        Header::of(self).file_len() as usize
    }

    /// The stored form, which is the same on every machine.
    #[must_use]
    pub fn to_bytes(&self) -> Vec<u8> {
        stored::append(self, Vec::new())
    }

    /// Loads a patch from exactly its stored form. The patch takes as much memory as the bytes do.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidPatch`] if the bytes are not a patch, are damaged, or are followed by more.
    /// [`Error::Unsupported`] if they come from a newer release.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        stored::read_slice(bytes, None, Unlock::Unkeyed)
    }
}

#[cfg(feature = "std")]
impl Patch {
    /// Writes the stored form to `writer`, and flushes it.
    ///
    /// # Errors
    ///
    /// If the writer fails.
    pub fn write_to(&self, writer: impl std::io::Write) -> Result<(), Error> {
        let mut sink = stored::Io(writer);
        stored::Writable::write(self, &mut sink)?;
        Ok(sink.0.flush()?)
    }

    /// Loads a patch from `reader`, and reads nothing past its end. Memory is taken only as bytes arrive.
    ///
    /// # Errors
    ///
    /// If the reader fails, or as [`from_bytes`](Self::from_bytes).
    pub fn read_from(reader: impl std::io::Read) -> Result<Self, Error> {
        stored::read(&mut stored::Io(reader), None, Unlock::Unkeyed)
    }

    /// Loads the next patch of a stream, or gives `None` if the stream has ended cleanly, between two
    /// patches.
    ///
    /// # Errors
    ///
    /// As [`read_from`](Self::read_from).
    pub fn read_next(reader: impl std::io::Read) -> Result<Option<Self>, Error> {
        stored::read_next(reader, None, Unlock::Unkeyed)
    }
}

bloomkit_core::if_bincode! {
    impl Patch {
        /// The patch as bincode 1's `serialize` and bincode 2's `legacy` configuration write it.
        #[must_use]
        pub fn to_bincode(&self) -> Vec<u8> {
            stored::to_bincode(self)
        }

        /// Loads what [`to_bincode`](Self::to_bincode) wrote.
        ///
        /// # Errors
        ///
        /// As [`from_bytes`](Self::from_bytes).
        pub fn from_bincode(bytes: &[u8]) -> Result<Self, Error> {
            stored::from_bincode(bytes, Unlock::Unkeyed)
        }
    }
}

impl RawStore for Patch {
    const VARIANT: Option<Variant> = None;
    const IS_PATCH: bool = true;

    fn raw_variant(&self) -> Variant {
        self.variant
    }

    fn encoding(&self) -> Encoding {
        Encoding::Patch
    }

    fn layout(&self) -> Layout {
        let (has_base, base) = (self.base.is_some().into(), self.base.unwrap_or(0));
        let own =
            [has_base, base, self.result, self.encoding as u64, self.kept_metadata_len as u64];
        let fields = [&own, &self.fields[..]].concat();
        Layout { digester: self.digester, fields, payload_len: self.sections.len() as u64 }
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        out.put(&self.sections)
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        let all_fields = &header.layout.fields;
        let Some((&[has_base, base, result, encoding, kept], fields)) =
            all_fields.split_first_chunk()
        else {
            return Err(corrupt(format_args!("{} fields are too few", all_fields.len())));
        };
        let base = match (has_base, base) {
            (0, 0) => None,
            (1, base) => Some(base),
            _ => return Err(corrupt("its fields do not say whether it has a base")),
        };
        let encoding = match encoding {
            0 => Encoding::Plain,
            2 => Encoding::Extended,
            _ => return Err(corrupt(format_args!("its result has encoding {encoding}"))),
        };
        let can_keep = base.is_some() && header.metadata.is_empty();
        if kept > MAX_METADATA_BYTES as u64 || (kept > 0 && !can_keep) {
            return Err(corrupt(format_args!("it cannot keep {kept} bytes of metadata")));
        }
        let sections = payload.read(header.layout.payload_len)?;
        Section::check_all(&sections)?;

        let patch = Self {
            base,
            result,
            variant: header.variant,
            encoding,
            digester: header.layout.digester,
            fields: fields.into(),
            kept_metadata_len: kept as usize,
            metadata: Metadata::default(),
            sections,
        };
        if base.is_none() && !patch.is_whole() {
            return Err(corrupt("it has changes, but no base"));
        }
        Ok(patch)
    }
}

impl RawMetadata for Patch {
    fn raw_metadata(&self) -> &Metadata {
        &self.metadata
    }

    fn raw_metadata_mut(&mut self) -> &mut Metadata {
        &mut self.metadata
    }
}

bloomkit_core::impl_serde!(Patch);
bloomkit_core::impl_bincode!(Patch);
