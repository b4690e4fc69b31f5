// Making and finding elements. Text is only ever set as text, so nothing typed becomes markup.

/** @typedef {Node | string} Child */

/**
 * Gives an element these attributes and children, and returns it.
 * @template {Element} T
 * @param {T} element
 * @param {Record<string, string | number>} attributes
 * @param {Child[]} children
 */
export function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    element.setAttribute(name, String(value));
  }
  element.append(...children);
  return element;
}

/**
 * Makes an element.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number>} attributes
 * @param {...Child} children
 */
export function make(tag, attributes, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

/**
 * Returns the element with this id.
 * @param {string} id
 */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * Returns the input that a selector finds.
 * @param {string} selector
 */
export function input(selector) {
  return /** @type {HTMLInputElement} */ (document.querySelector(selector));
}

/**
 * Checks the radio button of this value, if the group has one.
 * @param {string} name
 * @param {string} value
 */
export function choose(name, value) {
  for (const button of document.getElementsByName(name)) {
    if (button instanceof HTMLInputElement && button.value === value) {
      button.checked = true;
    }
  }
}

/** The pixels that are kept free between an element and the edge of the screen. */
const EDGE = 8;

/**
 * Returns whether the first lines of the element with this id are on the screen.
 * @param {string} id
 */
export function isInSight(id) {
  const { top, height } = byId(id).getBoundingClientRect();
  return top >= 0 && top + Math.min(height, 40) <= innerHeight;
}

/**
 * Scrolls just far enough to show the element with this id, but never so far that `kept` leaves the
 * screen.
 * @param {string} id
 * @param {Element} kept
 */
export function reveal(id, kept = byId(id)) {
  const hidden = byId(id).getBoundingClientRect().bottom + EDGE - innerHeight;
  const room = kept.getBoundingClientRect().top - EDGE;
  scrollBy(0, Math.min(Math.max(hidden, 0), room));
}

/**
 * Runs `work`, and keeps a control at its place on the screen even if what is above it changes.
 * @param {Element} control
 * @param {() => void} work
 */
export function holdingStill(control, work) {
  const before = control.getBoundingClientRect().top;
  work();
  scrollBy(0, control.getBoundingClientRect().top - before);
}

/**
 * Runs `work`. If it fails, the element with this id shows the error; otherwise it is emptied.
 * @param {string} id
 * @param {() => void | Promise<void>} work
 */
export async function reporting(id, work) {
  byId(id).textContent = "";
  try {
    await work();
  } catch (error) {
    const message = error instanceof Error ? error.message : String(error);
    byId(id).textContent = message;
  }
}
