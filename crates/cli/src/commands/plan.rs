//! `bloomkit plan`.

use anyhow::{Context, Result, bail};
use clap::{Args, ValueEnum};
use indicatif::{HumanBytes, HumanCount};
use serde_json::{Value, json};

use crate::console;
use crate::recipe::{Kind, Recipe};
use crate::units::{self, show_rate};

/// The loads, as multiples of the planned one, at which the rate is shown.
const OVERFILLS: [f64; 3] = [1.5, 2.0, 4.0];

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Plan {
    /// The number of keys.
    #[arg(short = 'n', long, value_name = "N", value_parser = units::parse_count)]
    items: Option<u64>,

    /// The false positive rate.
    #[arg(short, long, value_parser = units::parse_rate)]
    rate: Option<f64>,

    /// The memory to stay within.
    #[arg(short, long, value_name = "SIZE", value_parser = units::parse_bytes)]
    memory: Option<u64>,

    /// Print a JSON array, with an object for each variant.
    #[arg(long)]
    json: bool,
}

/// What `build` makes of these items and this rate.
struct Row {
    items: u64,
    rate: f64,
    recipe: Recipe,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let name = |kind: &Kind| format!("{kind:?}").to_lowercase();
        // The standard variant takes the least, so what it cannot do, none can.
        self.solve(Kind::Standard)?;
        let rows = Kind::value_variants().iter().map(|kind| (name(kind), self.solve(*kind)));
        if self.json {
            let object = |(name, row): (String, Result<Row>)| match row {
                Ok(row) => row.to_json(&name),
                Err(error) => json!({ "variant": name, "error": error.to_string() }),
            };
            return console::print(format_args!("{:#}", Value::from_iter(rows.map(object))));
        }
        let mut titles =
            ["items", "rate", "memory", "bits/key", "hashes"].map(String::from).to_vec();
        titles.extend(OVERFILLS.map(|times| format!("at {times}x")));
        console::print(format_args!("{:9}{}", "variant", aligned(titles)))?;
        for (name, row) in rows {
            let cells = row.map_or_else(|error| format!(" {error}"), |row| aligned(row.cells()));
            console::print(format_args!("{name:9}{cells}"))?;
        }
        console::print("\nWhen overfilled, a scalable filter grows and a sliding one forgets.")
    }

    fn solve(&self, kind: Kind) -> Result<Row> {
        let fits = |items, rate, memory| {
            Recipe::new(kind, items, rate, None)
                .is_ok_and(|recipe| recipe.size_in_bytes() <= memory)
        };
        let (items, rate) = match (self.items, self.rate, self.memory) {
            (Some(items), Some(rate), None) => (items, rate),
            (None, Some(rate), Some(memory)) => {
                let items = last_true(u64::MAX, |items| fits(items, rate, memory));
                (items.context("not one key fits in that memory")?, rate)
            }
            (Some(items), None, Some(memory)) => {
                // Every rate of three digits, from 0.999 down to 1e-20.
                let rate = |step: u64| {
                    (999 - (step - 1) % 900) as f64 / 10f64.powi(3 + (step - 1) as i32 / 900)
                };
                let step = last_true(20 * 900, |step| fits(items, rate(step), memory));
                (items, rate(step.context("that many keys do not fit in that memory")?))
            }
            _ => bail!("give two of --items, --rate and --memory"),
        };
        Ok(Row { items, rate, recipe: Recipe::new(kind, items, rate, None)? })
    }
}

impl Row {
    fn bits_per_key(&self) -> f64 {
        self.recipe.size_in_bytes() as f64 * 8.0 / self.items as f64
    }

    fn overfilled(&self) -> [(u64, f64); OVERFILLS.len()] {
        let loads = OVERFILLS.map(|times| (self.items as f64 * times).ceil() as u64);
        loads.map(|items| (items, self.recipe.rate_at(items).unwrap_or(self.rate)))
    }

    fn cells(&self) -> Vec<String> {
        let planned = [
            HumanCount(self.items).to_string(),
            show_rate(self.rate),
            HumanBytes(self.recipe.size_in_bytes()).to_string(),
            format!("{:.1}", self.bits_per_key()),
            self.recipe.hashes().map_or("-".to_owned(), |hashes| hashes.to_string()),
        ];
        planned.into_iter().chain(self.overfilled().map(|(_, rate)| show_rate(rate))).collect()
    }

    fn to_json(&self, variant: &str) -> Value {
        let overfilled =
            self.overfilled().map(|(items, rate)| json!({ "items": items, "rate": rate }));
        json!({
            "variant": variant,
            "items": self.items,
            "rate": self.rate,
            "bytes": self.recipe.size_in_bytes(),
            "bits_per_key": self.bits_per_key(),
            "hashes": self.recipe.hashes(),
            "overfilled": overfilled,
        })
    }
}

fn aligned(cells: Vec<String>) -> String {
    let widths = [14, 9, 11, 9, 7].into_iter().chain(std::iter::repeat(9));
    cells.iter().zip(widths).map(|(cell, width)| format!(" {cell:>width$}")).collect()
}

/// The greatest number from 1 to `high` that passes a test which, once failed, stays failed.
fn last_true(mut high: u64, test: impl Fn(u64) -> bool) -> Option<u64> {
    let mut low = 0;
    while low < high {
        let middle = low + (high - low).div_ceil(2);
        if test(middle) { low = middle } else { high = middle - 1 }
    }
    (low > 0).then_some(low)
}
