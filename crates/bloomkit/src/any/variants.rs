//! The stored variants, and what each can do. Everything else about them follows from this list.

use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;

use bloomkit_core::internal::checks::corrupt;
use bloomkit_core::internal::raw::RawStore;
use bloomkit_core::internal::stored::{Header, Payload};

use crate::{
    BlockedFilter, BloomierMap, CountMin, CountingFilter, CuckooFilter, DualFilter, Error, Insert,
    Merge, Occupancy, PagedFilter, Remove, RetouchedFilter, RibbonFilter, ScalableFilter,
    SlidingFilter, StandardFilter, StateMap, Variant,
};

/// What a variant can do beside being asked and stored. By default, nothing.
pub(super) trait Abilities: RawStore {
    /// The words after `can` in its line.
    const CAN: &[&str];

    /// Where one variant has a type for each width of counter, this one's. It is the first field.
    const COUNTER_BITS: Option<u64> = None;

    fn as_insert(&mut self) -> Option<&mut (dyn Insert + Send)> {
        None
    }

    fn as_remove(&mut self) -> Option<&mut (dyn Remove + Send)> {
        None
    }

    fn as_occupancy(&self) -> Option<&dyn Occupancy> {
        None
    }

    fn merge_with(&mut self, _other: &Self, _intersect: bool) -> Option<Result<(), Error>> {
        None
    }

    fn denial_rate(&self) -> f64 {
        0.0
    }

    fn counter_bits(&self) -> Option<u64> {
        Self::COUNTER_BITS
    }
}

macro_rules! ability {
    (insert) => {
        #[inline]
        fn as_insert(&mut self) -> Option<&mut (dyn Insert + Send)> {
            Some(self)
        }
    };
    (remove) => {
        fn as_remove(&mut self) -> Option<&mut (dyn Remove + Send)> {
            Some(self)
        }
    };
    (fill) => {
        fn as_occupancy(&self) -> Option<&dyn Occupancy> {
            Some(self)
        }
    };
    (merge) => {
        fn merge_with(&mut self, other: &Self, intersect: bool) -> Option<Result<(), Error>> {
            Some(if intersect { self.intersect_with(other) } else { self.union_with(other) })
        }
    };
    (deny) => {
        fn denial_rate(&self) -> f64 {
            self.false_negative_rate()
        }
    };
}

/// `$d` is a dollar sign, for the macro that this one defines.
macro_rules! variants {
    ($d:tt $(#[$doc:meta])* pub enum AnyFilter {
        $($(#[$case_doc:meta])* $case:ident($type:ty) $(of $bits:literal bits)? can [$($ability:ident)*],)*
    }) => {
        $(#[$doc])*
        pub enum AnyFilter {
            $($(#[$case_doc])* $case($type),)*
        }

        $(
            impl From<$type> for AnyFilter {
                fn from(filter: $type) -> Self {
                    Self::$case(filter)
                }
            }

            impl Abilities for $type {
                const CAN: &[&str] = &[$(stringify!($ability)),*];
                $(const COUNTER_BITS: Option<u64> = Some($bits);)?
                $(ability!($ability);)*
            }
        )*

        /// Evaluates the body for whichever filter an [`AnyFilter`] holds.
        macro_rules! each {
            ($d any:expr, $d filter:ident => $d body:expr) => {
                match $d any {
                    $(AnyFilter::$case($d filter) => $d body,)*
                }
            };
        }

        const ABILITIES: &[(Option<Variant>, &[&str])] = &[$((<$type>::VARIANT, <$type>::CAN)),*];

        /// Loads whichever variant the header names.
        pub(super) fn load(header: &Header, payload: &mut Payload<'_>) -> Result<AnyFilter, Error> {
            let first_field = header.layout.fields.first().copied().unwrap_or(0);
            $(if <$type>::VARIANT == Some(header.variant) && <$type>::COUNTER_BITS.is_none_or(|bits| bits == first_field) {
                return RawStore::load(header, payload).map(AnyFilter::$case);
            })*
            Err(corrupt(format_args!("counters of {first_field} bits")))
        }

        /// `None` unless both are of one type, which can merge.
        pub(super) fn merge(ours: &mut AnyFilter, theirs: &AnyFilter, intersect: bool) -> Option<Result<(), Error>> {
            match (ours, theirs) {
                $((AnyFilter::$case(ours), AnyFilter::$case(theirs)) => ours.merge_with(theirs, intersect),)*
                _ => None,
            }
        }
    };
}

variants! { $
    /// Any filter that has a stored form: load a file of whatever variant it holds, then ask, change,
    /// merge and save it. Match on it for what only one variant can do.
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
        /// A standard filter, which an atomic one is stored as too.
        Standard(StandardFilter) can [insert merge fill],
        /// A blocked filter.
        Blocked(BlockedFilter) can [insert merge fill],
        /// A paged filter.
        Paged(PagedFilter) can [insert merge fill],
        /// A counting filter.
        Counting(CountingFilter) can [insert remove merge fill],
        /// A dual filter.
        Dual(DualFilter) can [insert remove merge fill deny],
        /// A cuckoo filter.
        Cuckoo(CuckooFilter) can [insert remove merge fill],
        /// A scalable filter.
        Scalable(ScalableFilter) can [insert fill],
        /// A sliding filter.
        Sliding(SlidingFilter) can [insert fill],
        /// A count-min sketch with 8-bit counters.
        CountMin8(CountMin<u8>) of 8 bits can [insert merge],
        /// A count-min sketch with 16-bit counters.
        CountMin16(CountMin<u16>) of 16 bits can [insert merge],
        /// A count-min sketch with 32-bit counters.
        CountMin32(CountMin<u32>) of 32 bits can [insert merge],
        /// A count-min sketch with 64-bit counters.
        CountMin64(CountMin<u64>) of 64 bits can [insert merge],
        /// A Bloomier map.
        Bloomier(BloomierMap) can [],
        /// A retouched filter.
        Retouched(RetouchedFilter) can [fill deny],
        /// A ribbon filter.
        Ribbon(RibbonFilter) can [],
        /// A state map.
        StateMap(StateMap) can [],
    }
}

pub(crate) use each;

/// `action`, and the variants that have the `ability` for it.
pub(super) fn those_that_can(action: &str, ability: &str) -> String {
    let able = ABILITIES.iter().filter(|(_, can)| can.contains(&ability));
    let mut names =
        Vec::from_iter(able.filter_map(|(variant, _)| Some(variant.as_ref()?.to_string())));
    names.dedup();
    let last = names.pop().unwrap_or_default();
    format!("{action}; the variants that can are {} and {last}", names.join(", "))
}
