//! How to get a compared filter in Rust.

use bloomkit::Variant;
use bloomkit_front::units::show_count;

use super::job::Sizing;

/// The command that adds the library with this variant. `URL` stands for that of the repository.
pub fn cargo_add(variant: Variant) -> String {
    format!("cargo add bloomkit --git URL --features {variant}")
}

/// The Rust that makes the filter which was measured.
pub fn rust(Sizing { choice, items, rate, removals }: Sizing) -> String {
    let variant = choice.variant;
    let filter = format!("{variant:?}Filter");
    let (imports, constructor) = match variant {
        Variant::Dual => {
            let (additions, deletions) = (items, removals.unwrap_or(items.div_ceil(10)));
            let additions = format!("Params::for_rate({}, {rate:?})?", literal(additions));
            let deletions = format!("Params::for_rate({}, {rate:?} / 100.0)?", literal(deletions));
            (format!("{filter}, Params"), format!("new({additions}, {deletions})"))
        }
        Variant::Ribbon => (filter.clone(), format!("with_rate(&keys, {rate:?})")),
        _ => (filter.clone(), format!("with_rate({}, {rate:?})", literal(items))),
    };
    let binding = if variant == Variant::Ribbon { "let filter" } else { "let mut filter" };
    format!("use bloomkit::{{{imports}, prelude::*}};\n{binding} = {filter}::{constructor}?;")
}

fn literal(count: u64) -> String {
    show_count(count).replace(',', "_")
}

#[cfg(test)]
mod tests {
    use bloomkit::any::AnyFilter;
    use bloomkit::*;
    use bloomkit_keys::Digester;

    use super::*;
    use crate::commands::compare::job::{Job, Load};

    /// Pairs the text of each expression with the filter that it makes.
    macro_rules! compiled {
        ($($code:expr,)*) => { [$((stringify!($code), AnyFilter::from($code))),*] };
    }

    #[test]
    fn each_recipe_makes_the_filter_that_was_measured() -> Result<(), Error> {
        let keys: Vec<u64> = Vec::new();
        let known = compiled![
            StandardFilter::with_rate(2_000, 0.001)?,
            CountingFilter::with_rate(2_000, 0.001)?,
            DualFilter::new(
                Params::for_rate(2_000, 0.001)?,
                Params::for_rate(200, 0.001 / 100.0)?
            )?,
            DualFilter::new(
                Params::for_rate(3_000, 0.001)?,
                Params::for_rate(1_000, 0.001 / 100.0)?
            )?,
            BlockedFilter::with_rate(2_000, 0.001)?,
            PagedFilter::with_rate(2_000, 0.001)?,
            CuckooFilter::with_rate(2_000, 0.001)?,
            RibbonFilter::with_rate(&keys, 0.001)?,
            ScalableFilter::with_rate(2_000, 0.001)?,
            SlidingFilter::with_rate(2_000, 0.001)?,
            ElasticFilter::with_rate(2_000, 0.001)?,
        ];
        let squeezed = |code: &str| String::from_iter(code.split_whitespace());
        for removal_share in [0.0, 0.5] {
            let job = Job { rate: 0.001, removal_share, ..Job::EXAMPLE };
            for choice in job.choices() {
                let sizing = job.sizings(choice, Load { items: 2_000, repeats: 0 })?[0];
                let recipe = squeezed(&rust(sizing));
                let found = known.iter().find(|(code, _)| recipe.contains(&squeezed(code)));
                let measured = sizing.plan()?.build(Digester::DEFAULT)?;
                assert!(found.is_some_and(|(_, made)| *made == measured), "{recipe}");
            }
        }
        Ok(())
    }
}
