//! The `bloomkit` program. `docs/cli.md` is its manual.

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
mod stdout;
mod system;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    match args::Cli::parse().command.run() {
        Ok(code) => code,
        Err(error) if error.is::<stdout::ReaderLeft>() => ExitCode::SUCCESS,
        Err(error) => {
            console::tell(format_args!("{error:#}"));
            ExitCode::from(2)
        }
    }
}
