//! The real program, end to end.

mod commands;
mod lists;
mod reports;
mod safety;
mod sandbox;
mod streams;
mod tables;
