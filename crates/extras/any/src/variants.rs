//! The stored variants.

use bloomkit_blocked::BlockedFilter;
use bloomkit_bloomier::BloomierMap;
use bloomkit_counting::CountingFilter;
use bloomkit_countmin::CountMin;
use bloomkit_cuckoo::{CuckooFilter, StateMap};
use bloomkit_dual::DualFilter;
use bloomkit_paged::PagedFilter;
use bloomkit_ribbon::RibbonFilter;
use bloomkit_scalable::ScalableFilter;
use bloomkit_sliding::SlidingFilter;
use bloomkit_standard::{RetouchedFilter, StandardFilter};

/// Any filter that has a stored form: load a file of whatever variant it holds, then query, change,
/// merge and save it. Match on it to reach the methods that only one variant has.
///
/// Needs the feature `any`.
///
/// ```
/// use bloomkit::prelude::*;
/// use bloomkit::any::AnyFilter;
/// use bloomkit::{CountingFilter, Variant};
///
/// let bytes = CountingFilter::with_rate(1_000, 0.01)?.to_bytes();
///
/// let mut filter = AnyFilter::from_bytes(&bytes)?;
/// assert_eq!(filter.variant(), Variant::Counting);
/// filter.as_insert()?.insert("brian");
/// assert!(filter.contains("brian"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum AnyFilter {
    /// A standard filter. An `AtomicFilter` is stored as one too.
    Standard(StandardFilter),
    /// A blocked filter.
    Blocked(BlockedFilter),
    /// A paged filter.
    Paged(PagedFilter),
    /// A counting filter.
    Counting(CountingFilter),
    /// A dual filter.
    Dual(DualFilter),
    /// A cuckoo filter.
    Cuckoo(CuckooFilter),
    /// A scalable filter.
    Scalable(ScalableFilter),
    /// A sliding filter.
    Sliding(SlidingFilter),
    /// A count-min sketch with 8-bit counters.
    CountMin8(CountMin<u8>),
    /// A count-min sketch with 16-bit counters.
    CountMin16(CountMin<u16>),
    /// A count-min sketch with 32-bit counters.
    CountMin32(CountMin<u32>),
    /// A count-min sketch with 64-bit counters.
    CountMin64(CountMin<u64>),
    /// A Bloomier map.
    Bloomier(BloomierMap),
    /// A retouched filter.
    Retouched(RetouchedFilter),
    /// A ribbon filter.
    Ribbon(RibbonFilter),
    /// A state map.
    StateMap(StateMap),
}

/// Evaluates one body for whichever filter an [`AnyFilter`] holds, or for some variants only.
#[doc(hidden)]
#[macro_export]
macro_rules! each {
    ($any:expr, $filter:ident => $body:expr) => {
        $crate::each!(
            $any,
            [Standard Blocked Paged Counting Dual Cuckoo Scalable Sliding CountMin8 CountMin16
             CountMin32 CountMin64 Bloomier Retouched Ribbon StateMap] $filter => $body,
            _ => unreachable!("every variant is listed")
        )
    };
    ($any:expr, [$($case:ident)*] $filter:ident => $body:expr, _ => $other:expr) => {
        match $any {
            $($crate::AnyFilter::$case($filter) => $body,)*
            #[allow(unreachable_patterns, reason = "other crates cannot see that all are listed")]
            _ => $other,
        }
    };
}

macro_rules! conversions {
    ($($case:ident($type:ty),)*) => {$(
        impl From<$type> for AnyFilter {
            fn from(filter: $type) -> Self {
                Self::$case(filter)
            }
        }
    )*};
}

conversions! {
    Standard(StandardFilter),
    Blocked(BlockedFilter),
    Paged(PagedFilter),
    Counting(CountingFilter),
    Dual(DualFilter),
    Cuckoo(CuckooFilter),
    Scalable(ScalableFilter),
    Sliding(SlidingFilter),
    CountMin8(CountMin<u8>),
    CountMin16(CountMin<u16>),
    CountMin32(CountMin<u32>),
    CountMin64(CountMin<u64>),
    Bloomier(BloomierMap),
    Retouched(RetouchedFilter),
    Ribbon(RibbonFilter),
    StateMap(StateMap),
}
