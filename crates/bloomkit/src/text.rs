//! How text becomes a key. A filter's metadata records this, so it is part of what is stored and
//! can never change.

pub use crate::keys::rules::{TextKey, TextRules};
