//! The Bloomier map: small values by key, without the keys, in 1.13 to 1.23 × (value bits + check
//! bits) bits a key, the less the more keys. The check bits set the rate: 7 for 1%.
//!
//! Three cells, chosen by the key, XOR to its value and its check bits.
//!
//! **Promise.** A member always gets its value.
//!
//! **Failure.** At the asked rate, another key gets an arbitrary value in place of `None`. The map
//! cannot change once it is built.
//!
//! ```
//! use bloomkit_bloomier::BloomierMap;
//!
//! let shards = BloomierMap::with_rate([("brian", 3), ("judith", 12)], 0.001)?;
//! assert_eq!(shards.get("judith"), Some(12));
//! assert_eq!(shards.get("reg"), None);
//! # Ok::<(), bloomkit_core::Error>(())
//! ```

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
