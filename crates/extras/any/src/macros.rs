//! Turns the table in `variants.rs` into the enum and every `match` on it.

macro_rules! from_table {
    (
        $(#[$enum_doc:meta])*
        pub enum AnyFilter {$(
            $(#[$doc:meta])*
            $case:ident($type:ty) $variant:ident $(($bits:literal))? [$($can:ident)*],
        )*}
    ) => {
        use bloomkit_core::internal::checks::{check_same, corrupt};
        use bloomkit_core::internal::stored::{Header, Payload, RawStore};
        use bloomkit_core::{Error, Merge, Variant, WithRate};

        use crate::Capability;

        $(#[$enum_doc])*
        #[derive(Clone, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum AnyFilter {
            $($(#[$doc])* $case($type),)*
        }

        $(impl From<$type> for AnyFilter {
            fn from(filter: $type) -> Self {
                Self::$case(filter)
            }
        })*

        pub(crate) const CAPABILITIES: &[(Variant, &[Capability])] =
            &[$((Variant::$variant, &[$(Capability::$can),*])),*];

        /// Evaluates one body for whichever filter an [`AnyFilter`] holds:
        ///
        /// - `each!(any, filter => body)` for every variant;
        /// - `each!(any, filter: Remove => body, _ => otherwise)` for those with a [`Capability`].
        #[doc(hidden)]
        #[macro_export]
        macro_rules! each {
            ($any:expr, $filter:ident => $body:expr) => {
                match $any {
                    $($crate::AnyFilter::$case($filter) => $body,)*
                    #[allow(unreachable_patterns, reason = "only other crates need this arm")]
                    _ => unreachable!("the enum and this match are made from the same rows"),
                }
            };
            ($any:expr, $filter:ident: $wanted:ident => $body:expr, _ => $otherwise:expr) => {
                match $any {
                    $(
                        #[allow(unused_variables, reason = "`otherwise` has no use for the filter")]
                        $crate::AnyFilter::$case($filter) => {
                            $crate::if_listed!($wanted in [$($can)*], $body, $otherwise)
                        }
                    )*
                    #[allow(unreachable_patterns, reason = "only other crates need this arm")]
                    _ => unreachable!("the enum and this match are made from the same rows"),
                }
            };
        }

        impl AnyFilter {
            /// `None` if the variant is not `WithRate`.
            pub(crate) fn new_case(variant: Variant, items: u64, rate: f64) -> Option<Result<Self, Error>> {
                $(if_listed!(WithRate in [$($can)*], {
                    if variant == Variant::$variant {
                        return Some(WithRate::with_rate(items, rate).map(Self::$case));
                    }
                }, {});)*
                None
            }

            pub(crate) fn load_case(header: &Header, payload: &mut Payload<'_>) -> Result<Self, Error> {
                // The width of a sketch's counters is the first of its stored fields.
                let bits = header.layout.fields.first().copied().unwrap_or(0);
                match header.variant {
                    $(Variant::$variant $(if bits == $bits)? => {
                        RawStore::load(header, payload).map(Self::$case)
                    })*
                    Variant::CountMin => Err(corrupt(format_args!("counters of {bits} bits"))),
                    // `Variant` is not exhaustive outside its crate. A test checks that each has a row.
                    other => Err(Error::Unsupported { name: "variant", value: other.to_string() }),
                }
            }

            /// Merges two filters of one variant.
            pub(crate) fn merge_case(&mut self, other: &Self, intersect: bool) -> Result<(), Error> {
                check_same("counter bits", self.counter_bits(), other.counter_bits())?;
                $(if_listed!(Merge in [$($can)*], {
                    if let (Self::$case(ours), Self::$case(theirs)) = (&mut *self, other) {
                        return if intersect { ours.intersect_with(theirs) } else { ours.union_with(theirs) };
                    }
                }, {});)*
                Err(crate::capability::cannot_merge(self.variant()))
            }

            /// It is 0 unless the filter is a sketch.
            fn counter_bits(&self) -> u64 {
                $($(if matches!(self, Self::$case(_)) {
                    return $bits;
                })?)*
                0
            }
        }
    };
}

/// Expands to `$yes` if a row's list has the capability, and otherwise to `$no`. The other is not compiled.
#[doc(hidden)]
#[macro_export]
macro_rules! if_listed {
    (WithRate in [WithRate $($rest:ident)*], $yes:expr, $no:expr) => { $yes };
    (Insert in [Insert $($rest:ident)*], $yes:expr, $no:expr) => { $yes };
    (Remove in [Remove $($rest:ident)*], $yes:expr, $no:expr) => { $yes };
    (Merge in [Merge $($rest:ident)*], $yes:expr, $no:expr) => { $yes };
    (Occupancy in [Occupancy $($rest:ident)*], $yes:expr, $no:expr) => { $yes };
    (FalseNegatives in [FalseNegatives $($rest:ident)*], $yes:expr, $no:expr) => { $yes };
    ($wanted:ident in [$other:ident $($rest:ident)*], $yes:expr, $no:expr) => {
        $crate::if_listed!($wanted in [$($rest)*], $yes, $no)
    };
    ($wanted:ident in [], $yes:expr, $no:expr) => {{
        // This makes a misspelt capability a compile error.
        let _ = $crate::Capability::$wanted;
        $no
    }};
}
