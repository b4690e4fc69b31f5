// On screens of every size: controls stay still, answers and the focus are in sight, and no number is cut.

import assert from "node:assert/strict";
import { act, golden, pageTest, says } from "./browser.js";

/** Runs in the browser: whether an element's first line is on the screen. */
function isInSight(element) {
  const { top, height } = element.getBoundingClientRect();
  return height > 0 && top >= 0 && top + Math.min(height, 30) <= innerHeight;
}

async function assertInSight(page, ...selectors) {
  for (const selector of selectors) {
    assert.ok(await page.locator(selector).evaluate(isInSight), `${selector} is out of sight`);
  }
}

/** Presses a control that is on the screen, and checks that it stays under the finger. */
async function press(page, selector) {
  const control = page.locator(selector);
  const { x, y, width, height } = await control.boundingBox();
  await page.mouse.click(x + width / 2, y + height / 2);
  const moved = (await control.boundingBox()).y - y;
  assert.ok(Math.abs(moved) <= 1, `${selector} has moved by ${moved} pixels`);
}

const centre = (page, selector) =>
  page.locator(selector).evaluate((it) => it.scrollIntoView({ block: "center", inline: "center" }));

async function watchStaysStill(page) {
  for (const [kind, bits] of [
    ["standard", "40"],
    ["counting", "256"],
    ["dual", "256"],
  ]) {
    await page.check(`[name=kind][value=${kind}]`);
    await page.fill("#bits", bits);
    for (const action of kind === "standard" ? ["add", "check"] : ["add", "check", "remove"]) {
      await page.evaluate(() => scrollTo(0, 0));
      await page.fill("#word", "brian");
      await press(page, `#entry [value=${action}]`);
      await assertInSight(page, "#word", "#verdict", ":focus");
    }
  }

  await page.click("#clear");
  await page.click("#bring-back");
  await assertInSight(page, ":focus");

  for (const button of await page.locator("#failures button").all()) {
    const example = `#failures [value=${await button.getAttribute("value")}]`;
    await centre(page, example);
    await press(page, example);
    await assertInSight(page, "#verdict", ":focus");
    await page.click("#members button");
    await assertInSight(page, "#verdict", ":focus");
  }
}

async function sizeAndOpenStayStill(page) {
  for (const [items, answer] of [
    ["many", "#size-error"],
    ["5M", "#summary"],
  ]) {
    await page.locator("#items").evaluate((field) => field.scrollIntoView({ block: "end" }));
    await page.fill("#items", items);
    await assertInSight(page, answer, ":focus");
  }
  for (const choice of ["[name=variant][value=dual]", "[name=unknown][value=rate]"]) {
    await centre(page, choice);
    await press(page, choice);
  }

  await page.setInputFiles("#file", golden("standard.json"));
  await says(page, "#open-error", "could not be opened");
  await assertInSight(page, "#open-error");
  await page.setInputFiles("#file", golden("dual.bloom"));
  await says(page, "#file-name", "dual.bloom");
  await assertInSight(page, "#file-name");
  for (const key of ["a non-member", "brian"]) {
    await page.fill("#parts input", key);
    await press(page, "#question button");
    await assertInSight(page, "#answer", ":focus");
  }
}

/** Runs in the browser: returns the text of each number that does not fit in its place. */
function cutNumbers() {
  const overhangs = (element) => {
    const own = element.getBoundingClientRect();
    const frame = element.closest("svg, #sized, section").getBoundingClientRect();
    return own.width > 0 && (own.left < frame.left - 1 || own.right > frame.right + 1);
  };
  const overflows = (element) => element.scrollWidth > element.clientWidth + 1;
  const numbers = document.querySelectorAll("td, #wish input, #shape input, .cells b");
  const labels = document.querySelectorAll("svg text");
  return [
    ...Array.from(numbers).filter((it) => overhangs(it) || overflows(it)),
    ...Array.from(labels).filter(overhangs),
  ].map((it) => it.value ?? it.textContent);
}

async function cutsNoNumber(page) {
  await page.check("[value=counting]");
  await page.fill("#bits", "256");
  await act(page, "add", "brian");
  for (const width of [320, 390, 705, 961, 1280]) {
    await page.setViewportSize({ width, height: 700 });
    for (const link of [
      "#items=1M&rate=0.001",
      "#items=1&rate=1e-15",
      "#items=1e12&rate=0.01",
      "#items=1&memory=1GB",
      "#rate=0.5&memory=10000000000000B",
    ]) {
      await page.evaluate((hash) => {
        location.hash = hash;
        dispatchEvent(new Event("hashchange"));
      }, link);
      assert.ok(await page.isVisible("#plans"), link);
      assert.deepEqual(await page.evaluate(cutNumbers), [], `${link} at ${width} pixels`);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    }
  }
}

for (const [width, height] of [
  [320, 568],
  [390, 720],
  [1280, 720],
]) {
  const options = { viewport: { width, height } };
  pageTest(`at ${width} pixels, Watch's controls stay still`, watchStaysStill, options);
  pageTest(`at ${width} pixels, those of Size and Open do`, sizeAndOpenStayStill, options);
}
pageTest("no number is cut, at any width", cutsNoNumber);
