//! Judging a step: what happened, whether the filter was right, and why.

use bloomkit::Removal;
use serde::Serialize;

use super::cells::{STICKING, taken_from_others};
use super::scene::{FULL, Scene, Step, Word};
use super::{Action, Kind};
use crate::prose::{listed, quoted};

const UNCHANGED: &str = "Nothing changed in the filter.";

/// What the page says about one step.
#[derive(Serialize)]
pub struct Verdict {
    judgement: Judgement,
    headline: String,
    /// The sentences that say what happened.
    summary: Vec<String>,
    /// The sentences that trace it to earlier steps, which the page shows as a list.
    causes: Vec<String>,
    /// The position that each hash picks for the word.
    positions: Vec<usize>,
    /// The positions in the first array whose 0 made the filter answer "absent".
    zeros: Vec<usize>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "kebab-case")]
enum Judgement {
    /// The filter's answer is right.
    Correct,
    FalsePositive,
    FalseNegative,
    /// An insert or a removal that calls for no warning.
    Done,
    /// A removal that has left the filter at odds with the real set.
    Harm,
}

/// Writes the verdict on one step.
struct Judge<'a> {
    step: &'a Step,
    scene: &'a Scene,
    word: &'a Word,
    /// The word in quotation marks.
    name: String,
    verdict: Verdict,
}

impl Verdict {
    /// Judges the step that has just led to `scene`.
    pub fn on(step: &Step, scene: &Scene) -> Self {
        let word = &scene.words[step.word];
        let verdict = Self {
            judgement: Judgement::Done,
            headline: String::new(),
            summary: Vec::new(),
            causes: Vec::new(),
            positions: word.probes.clone(),
            zeros: Vec::new(),
        };
        let mut judge = Judge { step, scene, word, name: quoted(&word.text), verdict };
        match step.action {
            Action::Add => judge.insert(),
            Action::Check => judge.check(),
            Action::Remove => judge.removal(),
        }
        judge.verdict
    }
}

impl<'a> Judge<'a> {
    fn say(&mut self, sentence: impl Into<String>) {
        self.verdict.summary.push(sentence.into());
    }

    fn has_changed_cells(&self) -> bool {
        self.scene.arrays.iter().map(|array| &array.cells).ne(&self.step.cells_before)
    }

    fn insert(&mut self) {
        self.verdict.headline = format!("Added {}", self.name);
        self.describe_changes(0);
        if !self.scene.reports(&self.word.text) {
            self.verdict.judgement = Judgement::FalseNegative;
            self.verdict.headline.push_str(", but the filter says it is absent");
            self.explain_absence();
        }
    }

    fn check(&mut self) {
        let is_reported = self.scene.reports(&self.word.text);
        let is_member = self.word.times > 0;
        let answer = if is_reported { "probably present" } else { "absent" };
        self.verdict.headline = format!("The filter says {} is {answer}", self.name);
        self.verdict.judgement = match (is_reported, is_member) {
            (true, false) => Judgement::FalsePositive,
            (false, true) => Judgement::FalseNegative,
            _ => Judgement::Correct,
        };
        self.say(if is_member { "It is in the real set." } else { "It is not in the real set." });
        if is_reported {
            self.explain_presence();
        } else {
            self.explain_absence();
        }
    }

    fn removal(&mut self) {
        self.verdict.headline = if self.has_changed_cells() {
            format!("Removed {}", self.name)
        } else {
            format!("{} was not removed from the filter", self.name)
        };
        let Some(removal) = self.step.removal else {
            return self.say("A standard filter cannot remove words, so this step is skipped.");
        };
        match self.step.times_before {
            0 => self.say("It was not in the real set."),
            1 => self.say("It has left the real set."),
            times => self.say(format!("The real set had {times} copies of it, and has one fewer.")),
        }
        if removal == Removal::Absent {
            self.refused_removal();
        } else {
            self.accepted_removal(removal);
        }
    }

    fn refused_removal(&mut self) {
        if self.scene.reports(&self.word.text) {
            self.say(
                "A check reports it present, but the filter refuses a removal that would take a \
                 counter below 0.",
            );
            self.explain_short_counters();
        } else {
            self.say("The filter refuses to remove a word that it reports absent.");
            self.explain_absence();
        }
        self.say(UNCHANGED);

        if self.scene.kind == Kind::Counting && self.step.times_before > 0 {
            self.verdict.judgement = Judgement::Harm;
            self.verdict.causes = self.scene.account_for(&self.short_counters());
        }
    }

    /// Returns the word's counters that hold less than a removal would subtract.
    fn short_counters(&self) -> Vec<usize> {
        let counters = &self.scene.arrays[0];
        let mut short = self.word.positions();
        short.retain(|&at| i64::from(counters.cells[at]) < self.word.probes_at(at));
        short
    }

    fn explain_short_counters(&mut self) {
        for position in self.short_counters() {
            let value = self.scene.arrays[0].cells[position];
            let probes = self.word.probes_at(position);
            self.say(format!(
                "Counter {position} is only {value}, but {probes} of the word’s hashes pick it, so \
                 the removal would subtract {probes}."
            ));
        }
    }

    fn accepted_removal(&mut self, removal: Removal) {
        let is_dual = self.scene.kind == Kind::Dual;
        let is_of_non_member = self.step.times_before == 0 && self.has_changed_cells();
        if is_of_non_member {
            self.say("It was a false positive, so the filter accepted the removal.");
        }
        self.describe_changes(usize::from(is_dual));
        if self.word.times == 0 && self.scene.reports(&self.word.text) {
            self.say("The filter still reports it present.");
        }
        if removal == Removal::Stuck {
            self.verdict.judgement = Judgement::Harm;
        }

        // A removal that only takes the word's own leftover counts does no harm.
        let takes_from_others = is_of_non_member && self.word.surplus() < 0;
        if is_dual && is_of_non_member {
            self.warn(format!(
                "Deletion bits never go back to 0. So {} can never be added now, and other words \
                 that share these bits are more likely to become false negatives.",
                self.name
            ));
        } else if takes_from_others {
            self.warn(taken_from_others(self.word));
        }
        self.report_losses(is_dual || takes_from_others);
    }

    fn warn(&mut self, harm: String) {
        self.verdict.judgement = Judgement::Harm;
        self.verdict.causes.push(harm);
    }

    /// Names the members that this removal has turned into false negatives, and what is to blame.
    fn report_losses(&mut self, is_to_blame: bool) {
        let lost = self.newly_lost_members();
        let (verb, noun) = match lost.len() {
            0 => return,
            1 => ("is", "a false negative"),
            _ => ("are", "false negatives"),
        };
        let names = listed(lost.iter().map(|word| quoted(&word.text)));
        if is_to_blame {
            return self.warn(format!("This removal has made {names} {noun}."));
        }

        // The removal took only its own counts, so an earlier one has taken those of the lost words.
        let mut emptied = self.scene.arrays[0].positions_where(self.word, |value| value == 0);
        emptied.retain(|position| lost.iter().any(|word| word.probes.contains(position)));
        let culprits = self.scene.words_at(&emptied).filter(|word| word.surplus() < 0);
        let culprits = listed(culprits.map(|word| quoted(&word.text)));
        self.warn(format!(
            "{names} {verb} now {noun}. The cause is not this removal, but the earlier removal of \
             {culprits}."
        ));
        self.verdict.causes.extend(self.scene.account_for(&emptied));
    }

    /// Returns the members that the filter reported present before this step, and no longer does.
    fn newly_lost_members(&self) -> Vec<&'a Word> {
        let words = self.step.reported_before.iter().map(|&index| &self.scene.words[index]);
        words.filter(|word| word.times > 0 && !self.scene.reports(&word.text)).collect()
    }

    /// Says what the step did to the array with this index.
    fn describe_changes(&mut self, index: usize) {
        let array = &self.scene.arrays[index];
        self.verdict.summary.extend(array.changes(self.word, &self.step.cells_before[index]));
        if !self.has_changed_cells() {
            self.say(UNCHANGED);
        }
        if !array.positions_where(self.word, |value| value == FULL).is_empty() {
            self.verdict.causes.push(STICKING.to_owned());
        }
    }

    /// Says why the filter reports the word present, and for a non-member, which words are to blame.
    fn explain_presence(&mut self) {
        let scene = self.scene;
        self.say(match scene.kind {
            Kind::Standard => "All its bits are 1.",
            Kind::Counting => "None of its counters is 0.",
            Kind::Dual => {
                "All its addition bits are 1, and at least one of its deletion bits is 0."
            }
        });
        if self.word.times == 0 {
            self.verdict.causes = match scene.kind {
                Kind::Counting => scene.account_for(&self.word.positions()),
                _ => scene.arrays[0].setters(self.word, &scene.words, "by"),
            };
        }
    }

    /// Says why the filter reports the word absent, and which removals led to that.
    fn explain_absence(&mut self) {
        let scene = self.scene;
        if self.point_to_zeros() {
            // Only a counter can go back to 0 under a member.
            if self.word.times > 0 {
                self.verdict.causes = scene.account_for(&self.verdict.zeros);
            }
        } else if let [_, deletions] = &scene.arrays[..] {
            self.say("All its deletion bits are 1, so the filter treats it as removed.");
            self.verdict.causes = deletions.setters(self.word, &scene.words, "by removing");
            if self.word.removals > 0 {
                let rule = "Deletion bits never go back to 0, so a removed word cannot come back.";
                self.verdict.causes.push(rule.to_owned());
            }
        }
    }

    /// Points to those of the word's cells in the first array that are 0. Returns false if none is.
    fn point_to_zeros(&mut self) -> bool {
        let array = &self.scene.arrays[0];
        let zeros = array.positions_where(self.word, |value| value == 0);
        if zeros.is_empty() {
            return false;
        }
        let subject = array.subject(&zeros, "is", "are");
        self.say(format!("{subject} 0, and a single 0 means “absent”."));
        self.verdict.zeros = zeros;
        true
    }
}
