//! The text that names the best variants, and says how to get the recommended one.

use bloomkit_any::Capability;
use bloomkit_front::plan::Size;
use bloomkit_front::units::{show_list, show_rate};

use super::Report;
use super::words::{counted, show_figure, show_time, wrap};
use crate::commands::compare::figures::Row;
use crate::commands::compare::recipe;
use crate::commands::compare::verdict::{MEMORY_ALLOWANCE, Verdict};

impl Report<'_> {
    /// Names the smallest, the fastest and the recommended variant, and gives the rule for the last.
    pub(super) fn conclusions(&self) -> String {
        let Verdict { smallest, fastest, recommended, in_doubt } =
            Verdict::of(&self.rows, self.job);
        let (best, level) = (fastest[0], &fastest[1..]);
        let speed =
            if self.job.cost.is_some() { "a lookup in total" } else { "for a single lookup" };

        let bits = show_figure(smallest.bits_per_key);
        let mut about_smallest = format!("{}, with {bits} bits a key.", smallest.variant);
        let time = show_time(best.total(self.job).median);
        let mut about_fastest = format!("{}, with {time} {speed}.", best.variant);
        let about_recommended = format!("{}.{}", recommended.variant, self.caveat(recommended));

        // Each caveat is given once.
        if smallest.variant != recommended.variant {
            about_smallest += &self.caveat(smallest);
        }
        if ![smallest.variant, recommended.variant].contains(&best.variant) {
            about_fastest += &self.caveat(best);
        }
        if !level.is_empty() {
            let names = show_list(level.iter().map(|row| row.variant));
            about_fastest += &format!(" It is level with {names}, within the noise.");
        }

        let mut paragraphs = vec![
            wrap("Smallest:    ", &about_smallest),
            wrap("Fastest:     ", &about_fastest),
            wrap("Recommended: ", &about_recommended),
        ];
        paragraphs.extend(self.risk(recommended).map(|risk| wrap("The risk:    ", &risk)));
        paragraphs.push(wrap("The rule:    ", &self.rule()));
        paragraphs.extend(in_doubt.map(|rows| wrap("Too noisy:   ", &self.doubt(rows))));
        paragraphs.join("\n")
    }

    /// What a reader must know before choosing this variant. Each sentence starts with a space.
    fn caveat(&self, row: &Row) -> String {
        let mut caveat = String::from(match row.sizing.choice.size {
            Size::Exact => " It is built once, and accepts no new keys.",
            Size::Window => " It forgets its oldest keys when more come.",
            Size::Fixed | Size::Initial | Size::Hint => "",
        });
        if Capability::FalseNegatives.is_of(row.variant) {
            caveat += " It can have false negatives once keys are removed.";
        }
        if row.false_negatives > 0 {
            caveat += &format!(" It had {} here.", counted(row.false_negatives, "false negative"));
        }
        if row.misses_the_rate(self.job) {
            caveat += " Its false positive rate here was far above the one asked for.";
        }
        caveat
    }

    /// What happens if a filter of a fixed size gets too many keys, and how to avoid that.
    fn risk(&self, row: &Row) -> Option<String> {
        let plan = row.sizing.plan().ok().filter(|_| row.sizing.choice.size == Size::Fixed)?;
        let (room, remedy) = match self.job.peak {
            Some(_) => (
                "has no room beyond the peak",
                "If you are not sure of the peak, give a higher one",
            ),
            None => ("has no room for more keys", "If the set can grow, give --peak"),
        };
        let mut risk = format!(
            "Its size is fixed, and it {room}. With twice as many, its false positive rate would be \
             {}. {remedy}",
            show_rate(plan.rate_at(plan.items.saturating_mul(2)))
        );
        let growing = self.rows.iter().filter(|row| row.sizing.choice.size.grows());
        let names = Vec::from_iter(growing.map(|row| row.variant.name()));
        if !names.is_empty() {
            risk += &format!(", or take the {} filter, which grows", names.join(" or the "));
        }
        Some(risk + ".")
    }

    fn rule(&self) -> String {
        let candidates =
            "Of the variants that accept new keys, have no false negatives and keep the rate";
        let choice = match self.job.cost {
            Some(_) => "take the one with the lowest total time".to_owned(),
            None => format!(
                "keep those within {} of the smallest in memory. Take the one with the fastest single \
                 lookup",
                show_rate(MEMORY_ALLOWANCE)
            ),
        };
        format!("{candidates}, {choice}, or the smallest that is level with it.")
    }

    fn doubt(&self, [best, rival]: [&Row; 2]) -> String {
        let [faster, slower] = [best, rival].map(|row| show_time(row.total(self.job).median));
        let remedy = if best.lookup.overlaps(rival.lookup) {
            "Run it again while the machine is idle."
        } else {
            "It saw too few false positives; a job with more keys looks up more non-members."
        };
        format!(
            "This run cannot rank {} ({faster}) and {} ({slower}), so the advice may be wrong. {remedy}",
            best.variant, rival.variant
        )
    }

    /// Shows how to get the recommended filter.
    pub(super) fn recipe(&self) -> String {
        let recommended = Verdict::of(&self.rows, self.job).recommended;
        let parts = [
            "To use it from Rust, with the URL of bloomkit's repository:".to_owned(),
            recipe::cargo_add(recommended.variant),
            recipe::rust(recommended.sizing).replace('\n', "\n    "),
        ];
        parts.join("\n\n    ")
    }
}
