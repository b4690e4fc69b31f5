//! A filter or a patch as a hexadecimal string in any serde format: `#[serde(with = "bloomkit::serde_hex")]`.
//!
//! It is for formats that cannot carry the usual form: BSON, which has no `u64`, and
//! serde-json-core, which has no `deserialize_any`. The string is the one that JSON gets anyway.
//! Do not use it with bincode, which allocates whatever a string's length says.

use serde::{Deserializer, Serializer};

use crate::digester::Unlock;
use crate::format::{Hex, Loader, RawStore};

/// Writes the stored form as a hexadecimal string.
///
/// # Errors
///
/// If the serializer fails.
pub fn serialize<T: RawStore, S: Serializer>(filter: &T, serializer: S) -> Result<S::Ok, S::Error> {
    filter.with_consistent_view(|filter| serializer.collect_str(&Hex(filter)))
}

/// Loads what [`serialize`] wrote.
///
/// # Errors
///
/// If the deserializer fails, or as [`Store::from_bytes`](crate::Store::from_bytes).
pub fn deserialize<'de, T: RawStore, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    let loader = Loader::new(Unlock::Unkeyed);
    // serde-json-core can only lend a string, and ciborium can only lend one of up to 4 KiB.
    if deserializer.is_human_readable() {
        deserializer.deserialize_str(loader)
    } else {
        deserializer.deserialize_string(loader)
    }
}
