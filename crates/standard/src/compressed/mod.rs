//! The compressed form. It lists the ones or the zeros, whichever are rarer, as the gaps between
//! them, in an arithmetic code.

mod coder;
mod gaps;

use alloc::vec::Vec;

use bloomkit_cells::Table;
use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::stored::{
    Encoding, Header, Layout, Payload, params_from_fields, write_parts,
};
use bloomkit_core::{Error, LoadOptions, Membership, Store, Variant};

use crate::StandardFilter;
use crate::filter::{bits, from_table};

use self::coder::{Decoder, Encoder};
use self::gaps::GapModel;

impl StandardFilter {
    /// The stored form, compressed almost to its entropy. [`Store::from_bytes`] reads it.
    ///
    /// In a filter at capacity half the bits are set, so it cannot be compressed, and this returns
    /// the plain form. A filter that is under capacity does compress, and so does a filter that was
    /// sized by [`Params::for_transfer`](bloomkit_core::Params::for_transfer).
    ///
    /// ```
    /// # use bloomkit::prelude::*;
    /// # use bloomkit::StandardFilter;
    /// let mut filter = StandardFilter::with_rate(100_000, 0.01)?;
    /// filter.extend(0..1_000);
    ///
    /// let sent = filter.to_compressed_bytes();
    /// assert!(sent.len() * 10 < filter.to_bytes().len());
    /// assert_eq!(StandardFilter::from_bytes(&sent)?, filter);
    /// # Ok::<(), bloomkit::Error>(())
    /// ```
    #[must_use]
    pub fn to_compressed_bytes(&self) -> Vec<u8> {
        let ([slots, hashes, capacity], ones) = (self.bits.fields(), bits(self).occupied());
        let (rare, count) = rarer_bit(slots, ones);
        let (model, mut encoder) = (GapModel::new(slots, count), Encoder::default());
        let mut next = 0;
        for position in positions_of(rare, bits(self).bytes()).take_while(|&at| at < slots) {
            model.encode(position - next, &mut encoder);
            next = position + 1;
        }
        let payload = encoder.finish();

        let fields = [slots, hashes, capacity, ones].into();
        let layout =
            Layout { digester: self.digester(), fields, payload_len: payload.len() as u64 };
        let metadata = self.metadata.clone();
        let header =
            Header { variant: Variant::Standard, encoding: Encoding::Compressed, layout, metadata };
        if header.file_len() >= Header::of(self).file_len() {
            return self.to_bytes();
        }
        let mut bytes = Vec::with_capacity(header.file_len() as usize);
        write_parts(&header, &mut bytes, |out| out.put(&payload))
            .expect("a vector takes every byte");
        bytes
    }

    /// Like [`Store::from_bytes`], but a compressed filter may unpack to `limit` bytes instead of
    /// the default 256 MiB. The limit does not apply to a plain filter, which is no larger than its
    /// input.
    ///
    /// # Errors
    ///
    /// [`Error::OverLimit`], before any unpacking; otherwise as [`Store::from_bytes`].
    pub fn from_bytes_with_limit(bytes: &[u8], limit: u64) -> Result<Self, Error> {
        Self::from_bytes_with(bytes, LoadOptions::new().with_unpack_limit(limit))
    }

    /// [`Store::read_from`], with the limit of [`from_bytes_with_limit`](Self::from_bytes_with_limit).
    ///
    /// # Errors
    ///
    /// [`Error::OverLimit`], before any unpacking; otherwise as [`Store::read_from`].
    #[cfg(feature = "std")]
    pub fn read_from_with_limit(reader: impl std::io::Read, limit: u64) -> Result<Self, Error> {
        Self::read_from_with(reader, LoadOptions::new().with_unpack_limit(limit))
    }
}

/// The rarer of the two bit values, which is the one that is coded, and how many bits have it.
fn rarer_bit(slots: u64, ones: u64) -> (bool, u64) {
    if ones <= slots / 2 { (true, ones) } else { (false, slots - ones) }
}

pub(crate) fn load(
    header: &Header,
    payload: &mut Payload<'_>,
    limit: u64,
) -> Result<StandardFilter, Error> {
    let [slots, hashes, capacity, ones] = header.fields()?;
    let params = params_from_fields([slots, hashes, capacity], header.layout.digester)?;
    if params.size_in_bytes() > limit {
        return Err(Error::OverLimit { bytes: params.size_in_bytes(), limit });
    }
    if ones > slots {
        return Err(corrupt(format_args!("{ones} bits set of {slots}")));
    }
    let coded = payload.read(header.layout.payload_len)?;

    let (rare, count) = rarer_bit(slots, ones);
    let mut table = Table::new(params)?;
    let bytes = table.bytes_mut();
    if !rare {
        let (whole, rest) = bytes.split_at_mut((slots / 8) as usize);
        whole.fill(0xff);
        if let Some(last) = rest.first_mut() {
            *last = (1 << (slots % 8)) - 1;
        }
    }

    let damaged = || corrupt("the compressed bits do not decode");
    let (model, mut decoder) =
        (GapModel::new(slots, count), Decoder::new(&coded).ok_or_else(damaged)?);
    let mut next = 0;
    for _ in 0..count {
        let position = next + model.decode(slots - next, &mut decoder).ok_or_else(damaged)?;
        bytes[(position / 8) as usize] ^= 1 << (position % 8);
        next = position + 1;
    }
    if decoder.is_finished() { Ok(from_table(table)) } else { Err(damaged()) }
}

/// The positions of the bits that equal `value`, in rising order. The padding after the last slot
/// is included.
fn positions_of(value: bool, bytes: &[u8]) -> impl Iterator<Item = u64> {
    let flip = if value { 0 } else { u64::MAX };
    (0..).zip(bytes.as_chunks().0).flat_map(move |(index, &word): (u64, _)| {
        let mut rest = u64::from_le_bytes(word) ^ flip;
        (0..rest.count_ones()).map(move |_| {
            let lowest = rest.trailing_zeros();
            rest &= rest - 1;
            index * 64 + u64::from(lowest)
        })
    })
}
