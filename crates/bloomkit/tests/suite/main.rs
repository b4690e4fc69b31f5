//! The promises of the whole family, tested through the public API. Every test is seeded.

mod any;
mod forged;
mod keyed;
mod keys;
mod serde_formats;
mod shared;
mod sizing;
mod support;
mod text;
mod variants;
