//! The one error type, and the checks that produce it.

use alloc::format;
use alloc::string::{String, ToString};
use core::fmt;
use core::ops::RangeInclusive;

use crate::Variant;

/// Why an operation was refused. A refused operation changes nothing.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// An argument is outside the values that make sense for it.
    InvalidParameter {
        /// Which argument.
        name: &'static str,
        /// What was given.
        value: String,
        /// What is allowed.
        expected: String,
    },
    /// No filter of this variant can hold so many keys at so low a rate.
    RateUnreachable {
        /// The number of keys asked for.
        items: u64,
        /// The false positive rate asked for.
        rate: f64,
    },
    /// There was not enough memory.
    OutOfMemory {
        /// The size of the request.
        bytes: u64,
    },
    /// Growing or unpacking would exceed a limit that the caller can set.
    OverLimit {
        /// The memory needed.
        bytes: u64,
        /// The memory allowed.
        limit: u64,
    },
    /// Two filters, or a filter and a digest, differ in a setting that must be the same.
    Mismatch {
        /// The first setting that differs.
        name: &'static str,
        /// Its value in the filter that was called.
        ours: String,
        /// Its value in the argument.
        theirs: String,
    },
    /// An insert would take a counter past its largest value.
    CounterFull,
    /// An insert would have no effect, because the key was deleted or is a false positive of the deletions.
    Deleted,
    /// A table of fingerprints has no room to record an insert.
    Full,
    /// The stored filter is keyed, and no secret was given.
    NeedsSecret,
    /// The secret that was given is not the stored filter's.
    WrongSecret {
        /// Whether the filter has a secret at all.
        is_keyed: bool,
    },
    /// A map was given one key twice, with two values.
    ConflictingValues {
        /// The indexes of the two pairs in the input, from 0.
        positions: [usize; 2],
        /// Their values.
        values: [u32; 2],
    },
    /// The bytes do not start as a stored filter does. This includes no bytes at all, and bytes that
    /// bincode wrote but that were given to another call or another bincode configuration.
    NotAFilter,
    /// The stored filter uses a version, variant, hash or encoding that is not known here.
    Unsupported {
        /// Which of them.
        name: &'static str,
        /// What the bytes say.
        value: String,
    },
    /// The bytes hold a different variant.
    WrongVariant {
        /// The variant that was asked for.
        expected: Variant,
        /// The variant that is stored.
        found: Variant,
    },
    /// A filter whose variant was not known beforehand cannot do what was asked.
    Incapable {
        /// Its variant.
        variant: Variant,
        /// What it cannot do.
        action: &'static str,
    },
    /// The bytes end before the stored filter does.
    Truncated,
    /// The stored filter fails a checksum or contradicts itself.
    Corrupt {
        /// The check that failed.
        reason: String,
    },
    /// A patch was made from another filter than the one that it was applied to, so an earlier patch
    /// was lost or came out of order. Ask the sender for the whole filter.
    WrongBase,
    /// The bytes are not a patch, or the patch is damaged or does not lead to the filter that it names.
    InvalidPatch {
        /// The check that failed.
        reason: String,
    },
    /// The reader or writer failed.
    #[cfg(feature = "std")]
    Io(std::io::Error),
}

/// [`Error::NotAFilter`] has no field that could say what the bytes are, and programs match on it. So
/// its message always names the usual cause.
const BINCODE_HINT: &str = "if bincode wrote it, decode it with the same bincode configuration; \
    `to_bincode` and `from_bincode` use `legacy()`, not `standard()`";

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::InvalidParameter { name, value, expected } => {
                write!(f, "{name} must be {expected}, not {value}")
            }
            Self::RateUnreachable { items, rate } => write!(
                f,
                "a false positive rate of {rate:e} for {items} items is out of reach: \
                 64-bit digests cannot tell enough keys apart, or the filter would be too large"
            ),
            Self::OutOfMemory { bytes } => write!(f, "could not allocate {bytes} bytes"),
            Self::OverLimit { bytes, limit } => {
                write!(f, "the filter would need {bytes} bytes, over the limit of {limit}")
            }
            Self::Mismatch { name, ours, theirs } => {
                write!(f, "mismatch in {name}: {ours} against {theirs}")
            }
            Self::CounterFull => f.write_str("one of the key's counters is full"),
            Self::Deleted => f.write_str("the key cannot be added: it was deleted, or is a false positive of the deleted keys"),
            Self::Full => f.write_str("there is no room for the key; size the filter for more items"),
            Self::NeedsSecret => f.write_str("the filter is keyed, and needs its secret"),
            Self::WrongSecret { is_keyed: true } => f.write_str("that is not the filter's secret"),
            Self::WrongSecret { .. } => f.write_str("either a secret was given, but the filter has none; or a patch would remove the filter's secret"),
            Self::ConflictingValues { positions: [i, j], values: [a, b] } => write!(
                f,
                "a key is given twice with two values: {a} in pair {i} and {b} in pair {j}"
            ),
            Self::NotAFilter => write!(f, "not a bloomkit filter ({BINCODE_HINT})"),
            Self::Unsupported { name, value } => write!(
                f,
                "unsupported {name} {value}: the filter is damaged or needs a newer bloomkit"
            ),
            Self::WrongVariant { expected, found } => {
                let [first, second] = [expected, found].map(|it| Variant::article(it.name()));
write!(f, "expected {first} {expected} filter, found {second} {found} filter")
            }
            Self::Incapable { variant, action } => write!(f, "{variant} filters cannot {action}"),
            Self::Truncated => f.write_str("damaged filter: it is cut short"),
            Self::Corrupt { reason } => write!(f, "damaged filter: {reason}"),
            Self::WrongBase => f.write_str(
                "wrong base: the patch was made from another filter, or another version of this one",
            ),
            Self::InvalidPatch { reason } => write!(f, "invalid patch: {reason}"),
            #[cfg(feature = "std")]
            Self::Io(error) => error.fmt(f),
        }
    }
}

impl core::error::Error for Error {
    fn source(&self) -> Option<&(dyn core::error::Error + 'static)> {
        match self {
            #[cfg(feature = "std")]
            Self::Io(error) => error.source(),
            _ => None,
        }
    }
}

#[cfg(feature = "std")]
impl From<std::io::Error> for Error {
    fn from(error: std::io::Error) -> Self {
        Self::Io(error)
    }
}

/// So that `?` works in a function that returns `io::Result`. An [`Error::Io`] gives back the error that it
/// holds. Any other is wrapped with the nearest kind, and `downcast` gets it out again.
#[cfg(feature = "std")]
impl From<Error> for std::io::Error {
    fn from(error: Error) -> Self {
        use std::io::ErrorKind;

        let kind = match error {
            Error::Io(error) => return error,
            Error::Truncated => ErrorKind::UnexpectedEof,
            Error::OutOfMemory { .. } => ErrorKind::OutOfMemory,
            Error::NotAFilter
            | Error::Unsupported { .. }
            | Error::WrongVariant { .. }
            | Error::Corrupt { .. }
            | Error::WrongBase
            | Error::InvalidPatch { .. } => ErrorKind::InvalidData,
            Error::InvalidParameter { .. }
            | Error::RateUnreachable { .. }
            | Error::Mismatch { .. }
            | Error::NeedsSecret
            | Error::WrongSecret { .. }
            | Error::ConflictingValues { .. }
            | Error::Incapable { .. } => ErrorKind::InvalidInput,
            Error::OverLimit { .. } | Error::CounterFull | Error::Deleted | Error::Full => {
                ErrorKind::Other
            }
        };
        Self::new(kind, error)
    }
}

/// An [`Error::InvalidParameter`].
pub fn invalid(name: &'static str, value: impl fmt::Debug, expected: impl ToString) -> Error {
    Error::InvalidParameter { name, value: format!("{value:?}"), expected: expected.to_string() }
}

/// An [`Error::Corrupt`].
#[inline]
pub fn corrupt(reason: impl ToString) -> Error {
    Error::Corrupt { reason: reason.to_string() }
}

/// Rewords an error about a stored filter as one about a patch. Other errors stay as they are.
pub fn in_patch(error: Error) -> Error {
    let reason = match error {
        Error::NotAFilter => format!("the input is not a bloomkit patch ({BINCODE_HINT})"),
        Error::Truncated => "it is cut short".into(),
        Error::Corrupt { reason } => reason,
        other => return other,
    };
    Error::InvalidPatch { reason }
}

/// Refuses a value outside `range`.
#[inline]
pub fn check_range(
    name: &'static str,
    value: u64,
    range: RangeInclusive<u64>,
) -> Result<(), Error> {
    if range.contains(&value) {
        return Ok(());
    }
    // The variant is built here, so that the compiler sees an error and keeps a caller's fast path clear.
    let (value, expected) = describe_miss(value, range);
    Err(Error::InvalidParameter { name, value, expected })
}

#[cold]
fn describe_miss(value: u64, range: RangeInclusive<u64>) -> (String, String) {
    let expected = match range.into_inner() {
        (low, u64::MAX) => format!("at least {low}"),
        (low, high) => format!("from {low} to {high}"),
    };
    (value.to_string(), expected)
}

/// Refuses to size a filter for zero keys.
pub fn check_items(items: u64) -> Result<(), Error> {
    check_range("items", items, 1..=u64::MAX)
}

/// Refuses a rate that is not strictly between 0 and 1, NaN included.
pub fn check_rate(name: &'static str, rate: f64) -> Result<(), Error> {
    if rate > 0.0 && rate < 1.0 { Ok(()) } else { Err(invalid(name, rate, "above 0 and below 1")) }
}

/// Refuses two settings that differ.
#[inline]
pub fn check_same<T>(name: &'static str, ours: T, theirs: T) -> Result<(), Error>
where
    T: PartialEq + fmt::Debug,
{
    if ours == theirs {
        return Ok(());
    }
    Err(Error::Mismatch { name, ours: format!("{ours:?}"), theirs: format!("{theirs:?}") })
}
