//! What the code of `#[derive(Key)]` refers to. It may change in any release.

#[cfg(feature = "derive")]
mod containers;
#[cfg(feature = "derive")]
mod field;

#[cfg(feature = "derive")]
pub use self::{
    containers::Joined,
    field::{FieldType, OpenContainer, Unsupported, call_closure},
};
pub use super::composite::{
    CallDigest, CallDigestInVector, CallKeyed, CallPrefetch, CallWrite, Composite, Visitor,
    scan_composite,
};
pub use super::scan::Scan;
pub use crate::composite_key_methods;
