//! Watch: a small filter runs beside the real set of words, so that each answer can be judged.
//!
//! [`scene`] runs the filter and records which word did what. [`verdict`] judges each step, with the
//! sentences about single bits and counters that [`cells`] writes.

mod cells;
mod examples;
mod scene;
mod verdict;

use bloomkit::prelude::*;
use bloomkit_front::units::show_rate;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

pub use self::examples::Failure;
use self::scene::Scene;
use self::verdict::Verdict;
use crate::Outcome;

/// A filter's parameters and every step that was taken. The page keeps the story, and it is replayed
/// from the start for each request, so that the same steps can run on another variant or size.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Story {
    /// The variant.
    pub kind: Kind,
    /// The number of bits or counters. A dual filter has this many in each of its two arrays.
    pub bits: u64,
    /// The number of positions that each word has.
    pub hashes: u32,
    /// The steps, in order.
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

/// What a step does with a word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Action {
    Add,
    Check,
    Remove,
}

impl Story {
    /// Returns the scene after the last step.
    fn scene(&self) -> Outcome<Scene> {
        let mut scene = Scene::new(self.kind, self.bits, self.hashes)?;
        for (action, word) in &self.steps {
            scene.take_step(*action, word)?;
        }
        Ok(scene)
    }

    /// Returns everything that the page draws.
    pub fn show(&self) -> Outcome {
        let mut scene = Scene::new(self.kind, self.bits, self.hashes)?;
        let mut verdicts = Vec::new();
        for (action, word) in &self.steps {
            let step = scene.take_step(*action, word)?;
            verdicts.push(Verdict::on(&step, &scene));
        }

        let arrays = scene
            .arrays
            .iter()
            .map(|array| json!({ "name": format!("{}s", array.noun), "cells": array.cells }));
        let members = scene.members().map(|word| {
            json!({ "word": word.text, "times": word.times, "isLost": !scene.reports(&word.text) })
        });
        let fill = scene.filter.as_occupancy().map_or(0.0, Occupancy::fill_ratio);
        Ok(json!({
            "steps": verdicts,
            "arrays": Value::from_iter(arrays),
            "members": Value::from_iter(members),
            "fill": show_rate(fill),
            "falsePositives": show_rate(scene.filter.false_positive_rate()),
            "falseNegatives": show_rate(scene.filter.false_negative_rate()),
        }))
    }
}
