// Runs tests on the built page in headless Chromium. PAGE names the file, CHROMIUM the browser, and
// NATIVE the folder in which cargo has built the bloomkit command and the example `positions`.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const address = pathToFileURL(process.env.PAGE).href;
const root = fileURLToPath(new URL("../../..", import.meta.url));
export const golden = (name) => join(root, "crates/tests/golden/v1", name);
export const folder = mkdtempSync(join(tmpdir(), "playground-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM });
after(() => browser.close());
after(() => rmSync(folder, { recursive: true }));

export function runNative(name, args, input) {
  return execFileSync(join(process.env.NATIVE, name), args, { input, encoding: "utf8" });
}

export const program = (args, input) => runNative("bloomkit", args, input);

/** Declares a test on a fresh page, which must make no request and throw nothing. */
export function pageTest(name, body, { hash = "", ...options } = {}) {
  test(name, async () => {
    const page = await browser.newPage(options);
    const events = [];
    page.on("request", (request) => request.isNavigationRequest() || events.push(request.url()));
    page.on("pageerror", (error) => events.push(error.message));
    page.on("console", (message) => events.push(message.text()));
    await page.goto(address + hash);
    await page.waitForSelector(".cells");
    await body(page);
    assert.deepEqual(events, []);
    await page.close();
  });
}

export async function act(page, action, word) {
  await page.fill("#word", word);
  await page.click(`#entry [value=${action}]`);
}

export async function says(page, selector, pattern) {
  await page.locator(selector, { hasText: pattern }).waitFor({ timeout: 30_000 });
}

export async function ask(page, ...parts) {
  for (const [place, part] of parts.entries()) {
    await page.locator("#parts input").nth(place).fill(part);
  }
  await page.keyboard.press("Enter");
  return page.innerText("#answer");
}
