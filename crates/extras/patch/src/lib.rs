//! Keeps a filter fresh in other processes by sending only what changed. Most programs use
//! [`Patch`] through the `bloomkit` crate, with its feature `patch`.
//!
//! A patch turns one version of a filter, its *base*, into another, its *result*. It names both by
//! checksum, so a replica either becomes the sender's filter exactly, or stays as it was and the call
//! gives an error.
//!
//! ```
//! use bloomkit::prelude::*;
//! use bloomkit::{Patch, StandardFilter};
//!
//! let sent = StandardFilter::with_rate(100_000, 0.01)?;
//! let (mut current, mut replica) = (sent.clone(), sent.clone());
//! current.insert("brian");
//!
//! Patch::between(&sent, &current)?.apply_to(&mut replica)?;
//! assert_eq!(replica, current);
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! # The modules, in order
//!
//! | Module | Holds |
//! |---|---|
//! | `cells` | arrays of cells of any width |
//! | `changes` | a list of changed cells, in a Rice code |
//! | `prefixes` | the entries that came and went in an elastic filter |
//! | `section` | how one array of the result is built from the base |
//! | `version` | a filter as a header, arrays of cells and a checksum |
//! | `diff` | comparing two versions |
//! | `patch`, `store` | the type, and its stored form, which `docs/format.md` specifies |
//! | `apply`, `shared` | applying a patch: in place, to a new filter, or beside lookups |

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod apply;
mod cells;
mod changes;
mod diff;
mod patch;
mod prefixes;
mod section;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod store;
mod version;

pub use patch::Patch;
