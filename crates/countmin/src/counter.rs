//! Counters of any width, kept as little-endian bytes.

use num_traits::{FromBytes, PrimInt, ToBytes};

mod sealed {
    /// The arithmetic that a sketch needs; private, so that `num-traits` is not part of the API.
    pub trait Cell: Copy {
        /// The value at which the counter saturates.
        fn full() -> u64;
        /// Reads a counter from exactly its bytes.
        fn read(bytes: &[u8]) -> u64;
        /// Writes `value`, saturating, to exactly a counter's bytes.
        fn write(value: u64, bytes: &mut [u8]);
    }
}

/// The width of a [`CountMin`](crate::CountMin)'s counters: `u8`, `u16`, `u32` or `u64`.
pub trait Counter: sealed::Cell {}

impl Counter for u8 {}
impl Counter for u16 {}
impl Counter for u32 {}
impl Counter for u64 {}

impl<C> sealed::Cell for C
where
    C: PrimInt + Into<u64> + ToBytes + FromBytes<Bytes: Default>,
{
    #[inline(always)]
    fn full() -> u64 {
        C::max_value().into()
    }

    #[inline(always)]
    fn read(bytes: &[u8]) -> u64 {
        let mut raw = <C as FromBytes>::Bytes::default();
        raw.as_mut().copy_from_slice(bytes);
        C::from_le_bytes(&raw).into()
    }

    #[inline(always)]
    fn write(value: u64, bytes: &mut [u8]) {
        let counter: C = num_traits::cast(value).unwrap_or_else(C::max_value);
        bytes.copy_from_slice(counter.to_le_bytes().as_ref());
    }
}
