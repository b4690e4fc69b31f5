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

#![no_std]

extern crate alloc;
#[cfg(any(feature = "std", test))]
extern crate std;

#[cfg(target_has_atomic = "64")]
mod atomic_words;
mod batch;
mod buffer;
mod digest;
mod digester;
#[cfg(all(feature = "std", any(unix, windows)))]
mod disk;
mod error;
mod fill_stats;
mod format;
mod key;
mod load_options;
mod macros;
mod model;
mod params;
mod probe;
mod scratch;
mod secret;
#[cfg(feature = "serde")]
pub mod serde_hex;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
mod shared;
mod simd;
mod sizing;
#[cfg(target_has_atomic = "64")]
mod sync;
mod table;
mod traits;
mod xxh3;

#[cfg(feature = "std")]
pub use digest::random_seed;
pub use digest::{DEFAULT_SEED, Digest};
pub use error::Error;
pub use format::{FileInfo, MAX_METADATA_BYTES, Variant};
pub use key::{ByHash, Key, KeyWriter, Prehashed};
pub use load_options::LoadOptions;
pub use params::Params;
pub use secret::Secret;
#[cfg(all(feature = "std", target_has_atomic = "64"))]
pub use shared::{Shareable, Shared};
pub use simd::simd_path;
pub use traits::{
    ContainsEach, Count, Insert, Membership, Merge, Occupancy, Removal, Removals, Remove, Store,
    WithRate,
};

/// What the variant crates are built from. It may change in any release.
#[doc(hidden)]
pub mod internal {
    /// Keys in batches, and working ahead in them.
    pub mod batch {
        #[cfg(feature = "rayon")]
        pub use {crate::batch::PARALLEL_BATCH, rayon};

        pub use crate::batch::{
            Batch, CACHED_BYTES, Hashed, Hashing, MIN_BATCH, SHORT_BATCH, answer_batches,
            collect_batches, hash_batches, hash_each, probe_interleaved,
        };
        pub use crate::scratch::{AHEAD, BATCH, with_scratch};
    }

    /// Checking arguments, and making errors.
    pub mod checks {
        pub use crate::error::{
            check_items, check_range, check_rate, check_same, corrupt, invalid,
        };
    }

    /// Filters that are asked in their files.
    #[cfg(all(feature = "std", any(unix, windows)))]
    pub mod disk {
        pub use crate::disk::{
            Cursor, Disk, Lock, RawFile, Status, StoredFile, ask_many, ask_one, folder_of,
            follow_links, sync_all, sync_data,
        };
    }

    /// From keys to digests, and from digests to positions.
    pub mod hashing {
        pub use crate::digester::{Digester, Unlock};
        pub use crate::key::{DigestValue, write_field};
        pub use crate::probe::{Probes, fold, fold_in_halves, reduce};
        pub use crate::xxh3::hash_word;
    }

    /// Memory whose lack is an error, and tables of bits or counters in it.
    pub mod memory {
        pub use crate::buffer::{Buffer, try_filled, try_push};
        #[cfg(target_has_atomic = "64")]
        pub use crate::table::{AtomicCells, AtomicTable};
        pub use crate::table::{CellArray, Cells, Table};
    }

    /// What rates and sizes are worked out from.
    pub mod model {
        pub use crate::fill_stats::FillStats;
        pub use crate::model::{chance_of, digest_floor, items_at, rate_of_any};
        pub use crate::params::params_for_share;
        pub use crate::sizing::{Bracket, Estimate, first_true, last_true};
    }

    /// What the public traits are built on.
    pub mod raw {
        pub use crate::traits::raw::{
            RawMetadata, RawStore, batch_pays, insert_all, remove_in_turn,
        };
    }

    /// What a variant implements to be shared between threads.
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    pub mod shared {
        pub use crate::atomic_words::AtomicWords;
        pub use crate::shared::locks::{Locks, Padded};
        pub use crate::shared::twin::*;
        pub use crate::sync::{AtomicU64, fence};
    }

    /// The vector paths.
    pub mod simd {
        pub use crate::simd::{Isa, Simd, Vector, prefetch};
    }

    /// The stored form, and serde and bincode over it.
    pub mod stored {
        #[cfg(feature = "bincode")]
        pub use {
            crate::format::{decode, encode},
            bincode,
        };
        #[cfg(feature = "serde")]
        pub use {
            crate::format::{deserialize, serialize},
            serde,
        };

        #[cfg(feature = "std")]
        pub use crate::format::Io;
        pub use crate::format::{
            Borrowed, DEFAULT_UNPACK_LIMIT, Encoding, Header, Layout, Metadata, Payload, Sink,
            Source, borrow, header_len, read, read_claimed, read_slice, write, write_parts,
        };
        pub use crate::params::{params_from_fields, params_to_fields};
    }
}
