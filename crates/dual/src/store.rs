//! The stored form.

use bloomkit_core::internal::raw::RawStore;
use bloomkit_core::internal::stored::{Header, Layout, Metadata, Payload, Sink};
use bloomkit_core::{Error, Membership, Variant};
use bloomkit_standard::internal::{layout_of_parts, load_part, write_parts};

use crate::DualFilter;

impl RawStore for DualFilter {
    const VARIANT: Option<Variant> = Some(Variant::Dual);

    fn layout(&self) -> Layout {
        layout_of_parts(self.digester(), &[], [&self.additions, &self.deletions])
    }

    fn write_payload(&self, out: &mut dyn Sink) -> Result<(), Error> {
        write_parts([&self.additions, &self.deletions], out)
    }

    fn load(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
        let [slots, hashes, capacity, deletions @ ..] = header.fields::<6>()?;
        Ok(Self {
            additions: load_part([slots, hashes, capacity], header, payload)?,
            deletions: load_part(deletions, header, payload)?,
            metadata: Metadata::default(),
        })
    }
}

bloomkit_core::impl_store!(DualFilter);
