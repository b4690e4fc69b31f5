// Size: works out the third of keys, false positive rate and memory. The address keeps the choice.

import { chart, countLabel } from "./chart.js";
import { byId, choose, holdingStill, input, make, reporting, reveal } from "./dom.js";
import { askLibrary } from "./library.js";

/** @typedef {Record<string, string> & {exact?: Record<string, string>}} Row */
/** @typedef {Record<string, import("./chart.js").Curve>} Curves */
/**
 * @typedef {object} Plans
 * @property {Row[]} rows
 * @property {string} variant
 * @property {{summary: string, charts: Curves, code: Record<string, string>} | null} chosen
 * @property {{name: string, bytes: number}} unit
 * @property {string | null} notice
 */

const FIGURES = ["items", "rate", "memory"];
const LANGUAGES = { rust: "Rust", python: "Python", shell: "Shell" };

let variant = "standard";

/**
 * The figure that was worked out, before it was rounded for showing.
 * @type {{name: string, exact: string} | undefined}
 */
let result;

/** Sizes the filters from the controls. Returns the two figures that were given. */
function resize() {
  result = undefined;
  const unknown = input("[name=unknown]:checked").value;
  const given = FIGURES.filter((name) => name !== unknown);
  const wish = Object.fromEntries(given.map((name) => [name, input(`#${name}`).value]));
  for (const name of FIGURES) {
    input(`#${name}`).readOnly = name === unknown;
  }
  reporting("size-error", () => {
    try {
      drawPlans(askLibrary("size", { ...wish, variant }), unknown);
    } catch (error) {
      byId("sized").hidden = true;
      input(`#${unknown}`).value = "";
      throw error;
    }
  });
  return wish;
}

function resizeAndRecord() {
  const state = new URLSearchParams({
    ...resize(),
    ...(variant === "standard" ? {} : { variant }),
  });
  history.replaceState(null, "", `#${state}`);
}

/**
 * Sizes again after a figure was typed, and brings the answer or the error into view.
 * @param {Event} event
 */
function changeFigure({ target }) {
  resizeAndRecord();
  reveal(byId("sized").hidden ? "size-error" : "summary", /** @type {Element} */ (target));
}

/** Switches the figure to work out. The last result becomes an input, so it must not be rounded. */
function changeUnknown() {
  if (result) {
    input(`#${result.name}`).value = result.exact;
  }
  resizeAndRecord();
}

/**
 * @param {Plans} plans
 * @param {string} unknown
 */
function drawPlans({ rows, variant: picked, chosen, unit, notice }, unknown) {
  variant = picked;
  byId("size-error").textContent = notice;
  byId("sized").hidden = false;
  const hadFocus = byId("plans").contains(document.activeElement);
  byId("plans").replaceChildren(...rows.map(drawRow));
  if (hadFocus) {
    input("[name=variant]:checked").focus({ preventScroll: true });
  }
  // A narrow screen has room only for the figure that was worked out.
  for (const cell of document.querySelectorAll("[data-of]")) {
    cell.classList.toggle("wanted", cell.getAttribute("data-of") === unknown);
  }

  const row = rows.find((it) => it.variant === variant);
  input(`#${unknown}`).value = row?.[unknown] ?? "";
  result = { name: unknown, exact: row?.exact?.[unknown] ?? "" };
  byId("summary").textContent = chosen?.summary ?? row?.error ?? "";
  byId("charts").replaceChildren(...(chosen ? drawCharts(chosen.charts, unit) : []));
  byId("code").replaceChildren(...(chosen ? drawCode(chosen.code) : []));
}

/** @param {Row} row */
function drawRow(row) {
  const button = make("input", { type: "radio", name: "variant", value: row.variant });
  button.checked = row.variant === variant;
  const label = make("label", {}, button, ` ${row.variant}`, make("small", {}, row.description));
  if (row.error) {
    return make("tr", {}, make("td", {}, label), make("td", { colspan: 5 }, row.error));
  }
  return make(
    "tr",
    {},
    make("td", {}, label),
    make("td", { "data-of": "items" }, row.items),
    make("td", { "data-of": "rate" }, row.rate),
    make("td", { "data-of": "memory", title: row.bytes }, row.memory),
    make("td", { "data-of": "bits" }, row.bits),
    make("td", {}, row.hashes),
  );
}

/**
 * @param {Curves} curves
 * @param {Plans["unit"]} unit
 */
function drawCharts({ keys, memory, hashes }, unit) {
  const title = (/** @type {string} */ axis) => `False positive rate by ${axis}`;
  return [
    chart(title("keys"), `as this ${variant} filter fills up`, keys, countLabel),
    chart(
      title("memory"),
      `in ${unit.name}, for these keys in the ${variant} filter`,
      memory,
      countLabel,
      1 / unit.bytes,
    ),
    chart(title("hashes"), "for the standard filter’s keys and memory", hashes, String),
  ];
}

/** @param {Record<string, string>} code */
function drawCode(code) {
  return Object.entries(LANGUAGES).flatMap(([language, name]) => {
    const line = make("code", { id: language }, code[language]);
    const copy = make(
      "button",
      { type: "button", "aria-label": `Copy the ${name} line`, "aria-live": "polite" },
      "Copy",
    );
    copy.addEventListener("click", async () => {
      try {
        await navigator.clipboard.writeText(code[language]);
        copy.textContent = "Copied";
      } catch {
        getSelection()?.selectAllChildren(line);
        copy.textContent = "Selected";
      }
    });
    return [make("small", {}, name), line, copy];
  });
}

/** Sets the controls from the address, and scrolls to them if it names any. */
function followAddress() {
  const state = new URLSearchParams(location.hash.slice(1));
  for (const name of FIGURES) {
    input(`#${name}`).value = state.get(name) ?? input(`#${name}`).value;
  }
  choose("unknown", FIGURES.findLast((name) => !state.has(name)) ?? "memory");
  variant = state.get("variant") || "standard";
  resize();
  if ([...FIGURES, "variant"].some((name) => state.has(name))) {
    byId("size").scrollIntoView();
  }
}

/** Connects the controls of this part of the page. */
export function startSize() {
  byId("wish").addEventListener("input", changeFigure);
  byId("unknown").addEventListener("change", changeUnknown);
  byId("plans").addEventListener("change", () => {
    variant = input("[name=variant]:checked").value;
    holdingStill(byId("plans"), resizeAndRecord);
  });
  addEventListener("hashchange", followAddress);
  followAddress();
}
