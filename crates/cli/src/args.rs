//! The command line. Each command's own options stand beside its code.

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::commands::{build, check, dedup, info, merge, plan, update};
use crate::stdout;

/// Bloom filters: ask "have I seen this?" of millions of lines, in about ten bits each.
#[derive(Debug, Parser)]
#[command(
    name = "bloomkit",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  bloomkit build -o seen.bloom urls.txt
  bloomkit check -v seen.bloom new-urls.txt
  bloomkit plan --items 10M --rate 0.1%

Numbers may be typed as 10M, 1e6, 1_000, 0.1% or 64MiB."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Build a filter from lines.
    #[command(after_help = "\
Examples:
  bloomkit build -o words.bloom words.txt
  bloomkit build -o users.bloom --variant counting --items 10M --rate 0.1% users.txt.gz
  bloomkit build -o mail.bloom --column email --ignore-case --trim customers.csv
  bloomkit build -o urls.bloom --variant paged --rate 1e-6 --field doc.url crawl.jsonl.zst
  bloomkit build -o ads.bloom --column 2- --delimiter whitespace --comment '#' hosts
  bloomkit build -o pwned.bloom --variant ribbon --rate 1e-6 --keys hex --column 1 --delimiter : hashes.txt
  bloomkit build -o ids.bin --format spark-v2 --keys int ids.txt

With tens of millions of keys, and the more so at a strict rate, --variant paged is several times
as fast as standard, in about a tenth more memory.")]
    Build(build::Build),

    /// Print the lines that may be in a filter.
    #[command(after_help = "\
Exits with 0 if a line was selected, 1 if none was, and 2 on an error, as grep does.

Examples:
  bloomkit check words.bloom essay-words.txt
  tail -f urls.log | bloomkit check -v seen.bloom
  bloomkit check users.bloom --key brian")]
    Check(check::Check),

    /// Add lines to a filter.
    #[command(after_help = "\
Examples:
  bloomkit add seen.bloom today.txt
  bloomkit add --in-place huge-paged.bloom today.txt")]
    Add(update::Add),

    /// Remove lines from a filter that can forget them.
    #[command(after_help = "\
Remove only lines that were added: removing any other can hide a member.

Example:
  bloomkit remove users.bloom closed-accounts.txt")]
    Remove(update::Remove),

    /// Merge filters that were built with the same options.
    #[command(after_help = "\
Examples:
  bloomkit merge -o week.bloom monday.bloom tuesday.bloom
  bloomkit merge -o both.bloom --intersect ours.bloom theirs.bloom")]
    Merge(merge::Merge),

    /// Print each line the first time it comes, and lose a few new ones.
    #[command(after_help = "\
It drops a new line at the chosen rate, by default one in a million.

Examples:
  bloomkit dedup crawl.txt > unique.txt
  bloomkit dedup --field doc.url crawl.jsonl.gz > unique.jsonl
  bloomkit dedup --state seen.bloom today.txt >> unique.txt
  tail -f events.log | bloomkit dedup --window 1M
  tail -f alerts.log | bloomkit dedup --ttl 7d --state alerts.bloom")]
    Dedup(dedup::Dedup),

    /// Describe a filter: its parameters, how full it is, and its error rates now.
    #[command(after_help = "Example:\n  bloomkit info seen.bloom --json")]
    Info(info::Info),

    /// From any two of items, rate and memory, work out the third for each variant.
    #[command(after_help = "\
Examples:
  bloomkit plan --items 10M --rate 0.1%
  bloomkit plan --items 1e9 --memory 512MiB --json")]
    Plan(plan::Plan),

    /// Print a script of shell completions.
    #[command(after_help = "Example:\n  source <(bloomkit completions bash)")]
    Completions {
        /// The shell to write it for.
        shell: Shell,
    },
}

impl Command {
    pub fn run(self) -> Result<ExitCode> {
        match self {
            Self::Check(check) => return Ok(u8::from(check.run()? == 0).into()),
            Self::Build(build) => build.run()?,
            Self::Add(add) => add.run()?,
            Self::Remove(remove) => remove.run()?,
            Self::Merge(merge) => merge.run()?,
            Self::Dedup(dedup) => dedup.run()?,
            Self::Info(info) => info.run()?,
            Self::Plan(plan) => plan.run()?,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "bloomkit", &mut script);
                stdout::print(String::from_utf8(script)?.trim_end())?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
