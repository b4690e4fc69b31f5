//! The table of variants. Everything in this crate that depends on the variant follows from it.
//!
//! A row gives a case of the enum and its type, the `Variant` that it is stored as, and its
//! [capabilities](crate::Capability). A sketch has a row for each width of counter, in bits.

use bloomkit_blocked::BlockedFilter;
use bloomkit_bloomier::BloomierMap;
use bloomkit_counting::CountingFilter;
use bloomkit_countmin::CountMin;
use bloomkit_cuckoo::{CuckooFilter, StateMap};
use bloomkit_dual::DualFilter;
use bloomkit_elastic::ElasticFilter;
use bloomkit_paged::PagedFilter;
use bloomkit_ribbon::RibbonFilter;
use bloomkit_scalable::ScalableFilter;
use bloomkit_sliding::SlidingFilter;
use bloomkit_standard::{RetouchedFilter, StandardFilter};

from_table! {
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
    pub enum AnyFilter {
        /// A standard filter. An `AtomicFilter` is stored as one too.
        Standard(StandardFilter)   Standard      [WithRate Insert Merge Occupancy],
        /// A blocked filter.
        Blocked(BlockedFilter)     Blocked       [WithRate Insert Merge Occupancy],
        /// A paged filter.
        Paged(PagedFilter)         Paged         [WithRate Insert Merge Occupancy],
        /// A counting filter.
        Counting(CountingFilter)   Counting      [WithRate Insert Remove Merge Occupancy],
        /// A dual filter.
        Dual(DualFilter)           Dual          [WithRate Insert Remove Merge Occupancy FalseNegatives],
        /// A cuckoo filter.
        Cuckoo(CuckooFilter)       Cuckoo        [WithRate Insert Remove Merge Occupancy],
        /// An elastic filter.
        Elastic(ElasticFilter)     Elastic       [WithRate Insert Remove Merge Occupancy],
        /// A scalable filter.
        Scalable(ScalableFilter)   Scalable      [WithRate Insert Occupancy],
        /// A sliding filter.
        Sliding(SlidingFilter)     Sliding       [WithRate Insert Occupancy],
        /// A count-min sketch with 8-bit counters.
        CountMin8(CountMin<u8>)    CountMin(8)   [Insert Merge],
        /// A count-min sketch with 16-bit counters.
        CountMin16(CountMin<u16>)  CountMin(16)  [Insert Merge],
        /// A count-min sketch with 32-bit counters.
        CountMin32(CountMin<u32>)  CountMin(32)  [Insert Merge],
        /// A count-min sketch with 64-bit counters.
        CountMin64(CountMin<u64>)  CountMin(64)  [Insert Merge],
        /// A Bloomier map.
        Bloomier(BloomierMap)      Bloomier      [],
        /// A retouched filter.
        Retouched(RetouchedFilter) Retouched     [Occupancy FalseNegatives],
        /// A ribbon filter.
        Ribbon(RibbonFilter)       Ribbon        [],
        /// A state map.
        StateMap(StateMap)         StateMap      [],
    }
}
