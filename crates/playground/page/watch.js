// The controls of Watch, where words go into a small filter and each answer is judged.

import { byId, choose, holdingStill, input, isInSight, make, reporting, reveal } from "./dom.js";
import { askLibrary } from "./library.js";
import { drawScene } from "./scene.js";

/** @typedef {{kind: string, bits: number, hashes: number, steps: [string, string][]}} Story */

const PARAMETERS = /** @type {const} */ (["bits", "hashes"]);
const MOST_WORDS_NAMED = 3;

/**
 * The filter's parameters and every step so far.
 * @type {Story}
 */
let story = { kind: "standard", bits: 40, hashes: 3, steps: [] };

/** How many of the story's first steps belong to an example. The rest are the user's. */
let exampleSteps = 0;

/**
 * The user's stories that were replaced, with the latest last.
 * @type {{story: Story, exampleSteps: number}[]}
 */
const setAside = [];

/**
 * Runs a story and draws the result, without adopting it.
 * @param {Story} shown
 */
function preview(shown) {
  drawScene(askLibrary("watch", shown), shown.kind);
}

/**
 * Adopts a story. Every control is set from it, so the controls show the filter that runs.
 * @param {Story} next
 */
function tell(next) {
  preview(next);
  story = next;

  choose("kind", story.kind);
  for (const name of PARAMETERS) {
    input(`#${name}`).valueAsNumber = story[name];
  }
  byId("bits-name").textContent = story.kind === "counting" ? "Counters" : "Bits";
  for (const line of byId("how").querySelectorAll("[data-kind]")) {
    line.toggleAttribute("hidden", line.getAttribute("data-kind") !== story.kind);
  }

  const canRemove = story.kind !== "standard";
  input("#remove").disabled = !canRemove;
  input("#remove").title = canRemove ? "" : "A standard filter cannot remove words";
  byId("skipped").hidden = canRemove || !story.steps.some(([action]) => action === "remove");
  drawSetAside();
}

/** Returns the story with the numbers in the fields. A number that is out of range is left out. */
function withTypedParameters() {
  const typed = { ...story };
  for (const name of PARAMETERS) {
    const field = input(`#${name}`);
    if (field.validity.valid) {
      typed[name] = field.valueAsNumber;
    }
  }
  return typed;
}

/**
 * Follows a number while it is typed. It is adopted only when the user leaves the field, so that
 * typing 1000 does not leave a filter of 100 bits behind.
 * @param {"bits" | "hashes"} name
 */
function previewParameter(name) {
  preview(withTypedParameters());
  const { validity, min, max } = input(`#${name}`);
  if (!validity.valid) {
    const noun = name === "bits" && story.kind === "counting" ? "counters" : name;
    throw new Error(`Choose from ${min} to ${max} ${noun}. The filter still has ${story[name]}.`);
  }
}

/**
 * Does the work of a control above the verdict. The control stays where it is, unless the answer
 * would be out of sight.
 * @param {() => void} work
 */
function press(work) {
  holdingStill(byId("entry"), () => {
    byId("shape-error").replaceChildren();
    reporting("watch-error", work);
  });
  if (!isInSight("outcome")) {
    reveal("outcome", byId("entry"));
  }
}

/** Makes room for the answer while a word is typed, so that nothing has to move under a finger. */
function makeRoom() {
  if (byId("verdict").getBoundingClientRect().bottom > innerHeight) {
    reveal("arrays", byId("entry"));
  }
}

/** Moves the focus to the verdict, from a control that is gone or is far from it. */
function focusVerdict() {
  byId("verdict").focus({ preventScroll: true });
  reveal("verdict");
}

/**
 * Takes one more step.
 * @param {string} action
 * @param {string} word
 */
function act(action, word) {
  if (word === "") {
    throw new Error("Type a word first.");
  }
  tell({ ...withTypedParameters(), steps: [...story.steps, [action, word]] });
}

/**
 * Returns the words that the user, and not an example, has added or removed.
 * @param {{story: Story, exampleSteps: number}} told
 */
function ownWords(told) {
  const changes = told.story.steps.slice(told.exampleSteps).filter(([it]) => it !== "check");
  return [...new Set(changes.map(([, word]) => word))];
}

/** Returns the present story in a list if the user has words in it, and otherwise an empty list. */
function worthKeeping() {
  return [{ story, exampleSteps }].filter((told) => ownWords(told).length > 0);
}

function drawSetAside() {
  const latest = setAside.at(-1);
  byId("aside").hidden = !latest;
  if (latest) {
    const words = ownWords(latest);
    const names = words.slice(0, MOST_WORDS_NAMED).map((word) => `“${word}”`);
    if (words.length > MOST_WORDS_NAMED) {
      names.push(`${words.length - MOST_WORDS_NAMED} more`);
    }
    const list = new Intl.ListFormat("en-GB").format(names);
    byId("aside-words").textContent = `Your filter with ${list} is set aside.`;
  }
}

/** @param {string} failure */
function showExample(failure) {
  const example = askLibrary("example", { failure });
  setAside.push(...worthKeeping());
  exampleSteps = example.story.steps.length;
  tell(example.story);
  input("#word").value = "";
  byId("verdict").prepend(make("small", { id: "introduction" }, example.introduction));
}

function bringBack() {
  const latest = setAside.pop();
  if (latest) {
    // Words that were added to the example are not lost either.
    setAside.unshift(...worthKeeping());
    exampleSteps = latest.exampleSteps;
    tell(latest.story);
  }
  focusVerdict();
}

function discard() {
  setAside.pop();
  drawSetAside();
  focusVerdict();
}

function startOver() {
  setAside.push(...worthKeeping());
  exampleSteps = 0;
  tell({ ...withTypedParameters(), steps: [] });
}

/** @param {Event} event */
function checkMember({ target }) {
  if (!(target instanceof HTMLButtonElement)) {
    return;
  }
  holdingStill(byId("members"), () => reporting("watch-error", () => act("check", target.value)));
  if (isInSight("verdict")) {
    // The buttons have been drawn again, so the focus must move to the new one.
    const chips = Array.from(byId("members").querySelectorAll("button"));
    chips.find((chip) => chip.value === target.value)?.focus({ preventScroll: true });
  } else {
    focusVerdict();
  }
}

/** Connects the controls of this part of the page. */
export function startWatch() {
  for (const name of PARAMETERS) {
    const field = byId(name);
    field.addEventListener("input", () => reporting("shape-error", () => previewParameter(name)));
    field.addEventListener("change", () => tell(withTypedParameters()));
  }
  byId("kinds").addEventListener("change", () => {
    tell({ ...withTypedParameters(), kind: input("[name=kind]:checked").value });
  });
  byId("entry").addEventListener("submit", (event) => {
    event.preventDefault();
    // Words that look the same are the same word.
    const word = input("#word").value.trim().normalize();
    press(() => act(event.submitter?.getAttribute("value") ?? "add", word));
    input("#word").select();
  });
  byId("word").addEventListener("input", makeRoom);
  byId("clear").addEventListener("click", () => press(startOver));
  for (const button of byId("failures").querySelectorAll("button")) {
    button.addEventListener("click", () => press(() => showExample(button.value)));
  }
  byId("bring-back").addEventListener("click", () => reporting("watch-error", bringBack));
  byId("discard").addEventListener("click", discard);
  byId("members").addEventListener("click", checkMember);
  tell(story);
}
