//! [`ElasticFilter`]: keys can be removed from it, it grows and shrinks, and it needs no size.
//!
//! # The algorithm
//!
//! The filter is a multiset of *entries*. An entry is a prefix of a key's digest, and the entries of later
//! keys are longer, so that the false positive rate holds however many come.
//!
//! ```
//! # use bloomkit::{Digest, ElasticFilter, Removal, prelude::*};
//! # use std::collections::BTreeMap;
//! struct Model {
//!     /// The copies of each entry, by its length and its bits.
//!     copies: BTreeMap<(u32, u64), u64>,
//!     /// The length of new entries, and the mass at which it rises.
//!     length: u32,
//!     limit: f64,
//!     /// The share of all digests that the different entries match, which bounds the false positive rate.
//!     mass: f64,
//! }
//!
//! const RATE: f64 = 0.01;
//! let share = |length: u32| 0.5f64.powi(length as i32);
//! let prefix = |key: u64, length: u32| (length, Digest::new(&key, 0).value() >> (64 - length));
//!
//! // An insert adds a copy of the digest's first bits, even if the key is reported present.
//! let insert = |model: &mut Model, key: u64| {
//!     if model.mass + share(model.length) > model.limit {
//!         model.length += 1;
//!         model.limit = model.mass + (RATE - model.mass) / 8.0;
//!     }
//!     let copies = model.copies.entry(prefix(key, model.length)).or_insert(0);
//!     *copies += 1;
//!     if *copies == 1 {
//!         model.mass += share(model.length);
//!     }
//! };
//! // A key is reported present if its digest starts with any entry.
//! let longest_match = |model: &Model, key: u64| {
//!     (30..=model.length).rev().map(|length| prefix(key, length)).find(|it| model.copies.contains_key(it))
//! };
//! // A removal deletes a copy of the longest such entry.
//! let remove = |model: &mut Model, key: u64| {
//!     let Some(entry) = longest_match(model, key) else { return Removal::Absent };
//!     *model.copies.get_mut(&entry).unwrap() -= 1;
//!     if model.copies[&entry] == 0 {
//!         model.copies.remove(&entry);
//!         model.mass -= share(entry.0);
//!     }
//!     Removal::Removed
//! };
//!
//! // The real filter agrees.
//! let mut model = Model { copies: BTreeMap::new(), length: 30, limit: RATE / 8.0, mass: 0.0 };
//! let mut filter = ElasticFilter::new(bloomkit::ElasticParams::for_rate(RATE)?.with_seed(0))?;
//! for key in (0..20_000).chain(0..1_000) {
//!     insert(&mut model, key);
//!     filter.insert(&key);
//! }
//! for key in (0..30_000).step_by(2) {
//!     assert_eq!(filter.remove(&key), remove(&mut model, key));
//! }
//! for key in 0..30_000 {
//!     assert_eq!(filter.contains(&key), longest_match(&model, key).is_some());
//! }
//! assert_eq!(filter.false_positive_rate(), model.mass);
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! **Why a removal loses no other key.** Each insert that has not been removed owns an entry that its digest
//! starts with. Removing *x* deletes its longest match, *e*. Suppose that *y* owned *e*. The entry that *x*
//! owned is no longer than *e*, and *x* starts with both, so *y* starts with it too and takes it over.
//!
//! The real filter keeps the same entries in about 15 bits each. An entry's first bits choose a page and a
//! bucket, so only the rest need be stored. One page is split or joined at a time, so no call takes long.
//!
//! # The files
//!
//! | File | Holds |
//! |---|---|
//! | `params.rs`, `ledger.rs` | the false positive rate, and the lengths of entries that keep it |
//! | `page/` | the entries that start with the same few bits; start with `mod.rs` |
//! | `shard.rs`, `table.rs` | finding a digest's page, and adding and dropping pages |
//! | `filter.rs` | the type and its calls on one key |
//! | `entries.rs`, `builder.rs` | from pages to a sorted list of entries, and back |
//! | `ops.rs`, `store.rs` | merging and the stored form, both of which work on that list |
//! | `shared.rs` | the filter in a `Shared` |
//! | `tests.rs` | the model again, against every part of the real filter |

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod builder;
mod entries;
mod filter;
mod ledger;
mod memory;
mod ops;
mod page;
mod params;
mod shard;
#[cfg_attr(not(all(feature = "std", target_has_atomic = "64")), path = "unshared.rs")]
mod shared;
mod store;
mod table;
#[cfg(test)]
mod tests;

pub use filter::ElasticFilter;
pub use params::ElasticParams;
