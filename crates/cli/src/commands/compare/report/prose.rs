//! The text that describes the job and the table.

use bloomkit::Variant;
use bloomkit_front::units::{show_count, show_list, show_rate};

use super::Report;
use super::words::{counted, show_time, wrap};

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
                format!(" from the input, with {}", counted(repeats, "repeat"))
            }
        };
        let kind = if workload.keys.are_integers() {
            "64-bit integers".to_owned()
        } else {
            let len = workload.keys.mean_key_len().round() as u64;
            format!("{} on average", counted(len, "byte"))
        };
        let mut rate = show_rate(job.rate);
        if job.cost.is_some() {
            rate += ", or a lower one if that makes its total time shorter";
        }
        let mut sentences = vec![
            format!("{}{source} ({kind}).", counted(workload.items as u64, "key")),
            format!("Each filter is sized for a false positive rate of {rate}."),
            format!("{} of lookups are for members.", show_rate(job.hits)),
        ];
        if let Some(peak) = job.peak {
            sentences.push(format!("The set may reach {}.", counted(peak, "key")));
        }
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
        note_if(self.workload.load().repeats > 0, &self.about_repeats());
        note_if(self.job.peak.is_some(), &self.about_peak());
        note_if(self.job.cost.is_some(), &self.about_rates());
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

    fn about_repeats(&self) -> String {
        let choices = self.rows.iter().map(|row| row.sizing.choice);
        let needy = choices.filter(|choice| choice.room_for(1, 2) > 1).map(|choice| choice.variant);
        let mut note = "Every repeat was inserted, but not timed.".to_owned();
        if needy.clone().next().is_some() {
            note +=
                &format!(" Repeats take room in {}, which the sizes allow for.", filters(needy));
        }
        note
    }

    fn about_peak(&self) -> String {
        let growing = self.rows.iter().filter(|row| row.sizing.choice.size.grows());
        let mut note = "Each filter of a fixed size has room for the peak.".to_owned();
        if growing.clone().next().is_some() {
            let names = filters(growing.map(|row| row.variant));
            note += &format!(" The figures of {names} are for the present number of keys.");
        }
        note
    }

    /// Says which rate each variant was sized for.
    fn about_rates(&self) -> String {
        let mut sizings = Vec::from_iter(self.rows.iter().map(|row| row.sizing));
        sizings.sort_by(|one, other| other.rate.total_cmp(&one.rate));
        let groups = sizings.chunk_by(|one, other| one.rate == other.rate).map(|group| {
            let names = show_list(group.iter().map(|sizing| sizing.choice.variant));
            format!("{} for {names}", show_rate(group[0].rate))
        });
        format!("The best rate to size for was {}.", Vec::from_iter(groups).join("; "))
    }
}

/// Such as "the cuckoo filter" or "the cuckoo and sliding filters".
fn filters(variants: impl Iterator<Item = Variant> + Clone) -> String {
    let ending = if variants.clone().count() == 1 { "" } else { "s" };
    format!("the {} filter{ending}", show_list(variants))
}
