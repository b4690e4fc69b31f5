// Open: describes a stored filter, and looks keys up in it.

import { byId, input, make, reporting, reveal } from "./dom.js";
import { askLibrary, openInLibrary } from "./library.js";

const MAX_FILE = 256 * 2 ** 20;

/** @param {File} file */
async function load(file) {
  byId("opened").hidden = true;
  try {
    if (file.size > MAX_FILE) {
      throw new Error("It is over this page’s limit of 256 MiB. Use “bloomkit info”.");
    }
    drawFile(file.name, openInLibrary(await file.arrayBuffer()));
  } catch (error) {
    const reason = error instanceof Error ? error.message : error;
    throw new Error(`“${file.name}” could not be opened. ${reason}`);
  }
}

/**
 * @param {string} name
 * @param {{facts: Record<string, string>[], parts: number, takesIntegers: boolean}} opened
 */
function drawFile(name, { facts, parts, takesIntegers }) {
  byId("file-name").textContent = name;
  byId("facts").replaceChildren(
    ...facts.flatMap((fact) => [
      make("dt", {}, fact.label),
      make("dd", { "data-fact": fact.name }, fact.text),
    ]),
  );
  const fields = Array.from({ length: parts }, (_, place) => {
    const label = parts > 1 ? `Part ${place + 1} of a key` : "A key";
    return make("input", { "aria-label": label, placeholder: label, autocapitalize: "off" });
  });
  byId("parts").replaceChildren(...fields);
  byId("as-integer").hidden = !takesIntegers;
  input("#integer").checked = false;
  clearAnswer();
  byId("opened").hidden = false;
}

function clearAnswer() {
  byId("answer").replaceChildren();
  byId("key-error").replaceChildren();
}

function askKey() {
  clearAnswer();
  const fields = Array.from(byId("parts").querySelectorAll("input"));
  const parts = fields.map((field) => field.value);
  // The next key can be typed at once.
  fields[0].focus({ preventScroll: true });
  fields[0].select();
  if (parts.every((part) => part === "")) {
    throw new Error("Type a key first.");
  }

  const { present, caveat } = askLibrary("key", { parts, integer: input("#integer").checked });
  const key = parts.map((part) => `“${part}”`).join(", ");
  const answer = present ? "probably present" : "absent";
  byId("answer").append(make("strong", {}, `The filter says ${key} is ${answer}`));
  if (caveat) {
    byId("answer").append(make("p", {}, caveat));
  }
}

/** @param {FileList | null | undefined} files */
async function loadFirst(files) {
  const file = files?.[0];
  if (file) {
    await reporting("open-error", () => load(file));
    reveal(byId("opened").hidden ? "open-error" : "opened", byId("drop"));
  }
}

/** Connects the controls of this part of the page. */
export function startOpen() {
  input("#file").addEventListener("change", () => {
    loadFirst(input("#file").files);
    // Emptying the input lets the same file be chosen again after it has changed.
    input("#file").value = "";
  });
  // The whole page takes drops. Otherwise the browser would leave it for a file that misses the box.
  addEventListener("dragover", (event) => {
    event.preventDefault();
    byId("drop").classList.add("over");
  });
  addEventListener("dragleave", () => byId("drop").classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    byId("drop").classList.remove("over");
    byId("open").scrollIntoView();
    loadFirst(event.dataTransfer?.files);
  });
  byId("question").addEventListener("submit", (event) => {
    event.preventDefault();
    reporting("key-error", askKey);
  });
  byId("question").addEventListener("input", () => {
    clearAnswer();
    reveal("reply", byId("question"));
  });
}
