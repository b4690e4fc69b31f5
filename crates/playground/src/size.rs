//! Sizing, with the curves and the lines of code that go with a choice.

use bloomkit::{Params, Variant};
use bloomkit_plan::{CHOICES, Plan};
use bloomkit_units::{parse_bytes, parse_count, parse_rate, show_bytes, show_count, show_rate};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::Outcome;

/// Two of items, rate and memory, as they were typed, and the variant that is chosen.
#[derive(Debug, Deserialize)]
pub struct Wish {
    items: Option<String>,
    rate: Option<String>,
    memory: Option<String>,
    variant: String,
}

fn read<T>(
    name: &str,
    text: Option<&str>,
    parse: fn(&str) -> Result<T, &'static str>,
) -> Outcome<Option<T>> {
    Ok(text.map(parse).transpose().map_err(|expected| format!("{name}: {expected}"))?)
}

impl Wish {
    /// A row for each variant; and for the chosen one, if it can be had, its charts and code.
    pub fn grant(&self) -> Outcome {
        let items = read("keys", self.items.as_deref(), parse_count)?;
        let rate = read("rate", self.rate.as_deref(), parse_rate)?;
        let memory = read("memory", self.memory.as_deref(), parse_bytes)?;
        let solve = |variant| Plan::solve(variant, items, rate, memory);
        let standard = solve(Variant::Standard)?;

        let (mut rows, mut chosen) = (Vec::new(), Value::Null);
        for variant in CHOICES.map(|choice| choice.variant) {
            let plan = solve(variant);
            if let (true, Ok(plan)) = (variant.to_string() == self.variant, &plan) {
                chosen = json!({ "charts": charts(variant, plan, &standard), "code": code(variant, plan) });
            }
            let mut row = plan.map_or_else(|error| json!({ "error": error.to_string() }), row);
            row["variant"] = variant.to_string().into();
            rows.push(row);
        }
        Ok(json!({ "rows": rows, "chosen": chosen }))
    }
}

/// All as text, since JavaScript would round large numbers.
fn row(plan: Plan) -> Value {
    json!({
        "items": show_count(plan.items),
        "rate": show_rate(plan.rate),
        "memory": show_bytes(plan.size_in_bytes()),
        "bytes": show_count(plan.size_in_bytes()),
        "bits": format!("{:.1}", plan.bits_per_key()),
        "hashes": plan.hashes().map_or("–".into(), |hashes| hashes.to_string()),
        "exact": {
            "items": plan.items.to_string(),
            "rate": format!("{:?}", plan.rate),
            "memory": plan.size_in_bytes().to_string(),
        },
    })
}

/// For each of keys, memory and hashes: the points of a curve of the rate, and the plan's own.
fn charts(variant: Variant, plan: &Plan, standard: &Plan) -> Value {
    let loads = (1..=60).map(|step| (plan.items as f64 * f64::from(step) / 20.0).ceil() as u64);
    let by_keys = Vec::from_iter(loads.map(|items| (items as f64, plan.rate_at(items))));

    let rates = (1..=30).map(|step| plan.rate.powf(f64::from(step) / 18.0));
    let plans = rates.filter_map(|rate| Plan::new(variant, plan.items, rate, None).ok());
    let by_memory = Vec::from_iter(plans.map(|plan| (plan.size_in_bytes() as f64, plan.rate)));

    // Only a standard filter's bits can be probed any number of times.
    let best = standard.hashes().unwrap_or(1);
    let with_hashes = |hashes| {
        let params = Params::exact(standard.size_in_bytes() * 8, hashes).ok()?;
        Some((hashes, params.rate_at(standard.items)))
    };
    let by_hashes = Vec::from_iter((1..=(3 * best).max(4)).filter_map(with_hashes));

    json!({
        "keys": { "points": by_keys, "mark": (plan.items as f64, plan.rate_at(plan.items)) },
        "memory": { "points": by_memory, "mark": (plan.size_in_bytes() as f64, plan.rate) },
        "hashes": { "points": by_hashes, "mark": with_hashes(best) },
    })
}

fn code(variant: Variant, &Plan { items, rate, .. }: &Plan) -> Value {
    let (class, count) = (format!("{variant:?}Filter"), show_count(items).replace(',', "_"));
    if variant == Variant::Ribbon {
        return json!({
            "rust": format!("let seen = {class}::with_rate(keys, {rate:?})?;"),
            "python": format!("seen = bloomkit.{class}(keys, {rate:?})"),
            "shell": format!("bloomkit build -o seen.bloom --variant {variant} --rate {rate:?} keys.txt"),
        });
    }
    let rust = match variant {
        Variant::Dual => format!(
            "DualFilter::new(Params::for_rate({count}, {rate:?})?, Params::for_rate({}, {:?})?)",
            items.div_ceil(10),
            rate / 100.0
        ),
        _ => format!("{class}::with_rate({count}, {rate:?})"),
    };
    json!({
        "rust": format!("let mut seen = {rust}?;"),
        "python": format!("seen = bloomkit.{class}({count}, {rate:?})"),
        "shell": format!("bloomkit build -o seen.bloom --variant {variant} --items {items} --rate {rate:?} keys.txt"),
    })
}
