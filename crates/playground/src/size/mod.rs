//! Size: from two of keys, false positive rate and memory to the third, for every variant.

mod unit;

use bloomkit::{Error, Params, Variant};
use bloomkit_front::plan::{CHOICES, Choice, Plan, Size};
use bloomkit_front::units::{
    assumption_about_size, parse_bytes, parse_count, parse_rate, show_count,
};
use serde::Deserialize;
use serde_json::{Value, json};

use self::unit::{RateStyle, Unit};
use crate::Outcome;
use crate::prose::{counted, listed, sentence};

/// Two of items, rate and memory, as they were typed, and the name of the chosen variant.
#[derive(Debug, Deserialize)]
pub struct Wish {
    items: Option<String>,
    rate: Option<String>,
    memory: Option<String>,
    variant: String,
}

/// The figures of a [`Wish`] as numbers.
#[derive(Clone, Copy)]
struct Figures {
    items: Option<u64>,
    rate: Option<f64>,
    memory: Option<u64>,
}

impl Wish {
    /// Returns a row for each variant, and the charts and code for the chosen one if it can be built.
    pub fn grant(&self) -> Outcome {
        let figures = self.figures()?;
        let standard = figures.solve(Variant::Standard)?;
        let typed_unit = self.memory.as_deref().and_then(Unit::typed_in);
        let unit = typed_unit.unwrap_or(Unit::suiting(standard.size_in_bytes()));

        let variants = CHOICES.map(|choice| choice.variant);
        let named = variants.into_iter().find(|variant| variant.to_string() == self.variant);
        let notice = named.is_none().then(|| {
            format!(
                "This link names an unknown variant, “{}”, so the standard filter is shown. \
                 The variants are {}.",
                self.variant,
                listed(variants)
            )
        });
        let assumption = self.memory.as_deref().and_then(assumption_about_size);
        let notice = notice.or(assumption.map(sentence));
        let picked = named.unwrap_or(Variant::Standard);

        let plans = variants.map(|variant| figures.solve(variant));
        let rates = RateStyle::suiting(plans.iter().flatten().map(|plan| plan.rate));

        let (mut rows, mut chosen) = (Vec::new(), Value::Null);
        for (choice, plan) in CHOICES.into_iter().zip(plans) {
            let variant = choice.variant;
            let mut row = match plan {
                Ok(plan) => {
                    if variant == picked {
                        chosen = json!({
                            "summary": summary(choice, &plan, unit, rates),
                            "charts": charts(variant, &plan, &standard, unit),
                            "code": code(choice, &plan),
                        });
                    }
                    row(&plan, unit, rates)
                }
                Err(message) => json!({ "error": message }),
            };
            row["variant"] = variant.to_string().into();
            row["description"] = sentence(choice.summary).into();
            rows.push(row);
        }
        Ok(json!({
            "rows": rows,
            "variant": picked.to_string(),
            "chosen": chosen,
            "unit": unit,
            "notice": notice,
        }))
    }

    fn figures(&self) -> Outcome<Figures> {
        let items = self.items.as_deref().map(parse_count).transpose().map_err(|_| {
            "The number of keys must be a whole number, such as 5000, 10 million or 1e9. It must be \
             at least 1, and have at most 19 digits."
        })?;
        let rate = self.rate.as_deref().map(parse_rate).transpose().map_err(|_| {
            "The false positive rate must be above 0% and below 100%, such as 1%, 0.001 or 1e-6."
        })?;
        let memory = self.memory.as_deref().map(parse_bytes).transpose().map_err(
            |_| "The memory must be a number of bytes, or a size such as 64 MiB or 1.5 GB.",
        )?;
        Ok(Figures { items, rate, memory })
    }
}

impl Figures {
    /// Sizes one variant, or says in a sentence why it cannot be sized.
    fn solve(self, variant: Variant) -> Result<Plan, String> {
        let Self { items, rate, memory } = self;
        Plan::solve(variant, items, rate, memory).map_err(|error| {
            let too_little = |bytes, keys: &str| {
                let bytes = counted(bytes, "byte");
                format!("The {variant} filter cannot hold {keys} in {bytes}. Give it more memory.")
            };
            match (items, rate, memory) {
                (Some(items), None, Some(bytes)) => too_little(bytes, &counted(items, "key")),
                (None, Some(rate), Some(bytes)) => match Plan::new(variant, 1, rate, None) {
                    Ok(_) => too_little(bytes, "even one key at this false positive rate"),
                    // No amount of memory would help.
                    Err(error) => explain(variant, error),
                },
                _ => explain(variant, error),
            }
        })
    }
}

fn explain(variant: Variant, error: Error) -> String {
    match error {
        Error::RateUnreachable { .. } => format!(
            "This false positive rate is out of reach for the {variant} filter: its hashes cannot \
             tell enough keys apart, or it would be too large. Allow a higher rate or fewer keys."
        ),
        error => sentence(error),
    }
}

fn summary(
    Choice { variant, size, .. }: Choice,
    plan: &Plan,
    unit: Unit,
    rates: RateStyle,
) -> String {
    let remark = match size {
        Size::Fixed if variant == Variant::Dual => " It has room to remove a tenth of them.",
        Size::Hint => " With more or fewer keys, its memory follows and the rate still holds.",
        Size::Fixed | Size::Initial | Size::Window | Size::Exact => "",
    };
    format!(
        "The {variant} filter needs {} for {} at a false positive rate of {}.{remark}",
        unit.show(plan.size_in_bytes()),
        counted(plan.items, "key"),
        rates.show(plan.rate)
    )
}

/// Returns a row of the table. Every figure is text, because JavaScript would round large numbers.
fn row(plan: &Plan, unit: Unit, rates: RateStyle) -> Value {
    json!({
        "items": show_count(plan.items),
        "rate": rates.show(plan.rate),
        "memory": unit.show(plan.size_in_bytes()),
        "bytes": counted(plan.size_in_bytes(), "byte"),
        "bits": format!("{:.1}", plan.bits_per_key()),
        "hashes": plan.hashes().map_or("–".into(), |hashes| hashes.to_string()),
        // The page puts one of these in its field when a result becomes an input. A rate that was
        // worked out has three digits, so it is shown exactly.
        "exact": {
            "items": plan.items.to_string(),
            "rate": rates.show(plan.rate),
            "memory": unit.show_exactly(plan.size_in_bytes()),
        },
    })
}

/// Returns the curves of the false positive rate against keys, memory and hashes, each with the
/// plan's own point.
fn charts(variant: Variant, plan: &Plan, standard: &Plan, unit: Unit) -> Value {
    let loads = (1..=60).map(|step| (plan.items as f64 * f64::from(step) / 20.0).ceil() as u64);
    let by_keys = Vec::from_iter(loads.map(|items| (items as f64, plan.rate_at(items))));

    let rates = (1..=30).map(|step| plan.rate.powf(f64::from(step) / 18.0));
    let plans = rates.filter_map(|rate| Plan::new(variant, plan.items, rate, None).ok());
    let by_memory =
        Vec::from_iter(plans.map(|plan| (unit.measure(plan.size_in_bytes()), plan.rate)));

    // Only a standard filter's bits can be probed any number of times.
    let best = standard.hashes().unwrap_or(1);
    let with_hashes = |hashes| {
        let params = Params::exact(standard.size_in_bytes() * 8, hashes).ok()?;
        Some((hashes, params.rate_at(standard.items)))
    };
    let by_hashes = Vec::from_iter((1..=(3 * best).max(4)).filter_map(with_hashes));

    json!({
        "keys": { "points": by_keys, "mark": (plan.items as f64, plan.rate_at(plan.items)) },
        "memory": { "points": by_memory, "mark": (unit.measure(plan.size_in_bytes()), plan.rate) },
        "hashes": { "points": by_hashes, "mark": with_hashes(best) },
    })
}

/// Returns the line that builds this filter in Rust, in Python and in a shell.
fn code(Choice { variant, size, .. }: Choice, &Plan { items, rate, .. }: &Plan) -> Value {
    let count = show_count(items).replace(',', "_");
    let constructor = match size {
        Size::Exact => format!("with_rate(keys, {rate:?})"),
        Size::Hint => format!("new({variant:?}Params::for_rate({rate:?})?)"),
        Size::Fixed if variant == Variant::Dual => format!(
            "new(Params::for_rate({count}, {rate:?})?, Params::for_rate({}, {:?})?)",
            items.div_ceil(10),
            rate / 100.0
        ),
        Size::Fixed | Size::Initial | Size::Window => format!("with_rate({count}, {rate:?})"),
    };
    let (arguments, items_option) = match size {
        Size::Exact => (format!("keys, {rate:?}"), String::new()),
        Size::Hint => (format!("rate={rate:?}"), String::new()),
        Size::Fixed | Size::Initial | Size::Window => {
            (format!("{count}, {rate:?}"), format!(" --items {items}"))
        }
    };
    let binding = if size == Size::Exact { "let" } else { "let mut" };
    json!({
        "rust": format!("{binding} seen = {variant:?}Filter::{constructor}?;"),
        "python": format!("seen = bloomkit.{variant:?}Filter({arguments})"),
        "shell": format!("bloomkit build -o seen.bloom --variant {variant}{items_option} --rate {rate:?} keys.txt"),
    })
}
