//! The promises of the whole family, tested through the public API. Every test is seeded.

mod any;
mod bare_bits;
mod common;
mod forged;
mod from_keys;
mod keyed;
mod keys;
mod links;
mod loading;
mod patches;
mod prehashed;
mod serde_formats;
mod shared;
mod sizing;
mod support;
mod text;
mod traits;
mod typed;
mod variants;
