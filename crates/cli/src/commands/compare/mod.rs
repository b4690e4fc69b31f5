//! `bloomkit compare`.
//!
//! The options describe a [`job`], and [`workload`] reads or generates its [`keys`]. [`measure`] has the
//! variants take turns at the job, through the [`calls`] that a user's code makes, and returns a row of
//! [`figures`] for each. [`verdict`] picks among the rows, and [`report`] prints them.

mod calls;
mod figures;
mod job;
mod keys;
mod measure;
mod memory;
mod recipe;
mod report;
mod samples;
mod verdict;
mod workload;

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};
use bloomkit_front::units::{parse_count, parse_duration, parse_rate, parse_share};
use clap::Args;

use self::job::Job;
use self::report::Report;
use self::workload::Workload;
use crate::input::Input;
use crate::stdout;

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("inputs", |arg| arg.help(INPUT_HELP)))]
#[command(mut_arg("threads", |arg| arg.help(THREADS_HELP)))]
#[command(mut_arg("funnel", |arg| arg.hide(true)))]
pub struct Compare {
    /// The number of keys to generate when there is no INPUT. They are text, or integers with
    /// --keys int.
    #[arg(short = 'n', long, value_name = "N", default_value = "1M", value_parser = parse_count)]
    #[arg(conflicts_with = "inputs")]
    items: u64,

    /// The set may at times reach N keys, so size the variants that cannot grow for that many.
    #[arg(long, value_name = "N", value_parser = parse_count)]
    peak: Option<u64>,

    /// The false positive rate that each variant is sized for. With --cost, the highest to accept.
    #[arg(short, long, default_value = "0.01", value_parser = parse_rate)]
    rate: f64,

    /// The share of lookups that are for members. They come in random order.
    #[arg(long, value_name = "SHARE", default_value = "10%", value_parser = parse_hits)]
    #[arg(allow_hyphen_values = true)]
    hits: f64,

    /// Remove this share of the keys, and insert a new key for each. It may be over 100%. Only the
    /// variants that can remove keys are then compared.
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true, value_parser = parse_share)]
    removals: Option<f64>,

    /// What one false positive costs you, such as 200us for a disk read. Each variant then
    /// gets the rate that makes the total time of a lookup lowest, and they are ranked by that time.
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = parse_duration)]
    cost: Option<Duration>,

    /// Print a JSON array, with an object for each variant.
    #[arg(long)]
    json: bool,

    /// Also draw memory against lookup time in this file.
    #[arg(long, value_name = "FILE.svg")]
    chart: Option<PathBuf>,

    #[command(flatten)]
    input: Input,
}

const INPUT_HELP: &str = "Files of your own keys, one a line, compressed or not; - is standard \
                          input. A repeated key is inserted again, but counts as one key. Without \
                          INPUT, keys are generated";

const THREADS_HELP: &str = "The number of threads that read INPUT. The variants are timed on one";

impl Compare {
    pub fn run(self) -> Result<()> {
        self.check_options()?;
        let job = Job {
            rate: self.rate,
            hits: self.hits,
            removal_share: self.removals.unwrap_or(0.0),
            cost: self.cost,
            peak: self.peak,
        };
        let mut workload = if self.input.inputs.is_empty() {
            Workload::generate(job, self.items, self.input.has_integer_keys())?
        } else {
            Workload::read(job, &self.input)?
        };
        let outcome = measure::run(job, &mut workload)?;
        let report = Report::new(job, &workload, outcome);

        // If either of these fails, the other still keeps the measurements.
        let drawn = self.chart.as_ref().map_or(Ok(()), |path| report.save_chart(path));
        let printed = stdout::print(if self.json { report.to_json() } else { report.to_text() });
        drawn.and(printed)
    }

    /// Refuses what it can before any time is spent.
    fn check_options(&self) -> Result<()> {
        if self.input.inputs.is_empty()
            && let Some(option) = self.input.option_that_needs_input()
        {
            bail!(
                "{option} describes INPUT, and none was given; name a file, or - for standard input"
            );
        }
        if let Some(path) = &self.chart {
            report::check_chart_path(path)?;
        }
        if !self.input.inputs.is_empty() {
            self.input.check_files(true)?;
        }
        stdout::check_open()
    }
}

fn parse_hits(text: &str) -> Result<f64, &'static str> {
    let share = parse_share(text).ok().filter(|&share| share <= 1.0);
    share.ok_or("expected a share from 0% to 100%, such as 0.1 or 10%")
}
