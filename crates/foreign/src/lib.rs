//! The Bloom filters of Spark, Guava and DCSO's `bloom`: asked, extended, created and written bit
//! for bit as those do.
//!
//! **Promise.** It answers as the original does, and the original reads what it writes.
//!
//! **Failure.** None of these files has a checksum, so damage goes unnoticed and can deny members.
//! None records the type of its keys either, and a key of another type is denied: see
//! [`ForeignKey`]. The rate is the original's, which is not a ceiling.
//!
//! ```
//! use bloomkit_foreign::{ForeignFilter, Format, Int64};
//!
//! let mut ids = ForeignFilter::with_rate(Format::SparkV2, 1_000, 0.01)?;
//! ids.insert(&Int64(5));
//! let received = ForeignFilter::from_bytes(&ids.to_bytes(), None)?;
//! assert!(received.contains(&Int64(5)) && !received.contains("5"));
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

#![forbid(unsafe_code)]

mod batch;
mod filter;
mod format;
mod hash;
mod key;
mod shape;
mod store;

pub use filter::ForeignFilter;
pub use format::Format;
pub use key::{ForeignKey, Int32, Int64, Utf16};

/// For the front ends, which hash apart from the filter. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::hash::{Hash, Hasher};
    pub use crate::store::recognise;
}
