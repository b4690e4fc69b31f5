//! The Bloomier map, [`BloomierMap`], which stores a small value for each key of a fixed set
//! without storing the keys.
//!
//! # The algorithm
//!
//! The map is an array of cells, and a key's digest chooses three of them. The cells are filled so
//! that the three XOR to the key's value, together with some *check bits* that are copied from its
//! digest. A lookup is that XOR. If the check bits do not match, the key is not a member.
//!
//! This model is the whole algorithm for a small map.
//!
//! ```
//! # use bloomkit::{BloomierMap, Digest, prelude::*};
//! // What the real map chooses for 100 keys at 5%. With values of three bits, a cell is a byte.
//! const SEGMENT: usize = 52;
//! const CHECK_BITS: u32 = 5;
//! const SALT: u64 = 0;
//!
//! /// A key's cells, one in each of three segments, and its check bits.
//! fn place(key: u64) -> ([usize; 3], u8) {
//!     let digest = Digest::new(&key, 0).value();
//!     let mut state = Digest::new(&digest, SALT).value();
//!     let cells = [0, 1, 2].map(|segment| {
//!         state = state.wrapping_mul(0xf135_7aea_2e62_a9c5);
//!         segment * SEGMENT + ((u128::from(state) * SEGMENT as u128) >> 64) as usize
//!     });
//!     (cells, digest as u8 % (1 << CHECK_BITS))
//! }
//!
//! fn get(cells: &[u8], key: u64) -> Option<u32> {
//!     let ([a, b, c], check) = place(key);
//!     let entry = cells[a] ^ cells[b] ^ cells[c];
//!     (entry % (1 << CHECK_BITS) == check).then_some(u32::from(entry >> CHECK_BITS))
//! }
//!
//! let pairs: Vec<(u64, u32)> = (0..100).map(|key| (key, key as u32 % 8)).collect();
//!
//! // Again and again, a key that has a cell to itself is set aside.
//! let (mut remaining, mut set_aside) = (pairs.clone(), Vec::new());
//! while !remaining.is_empty() {
//!     let used: Vec<usize> = remaining.iter().flat_map(|&(key, _)| place(key).0).collect();
//!     let has_one_user = |cell| used.iter().filter(|&&other| other == cell).count() == 1;
//!     let found = used.iter().position(|&cell| has_one_user(cell)).expect("this salt works");
//!     set_aside.push((remaining.remove(found / 3), used[found]));
//! }
//!
//! // In reverse, each key finds its own cell still free, and uses it to make its XOR right.
//! let mut cells = [0; 3 * SEGMENT];
//! for &((key, value), own) in set_aside.iter().rev() {
//!     let ([a, b, c], check) = place(key);
//!     let entry = (value as u8) << CHECK_BITS | check;
//!     cells[own] = entry ^ cells[a] ^ cells[b] ^ cells[c];
//! }
//! assert!(pairs.iter().all(|&(key, value)| get(&cells, key) == Some(value)));
//!
//! // The real map sets keys aside in another order, but its cells are read in the same way.
//! let map = BloomierMap::with_rate(pairs, 0.05)?;
//! let stored = map.to_bytes();
//! let real_cells = &stored[stored.len() - 8 - map.size_in_bytes()..];
//! for key in 0..2_000 {
//!     assert_eq!(map.get(&key), get(real_cells, key));
//! }
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! If no key has a cell to itself, the real build starts again with another salt. A large map has a
//! long row of segments, and a key's cells lie in three that adjoin, which takes less room.
//!
//! # The files
//!
//! | File | Holds |
//! |---|---|
//! | `map.rs` | the type, its constructors and lookups |
//! | `shape.rs` | where a key's cells are, and how cells are packed |
//! | `build.rs` | filling the cells |
//! | `params.rs` | the number of check bits |
//! | `store.rs` | the stored form |

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod build;
mod map;
mod params;
mod shape;
mod store;

pub use map::BloomierMap;
pub use params::BloomierParams;
