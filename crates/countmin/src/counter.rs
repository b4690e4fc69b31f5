//! Counters of any width, kept as little-endian bytes.

mod sealed {
    /// What a sketch needs of a counter's type.
    pub trait Cell: Copy + Send + Sync {
        /// The value at which the counter saturates.
        const FULL: u64;
        /// The bytes of one counter.
        type Bytes: Copy + 'static;

        /// The counters that these bytes are.
        fn cells(bytes: &[u8]) -> &[Self::Bytes];
        /// The same, to change.
        fn cells_mut(bytes: &mut [u8]) -> &mut [Self::Bytes];
        /// A counter's value.
        fn read(cell: Self::Bytes) -> u64;
        /// The counter of `value`, saturating.
        fn write(value: u64) -> Self::Bytes;
    }
}

/// The width of a [`CountMin`](crate::CountMin)'s counters: `u8`, `u16`, `u32` or `u64`.
///
/// Needs the feature `countmin`.
pub trait Counter: sealed::Cell {}

macro_rules! counters {
    ($($type:ty)*) => {$(
        impl Counter for $type {}

        impl sealed::Cell for $type {
            const FULL: u64 = <$type>::MAX as u64;
            type Bytes = [u8; size_of::<$type>()];

            #[inline]
            fn cells(bytes: &[u8]) -> &[Self::Bytes] {
                bytes.as_chunks().0
            }

            #[inline]
            fn cells_mut(bytes: &mut [u8]) -> &mut [Self::Bytes] {
                bytes.as_chunks_mut().0
            }

            #[inline]
            fn read(cell: Self::Bytes) -> u64 {
                Self::from_le_bytes(cell).into()
            }

            #[inline]
            fn write(value: u64) -> Self::Bytes {
                (value.min(Self::FULL) as Self).to_le_bytes()
            }
        }
    )*};
}

counters!(u8 u16 u32 u64);
