//! The split-block Bloom filter, [`BlockedFilter`], and Parquet's filter, which has the same
//! blocks.
//!
//! A key's bits all lie in one cache line, which makes this the fastest variant. It takes a little
//! more memory than a standard filter at a false positive rate of 1%, and much more at low rates.
//!
//! # The algorithm
//!
//! The filter is an array of blocks, each of eight 32-bit words. The high half of a key's digest
//! chooses a block, and the low half chooses one bit in each of its words. This model is the whole
//! algorithm. The vector code gives the same bits and the same answers.
//!
//! ```
//! # use bloomkit::{BlockedFilter, BlockedParams, Digest, prelude::*};
//! const SALTS: [u32; 8] = [
//!     0x47b6_137b, 0x4497_4d91, 0x8824_ad5b, 0xa2b7_289d,
//!     0x7054_95c7, 0x2df1_424b, 0x9efc_4947, 0x5c6b_fb31,
//! ];
//!
//! /// The key's block, and its bit in each word of that block.
//! fn place(key: &str, params: BlockedParams) -> (usize, [u32; 8]) {
//!     let digest = Digest::new(key, params.seed()).value();
//!     let block = ((digest >> 32) * params.blocks()) >> 32;
//!     let masks = SALTS.map(|salt| 1 << ((digest as u32).wrapping_mul(salt) >> 27));
//!     (block as usize, masks)
//! }
//!
//! let params = BlockedParams::exact(4)?;
//! let mut blocks = [[0u32; 8]; 4];
//!
//! // An insert sets all eight bits.
//! let (block, masks) = place("brian", params);
//! for (word, mask) in blocks[block].iter_mut().zip(masks) {
//!     *word |= mask;
//! }
//!
//! // A key is reported present if all eight are set.
//! let contains = |key| {
//!     let (block, masks) = place(key, params);
//!     blocks[block].iter().zip(masks).all(|(word, mask)| word & mask != 0)
//! };
//!
//! // The real filter agrees.
//! let mut filter = BlockedFilter::new(params)?;
//! filter.insert("brian");
//! let bytes: Vec<u8> = blocks.iter().flatten().flat_map(|word| word.to_le_bytes()).collect();
//! assert_eq!(filter.as_bits(), bytes);
//! for key in ["brian", "reg"] {
//!     assert_eq!(filter.contains(key), contains(key));
//! }
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! # The files
//!
//! | File | Holds |
//! |---|---|
//! | `filter.rs` | the type, its constructors, inserts and merging |
//! | `params.rs` | sizing, and the formula for the false positive rate |
//! | `blocks.rs` | the array of blocks, which the filter, its view and the Parquet filter all use |
//! | `kernel/` | setting and testing a key's eight bits, with each instruction set |
//! | `shrink.rs` | shrinking a filter without its keys |
//! | `view.rs` | lookups in borrowed bytes |
//! | `store.rs` | the stored form |
//! | `shared.rs` | how the filter works inside a `Shared` |
//! | `parquet/` | Parquet's keys and header |

#![no_std]

extern crate alloc;
#[cfg(test)]
extern crate std;

mod blocks;
mod filter;
mod kernel;
mod params;
#[cfg(feature = "parquet")]
pub mod parquet;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod shrink;
mod store;
mod view;

pub use filter::BlockedFilter;
pub use params::BlockedParams;
pub use view::BlockedView;
