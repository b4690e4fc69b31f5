//! A family of Bloom filters with one API, one file format, and error rates that are tested.
//!
//! A Bloom filter remembers a set of keys without storing them, in about ten bits for each key. Asked
//! about a key, it answers "certainly absent" or "probably present". You choose the false positive
//! rate: how often a key that was never inserted is reported present.
//!
//! ```
//! # #[cfg(feature = "standard")] {
//! use bloomkit::StandardFilter;
//! use bloomkit::prelude::*;
//!
//! let mut seen = StandardFilter::with_rate(1_000_000, 0.01)?;
//! seen.insert("brian");
//! assert!(seen.contains("brian"));
//! # }
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! # Keys
//!
//! Text, bytes, integers, addresses, paths and tuples are keys, and so are your own types once they
//! derive [`Key`](trait@Key). A key means the same on every machine, so a filter can be stored or sent.
//!
//! ```
//! # #[cfg(all(feature = "standard", feature = "derive"))] {
//! use bloomkit::StandardFilter;
//! use bloomkit::prelude::*;
//!
//! #[derive(Key)] // needs the feature `derive`
//! struct Page<'a> {
//!     host: &'a str,
//!     port: u16,
//! }
//!
//! let mut seen = StandardFilter::with_rate(1_000, 0.01)?;
//! seen.insert(&Page { host: "example.com", port: 443 });
//! assert!(seen.contains(&Page { host: "example.com", port: 443 }));
//! # }
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! A filter takes keys of any type. To have the compiler check that they are all of one, as a `HashSet`
//! does, wrap the filter in [`Typed`].
//!
//! [`Prehashed`] takes a hash that you have already computed. If an attacker can choose the keys, give
//! the filter a [`Secret`].
//!
//! # Variants
//!
//! Each variant has a Cargo feature. Its page says what it promises and how it fails.
//!
//! | Feature | Types | Use it for |
//! |---|---|---|
//! | `standard` (default) | [`StandardFilter`], [`StandardView`], [`AtomicFilter`], [`RetouchedFilter`] | the plain Bloom filter |
//! | `counting` | [`CountingFilter`] | removing keys, and counts up to 15 |
//! | `dual` | [`DualFilter`] | replicas that each insert and remove keys, and later merge |
//! | `blocked` | [`BlockedFilter`], [`BlockedView`] | the fastest inserts and lookups |
//! | `paged` | [`PagedFilter`], [`PagedView`], [`PagedFile`], [`PagedWriter`], [`PagedPart`] | very low false positive rates, and files larger than memory |
//! | `ribbon` | [`RibbonFilter`], [`RibbonView`], [`RibbonFile`] | a fixed set, in the least memory |
//! | `cuckoo` | [`CuckooFilter`], [`StateMap`] | removing keys in little memory; a state for each key |
//! | `elastic` | [`ElasticFilter`] | an unknown number of keys that come and go, as in a `HashSet` |
//! | `scalable` | [`ScalableFilter`] | an unknown number of keys that are never removed |
//! | `sliding` | [`SlidingFilter`] | the latest keys of a stream, by count or by time |
//! | `countmin` | [`CountMin`] | counts beyond 15 |
//! | `bloomier` | [`BloomierMap`] | a small value for each key of a fixed set |
//! | `parquet` | [`ParquetFilter`] | the filters inside Parquet files |
//! | `foreign` | [`foreign::ForeignFilter`] | the files of Spark, Guava and DCSO's `bloom` |
//!
//! # Other features
//!
//! Features only add to the API, and none changes what is stored.
//!
//! | Feature | Adds |
//! |---|---|
//! | `std` (default) | `Shared`, readers and writers, the choice of SIMD instructions at run time, random seeds, and paths as keys |
//! | `derive` | `#[derive(Key)]` |
//! | `uuid`, `bytes` | `Uuid` as a key; `Bytes` and `BytesMut` as keys |
//! | `serde` | `Serialize` and `Deserialize` |
//! | `bincode` | `to_bincode`, `from_bincode`, and bincode 2's `Encode` and `Decode` |
//! | `patch` | `Patch`, which carries only what has changed in a filter to its copies |
//! | `save` | `save` and `save_reporting`, which write a filter to a path so that a crash never leaves half a file |
//! | `rayon` | `par_contains_many`; `par_insert_many` on `AtomicFilter` and `PagedFilter`; `RibbonFilter::par_new` |
//! | `text` | `text::TextRules`, which turns text into the same keys as the `bloomkit` command does |
//! | `any` | `any::AnyFilter`, which loads a file of any variant. It turns on `text` and every stored variant |
//! | `full` | every feature |
//!
//! Without `std`, the crate is `no_std` and needs `alloc`. It then cannot ask the CPU which vector
//! instructions it has, so on x86 it takes the slower, portable path unless the build enables AVX2.
//! If you set `default-features = false` only to choose variants, list `std` again.
//!
//! # Traits
//!
//! The variants share their methods through traits, all of which the [`prelude`] imports.
//!
//! | Trait | Its methods |
//! |---|---|
//! | [`WithRate`] | make a filter for a number of keys and a false positive rate |
//! | [`Membership`] | look keys up |
//! | [`Insert`], [`Remove`] | add and remove keys |
//! | [`Merge`] | combine two filters |
//! | [`Occupancy`] | estimate how full a filter is |
//! | [`Store`] | save and load a filter |
//!
//! The methods for slices and iterators use vector instructions and prefetching, and give the same
//! result as a loop. To let several threads change one filter at once, wrap it in `Shared`.
//!
//! The traits also let you choose a variant at run time:
//!
//! ```
//! # #[cfg(all(feature = "standard", feature = "blocked"))] {
//! use bloomkit::prelude::*;
//! use bloomkit::{BlockedFilter, StandardFilter};
//!
//! # let fast = true;
//! let mut seen: Box<dyn Insert> = if fast {
//!     Box::new(BlockedFilter::with_rate(1_000, 0.01)?)
//! } else {
//!     Box::new(StandardFilter::with_rate(1_000, 0.01)?)
//! };
//! seen.insert_many(&[1, 2, 3]);
//! assert!(seen.contains_each(1..=3).all(|(_, found)| found));
//! # }
//! # Ok::<(), bloomkit::Error>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]
// The table above links to every variant, including those whose features are off.
#![cfg_attr(not(feature = "full"), allow(rustdoc::broken_intra_doc_links))]

/// A filter whose variant is known only at run time. Needs the feature `any`.
// Not at the top: programs that import `bloomkit::*` have an `AnyFilter` of their own.
#[cfg(feature = "any")]
pub mod any {
    pub use bloomkit_any::AnyFilter;
}

/// The rules by which text becomes a key. A filter's metadata records them, so they are part of what
/// is stored and can never change. Needs the feature `text`.
#[cfg(feature = "text")]
pub mod text {
    pub use bloomkit_keys::{TextKey, TextRules};
}

/// The Bloom filters of Spark, Guava and DCSO's `bloom`, bit for bit. Their files have no checksum,
/// and do not record the type of their keys. Needs the feature `foreign`.
#[cfg(feature = "foreign")]
pub mod foreign {
    pub use bloomkit_foreign::{ForeignFilter, ForeignKey, Format, Int32, Int64, Utf16};
}

/// The traits, whose methods are most of the API.
pub mod prelude {
    #[cfg(all(feature = "std", target_has_atomic = "64"))]
    #[doc(hidden)]
    pub use bloomkit_core::internal::shared::TypedShared as _;
    pub use bloomkit_core::{Insert, Key, Membership, Merge, Occupancy, Remove, Store, WithRate};
    #[cfg(feature = "derive")]
    pub use bloomkit_derive::Key;
}

/// A filter for keys of the type `K` alone: a key of another type does not compile. The filter inside is a
/// standard one, unless `F` names another.
///
/// ```
/// use bloomkit::Typed;
///
/// let mut names: Typed<String> = Typed::with_rate(1_000, 0.01)?;
/// names.insert("reg"); // a borrowed form, as in a `HashSet`
/// assert!(names.contains("reg"));
/// # Ok::<(), bloomkit::Error>(())
/// ```
///
/// ```compile_fail
/// # let names: bloomkit::Typed<String> = bloomkit::Typed::with_rate(1_000, 0.01).unwrap();
/// names.contains(&7);
/// ```
///
/// [The type that this names](bloomkit_core::Typed) says which borrowed forms it takes, and how it works
/// with `Shared`.
#[cfg(feature = "standard")]
pub type Typed<K, F = StandardFilter> = bloomkit_core::Typed<K, F>;
#[cfg(not(feature = "standard"))]
pub use bloomkit_core::Typed;

// For programs that import `bloomkit::*` in place of the prelude.
#[cfg(all(feature = "std", target_has_atomic = "64"))]
#[doc(hidden)]
pub use bloomkit_core::internal::shared::TypedShared as _;

#[cfg(feature = "parquet")]
#[doc(inline)]
pub use bloomkit_blocked::parquet::{self, ParquetFilter};
#[cfg(feature = "blocked")]
pub use bloomkit_blocked::{BlockedFilter, BlockedParams, BlockedView};
#[cfg(feature = "bloomier")]
pub use bloomkit_bloomier::{BloomierMap, BloomierParams};
#[cfg(feature = "derive")]
#[doc(hidden)]
pub use bloomkit_core::internal::derive as __derive;
#[cfg(feature = "std")]
pub use bloomkit_core::random_seed;
#[cfg(feature = "serde")]
#[doc(inline)]
pub use bloomkit_core::serde_hex;
pub use bloomkit_core::{
    ByHash, ContainsEach, Count, DEFAULT_SEED, Digest, Error, FileInfo, Insert, Key, KeyWriter,
    LoadOptions, MAX_METADATA_BYTES, Membership, Merge, Occupancy, Params, Prehashed, Removal,
    Removals, Remove, Secret, Store, Variant, WithRate, simd_path,
};
#[cfg(all(feature = "std", target_has_atomic = "64"))]
pub use bloomkit_core::{Shareable, Shared};
#[cfg(feature = "counting")]
pub use bloomkit_counting::{CountingFilter, Overflow};
#[cfg(feature = "countmin")]
pub use bloomkit_countmin::{CountMin, CountMinParams, Counter, Update};
#[cfg(feature = "cuckoo")]
pub use bloomkit_cuckoo::{CuckooFilter, CuckooParams, Lookup, StateMap, StateMapParams};
#[cfg(feature = "derive")]
pub use bloomkit_derive::Key;
#[cfg(feature = "dual")]
pub use bloomkit_dual::{DualFilter, Status};
#[cfg(feature = "elastic")]
pub use bloomkit_elastic::{ElasticFilter, ElasticParams};
#[cfg(all(feature = "paged", feature = "std"))]
pub use bloomkit_paged::PagedPart;
#[cfg(all(feature = "paged", feature = "std", any(unix, windows)))]
pub use bloomkit_paged::{PagedFile, PagedWriter};
#[cfg(feature = "paged")]
pub use bloomkit_paged::{PagedFilter, PagedParams, PagedView};
#[cfg(feature = "patch")]
pub use bloomkit_patch::Patch;
#[cfg(all(feature = "save", any(unix, windows)))]
pub use bloomkit_replace::{save, save_reporting};
#[cfg(all(feature = "ribbon", feature = "std", any(unix, windows)))]
pub use bloomkit_ribbon::RibbonFile;
#[cfg(feature = "ribbon")]
pub use bloomkit_ribbon::{RibbonFilter, RibbonParams, RibbonView};
#[cfg(feature = "scalable")]
pub use bloomkit_scalable::{ScalableFilter, ScalableParams, Stages};
#[cfg(feature = "sliding")]
pub use bloomkit_sliding::{Expiry, SlidingFilter, SlidingParams};
#[cfg(all(feature = "standard", target_has_atomic = "64"))]
pub use bloomkit_standard::AtomicFilter;
#[cfg(feature = "standard")]
pub use bloomkit_standard::{RetouchReport, RetouchedFilter, StandardFilter, StandardView};
