// Drawing Watch: the filter's cells, the verdict on the last step, the real set and the gauges.

import { byId, make } from "./dom.js";

/**
 * @typedef {object} Verdict
 * @property {string} judgement
 * @property {string} headline
 * @property {string[]} summary
 * @property {string[]} causes
 * @property {number[]} positions
 * @property {number[]} zeros
 */
/**
 * @typedef {object} Scene
 * @property {Verdict[]} steps
 * @property {{name: string, cells: number[]}[]} arrays
 * @property {{word: string, times: number, isLost: boolean}[]} members
 * @property {string} fill
 * @property {string} falsePositives
 * @property {string} falseNegatives
 */

/** @type {Record<string, string>} */
const TAGS = {
  correct: "✓ Correct.",
  "false-positive": "✗ Wrong: a false positive.",
  "false-negative": "✗ Wrong: a false negative.",
  harm: "⚠ Careful.",
};

/** @type {Record<string, string>} */
const FILLS = {
  standard: "The share of bits that are 1.",
  counting: "The share of counters above 0.",
  dual: "The share of addition bits that are 1.",
};

/**
 * Draws the library's answer for a filter of this variant.
 * @param {Scene} scene
 * @param {string} kind
 */
export function drawScene(scene, kind) {
  const last = scene.steps.at(-1);
  const arrays = scene.arrays.map((array, index) =>
    drawCells(array, last?.positions ?? [], index === 0 ? (last?.zeros ?? []) : []),
  );
  byId("arrays").replaceChildren(...arrays);
  drawVerdict(last);
  drawGauges(scene, kind);
  drawMembers(scene.members);
  const entries = scene.steps.map(({ headline, judgement }) =>
    make("li", {}, `${headline}. ${TAGS[judgement] ?? ""}`.trim()),
  );
  byId("log").replaceChildren(...entries);
}

/**
 * @param {{name: string, cells: number[]}} array
 * @param {number[]} probed The positions of the last word.
 * @param {number[]} zeros The positions whose 0 decided the answer.
 */
function drawCells({ name, cells }, probed, zeros) {
  const items = cells.map((value, at) => {
    const cell = make("li", {}, make("b", {}, String(value)), make("small", {}, String(at)));
    cell.classList.toggle("set", value > 0);
    cell.classList.toggle("stuck", value === 15);
    cell.classList.toggle("probed", probed.includes(at));
    cell.classList.toggle("decisive", zeros.includes(at));
    return cell;
  });
  const set = cells.flatMap((value, at) => (value > 0 ? [at] : []));
  const described = {
    class: "cells",
    role: "img",
    "aria-label": `${name} that are not 0: ${set.join(", ") || "none"}`,
  };
  return make("div", {}, make("h3", {}, name), make("ol", described, ...items));
}

/** @param {Verdict | undefined} verdict */
function drawVerdict(verdict) {
  const box = byId("verdict");
  box.dataset.kind = verdict?.judgement ?? "";
  if (!verdict) {
    box.replaceChildren(
      make("strong", {}, "Add a few words, and then check some others"),
      make("p", {}, "Each answer is explained here. Or choose an example from “Make it fail”."),
    );
    return;
  }

  const summary = make("p", {});
  const tag = TAGS[verdict.judgement];
  if (tag) {
    summary.append(make("b", { class: "tag" }, tag), " ");
  }
  for (const sentence of verdict.summary) {
    summary.append(make("span", {}, sentence), " ");
  }
  const { positions } = verdict;
  const hasRepeats = new Set(positions).size < positions.length;
  const remark = hasRepeats ? " Two hashes can pick the same position." : "";
  box.replaceChildren(
    make("strong", {}, verdict.headline),
    summary,
    make("ul", {}, ...verdict.causes.map((cause) => make("li", {}, cause))),
    make("small", { id: "positions" }, `▲ Its positions: ${positions.join(", ")}.${remark}`),
  );
}

/**
 * @param {Scene} scene
 * @param {string} kind
 */
function drawGauges(scene, kind) {
  const gauges = [
    ["Fill", scene.fill, `${FILLS[kind]} A fuller filter is wrong more often.`],
    [
      "False positive rate",
      scene.falsePositives,
      "The estimated chance that a word which was never added is reported present.",
    ],
  ];
  if (kind === "dual") {
    gauges.push([
      "False negative rate",
      scene.falseNegatives,
      "The estimated chance that a newly added word is reported absent.",
    ]);
  }
  const drawn = gauges.map(([name, value, meaning]) =>
    make(
      "div",
      {},
      make("dt", {}, name),
      make("dd", {}, make("b", {}, value), make("small", {}, meaning)),
    ),
  );
  byId("gauges").replaceChildren(...drawn);
}

/** @param {Scene["members"]} members */
function drawMembers(members) {
  const chips = members.map(({ word, times, isLost }) => {
    const label = `${word}${times > 1 ? ` ×${times}` : ""}${isLost ? " ✗ reported absent" : ""}`;
    const attributes = {
      type: "button",
      value: word,
      title: "Check this word",
      class: isLost ? "lost" : "",
    };
    return make("li", {}, make("button", attributes, label));
  });
  byId("members").replaceChildren(...(chips.length > 0 ? chips : [make("li", {}, "It is empty.")]));
}
