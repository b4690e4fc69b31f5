//! The table of figures.

use bloomkit_front::units::{show_bytes, show_count, show_rate};

use super::words::{WIDTH, show_figure, show_time};
use crate::commands::compare::figures::{MeasuredRate, Row};
use crate::commands::compare::job::Job;

/// A column's title in three lines, and how to get its cells. It is left out if it has none.
type Column = ([&'static str; 3], fn(&Row, Job) -> Option<String>);

const COLUMNS: [Column; 12] = [
    (["", "", "variant"], |row, _| Some(row.variant.to_string())),
    (["", "bits", "a key"], |row, _| Some(show_figure(row.bits_per_key))),
    (["false", "positive", "rate"], |row, _| Some(show_measured_rate(row.rate))),
    (["", "false", "negatives"], |row, _| Some(show_count(row.false_negatives))),
    (["single", "insert", "ns"], |row, _| Some(show_figure(row.insert.median))),
    (["single", "lookup", "ns"], |row, _| Some(show_figure(row.lookup.median))),
    (["single", "remove", "ns"], |row, _| row.remove.map(|time| show_figure(time.median))),
    (["batch", "insert", "ns"], |row, _| Some(show_figure(row.batch_insert.median))),
    (["batch", "lookup", "ns"], |row, _| Some(show_figure(row.batch_lookup.median))),
    (["", "bincode", "size"], |row, _| Some(show_bytes(row.bincode_bytes))),
    (["", "patch", "size"], |row, _| row.patch_bytes.map(show_bytes)),
    (["total", "time a", "lookup"], |row, job| job.cost.map(|_| show_time(row.total(job).median))),
];

pub fn table(rows: &[Row], job: Job) -> String {
    let cells_of = |(title, cell): Column| -> Option<Vec<String>> {
        let title = title.map(|line| Some(line.to_owned()));
        title.into_iter().chain(rows.iter().map(|row| cell(row, job))).collect()
    };
    let columns = Vec::from_iter(COLUMNS.into_iter().filter_map(cells_of));
    let widths = Vec::from_iter(columns.iter().map(|cells| widest(cells)));
    let spare = WIDTH.saturating_sub(widths.iter().sum());
    let gap = (spare / (columns.len() - 1)).clamp(1, 3);

    let line = |number: usize| {
        let mut line = format!("{:1$}", columns[0][number], widths[0]);
        for (cells, width) in columns.iter().zip(&widths).skip(1) {
            line += &format!("{:>1$}", cells[number], gap + width);
        }
        line.trim_end().to_owned()
    };
    Vec::from_iter((0..columns[0].len()).map(line)).join("\n")
}

fn widest(cells: &[String]) -> usize {
    cells.iter().map(String::len).max().unwrap_or(0)
}

fn show_measured_rate(rate: MeasuredRate) -> String {
    let sign = if rate.is_bound() { "<" } else { "" };
    format!("{sign}{}", show_rate(rate.value()))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use bloomkit::Variant;

    use super::*;

    #[test]
    fn a_table_with_every_column_and_wide_figures_fits_in_100_columns() {
        let example = Row::example(Variant::Counting, 1_234.5, 9_876.0);
        let row = Row {
            rate: MeasuredRate { false_positives: 0, non_members: 20_000_000 },
            false_negatives: 99_999,
            remove: Some(example.insert),
            bincode_bytes: 999 << 20,
            patch_bytes: Some(999 << 10),
            ..example
        };
        let job = Job { cost: Some(Duration::from_secs(9)), ..Job::EXAMPLE };
        let table = table(&[row], job);
        assert!(table.lines().all(|line| line.len() <= 100), "{table}");
    }
}
