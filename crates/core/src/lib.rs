//! The vocabulary that all of bloomkit's filters share: traits, sizing, keys, errors and the
//! stored form. Most programs use it through the `bloomkit` crate.
//!
//! Data takes one way: a [`Key`] gives bytes, the bytes give a 64-bit [`Digest`], and the digest
//! gives the positions that a filter sets or tests. No step depends on the machine, so a filter
//! means the same wherever it is loaded.
//!
//! ```
//! use bloomkit::Params;
//!
//! let params = Params::for_rate(1_000_000, 0.01)?;
//! assert_eq!(params.hashes(), 7);
//! assert!(params.rate_at(1_000_000) <= 0.01);
//! assert!(params.rate_at(2_000_000) > 0.15);
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! # The modules, in order
//!
//! Each module uses only the ones before it, so the source can be read from top to bottom.
//!
//! | Modules | Hold |
//! |---|---|
//! | `variant`, `error`, `variant_name`, `buffer` | the variants, the one error type, parsing a variant, and aligned memory |
//! | `xxh3`, `secret`, `key` | the two hash functions, and the bytes of a key |
//! | `digest`, `digester` | a hashed key, and a filter's choice of hash function |
//! | `model`, `params`, `fill_stats`, `shrink` | the maths of sizes and rates, and [`Params`] |
//! | `batch`, `traits` | hashing keys in batches; [`Membership`] and its companions |
//! | `format` | the stored form, [`Store`], serde and bincode |
//! | `sync`, `shared` | `Shared`, for threads |
//! | `typed` | [`Typed`], for keys of one type |
//!
//! Code for particular CPUs is below this crate, in `bloomkit-cpu`. The tables of bits and counters
//! and the code for files are above it, in `bloomkit-cells` and `bloomkit-disk`.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

// From the lowest layer to the highest. A module imports only from those above it in this list.
mod variant;

mod error;

mod variant_name;

mod buffer;

mod xxh3;

mod secret;

mod key;

mod digest;

mod digester;

mod model;

mod params;

mod fill_stats;

mod shrink;

mod batch;

mod traits;

mod format;

#[cfg(target_has_atomic = "64")]
mod sync;

#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;

mod typed;

#[cfg(test)]
mod layers;

pub use bloomkit_cpu::simd_path;
#[cfg(feature = "std")]
pub use digest::random_seed;
pub use digest::{DEFAULT_SEED, Digest};
pub use error::Error;
#[cfg(feature = "serde")]
pub use format::serde_hex;
pub use format::{FileInfo, LoadOptions, MAX_METADATA_BYTES, Store};
pub use key::{ByHash, Key, KeyWriter, Prehashed};
pub use params::Params;
pub use secret::Secret;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
pub use shared::{Shareable, Shared};
pub use traits::{
    ContainsEach, Count, Insert, Membership, Merge, Occupancy, Removal, Removals, Remove, WithRate,
};
pub use typed::Typed;
pub use variant::Variant;

/// What a variant needs in order to implement this crate's traits. It may change in any release.
#[doc(hidden)]
pub mod internal {
    /// Keys in batches, which the traits hand to a variant.
    pub mod batch {
        #[cfg(feature = "rayon")]
        pub use {crate::batch::PARALLEL_BATCH, rayon};

        pub use crate::batch::{
            Batch, Hashed, Hashing, MIN_BATCH, SHORT_BATCH, answer_batches, collect_batches,
            collect_chunks, hash_batches, hash_each,
        };
        pub use crate::traits::raw::{batch_pays, insert_all, remove_in_turn};
    }

    /// Checking arguments, and making errors.
    pub mod checks {
        pub use crate::error::{
            check_items, check_range, check_rate, check_same, corrupt, invalid,
        };
    }

    /// What the code of `#[derive(Key)]` calls.
    pub use crate::key::derive;

    /// From keys to digests.
    pub mod hashing {
        pub use crate::digester::{Digester, Unlock};
        pub use crate::key::{DigestValue, write_field};
        pub use crate::xxh3::hash_word;
    }

    /// Allocations that give an error, and do not abort, when there is no memory.
    pub mod memory {
        pub use crate::buffer::{Buffer, try_filled, try_push};
    }

    /// What rates and sizes are worked out from.
    pub mod model {
        pub use crate::fill_stats::FillStats;
        pub use crate::model::{
            Bracket, Estimate, chance_of, digest_floor, first_true, items_at, last_true,
            rate_of_any,
        };
        pub use crate::params::{merge_params, params_for_share};
        pub use crate::traits::len::ExactLen;
    }

    /// What a variant implements to be shared between threads.
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    pub mod shared {
        pub use crate::shared::handle::*;
        pub use crate::shared::locks::{Exclusive, Locks, Padded, Stripe};
        pub use crate::typed::shared::TypedShared;
    }

    /// Moving a filter into fewer cells.
    pub mod shrink {
        pub use crate::shrink::{check_shrinkable, overlaps, smallest_size};
    }

    /// What a variant implements to be stored, and serde and bincode over that.
    pub mod stored {
        #[cfg(feature = "bincode")]
        pub use {
            crate::format::{decode, encode, from_bincode, to_bincode},
            bincode,
        };
        #[cfg(feature = "serde")]
        pub use {
            crate::format::{deserialize, serialize},
            serde,
        };

        pub use crate::error::in_patch;
        pub use crate::format::{
            Borrowed, CellKind, Checksum, DEFAULT_UNPACK_LIMIT, Encoding, Header, Layout, Metadata,
            Part, Parts, Payload, RawMetadata, RawStore, Sink, Source, Writable, append, borrow,
            check_not_bincode, header_len, is_patch, load_bare, new_checksum, read, read_claimed,
            read_slice, write_parts,
        };
        #[cfg(feature = "std")]
        pub use crate::format::{Io, read_next};
        pub use crate::params::{params_from_fields, params_to_fields};
    }

    /// The atomics and locks that loom can stand in for, and the proof that a writer holds a lock.
    #[cfg(target_has_atomic = "64")]
    pub mod sync {
        pub use crate::sync::*;
    }
}
