//! Each further variant against an exact model, with each of its failures shown happening.
//!
//! The standard, counting and dual filters have such tests in their own crates.

mod blocked;
mod bloomier;
mod countmin;
mod cuckoo;
mod cuckoo_repeats;
mod elastic;
mod foreign;
mod forged_compressed;
mod paged;
mod paged_file;
mod paged_writer;
mod parquet;
mod ribbon;
mod scalable;
mod sliding;
mod state_map;
