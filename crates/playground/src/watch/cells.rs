//! Sentences about single bits and counters: what they hold, how they changed, and which words did it.

use super::scene::{Array, FULL, Scene, Word};
use crate::prose::{counted, listed, quoted};

/// Why a counter sticks.
pub const STICKING: &str = "A counter holds at most 15. At 15 it may have lost count, so it never \
    goes down again, and no number of removals can empty it.";

impl Array {
    /// Returns those of a word's positions whose value meets a condition.
    pub fn positions_where(&self, word: &Word, condition: impl Fn(u8) -> bool) -> Vec<usize> {
        let mut positions = word.positions();
        positions.retain(|&position| condition(self.cells[position]));
        positions
    }

    /// Starts a sentence, as `Bit 3 is` or `Bits 3 and 5 are`.
    pub fn subject(&self, positions: &[usize], singular: &str, plural: &str) -> String {
        match positions {
            [only] => format!("{} {only} {singular}", self.noun),
            _ => format!("{}s {} {plural}", self.noun, listed(positions)),
        }
    }

    /// Says what a step did to each of a word's cells.
    pub fn changes(&self, word: &Word, before: &[u8]) -> Vec<String> {
        let groups =
            grouped(&word.positions(), |position| (before[position], self.cells[position]));
        let describe = |((old, new), positions): ((u8, u8), Vec<usize>)| {
            if old != new {
                format!("{} from {old} to {new}.", self.subject(&positions, "went", "went"))
            } else if new == FULL {
                format!("{} stuck at 15 and did not change.", self.subject(&positions, "is", "are"))
            } else {
                format!("{} {new} already.", self.subject(&positions, "was", "were"))
            }
        };
        groups.into_iter().map(describe).collect()
    }

    /// Names the word that set each of a word's bits. `by` leads up to the name.
    pub fn setters(&self, word: &Word, words: &[Word], by: &str) -> Vec<String> {
        let groups = grouped(&word.positions(), |position| self.set_by[position]);
        let describe = |(setter, positions): (Option<usize>, Vec<usize>)| {
            let subject = self.subject(&positions, "was", "were");
            Some(format!("{subject} set {by} {}.", quoted(&words[setter?].text)))
        };
        groups.into_iter().filter_map(describe).collect()
    }
}

impl Scene {
    /// Accounts for the whole value of each of these counters, and then explains the unusual entries.
    pub fn account_for(&self, positions: &[usize]) -> Vec<String> {
        let counters = &self.arrays[0];
        let (stuck, working): (Vec<usize>, Vec<usize>) =
            positions.iter().partition(|&&position| counters.cells[position] == FULL);

        let mut sentences = Vec::new();
        for ((value, shares), group) in
            grouped(&working, |at| (counters.cells[at], self.shares(at)))
        {
            if !shares.is_empty() {
                let subject = counters.subject(&group, "holds", "each hold");
                sentences.push(format!("{subject} {value}: {}.", listed(shares)));
            }
        }
        sentences.extend(self.words_at(&working).filter_map(explain_surplus));
        for (history, group) in grouped(&stuck, |position| self.history_of_stuck(position)) {
            let subject = counters.subject(&group, "is", "are");
            sentences.push(format!("{subject} stuck at 15 after {history}."));
        }
        if !stuck.is_empty() {
            sentences.push(STICKING.to_owned());
        }
        sentences
    }

    /// Lists the amounts that add up to a counter that is not stuck, with the losses last.
    fn shares(&self, position: usize) -> Vec<String> {
        let (mut gains, mut losses) = (Vec::new(), Vec::new());
        for word in &self.words {
            let name = quoted(&word.text);
            let own = word.probes_at(position) * word.times;
            let surplus = word.probes_at(position) * word.surplus();
            if own > 0 {
                gains.push(format!("+{own} from {name}"));
            }
            if surplus > 0 {
                gains.push(format!("+{surplus} left over from {name}"));
            }
            if surplus < 0 {
                losses.push(format!("−{} from removing {name}", -surplus));
            }
        }
        gains.extend(losses);
        gains
    }

    /// Says which inserts filled a stuck counter, and how many removals it has ignored since.
    fn history_of_stuck(&self, position: usize) -> String {
        let has_raised_it = |word: &&Word| word.inserts > 0 && word.probes.contains(&position);
        let words = Vec::from_iter(self.words.iter().filter(has_raised_it));
        let inserts = counted(words.iter().map(|word| word.inserts).sum(), "insert");
        let names = listed(words.iter().map(|word| quoted(&word.text)));
        match self.arrays[0].ignored_removals[position] {
            0 => format!("{inserts} of {names}"),
            count => format!("{inserts} of {names}, in spite of {}", counted(count, "removal")),
        }
    }
}

/// Says why the counters disagree with the real set about this word, if they do.
fn explain_surplus(word: &Word) -> Option<String> {
    match word.surplus() {
        0 => None,
        1.. => Some(format!(
            "The filter refused to remove {} because a counter was too low, so its counts were \
             left over.",
            quoted(&word.text)
        )),
        _ => Some(taken_from_others(word)),
    }
}

/// Says what harm the removal of this non-member did to a counting filter.
pub fn taken_from_others(word: &Word) -> String {
    let name = quoted(&word.text);
    format!(
        "Removing {name} when it was not in the real set took counts that belong to other words."
    )
}

/// Gathers the positions that have the same key, so that one sentence can cover them.
fn grouped<K: PartialEq>(positions: &[usize], key_of: impl Fn(usize) -> K) -> Vec<(K, Vec<usize>)> {
    let mut groups: Vec<(K, Vec<usize>)> = Vec::new();
    for &position in positions {
        let key = key_of(position);
        match groups.iter_mut().find(|(other, _)| *other == key) {
            Some((_, group)) => group.push(position),
            None => groups.push((key, vec![position])),
        }
    }
    groups
}
