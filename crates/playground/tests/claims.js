// Every sentence that Watch can say about a step, with the check that makes it true.
//
// A check takes the model, its last step, and the groups of the sentence's pattern.

import assert from "node:assert/strict";
import { count } from "./model.js";

const { equal, deepEqual, ok } = assert;

const CELLS = String.raw`((?:Bit|Counter|Addition bit|Deletion bit)s? \d+(?:(?:,| and) \d+)*)`;
const NOUNS = {
  standard: ["Bit"],
  counting: ["Counter"],
  dual: ["Addition bit", "Deletion bit"],
};

const wordsIn = (text) => Array.from(text.matchAll(/“(.+?)”/g), ([, word]) => word);

export const hasChanged = (step) => String(step.before) !== String(step.after);

/** Makes a claim about the cells that a sentence starts with, which must all be the word's own. */
function aboutCells(rest, check) {
  const checkEach = (model, step, subject, ...groups) => {
    const array = NOUNS[model.kind].findIndex((noun) => subject.startsWith(noun));
    ok(array >= 0, "the filter has no such cells");
    for (const at of subject.match(/\d+/g).map(Number)) {
      ok(model.positions(step.word).includes(at), `${at} is not one of the word's positions`);
      const cell = { array, at, old: step.before[array][at], value: step.after[array][at] };
      check(model, cell, ...groups);
    }
  };
  return [`${CELLS} ${rest}`, checkEach];
}

function checkSetter(model, { array, at }, removing, word) {
  const setter = model.history.find((step) => step.after[array][at] === 1);
  deepEqual([setter.action, setter.word], [removing ? "remove" : "add", word]);
}

function checkShares(model, { at, value }, said, shares) {
  equal(Number(said), value);
  let sum = 0;
  const share = /([+−])(\d+) (from|left over from|from removing) “(.+?)”/g;
  for (const [, sign, digits, source, word] of shares.matchAll(share)) {
    const amount = sign === "+" ? Number(digits) : -Number(digits);
    const copies = source === "from" ? model.timesOf(word) : model.leftovers(word);
    equal(amount, copies * count(model.probes.get(word), at));
    equal(amount < 0, source === "from removing");
    sum += amount;
  }
  equal(sum, value);
}

function checkStuck(model, { at, value }, inserts, names, removals = 0) {
  equal(value, 15);
  const adds = model.stepsAt("add", at);
  equal(Number(inserts), adds.length);
  deepEqual(new Set(wordsIn(names)), new Set(adds.map((step) => step.word)));
  const ignored = model
    .stepsAt("remove", at)
    .filter((it) => it.isAccepted && it.before[0][at] === 15);
  equal(Number(removals), ignored.length);
}

/** The members that the last step has turned into false negatives. */
export function newlyLost(model, step) {
  return step.reportedBefore.filter((word) => model.timesOf(word) > 0 && !model.reports(word));
}

/** Whether the last step took counts that the filter did not hold for its word. */
const isWrongRemoval = (model, step) => step.timesBefore === 0 && model.leftovers(step.word) < 0;

/** The words that are blamed must be those whose wrong removals took from the lost words' zeros. */
function checkEarlierBlame(model, step, names, blamed) {
  const lost = newlyLost(model, step);
  deepEqual(new Set(wordsIn(names)), new Set(lost));
  ok(model.kind === "counting" && !isWrongRemoval(model, step), "this removal is to blame");

  const zeros = lost
    .flatMap((word) => model.positions(word))
    .filter((at) => step.after[0][at] === 0);
  const removed = zeros.flatMap((at) => model.stepsAt("remove", at)).map((it) => it.word);
  const culprits = removed.filter((word) => model.leftovers(word) < 0);
  deepEqual(new Set(wordsIn(blamed)), new Set(culprits));
}

const HEADLINES = [
  [
    "Added “(.+)”",
    (model, step, word) => deepEqual([word, model.reports(word)], [step.word, true]),
  ],
  [
    "Added “(.+)”, but the filter says it is absent",
    (model, step, word) => deepEqual([word, model.reports(word)], [step.word, false]),
  ],
  ["Removed “(.+)”", (_, step, word) => deepEqual([word, hasChanged(step)], [step.word, true])],
  [
    "“(.+)” was not removed from the filter",
    (_, step, word) => deepEqual([word, hasChanged(step)], [step.word, false]),
  ],
  [
    "The filter says “(.+)” is (absent|probably present)",
    (model, step, word, answer) =>
      deepEqual([word, answer !== "absent"], [step.word, model.reports(step.word)]),
  ],
];

const ABOUT_THE_SET = [
  ["It is in the real set.", (model, { word }) => ok(model.timesOf(word) > 0)],
  ["It is not in the real set.", (model, { word }) => equal(model.timesOf(word), 0)],
  ["It was not in the real set.", (_, step) => equal(step.timesBefore, 0)],
  [
    "It has left the real set.",
    (model, step) => deepEqual([step.timesBefore, model.timesOf(step.word)], [1, 0]),
  ],
  [
    String.raw`The real set had (\d+) copies of it, and has one fewer.`,
    (model, step, had) => deepEqual([step.timesBefore, model.timesOf(step.word)], [+had, had - 1]),
  ],
];

const ABOUT_CELLS = [
  aboutCells(String.raw`went from (\d+) to (\d+).`, (_, cell, old, value) =>
    deepEqual([cell.old, cell.value], [Number(old), Number(value)]),
  ),
  aboutCells("(?:was|were) 1 already.", (_, cell) => deepEqual([cell.old, cell.value], [1, 1])),
  aboutCells("(?:is|are) stuck at 15 and did not change.", (_, cell) =>
    deepEqual([cell.old, cell.value], [15, 15]),
  ),
  aboutCells("(?:is|are) 0, and a single 0 means “absent”.", (_, cell) =>
    deepEqual([cell.array, cell.value], [0, 0]),
  ),
  aboutCells("(?:was|were) set by (removing )?“(.+)”.", checkSetter),
  aboutCells(String.raw`(?:holds|each hold) (\d+): (.+).`, checkShares),
  aboutCells(
    String.raw`(?:is|are) stuck at 15 after (\d+) inserts? of (.+”)(?:, in spite of (\d+) removals?)?.`,
    checkStuck,
  ),
  [
    String.raw`Counter (\d+) is only (\d+), but (\d+) of the word’s hashes pick it, so the removal would subtract \3.`,
    (model, { word }, at, value, probes) => {
      equal(model.arrays[0][at], Number(value));
      equal(count(model.probes.get(word), Number(at)), Number(probes));
      ok(Number(value) < Number(probes));
    },
  ],
  ["All its bits are 1.", (model, { word }) => ok(model.isAllSet(0, word))],
  ["None of its counters is 0.", (model, { word }) => ok(model.isAllSet(0, word))],
  [
    "All its addition bits are 1, and at least one of its deletion bits is 0.",
    (model, { word }) =>
      deepEqual([model.isAllSet(0, word), model.isAllSet(1, word)], [true, false]),
  ],
  [
    "All its deletion bits are 1, so the filter treats it as removed.",
    (model, { word }) => ok(model.isAllSet(1, word)),
  ],
  ["Nothing changed in the filter.", (_, step) => ok(!hasChanged(step))],
  [
    "A counter holds at most 15. At 15 it may have lost count, .+",
    (model, { word }) => ok(model.positions(word).some((at) => model.arrays[0][at] === 15)),
  ],
];

const ABOUT_REMOVALS = [
  [
    "A standard filter cannot remove words, so this step is skipped.",
    (model) => equal(model.kind, "standard"),
  ],
  [
    "The filter refuses to remove a word that it reports absent.",
    (model, step) => deepEqual([step.isAccepted, model.reports(step.word)], [false, false]),
  ],
  [
    "A check reports it present, but the filter refuses a removal that would take a counter below 0.",
    (model, step) => deepEqual([step.isAccepted, model.reports(step.word)], [false, true]),
  ],
  [
    "It was a false positive, so the filter accepted the removal.",
    (_, step) => deepEqual([step.timesBefore, step.isAccepted], [0, true]),
  ],
  ["The filter still reports it present.", (model, { word }) => ok(model.reports(word))],
  [
    "The filter refused to remove “(.+)” because a counter was too low, so its counts were left over.",
    (model, _, word) => ok(model.leftovers(word) > 0),
  ],
  [
    "Removing “(.+)” when it was not in the real set took counts that belong to other words.",
    (model, _, word) => ok(model.leftovers(word) < 0),
  ],
  [
    "This removal has made (.+) (?:a false negative|false negatives).",
    (model, step, names) => {
      deepEqual(new Set(wordsIn(names)), new Set(newlyLost(model, step)));
      ok(model.kind === "dual" || isWrongRemoval(model, step), "this removal is not to blame");
    },
  ],
  [
    "(.+) (?:is now a false negative|are now false negatives). The cause is not this removal, but the earlier removal of (.+).",
    checkEarlierBlame,
  ],
  [
    "Deletion bits never go back to 0. So “(.+)” can never be added now, and other words .+",
    (model, step, word) => {
      deepEqual([model.kind, word, step.timesBefore], ["dual", step.word, 0]);
      ok(model.isAllSet(1, word));
    },
  ],
  [
    "Deletion bits never go back to 0, so a removed word cannot come back.",
    (model, { word }) => ok(model.history.some((it) => it.word === word && it.isAccepted)),
  ],
];

export const CLAIMS = [...HEADLINES, ...ABOUT_THE_SET, ...ABOUT_CELLS, ...ABOUT_REMOVALS].map(
  ([pattern, check]) => ({ pattern: new RegExp(`^${pattern}$`), check }),
);
