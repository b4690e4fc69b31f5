//! One module for each command.

pub mod build;
pub mod check;
pub mod compare;
pub mod dedup;
pub mod info;
pub mod merge;
pub mod patch;
pub mod plan;
pub mod shrink;
pub mod update;
mod warnings;
