//! A filter, a patch or [`Params`](crate::Params) as a hexadecimal string in any serde format:
//! `#[serde(with = "bloomkit::serde_hex")]`.
//!
//! It is for formats that cannot carry the usual form: BSON, which has no `u64`, and serde-json-core, which
//! has no `deserialize_any`. For a filter or a patch, the string is the one that JSON gets anyway.
//! Do not use it with bincode, which allocates whatever a string's length says.

use serde::{Deserializer, Serializer};

use super::serde::HexForm;

/// Writes the stored form, or the four numbers of `Params`, as a hexadecimal string.
///
/// # Errors
///
/// If the serializer fails, or the `Params` have a secret.
pub fn serialize<T: HexForm, S: Serializer>(value: &T, serializer: S) -> Result<S::Ok, S::Error> {
    value.serialize_hex(serializer)
}

/// Loads what [`serialize`] wrote.
///
/// # Errors
///
/// If the deserializer fails, or as [`Store::from_bytes`](crate::Store::from_bytes).
pub fn deserialize<'de, T: HexForm, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    T::deserialize_hex(deserializer)
}
