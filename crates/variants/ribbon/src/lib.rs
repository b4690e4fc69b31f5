//! The ribbon filter, [`RibbonFilter`], in memory and in files. It is the smallest filter, for a
//! set that never changes.
//!
//! # The algorithm
//!
//! The filter is an array of slots, each a few bits wide. A key's digest gives a starting slot, a
//! 64-bit mask and a fingerprint. The key is reported present if the slots that the mask selects,
//! from that start on, XOR to the fingerprint. A non-member matches by chance, so each bit of width
//! halves the false positive rate.
//!
//! Building the filter means solving those equations for all the keys, by Gaussian elimination.
//! Each equation spans only 64 adjacent slots, which keeps that fast. This model is the whole
//! algorithm for a small filter.
//!
//! ```
//! # use bloomkit::{Digest, RibbonFilter, prelude::*};
//! // What the real filter chooses for 200 keys at 1%.
//! const SLOTS: usize = 256;
//! const BITS: u32 = 7;
//!
//! /// A key's starting slot, mask and fingerprint. The mask always selects the starting slot.
//! fn equation(key: u64) -> (usize, u64, u64) {
//!     let digest = Digest::new(&key, 0).value();
//!     let mixed = digest.wrapping_mul(0xbf58_476d_1ce4_e5b9);
//!     // Starts are drawn a little past each end, or the edges would stay nearly empty.
//!     let starts = SLOTS as u64 - 64;
//!     let drawn = ((mixed >> 32) * (starts + 32)) >> 32;
//!     let start = drawn.saturating_sub(16).min(starts - 1);
//!     (start as usize, (mixed ^ digest.rotate_left(32)) | 1, digest % (1 << BITS))
//! }
//!
//! fn xor_of(slots: &[u64], start: usize, mask: u64) -> u64 {
//!     let selected = (0..64).filter(|bit| mask & (1 << bit) != 0);
//!     selected.fold(0, |sum, bit| sum ^ slots[start + bit])
//! }
//!
//! // Each equation has earlier ones XORed into it, until it starts where no other does.
//! let mut rows = [None; SLOTS];
//! for key in 0..200 {
//!     let (mut start, mut mask, mut sum) = equation(key);
//!     while let Some((other_mask, other_sum)) = rows[start] {
//!         (mask, sum) = (mask ^ other_mask, sum ^ other_sum);
//!         start += mask.trailing_zeros() as usize;
//!         mask >>= mask.trailing_zeros();
//!     }
//!     rows[start] = Some((mask, sum));
//! }
//!
//! // From the last slot to the first, each gets the value that makes its equation hold.
//! let mut slots = [0; SLOTS];
//! for start in (0..SLOTS).rev() {
//!     if let Some((mask, sum)) = rows[start] {
//!         slots[start] = sum ^ xor_of(&slots, start, mask);
//!     }
//! }
//!
//! // A key is reported present if its equation holds. The real filter agrees.
//! let filter = RibbonFilter::with_rate(0..200, 0.01)?;
//! for key in 0..5_000 {
//!     let (start, mask, fingerprint) = equation(key);
//!     assert_eq!(filter.contains(&key), xor_of(&slots, start, mask) == fingerprint);
//! }
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! The model would panic if the equations contradicted each other. The real build then starts again,
//! with more slots and another salt in the hash. It also divides the keys into shards of about 2,048,
//! and solves each shard on its own.
//!
//! # The files
//!
//! | File | Holds |
//! |---|---|
//! | `filter.rs` | the type and its constructors |
//! | `shard.rs` | a key's shard, and its equation there |
//! | `lookup.rs` | lookups, of one key and of batches |
//! | `build/` | sorting the digests into shards, and solving each shard |
//! | `params.rs` | sizing |
//! | `store.rs`, `seal.rs` | the stored form, and each shard's checksum |
//! | `view.rs` | lookups in borrowed bytes |
//! | `file.rs` | lookups in a file, one shard at a time |

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

mod build;
#[cfg(all(feature = "std", any(unix, windows)))]
mod file;
mod filter;
mod lookup;
mod params;
mod seal;
mod shard;
mod store;
mod view;

#[cfg(all(feature = "std", any(unix, windows)))]
pub use file::RibbonFile;
pub use filter::RibbonFilter;
pub use params::RibbonParams;
pub use view::RibbonView;

/// For the program, which builds from more keys than fit in memory. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::build::{Builder, Sorter};
}
