//! The real program, end to end.

mod commands;
mod compare;
mod compressed;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod faults;
mod foreign;
mod in_place;
mod json;
mod keyed;
mod keys;
mod lists;
#[cfg(unix)]
mod manual;
mod paged;
mod patches;
mod quotes;
mod reports;
mod safety;
mod sandbox;
mod shrink;
mod state;
mod streams;
mod tables;
mod threads;
mod traps;
mod variants;
