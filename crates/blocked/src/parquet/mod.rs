//! The Bloom filters inside Parquet files, bit for bit.
//!
//! Parquet hashes a number at the width of its column, so the same 5 is another key in an `INT32`
//! column than in an `INT64` one, and asking with the wrong width gives false negatives. A bare
//! number is therefore not a [`ParquetKey`]: name the column's physical type.
//!
//! ```
//! use bloomkit::parquet::{Int64, ParquetFilter};
//!
//! let mut ids = ParquetFilter::with_rate(1_000, 0.01)?;
//! ids.insert_many(Int64::slice(&[5, 6, 7]));
//! assert!(ParquetFilter::from_bytes(&ids.to_bytes())?.contains(&Int64(5)));
//! # Ok::<(), bloomkit::Error>(())
//! ```
//!
//! ```compile_fail,E0277
//! # let ids = bloomkit::parquet::ParquetFilter::with_bytes(32).unwrap();
//! ids.contains(&5); // which width?
//! ```
//!
//! | Column | Key |
//! |---|---|
//! | `BYTE_ARRAY`, `FIXED_LEN_BYTE_ARRAY` | text or bytes |
//! | `INT32`, which also holds 8- and 16-bit integers and dates | `Int32(5)` |
//! | `INT64`, which also holds timestamps | `Int64(5)` |
//! | `FLOAT`, `DOUBLE` | `Float(0.5)`, `Double(0.5)`; ask for both `0.0` and `-0.0` |
//! | decimal | the unscaled number, as the column's physical type; in bytes, big-endian and sign-extended to the column's length |
//! | UUID | its 16 bytes, big-endian |
//! | `FLOAT16` | its 2 bytes, little-endian; ask for both zeros |
//! | `INT96` | its 12 bytes: nanoseconds of the day, then the Julian day, both little-endian |
//!
//! Do not trust a filter about NaN, which has many bit patterns, or about a decimal in a `BYTE_ARRAY`, which a
//! writer may pad. Of a bit set that is not whole blocks, as parquet-java writes under a cap, only the whole
//! blocks are used, as there.

mod filter;
mod header;
mod key;
mod thrift;

pub use filter::ParquetFilter;
pub use key::{Double, Float, Int32, Int64, ParquetKey};
