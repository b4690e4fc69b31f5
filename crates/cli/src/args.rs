//! The command line. Each command's own options stand beside its code.

use std::process::ExitCode;

use anyhow::Result;
use bloomkit_any::Capability;
use clap::{CommandFactory, Parser, Subcommand};
use clap_complete::Shell;

use crate::commands::{build, check, compare, dedup, info, merge, patch, plan, shrink, update};
use crate::stdout;

/// Build and query Bloom filters: compact sets that answer "have I seen this line?".
///
/// A filter takes about ten bits for each line. The answer "absent" is certain. The answer "present"
/// is sometimes wrong, at a false positive rate that you choose.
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
  bloomkit compare urls.txt

A count may be typed as 10M, 1e7 or 10,000,000, a rate as 0.001 or 0.1%, and a size as 64MiB."
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Build a filter from a list of keys, one a line.
    #[command(after_help = "\
Examples:
  bloomkit build -o words.bloom words.txt
  bloomkit build -o users.bloom --variant counting --items 10M --rate 0.1% users.txt.gz
  bloomkit build -o sessions.bloom --variant elastic sessions.txt
  bloomkit build -o mail.bloom --column email --ignore-case --trim customers.csv
  bloomkit build -o urls.bloom --variant paged --rate 1e-6 --field doc.url crawl.jsonl.zst
  bloomkit build -o ads.bloom --column 2- --delimiter whitespace --comment '#' hosts
  bloomkit build -o pwned.bloom --variant ribbon --rate 1e-6 --keys hex --column 1 --delimiter : hashes.txt
  bloomkit build -o ids.bin --format spark-v2 --keys int ids.txt

With tens of millions of keys, --variant paged is several times as fast as standard, and takes about
a tenth more memory. It gains most at a low --rate. `bloomkit compare` measures this on your keys.")]
    Build(build::Build),

    /// Print the lines that a filter reports present, or with -v absent.
    #[command(after_help = "\
The exit code is 0 if a line was selected, 1 if none was, and 2 on an error, as with grep.

Examples:
  bloomkit check words.bloom essay-words.txt
  tail -f urls.log | bloomkit check -v seen.bloom
  bloomkit check users.bloom --key brian")]
    Check(check::Check),

    /// Add keys to a filter.
    #[command(after_help = "\
Examples:
  bloomkit add seen.bloom today.txt
  bloomkit add --in-place huge-paged.bloom today.txt")]
    Add(update::Add),

    #[command(about = format!("Remove keys from a filter. The {} variants can", Capability::Remove.names()))]
    #[command(after_help = "\
Remove only keys that were added. Removing any other key can cause false negatives: keys that are
still members may then be reported absent.

Example:
  bloomkit remove users.bloom closed-accounts.txt")]
    Remove(update::Remove),

    /// Merge filters that were built with the same options.
    #[command(after_help = format!("\
The variants that can be merged are {}.

An intersection keeps bits that unrelated keys set in every filter, so the number of keys that
`bloomkit info` estimates for it is too high. Go by the estimate that --intersect prints.

Examples:
  bloomkit merge -o week.bloom monday.bloom tuesday.bloom
  bloomkit merge -o both.bloom --intersect ours.bloom theirs.bloom", Capability::Merge.names()))]
    Merge(merge::Merge),

    /// Make the smallest copy of a filter that keeps a false positive rate.
    #[command(after_help = "\
The copy holds every key, and has little room for more. If the filter's rate is already above
--rate, that is an error.

Example:
  bloomkit shrink roomy.bloom --rate 1% -o small.bloom")]
    Shrink(shrink::Shrink),

    /// Make a patch that turns one version of a filter into another.
    #[command(after_help = "\
A patch holds only what changed, so it is usually far smaller than the filter. If the two versions
differ too much for that, the patch holds the whole of NEW.

Example:
  bloomkit diff yesterday.bloom today.bloom -o today.patch")]
    Diff(patch::Diff),

    /// Update a filter with a patch.
    #[command(after_help = "\
The filter must be the very version that the patch was made from. Any other is an error, and is left
unchanged. If the filter is already the patch's result, nothing is done and the exit code is 0.

Examples:
  bloomkit patch replica.bloom today.patch
  bloomkit diff sent.bloom live.bloom -o - | ssh peer bloomkit patch replica.bloom -")]
    Patch(patch::Apply),

    /// Drop repeated lines in little memory, at the cost of a few new ones.
    #[command(after_help = "\
Each line is printed the first time it comes. A false positive makes a new line look like a repeat,
so that it is dropped. That happens at --rate, by default to one in a million.

Examples:
  bloomkit dedup crawl.txt > unique.txt
  bloomkit dedup --field doc.url crawl.jsonl.gz > unique.jsonl
  bloomkit dedup --state seen.bloom today.txt >> unique.txt
  tail -f events.log | bloomkit dedup --window 1M
  tail -f alerts.log | bloomkit dedup --ttl 7d --state alerts.bloom")]
    Dedup(dedup::Dedup),

    /// Describe a filter (its parameters, fill and current error rates) or a patch.
    #[command(after_help = "Example:\n  bloomkit info seen.bloom --json")]
    Info(info::Info),

    /// Size each variant: give two of --items, --rate and --memory to get the third.
    #[command(after_help = "\
The columns \"at 1.5x\", \"at 2x\" and \"at 4x\" give the false positive rate if the filter gets that many
times the keys that it is sized for.

Examples:
  bloomkit plan --items 10M --rate 0.1%
  bloomkit plan --items 1e9 --memory 512MiB --json")]
    Plan(plan::Plan),

    /// Measure the variants on your own workload, and recommend one.
    #[command(after_help = "\
Examples:
  bloomkit compare
  bloomkit compare urls.txt --hits 10% --chart variants.svg
  bloomkit compare --items 20M --keys int --rate 0.1% --json
  bloomkit compare --column id sessions.csv --removals 300%
  bloomkit compare --items 100k --peak 10M --removals 100%
  bloomkit compare --items 5M --cost 200us

The times are this machine's, on one thread, so run it while the machine is otherwise idle.")]
    Compare(compare::Compare),

    /// Print a script of shell completions.
    #[command(after_help = "Example:\n  source <(bloomkit completions bash)")]
    Completions {
        /// The shell to write the script for.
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
            Self::Shrink(shrink) => shrink.run()?,
            Self::Diff(diff) => diff.run()?,
            Self::Patch(patch) => patch.run()?,
            Self::Dedup(dedup) => dedup.run()?,
            Self::Info(info) => info.run()?,
            Self::Plan(plan) => plan.run()?,
            Self::Compare(compare) => compare.run()?,
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "bloomkit", &mut script);
                stdout::print(String::from_utf8(script)?.trim_end())?;
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
