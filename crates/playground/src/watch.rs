//! A small filter beside the real set, so that each answer can be judged.

use bloomkit::any::AnyFilter;
use bloomkit::prelude::*;
use bloomkit::{CountingFilter, DualFilter, Params, Removal, StandardFilter};
use bloomkit_keys::positions_of;
use bloomkit_units::show_rate;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use crate::Outcome;

/// The value at which a counter sticks.
const FULL: u8 = 15;

/// A filter's shape and all that was done to it. The page keeps this, and it is replayed each time.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Story {
    /// The variant.
    pub kind: Kind,
    /// Its bits or counters. A dual filter has so many in each half.
    pub bits: u64,
    /// The positions of a word.
    pub hashes: u32,
    /// In order.
    pub steps: Vec<(Action, String)>,
}

/// The variants that can be watched.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Standard,
    Counting,
    Dual,
}

/// What is done with a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Add,
    Check,
    Remove,
}

/// A filter, and the truth about it.
pub struct Scene {
    kind: Kind,
    params: Params,
    filter: AnyFilter,
    /// The real set. In a counting filter, a word is here as often as it was added.
    members: Vec<String>,
    /// The words whose removal changed the filter, and whether each was a member.
    removed: Vec<(String, bool)>,
}

/// What came of a step.
struct Verdict {
    /// `true`, `false-positive`, `false-negative`, or for what is no answer, `done` or `harm`.
    kind: &'static str,
    headline: String,
    detail: String,
}

impl Story {
    /// Takes all the steps. Returns the scene, and a verdict on each step.
    fn play(&self) -> Outcome<(Scene, Vec<Verdict>)> {
        if !(8..=256).contains(&self.bits) || !(1..=8).contains(&self.hashes) {
            return Err("choose from 8 to 256 bits, and from 1 to 8 hashes".into());
        }
        let (kind, params) = (self.kind, Params::exact(self.bits, self.hashes)?);
        let filter = match kind {
            Kind::Standard => StandardFilter::new(params)?.into(),
            Kind::Counting => CountingFilter::new(params)?.into(),
            Kind::Dual => DualFilter::new(params, params)?.into(),
        };
        let mut scene = Scene { kind, params, filter, members: Vec::new(), removed: Vec::new() };
        let verdicts = self.steps.iter().map(|(action, word)| match action {
            Action::Add => scene.add(word),
            Action::Check => Ok(scene.check(word)),
            Action::Remove => scene.remove(word),
        });
        let verdicts = verdicts.collect::<Outcome<_>>()?;
        Ok((scene, verdicts))
    }

    /// The scene after the last step.
    pub fn scene(&self) -> Outcome<Scene> {
        Ok(self.play()?.0)
    }

    /// All that the page draws.
    pub fn show(&self) -> Outcome {
        let (scene, verdicts) = self.play()?;
        let steps = self.steps.iter().zip(verdicts).map(|((action, word), verdict)| {
            let Verdict { kind, headline, detail } = verdict;
            let positions = positions_of(scene.params, word);
            json!({ "action": action, "word": word, "positions": positions,
                    "verdict": kind, "headline": headline, "detail": detail })
        });
        let arrays =
            scene.arrays().into_iter().map(|(name, cells)| json!({ "name": name, "cells": cells }));
        let members = distinct(&scene.members).into_iter().map(|word| {
            let times = scene.members.iter().filter(|&member| member == word).count();
            json!({ "word": word, "times": times, "denied": !scene.passes(word) })
        });
        let fill = scene.filter.as_occupancy().map_or(0.0, Occupancy::fill_ratio);
        Ok(json!({
            "steps": Value::from_iter(steps),
            "arrays": Value::from_iter(arrays),
            "members": Value::from_iter(members),
            "fill": show_rate(fill),
            "falsePositives": show_rate(scene.filter.false_positive_rate()),
            "falseNegatives": show_rate(scene.filter.false_negative_rate()),
        }))
    }
}

impl Scene {
    /// What the filter says.
    pub fn passes(&self, word: &str) -> bool {
        self.filter.contains(word)
    }

    /// The truth.
    pub fn has(&self, word: &str) -> bool {
        self.members.iter().any(|member| member == word)
    }

    /// Those of `words` that have one of the positions of `word`.
    pub fn sharing<'a>(&self, word: &str, words: &'a [String]) -> Vec<&'a String> {
        let ours = positions_of(self.params, word);
        let shares =
            |other: &&String| positions_of(self.params, *other).iter().any(|at| ours.contains(at));
        distinct(words).into_iter().filter(shares).collect()
    }

    /// The real set.
    pub fn members(&self) -> &[String] {
        &self.members
    }

    /// The filter's arrays by name, read from its stored form.
    fn arrays(&self) -> Vec<(&'static str, Vec<u8>)> {
        let (stored, size) = (self.filter.to_bytes(), self.filter.size_in_bytes());
        let payload = &stored[stored.len() - 8 - size..][..size];
        let cells = |bytes: &[u8], width: usize| {
            let cell = |at: usize| bytes[at * width / 8] >> (at * width % 8) & ((1 << width) - 1);
            (0..self.params.slots() as usize).map(cell).collect()
        };
        match self.kind {
            Kind::Standard => vec![("Bits", cells(payload, 1))],
            Kind::Counting => vec![("Counters", cells(payload, 4))],
            Kind::Dual => vec![
                ("Additions", cells(payload, 1)),
                ("Deletions", cells(&payload[size / 2..], 1)),
            ],
        }
    }

    fn add(&mut self, word: &str) -> Outcome<Verdict> {
        let is_new = self.filter.as_insert()?.insert(word);
        if self.kind == Kind::Counting || !self.has(word) {
            self.members.push(word.to_owned());
        }
        let detail = match self.kind {
            _ if !self.passes(word) => return Ok(self.check(word)),
            Kind::Counting => "Each of its counters goes up by one, to at most 15.",
            _ if is_new => "Its bits are now set.",
            _ => "All its bits were set already, so nothing changed.",
        };
        Ok(Verdict { kind: "done", headline: format!("Added “{word}”"), detail: detail.into() })
    }

    fn remove(&mut self, word: &str) -> Outcome<Verdict> {
        let outcome = self.filter.as_remove()?.remove(word);
        let place = self.members.iter().position(|member| member == word);
        let was_member = place.map(|place| self.members.remove(place)).is_some();
        if outcome != Removal::Absent {
            self.removed.push((word.to_owned(), was_member));
        }
        let (kind, detail) = match outcome {
            Removal::Absent => ("done", "The filter does not find it, so nothing changed."),
            _ if !was_member => (
                "harm",
                "It was not in the set, but it passed for a member, and took what belongs to others.",
            ),
            Removal::Stuck => (
                "harm",
                "Its counters are stuck at 15. They have lost count, so they never go down.",
            ),
            _ if self.kind == Kind::Dual => {
                ("done", "Its bits are set among the deletions, for good.")
            }
            _ => ("done", "Each of its counters goes down by one."),
        };
        Ok(Verdict { kind, headline: format!("Removed “{word}”"), detail: detail.into() })
    }

    fn check(&self, word: &str) -> Verdict {
        let (kind, answer, detail) = match (self.passes(word), self.has(word)) {
            (true, true) => ("true", "probably present", "It is in the set.".into()),
            (false, false) => ("true", "absent", "It is not in the set.".into()),
            (true, false) => ("false-positive", "probably present", self.explain_passing(word)),
            (false, true) => ("false-negative", "absent", self.explain_denial(word)),
        };
        Verdict { kind, headline: format!("“{word}” is {answer}"), detail }
    }

    fn explain_passing(&self, word: &str) -> String {
        let cells = &self.arrays()[0].1;
        let removed = Vec::from_iter(self.removed.iter().map(|(word, _)| word.clone()));
        let mut positions = positions_of(self.params, word);
        positions.sort_unstable();
        positions.dedup();
        let cause = |at: u64| {
            let has_it = |other: &&String| positions_of(self.params, *other).contains(&at);
            match self.members.iter().chain(&removed).find(has_it) {
                Some(other) if cells[at as usize] < FULL => format!("{at} was set by “{other}”"),
                _ => format!("{at} is stuck at {FULL}"),
            }
        };
        format!("It is not in the set. Position {}.", listed(positions.into_iter().map(cause)))
    }

    fn explain_denial(&self, word: &str) -> String {
        let is_dual = self.kind == Kind::Dual;
        let harmful = self.removed.iter().filter(|(_, was_member)| is_dual || !was_member);
        let harmful = Vec::from_iter(harmful.map(|(word, _)| word.clone()));
        let culprits = listed(self.sharing(word, &harmful).into_iter().map(|it| format!("“{it}”")));
        if !is_dual {
            format!(
                "It is in the set. Removing {culprits}, which was not, took one of its counters to zero."
            )
        } else if harmful.iter().any(|other| other == word) {
            "It was added again, but a deletion is for good: the word cannot come back.".into()
        } else {
            format!("It is in the set. Removing {culprits} set all its bits among the deletions.")
        }
    }
}

fn distinct(words: &[String]) -> Vec<&String> {
    let is_first = |&(at, word): &(usize, &String)| !words[..at].contains(word);
    words.iter().enumerate().filter(is_first).map(|(_, word)| word).collect()
}

/// `a`, `a and b`, or `a, b and c`.
fn listed(items: impl Iterator<Item = String>) -> String {
    let mut items = Vec::from_iter(items);
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
