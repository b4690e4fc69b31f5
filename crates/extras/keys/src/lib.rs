//! What a key is. Every front end gets its digests from here, so a key means the same in all.
//!
//! Only [`TextRules`] and [`TextKey`] are for users. The rest may change in any release.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

#[cfg(feature = "keyer")]
mod keyer;
mod mix;
#[cfg(feature = "keyer")]
mod options;
mod rules;
mod spelling;

pub use rules::{TextKey, TextRules};
#[cfg(feature = "keyer")]
#[doc(hidden)]
pub use {
    bloomkit_core::internal::hashing::{DigestValue, Digester},
    bloomkit_foreign::internal::Hasher,
    keyer::{Funnel, Keyer, Kind, Refusal, Scheme, Value, positions_of},
    options::{Conflict, KeyOptions, is_mixed, is_open, merged, mismatch, parse_types, type_names},
    spelling::Integer,
};
