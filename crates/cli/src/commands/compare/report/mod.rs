//! The outcome, as text, as JSON and as a chart.

mod advice;
mod chart;
mod json;
mod layout;
mod prose;
mod table;
mod words;

use bloomkit::{Error, Variant};

pub use self::chart::check_chart_path;
use super::figures::Row;
use super::job::Job;
use super::measure::Outcome;
use super::workload::Workload;

/// A job, and what came of it.
#[derive(Debug)]
pub struct Report<'a> {
    job: Job,
    workload: &'a Workload,
    rows: Vec<Row>,
    refused: Vec<(Variant, Error)>,
}

impl<'a> Report<'a> {
    pub fn new(job: Job, workload: &'a Workload, Outcome { mut rows, refused }: Outcome) -> Self {
        if job.cost.is_some() {
            rows.sort_by(|one, other| one.total(job).median.total_cmp(&other.total(job).median));
        }
        Self { job, workload, rows, refused }
    }

    pub fn to_text(&self) -> String {
        let table = table::table(&self.rows, self.job);
        [self.introduction(), table, self.notes(), self.conclusions(), self.recipe()].join("\n\n")
    }
}
