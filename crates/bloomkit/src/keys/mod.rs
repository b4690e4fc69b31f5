//! What a key is. Every front end gets its digests from here, so a key means the same in all.

#[cfg(feature = "any")]
pub mod keyer;
#[cfg(feature = "any")]
pub mod options;
pub(crate) mod rules;
pub(crate) mod spelling;
