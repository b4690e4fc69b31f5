//! The stored form, of one filter and of several as the parts of another variant.

use alloc::vec::Vec;

use bloomkit_core::internal::hashing::Digester;
use bloomkit_core::internal::memory::Table;
use bloomkit_core::internal::raw::RawStore;
use bloomkit_core::internal::stored::{Header, Layout, Payload, Sink, params_from_fields};
use bloomkit_core::{Error, Membership, Variant};

use crate::filter::{bits, from_table};
use crate::{StandardFilter, compressed};

impl RawStore for StandardFilter {
    const VARIANT: Option<Variant> = Some(Variant::Standard);

    fn layout(&self) -> Layout {
        layout_of_parts(self.digester(), &[], [self])
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        write_parts([self], out)
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        load_part(header.fields()?, header, payload)
    }

    fn load_compressed(
        header: &Header,
        payload: &mut Payload<'_>,
        limit: u64,
    ) -> Result<Self, Error> {
        compressed::load(header, payload, limit)
    }
}

bloomkit_core::impl_store!(StandardFilter);

/// The layout of a variant whose fields are its `own` and then three for each part.
pub fn layout_of_parts<'a>(
    digester: Digester,
    own: &[u64],
    parts: impl IntoIterator<Item = &'a StandardFilter>,
) -> Layout {
    let mut layout = Layout { digester, fields: Vec::from(own), payload_len: 0 };
    for part in parts {
        layout.fields.extend(part.bits.fields());
        layout.payload_len += part.size_in_bytes() as u64;
    }
    layout
}

/// Writes the bits of each part, one after the other.
pub fn write_parts<'a>(
    parts: impl IntoIterator<Item = &'a StandardFilter>,
    out: &mut dyn Sink,
) -> Result<(), Error> {
    parts.into_iter().try_for_each(|part| out.put(bits(part).bytes()))
}

/// Reads the next part, whose shape is `fields`.
pub fn load_part(
    fields: [u64; 3],
    header: &Header,
    payload: &mut Payload<'_>,
) -> Result<StandardFilter, Error> {
    Table::load(params_from_fields(fields, header.layout.digester)?, payload).map(from_table)
}
