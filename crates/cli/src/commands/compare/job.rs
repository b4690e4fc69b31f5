//! What the variants are asked to do, and how each is sized for it.

use std::time::Duration;

use bloomkit::{Error, Variant};
use bloomkit_front::plan::Plan;

/// The variants, with the three main ones first.
const VARIANTS: [Variant; 9] = [
    Variant::Standard,
    Variant::Counting,
    Variant::Dual,
    Variant::Blocked,
    Variant::Paged,
    Variant::Cuckoo,
    Variant::Ribbon,
    Variant::Scalable,
    Variant::Sliding,
];

/// Those that can remove keys.
const REMOVERS: [Variant; 3] = [Variant::Counting, Variant::Dual, Variant::Cuckoo];

/// The job, apart from its keys.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// The false positive rate that each variant is sized for.
    pub rate: f64,
    /// The share of lookups that are for members.
    pub hits: f64,
    /// The removals, as a share of the keys that the filter holds at a time.
    pub removal_share: f64,
    /// What one false positive costs.
    pub cost: Option<Duration>,
}

impl Job {
    /// The variants that have the calls which the job needs.
    pub fn variants(&self) -> &'static [Variant] {
        if self.has_removals() { &REMOVERS } else { &VARIANTS }
    }

    pub fn has_removals(&self) -> bool {
        self.removal_share > 0.0
    }

    /// How many keys are removed from a filter of `items` keys.
    pub fn removals(&self, items: u64) -> u64 {
        let removals = (self.removal_share * items as f64).round() as u64;
        removals.max(self.has_removals().into())
    }

    /// Sizes `variant` to hold `items` keys at a time.
    pub fn plan(&self, variant: Variant, items: u64) -> Result<Plan, Error> {
        if variant == Variant::Dual && self.has_removals() {
            // A dual filter never frees the room of a removed key.
            let removals = self.removals(items);
            return Plan::new(variant, items.saturating_add(removals), self.rate, Some(removals));
        }
        Plan::new(variant, items, self.rate, None)
    }

    /// How many non-members it takes to measure the false positive rate.
    pub fn non_members(&self, items: u64) -> u64 {
        /// With so many false positives, the standard error of a rate is 2% of it.
        const WANTED_FALSE_POSITIVES: f64 = 2_500.0;
        /// A large job can afford more than it needs, and so gets a closer figure.
        const PLENTY: u64 = 1_000_000;
        /// More would take too long, so a very low rate is only given a bound.
        const MOST: u64 = 20_000_000;

        let needed = (WANTED_FALSE_POSITIVES / self.rate).round() as u64;
        let affordable = items.saturating_mul(1_000).clamp(PLENTY, MOST);
        needed.clamp(items.min(PLENTY), affordable)
    }
}
