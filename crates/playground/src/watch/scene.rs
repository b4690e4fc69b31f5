//! The library's filter, and the record of words that the filter itself does not keep.

use bloomkit::any::AnyFilter;
use bloomkit::prelude::*;
use bloomkit::{CountingFilter, DualFilter, Params, Removal, StandardFilter};
use bloomkit_keys::positions_of;

use super::{Action, Kind};
use crate::Outcome;

/// The value at which a counter sticks.
pub const FULL: u8 = 15;

/// A filter, and the truth about it.
pub struct Scene {
    /// The variant.
    pub kind: Kind,
    params: Params,
    /// The filter, which gives every answer.
    pub filter: AnyFilter,
    /// The filter's one array, or a dual filter's additions and then its deletions.
    pub arrays: Vec<Array>,
    /// Every word that a step has named.
    pub words: Vec<Word>,
}

/// One array of bits or counters.
pub struct Array {
    /// What one cell is called at the start of a sentence.
    pub noun: &'static str,
    /// The values, as they were read from the filter after the last step.
    pub cells: Vec<u8>,
    /// For each cell, the index of the word that last raised it from 0.
    pub set_by: Vec<Option<usize>>,
    /// For each cell, the number of removals that left it alone because it was stuck.
    pub ignored_removals: Vec<u64>,
}

/// What has happened to one word.
#[derive(Default)]
pub struct Word {
    /// The word itself.
    pub text: String,
    /// The position that each hash picks. Two hashes can pick the same one.
    pub probes: Vec<usize>,
    /// How often the real set has it. Only beside a counting filter can this be more than 1.
    pub times: i64,
    /// How often it was added.
    pub inserts: u64,
    /// How many of its removals the filter accepted.
    pub removals: u64,
}

/// A step that has just been taken, with what was true before it.
pub struct Step {
    /// What was done.
    pub action: Action,
    /// The index of the word.
    pub word: usize,
    /// How often the real set had the word.
    pub times_before: i64,
    /// The cells of each array.
    pub cells_before: Vec<Vec<u8>>,
    /// The indexes of the members that were reported present. Only a removal records them.
    pub reported_before: Vec<usize>,
    /// What the filter returned, if it was asked to remove the word.
    pub removal: Option<Removal>,
}

impl Word {
    /// Returns its distinct positions in rising order.
    pub fn positions(&self) -> Vec<usize> {
        let mut positions = self.probes.clone();
        positions.sort_unstable();
        positions.dedup();
        positions
    }

    /// Returns how many of its hashes pick this position.
    pub fn probes_at(&self, position: usize) -> i64 {
        self.probes.iter().filter(|&&probe| probe == position).count() as i64
    }

    /// Returns how many more copies of it a counting filter holds than the real set does.
    ///
    /// The number rises when the filter refuses to remove a member, and falls when the filter
    /// removes a non-member. A counter that is not stuck is the sum, over all words, of
    /// `probes_at × (times + surplus)`.
    pub fn surplus(&self) -> i64 {
        self.inserts as i64 - self.removals as i64 - self.times
    }
}

impl Scene {
    /// Starts with an empty filter and an empty set.
    pub fn new(kind: Kind, bits: u64, hashes: u32) -> Outcome<Self> {
        if !(8..=256).contains(&bits) || !(1..=8).contains(&hashes) {
            return Err("Choose from 8 to 256 bits, and from 1 to 8 hashes.".into());
        }
        let params = Params::exact(bits, hashes)?;
        let (filter, nouns): (AnyFilter, &[&str]) = match kind {
            Kind::Standard => (StandardFilter::new(params)?.into(), &["Bit"]),
            Kind::Counting => (CountingFilter::new(params)?.into(), &["Counter"]),
            Kind::Dual => {
                (DualFilter::new(params, params)?.into(), &["Addition bit", "Deletion bit"])
            }
        };
        let len = bits as usize;
        let arrays = nouns.iter().map(|noun| Array {
            noun,
            cells: vec![0; len],
            set_by: vec![None; len],
            ignored_removals: vec![0; len],
        });
        Ok(Self { kind, params, filter, arrays: arrays.collect(), words: Vec::new() })
    }

    /// Returns whether the filter reports the word present.
    pub fn reports(&self, word: &str) -> bool {
        self.filter.contains(word)
    }

    /// Returns the real set.
    pub fn members(&self) -> impl Iterator<Item = &Word> {
        self.words.iter().filter(|word| word.times > 0)
    }

    /// Returns the words that have any of these positions.
    pub fn words_at(&self, positions: &[usize]) -> impl Iterator<Item = &Word> {
        self.words.iter().filter(|word| word.probes.iter().any(|at| positions.contains(at)))
    }

    /// Returns the position that each hash picks for a word.
    pub fn probes_of(&self, word: &str) -> Vec<usize> {
        positions_of(self.params, word).into_iter().map(|position| position as usize).collect()
    }

    /// Applies one step to the filter and to the real set.
    pub fn take_step(&mut self, action: Action, text: &str) -> Outcome<Step> {
        let index = self.index_of(text);
        let mut step = Step {
            action,
            word: index,
            times_before: self.words[index].times,
            cells_before: self.arrays.iter().map(|array| array.cells.clone()).collect(),
            reported_before: Vec::new(),
            removal: None,
        };
        match action {
            Action::Add => self.add(index)?,
            // The story keeps the step, so that it applies again under another variant.
            Action::Remove if self.kind == Kind::Standard => {}
            Action::Remove => {
                step.reported_before = self.reported_members();
                step.removal = Some(self.remove(index)?);
            }
            Action::Check => {}
        }
        self.read_cells(index);
        Ok(step)
    }

    fn index_of(&mut self, text: &str) -> usize {
        if let Some(index) = self.words.iter().position(|word| word.text == text) {
            return index;
        }
        let probes = self.probes_of(text);
        self.words.push(Word { text: text.to_owned(), probes, ..Word::default() });
        self.words.len() - 1
    }

    fn reported_members(&self) -> Vec<usize> {
        let is_reported = |word: &Word| word.times > 0 && self.reports(&word.text);
        (0..self.words.len()).filter(|&index| is_reported(&self.words[index])).collect()
    }

    fn add(&mut self, index: usize) -> Outcome<()> {
        let word = &mut self.words[index];
        self.filter.as_insert()?.insert(&word.text);
        word.inserts += 1;
        word.times = if self.kind == Kind::Counting { word.times + 1 } else { 1 };
        Ok(())
    }

    /// The real set loses the word even if the filter refuses the removal.
    fn remove(&mut self, index: usize) -> Outcome<Removal> {
        let word = &mut self.words[index];
        let removal = self.filter.as_remove()?.remove(&word.text);
        word.times = (word.times - 1).max(0);
        if removal != Removal::Absent {
            word.removals += 1;
        }
        if removal == Removal::Stuck {
            let counters = &mut self.arrays[0];
            for position in word.positions() {
                if counters.cells[position] == FULL {
                    counters.ignored_removals[position] += 1;
                }
            }
        }
        Ok(removal)
    }

    /// Reads the arrays from the filter's stored form, and credits each new cell to this word.
    fn read_cells(&mut self, word: usize) {
        const CHECKSUM_LEN: usize = 8;
        let stored = self.filter.to_bytes();
        let payload_len = self.filter.size_in_bytes();
        let payload = &stored[stored.len() - CHECKSUM_LEN - payload_len..][..payload_len];
        let width = if self.kind == Kind::Counting { 4 } else { 1 };
        let mask = (1 << width) - 1;

        let pieces = payload.chunks(payload_len / self.arrays.len());
        for (array, bytes) in self.arrays.iter_mut().zip(pieces) {
            for (position, cell) in array.cells.iter_mut().enumerate() {
                let first_bit = position * width;
                let value = (bytes[first_bit / 8] >> (first_bit % 8)) & mask;
                if *cell == 0 && value > 0 {
                    array.set_by[position] = Some(word);
                }
                *cell = value;
            }
        }
    }
}
