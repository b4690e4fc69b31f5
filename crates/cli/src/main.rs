//! The `bloomkit` program. `docs/cli.md` is its manual.

#![forbid(unsafe_code)]

mod args;
mod choices;
mod commands;
mod console;
mod input;
mod load;
mod output;
mod pipeline;
mod secret;
mod spool;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match args::Cli::parse().command.run() {
        Ok(code) => code,
        Err(error) if error.is::<console::ReaderLeft>() => ExitCode::SUCCESS,
        Err(error) => {
            console::tell(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
