//! The text above and below the table.

use bloomkit::Variant;
use bloomkit_front::units::{show_count, show_rate};

use super::{Report, WIDTH, show_figure, show_time};
use crate::commands::compare::figures::Row;
use crate::commands::compare::recipe;
use crate::commands::compare::verdict::{MEMORY_ALLOWANCE, Verdict};

/// With fewer keys than this, reading the clock is a noticeable part of the time of a change.
const FEW_KEYS: usize = 2_000;

impl Report<'_> {
    /// Says what the job was.
    pub(super) fn introduction(&self) -> String {
        let (job, workload) = (self.job, self.workload);
        let source = match workload.repeats {
            None => ", generated".to_owned(),
            Some(0) => " from the input".to_owned(),
            Some(repeats) => {
                format!(" from the input, not counting {}", counted(repeats, "repeat"))
            }
        };
        let kind = if workload.keys.are_integers() {
            "64-bit integers".to_owned()
        } else {
            let len = workload.keys.mean_key_len().round() as u64;
            format!("{} on average", counted(len, "byte"))
        };
        let mut sentences = vec![
            format!("{}{source} ({kind}).", counted(workload.items as u64, "key")),
            format!("Each filter is sized for a false positive rate of {}.", show_rate(job.rate)),
            format!("{} of lookups are for members.", show_rate(job.hits)),
        ];
        if job.has_removals() {
            let removals = counted(workload.removals() as u64, "removal");
            sentences.push(format!("There are {removals}, and a new key follows each."));
        }
        if let Some(cost) = job.cost {
            sentences
                .push(format!("A false positive costs {}.", show_time(cost.as_nanos() as f64)));
        }
        wrap("", &sentences.join(" "))
    }

    /// Says what the figures mean, and where they are in doubt.
    pub(super) fn notes(&self) -> String {
        let has = |variant: Variant| self.rows.iter().any(|row| row.variant == variant);
        let mut notes = vec![format!(
            "Times are medians for one key, with hashing, on one thread (SIMD path: {}). Rates were \
             measured on {} non-members.",
            bloomkit::simd_path(),
            show_count(self.rows[0].rate.non_members)
        )];
        let mut note_if =
            |applies: bool, note: &str| notes.extend(applies.then(|| note.to_owned()));
        note_if(
            self.rows.iter().any(|row| row.rate.is_bound()),
            "A rate after < is an upper bound, because too few false positives were seen.",
        );
        note_if(has(Variant::Ribbon), "A ribbon filter's insert time is the time to build it.");
        note_if(
            self.job.has_removals(),
            "The dual filter is sized for every key that is ever inserted or removed. A patch \
             updates a copy of the filter after 1% of the keys have been replaced.",
        );
        note_if(self.workload.items < FEW_KEYS, "With so few keys, the times are only rough.");
        note_if(
            cfg!(debug_assertions),
            "This is a debug build of bloomkit, so its times are not those of a release build.",
        );

        let mut paragraphs = vec![wrap("", &notes.join(" "))];
        for (variant, error) in &self.refused {
            paragraphs.push(wrap("", &format!("The {variant} filter was left out: {error}.")));
        }
        paragraphs.join("\n")
    }

    /// Names the smallest, the fastest and the recommended variant, and gives the rule for the last.
    pub(super) fn conclusions(&self) -> String {
        let Verdict { smallest, fastest, recommended } = Verdict::of(&self.rows, self.job);
        let (best, level) = (fastest[0], &fastest[1..]);
        let (speed, measure) = match self.job.cost {
            Some(_) => ("a lookup in total", "lowest total time"),
            None => ("for a single lookup", "fastest single lookup"),
        };

        let bits = show_figure(smallest.bits_per_key);
        let mut about_smallest = format!("{}, with {bits} bits a key.", smallest.variant);
        let time = show_time(best.total(self.job).median);
        let mut about_fastest = format!("{}, with {time} {speed}.", best.variant);
        let mut about_recommended = format!("{}.{}", recommended.variant, caveat(recommended));

        // Each caveat is given once.
        if smallest.variant != recommended.variant {
            about_smallest += &caveat(smallest);
        }
        if ![smallest.variant, recommended.variant].contains(&best.variant) {
            about_fastest += &caveat(best);
        }
        if !level.is_empty() {
            let names = Vec::from_iter(level.iter().map(|row| row.variant.name()));
            about_fastest += &format!(" It is level with {}, within the noise.", listed(&names));
        }
        let is_mostly_cost = recommended.total(self.job).median > 2.0 * recommended.lookup.median;
        if is_mostly_cost && !recommended.rate.is_bound() {
            about_recommended +=
                " False positives are most of its total time, so try a lower --rate.";
        }

        let rule = format!(
            "Of the variants that accept new keys and have no false negatives, keep those within {} \
             of the smallest in memory. Take the one with the {measure}, or the smallest that is \
             level with it.",
            show_rate(MEMORY_ALLOWANCE)
        );
        [
            wrap("Smallest:    ", &about_smallest),
            wrap("Fastest:     ", &about_fastest),
            wrap("Recommended: ", &about_recommended),
            wrap("The rule:    ", &rule),
        ]
        .join("\n")
    }

    /// Shows how to get the recommended filter.
    pub(super) fn recipe(&self) -> String {
        let variant = Verdict::of(&self.rows, self.job).recommended.variant;
        let code = recipe::rust(variant, self.job, self.workload.items as u64);
        let parts = [
            "To use it from Rust, with the URL of bloomkit's repository:".to_owned(),
            recipe::cargo_add(variant),
            code.replace('\n', "\n    "),
        ];
        parts.join("\n\n    ")
    }
}

/// What a reader must know before choosing this variant. Each sentence starts with a space.
fn caveat(row: &Row) -> String {
    let by_design = match row.variant {
        Variant::Ribbon => " It is built once, and accepts no new keys.",
        Variant::Dual => " It can have false negatives once keys are removed.",
        Variant::Sliding => " It forgets its oldest keys when more come.",
        Variant::Cuckoo => " It must not hold more keys than it is sized for.",
        _ => "",
    };
    match row.false_negatives {
        0 => by_design.to_owned(),
        count => format!("{by_design} It had {} here.", counted(count, "false negative")),
    }
}

/// Such as "1 key" or "2,000 keys".
fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", show_count(count), if count == 1 { "" } else { "s" })
}

/// Such as "a, b and c".
fn listed(names: &[&str]) -> String {
    match names {
        [earlier @ .., last] if !earlier.is_empty() => format!("{} and {last}", earlier.join(", ")),
        _ => names.concat(),
    }
}

/// Breaks `text` into lines that fit, the first after `label` and the others below its end.
fn wrap(label: &str, text: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if label.len() + line.len() + 1 + word.len() <= WIDTH => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(word.to_owned()),
        }
    }
    format!("{label}{}", lines.join(&format!("\n{}", " ".repeat(label.len()))))
}
