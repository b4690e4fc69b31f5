// Over random sequences of steps, every sentence of Watch must agree with the filter's real cells.

import assert from "node:assert/strict";
import { pageTest } from "./browser.js";
import { CLAIMS, hasChanged, newlyLost } from "./claims.js";
import { Model } from "./model.js";

const SEQUENCES = 50;
const MOVES = 50;
const KINDS = ["standard", "counting", "dual"];
const WORDS = "apple cat heron lemur zebra otter finch moth wren ibis newt yak".split(" ");
const HARM = /false negative|belong to other words|counts were left over|never goes down again/;

/** Returns a seeded function that picks one of some items. */
function picker(seed) {
  let state = seed;
  return (items) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}

/** Invents a sequence. Small filters and runs of one step make every kind of failure common. */
function invent(pick) {
  const words = WORDS.slice(0, pick([1, 3, 6, 12, 12]));
  const moves = [["choose", pick(["counting", "counting", "dual", "standard"])]];
  while (moves.length < MOVES) {
    const action = pick(["add", "add", "add", "remove", "remove", "remove", "check", "check"]);
    const times = action === "check" ? 1 : pick([...Array(24).fill(1), 2, 3, 16]);
    moves.push(...Array(times).fill([action, pick(words)]));
    if (pick([...Array(15).fill(false), true])) {
      moves.push(["choose", pick(KINDS)]);
    }
  }
  for (const action of ["check", "remove"]) {
    moves.push(...WORDS.map((word) => [action, word]));
  }
  return { bits: pick([8, 8, 8, 11, 16, 40, 65]), hashes: pick([1, 2, 3, 3, 5, 8]), moves };
}

/** Runs in the browser: works the controls, and returns what the page shows after each move. */
function play({ bits, hashes, moves }) {
  const find = (selector) => document.querySelector(selector);
  const texts = (selector, within = document) =>
    Array.from(within.querySelectorAll(selector), (it) => it.textContent);
  // Laying the page out after each move would take most of the time.
  document.body.hidden = true;
  find("#clear").click();
  for (const [id, value] of Object.entries({ bits, hashes })) {
    find(`#${id}`).value = value;
    find(`#${id}`).dispatchEvent(new Event("change"));
  }
  return moves.map(([action, value]) => {
    const button = find(`#watch [value=${action === "choose" ? value : action}]`);
    if (button.disabled) {
      return null;
    }
    find("#word").value = value;
    button.click();
    return {
      sentences: texts("#verdict strong, #verdict span, #verdict li"),
      judgement: find("#verdict").dataset.kind,
      probes: texts("#positions").flatMap((text) => text.match(/\d+/g).map(Number)),
      arrays: Array.from(document.querySelectorAll(".cells"), (it) => texts("b", it).map(Number)),
      decisive: texts(".decisive small").map(Number),
      members: texts("#members button"),
      fill: Number.parseFloat(find("#gauges b").textContent),
      logged: texts("#log li:last-child")[0],
    };
  });
}

/** Checks that each sentence is a known claim and is true. Returns the claims. */
function checkSentences(model, shown) {
  return shown.sentences.map((sentence) => {
    const claim = CLAIMS.find(({ pattern }) => pattern.test(sentence));
    assert.ok(claim, `no check is known for: ${sentence}`);
    claim.check(model, model.history.at(-1), ...sentence.match(claim.pattern).slice(1));
    return claim;
  });
}

function checkDrawing(model, shown) {
  assert.deepEqual(shown.arrays, model.arrays);
  const chips = model.members().map((word) => {
    const times = model.timesOf(word) > 1 ? ` ×${model.timesOf(word)}` : "";
    return `${word}${times}${model.reports(word) ? "" : " ✗ reported absent"}`;
  });
  assert.deepEqual(new Set(shown.members), new Set(chips));
  const [cells] = model.arrays;
  const fill = (100 * cells.filter((value) => value > 0).length) / cells.length;
  assert.ok(Math.abs(shown.fill - fill) <= 0.051, `the fill is ${fill}`);
  assert.ok(shown.logged.startsWith(shown.sentences[0]), "the log repeats the headline");
}

/** Checks that the answer is judged rightly, and that the explanation leaves out no cause. */
function checkCompleteness(model, shown) {
  const step = model.history.at(-1);
  const { action, word } = step;
  const positions = model.positions(word);
  const named = (pattern) => {
    const subjects = shown.sentences.filter((it) => pattern.test(it));
    const lists = subjects.map((it) => it.match(/\d+(?:(?:,| and) \d+)*/)[0]);
    return new Set(lists.flatMap((list) => list.match(/\d+/g).map(Number)));
  };
  const CAUSE = /set by|holds? \d+:|stuck at 15 after/;

  if (action !== "check") {
    if (hasChanged(step)) {
      assert.deepEqual(named(/went from|already|did not change/), new Set(positions));
    }
    if (newlyLost(model, step).length > 0) {
      assert.equal(shown.judgement, "harm");
      assert.match(shown.sentences.join(" "), /This removal has made|The cause is not/);
    }
    if (shown.judgement === "harm") {
      assert.match(shown.sentences.join(" "), HARM, "a warning must say what the harm is");
    }
    return;
  }

  const zeros = positions.filter((at) => model.arrays[0][at] === 0);
  assert.deepEqual(named(/a single 0/), new Set(zeros));
  assert.deepEqual(shown.decisive, zeros);
  const isMember = model.timesOf(word) > 0;
  if (model.reports(word) === isMember) {
    assert.equal(shown.judgement, "correct");
  } else {
    assert.equal(shown.judgement, isMember ? "false-negative" : "false-positive");
    assert.deepEqual(named(CAUSE), new Set(zeros.length > 0 ? zeros : positions));
  }
}

/** Checks a whole sequence against the model. Returns the claims that the page made. */
function checkSequence({ bits, hashes, moves }, screens) {
  const probes = new Map();
  const claims = [];
  let model = new Model("standard", bits, probes);
  for (const [index, [action, value]] of moves.entries()) {
    const shown = screens[index];
    if (action === "choose") {
      const { history } = model;
      model = new Model(value, bits, probes);
      for (const step of history) {
        model.take(step.action, step.word);
      }
    } else if (shown) {
      probes.set(value, probes.get(value) ?? shown.probes);
      model.take(action, value);
    }
    if (!shown || model.history.length === 0) {
      continue;
    }
    try {
      checkDrawing(model, shown);
      claims.push(...checkSentences(model, shown));
      checkCompleteness(model, shown);
    } catch (cause) {
      const steps = moves.slice(0, index + 1).join("; ");
      const said = shown.sentences.join(" | ");
      throw new Error(`${bits} bits, ${hashes} hashes; ${steps}: ${said}`, { cause });
    }
  }
  return claims;
}

pageTest("every explanation agrees with the filter's cells, over random steps", async (page) => {
  const pick = picker(1);
  const unseen = new Set(CLAIMS);
  for (let done = 0; done < SEQUENCES; done += 1) {
    const sequence = invent(pick);
    for (const claim of checkSequence(sequence, await page.evaluate(play, sequence))) {
      unseen.delete(claim);
    }
  }
  const patterns = Array.from(unseen, (claim) => claim.pattern.source);
  assert.deepEqual(patterns, [], "the sequences must reach every sentence");
});
