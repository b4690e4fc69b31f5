//! What the variants are asked to do, and how each is sized for it.

use std::time::Duration;

use bloomkit::Error;
use bloomkit::Variant::{self, *};
use bloomkit_any::Capability;
use bloomkit_front::plan::{CHOICES, Choice, Plan, Size};

/// The order of the rows, which must not change. Any other variant comes after these.
const ORDER: [Variant; 9] =
    [Standard, Counting, Dual, Blocked, Paged, Cuckoo, Ribbon, Scalable, Sliding];

/// The job, apart from its keys.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// The false positive rate that each variant is sized for. With a cost, it is the highest one.
    pub rate: f64,
    /// The share of lookups that are for members.
    pub hits: f64,
    /// The removals, as a share of the keys that the filter holds at a time.
    pub removal_share: f64,
    /// What one false positive costs.
    pub cost: Option<Duration>,
    /// The most keys that the set may ever hold.
    pub peak: Option<u64>,
}

/// How much a filter holds at a time.
#[derive(Clone, Copy, Debug)]
pub struct Load {
    /// The number of different keys.
    pub items: u64,
    /// The number of further inserts, each of which repeats one of those keys.
    pub repeats: u64,
}

/// The arguments that one filter is made with.
#[derive(Clone, Copy, Debug)]
pub struct Sizing {
    pub choice: Choice,
    pub items: u64,
    pub rate: f64,
    /// What a dual filter's deletions are sized for, in a job with removals.
    pub removals: Option<u64>,
}

impl Sizing {
    pub fn plan(self) -> Result<Plan, Error> {
        Plan::new(self.choice.variant, self.items, self.rate, self.removals)
    }
}

impl Job {
    /// The variants that have the calls which the job needs.
    pub fn choices(&self) -> Vec<Choice> {
        let mut choices = CHOICES.to_vec();
        if self.has_removals() {
            choices.retain(|choice| Capability::Remove.is_of(choice.variant));
        }
        let place = |variant: Variant| ORDER.iter().position(|&listed| listed == variant);
        choices.sort_by_key(|choice| place(choice.variant).unwrap_or(ORDER.len()));
        choices
    }

    pub fn has_removals(&self) -> bool {
        self.removal_share > 0.0
    }

    /// How many keys are removed from a filter of `items` keys.
    pub fn removals(&self, items: u64) -> u64 {
        let removals = (self.removal_share * items as f64).round() as u64;
        removals.max(self.has_removals().into())
    }

    /// The nanoseconds that a false positive `rate` adds to the mean lookup.
    pub fn charge(&self, rate: f64) -> f64 {
        let cost = self.cost.map_or(0.0, |cost| cost.as_nanos() as f64);
        // Only a lookup of a non-member can be a false positive.
        (1.0 - self.hits) * rate * cost
    }

    /// The ways of sizing a variant that are worth trying, from the highest rate to the lowest. There is
    /// only one unless the job has a cost.
    pub fn sizings(&self, choice: Choice, load: Load) -> Result<Vec<Sizing>, Error> {
        /// Once false positives cost so few nanoseconds, a lower rate only makes lookups slower.
        const LEAST_CHARGE: f64 = 0.3;
        /// At any higher rate, false positives cost far more than a whole lookup.
        const RATES_TO_TRY: usize = 3;

        let asked = self.sizing(choice, load);
        asked.plan()?;
        let powers_of_ten = (1..=20).map(|digits| 1.0 / 10f64.powi(digits));
        let lower = powers_of_ten
            .filter(|&rate| rate < self.rate && self.charge(rate) >= LEAST_CHARGE)
            .map(|rate| Sizing { rate, ..asked })
            .filter(|sizing| sizing.plan().is_ok());
        let mut sizings = Vec::from_iter(std::iter::once(asked).chain(lower));
        Ok(sizings.split_off(sizings.len().saturating_sub(RATES_TO_TRY)))
    }

    fn sizing(&self, choice: Choice, Load { items, repeats }: Load) -> Sizing {
        let keys = match choice.size {
            Size::Fixed | Size::Window => self.peak.unwrap_or(items).max(items),
            Size::Initial | Size::Hint | Size::Exact => items,
        };
        // At the peak, keys are taken to repeat as often as they do now.
        let repeats = (repeats as f64 * keys as f64 / items as f64).round() as u64;
        let room = choice.room_for(keys, keys.saturating_add(repeats));
        let sizing = Sizing { choice, items: room, rate: self.rate, removals: None };
        if choice.variant == Dual && self.has_removals() {
            // A dual filter never frees the room of a removed key.
            let removals = self.removals(items);
            let items = room.saturating_add(removals);
            return Sizing { items, removals: Some(removals), ..sizing };
        }
        sizing
    }
}

#[cfg(test)]
impl Job {
    pub const EXAMPLE: Self =
        Self { rate: 0.01, hits: 0.1, removal_share: 0.0, cost: None, peak: None };
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rates_to_try_end_where_false_positives_cost_next_to_nothing() {
        for (cost, hits, expected) in [
            (None, 0.1, &[0.01][..]),
            (Some(Duration::from_nanos(50)), 0.1, &[0.01]),
            (Some(Duration::from_micros(1)), 0.1, &[0.01, 1e-3]),
            (Some(Duration::from_micros(500)), 0.1, &[1e-4, 1e-5, 1e-6]),
            (Some(Duration::from_micros(500)), 1.0, &[0.01]),
        ] {
            let job = Job { cost, hits, ..Job::EXAMPLE };
            let sizings = job.sizings(CHOICES[0], Load { items: 1_000, repeats: 0 }).unwrap();
            assert_eq!(Vec::from_iter(sizings.iter().map(|it| it.rate)), expected, "{job:?}");
        }
    }
}
