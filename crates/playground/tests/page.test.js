// The page as a whole: untrusted text, and the keyboard.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { act, ask, golden, pageTest, says } from "./browser.js";

const MARKUP = "<img src=x onerror=alert(1)></script>";
const staysText = async (page) => {
  await act(page, "add", MARKUP);
  await says(page, "#members", MARKUP);
  const buffer = readFileSync(golden("standard.bloom"));
  await page.setInputFiles("#file", { name: MARKUP, mimeType: "text/html", buffer });
  assert.ok((await ask(page, MARKUP)).includes(MARKUP));
  assert.equal(await page.locator("img").count(), 0);
};
pageTest("markup in a key, a name or the address stays text", staysText, {
  hash: `#items=${encodeURIComponent(MARKUP)}&rate=0.1&variant=${encodeURIComponent(MARKUP)}`,
});

const onAPhone = async (page) => {
  await page.focus("#word");
  await page.keyboard.type("brian\n");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await says(page, "#verdict", "“brian” is probably present");
  await page.focus("[name=variant]:checked");
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("ArrowDown");
  await says(page, "#python", "CountingFilter");
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
};
pageTest("it works by keyboard, at a phone's width", onAPhone, {
  viewport: { width: 360, height: 700 },
});
