//! `bloomkit plan`.

use anyhow::{Result, ensure};
use bloomkit::{Error, Variant};
use bloomkit_front::plan::{self, CHOICES, Size};
use bloomkit_front::units::{
    parse_count, parse_rate, show_bytes, show_count, show_list, show_rate,
};
use clap::Args;
use serde_json::{Value, json};

use crate::choices::parse_size;
use crate::stdout;

/// A standard filter of this size is beyond most caches, so each of its probes waits for memory.
const BEYOND_THE_CACHE: u64 = 32 << 20;

/// The loads, as multiples of the planned one, at which the rate is shown.
const OVERFILLS: [f64; 3] = [1.5, 2.0, 4.0];

#[derive(Debug, Args)]
#[command(allow_negative_numbers = true)]
pub struct Plan {
    /// The number of keys.
    #[arg(short = 'n', long, value_name = "N", value_parser = parse_count)]
    items: Option<u64>,

    /// The false positive rate.
    #[arg(short, long, value_parser = parse_rate)]
    rate: Option<f64>,

    /// The most memory that the filter may take, such as 64MiB or 8Mbit.
    #[arg(short, long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,

    /// Print a JSON array, with an object for each variant.
    #[arg(long)]
    json: bool,
}

impl Plan {
    pub fn run(self) -> Result<()> {
        let given = [self.items.is_some(), self.rate.is_some(), self.memory.is_some()];
        let count = given.into_iter().filter(|&is_given| is_given).count();
        ensure!(count == 2, "give two of --items, --rate and --memory");

        let solve = |variant| plan::Plan::solve(variant, self.items, self.rate, self.memory);
        let standard = solve(Variant::Standard);
        let rows = CHOICES.map(|choice| (choice.variant.to_string(), solve(choice.variant)));
        if rows.iter().all(|(_, plan)| plan.is_err()) {
            return Ok(standard.map(drop)?);
        }
        if self.json {
            return stdout::print(format_args!("{:#}", Value::from_iter(rows.map(to_json))));
        }
        let mut titles =
            ["items", "rate", "memory", "bits/key", "hashes"].map(String::from).to_vec();
        titles.extend(OVERFILLS.map(|times| format!("at {times}x")));
        stdout::print(format_args!("{:9}{}", "variant", aligned(titles)))?;
        for (name, plan) in rows {
            let cells = plan.map_or_else(|error| format!(" {error}"), |plan| aligned(cells(&plan)));
            stdout::print(format_args!("{name:9}{cells}"))?;
        }
        stdout::print(format_args!(
            "\nThe last three columns give the false positive rate with 1.5, 2 and 4 times as many keys.\n\
             Then {} filters grow, {} ones forget old keys, and {} ones take no more.",
            variants_whose(Size::grows),
            variants_whose(|size| size == Size::Window),
            variants_whose(|size| size == Size::Exact),
        ))?;
        if standard.is_ok_and(|it| it.size_in_bytes() >= BEYOND_THE_CACHE && it.hashes() >= Some(7))
        {
            stdout::print(
                "At this size, a paged filter is several times as fast as a standard one.",
            )?;
        }
        Ok(())
    }
}

fn variants_whose(is_wanted: fn(Size) -> bool) -> String {
    show_list(CHOICES.iter().filter(|choice| is_wanted(choice.size)).map(|choice| choice.variant))
}

fn overfilled(plan: &plan::Plan) -> [(u64, f64); OVERFILLS.len()] {
    let loads = OVERFILLS.map(|times| (plan.items as f64 * times).ceil() as u64);
    loads.map(|items| (items, plan.rate_at(items)))
}

fn cells(plan: &plan::Plan) -> Vec<String> {
    let planned = [
        show_count(plan.items),
        show_rate(plan.rate),
        show_bytes(plan.size_in_bytes()),
        format!("{:.1}", plan.bits_per_key()),
        plan.hashes().map_or("-".to_owned(), |hashes| hashes.to_string()),
    ];
    planned.into_iter().chain(overfilled(plan).map(|(_, rate)| show_rate(rate))).collect()
}

fn to_json((variant, plan): (String, Result<plan::Plan, Error>)) -> Value {
    match plan {
        Err(error) => json!({ "variant": variant, "error": error.to_string() }),
        Ok(plan) => json!({
            "variant": variant,
            "items": plan.items,
            "rate": plan.rate,
            "bytes": plan.size_in_bytes(),
            "bits_per_key": plan.bits_per_key(),
            "hashes": plan.hashes(),
            "overfilled": overfilled(&plan).map(|(items, rate)| json!({ "items": items, "rate": rate })),
        }),
    }
}

fn aligned(cells: Vec<String>) -> String {
    let widths = [14, 9, 11, 9, 7].into_iter().chain(std::iter::repeat(9));
    cells.iter().zip(widths).map(|(cell, width)| format!(" {cell:>width$}")).collect()
}
