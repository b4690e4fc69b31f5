//! The kinds of filter that can be stored.

use core::fmt;

/// Makes the enum, the list of its cases and their names from one table, so that they cannot disagree.
macro_rules! variants {
    ($($(#[$doc:meta])* $case:ident = $number:literal, $name:literal;)*) => {
        /// The kind of a stored filter. It displays as its lower-case name, and parses from that name.
        /// With the `serde` feature, the name is also its serialized form.
        ///
        /// ```
        /// use bloomkit::Variant;
        ///
        /// assert_eq!("counting".parse::<Variant>()?, Variant::Counting);
        /// assert_eq!(Variant::CountMin.to_string(), "countmin");
        /// # Ok::<(), bloomkit::Error>(())
        /// ```
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Variant {
            $($(#[$doc])* $case = $number,)*
        }

        impl Variant {
            /// Every variant, in the order of their stored numbers.
            #[doc(hidden)]
            pub const ALL: &[Self] = &[$(Self::$case),*];

            #[doc(hidden)]
            #[must_use]
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$case => $name,)*
                }
            }
        }
    };
}

// Each variant's stored number and name. Neither may ever change.
variants! {
    /// `StandardFilter`, `AtomicFilter` and `StandardView`.
    Standard = 1, "standard";
    /// `CountingFilter`.
    Counting = 2, "counting";
    /// `DualFilter`.
    Dual = 3, "dual";
    /// `BlockedFilter` and `BlockedView`.
    Blocked = 4, "blocked";
    /// `ScalableFilter`.
    Scalable = 5, "scalable";
    /// `SlidingFilter`.
    Sliding = 6, "sliding";
    /// `CountMin`.
    CountMin = 7, "countmin";
    /// `BloomierMap`.
    Bloomier = 8, "bloomier";
    /// `RetouchedFilter`.
    Retouched = 9, "retouched";
    /// `PagedFilter`, `PagedView` and `PagedFile`.
    Paged = 10, "paged";
    /// `CuckooFilter`.
    Cuckoo = 11, "cuckoo";
    /// `StateMap`.
    StateMap = 12, "statemap";
    /// `RibbonFilter`, `RibbonView` and `RibbonFile`.
    Ribbon = 13, "ribbon";
    /// `ElasticFilter`.
    Elastic = 14, "elastic";
}

impl Variant {
    /// "a" or "an", to go before the `name` of a variant in a message.
    #[doc(hidden)]
    #[must_use]
    pub fn article(name: &str) -> &'static str {
        if name.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" }
    }

    pub(crate) fn from_number(number: u16) -> Option<Self> {
        Self::ALL.iter().copied().find(|&variant| variant as u16 == number)
    }
}

impl fmt::Display for Variant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
