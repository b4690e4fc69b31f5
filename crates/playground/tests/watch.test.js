// Watch: its controls, its examples, and the cases that are hardest to explain.

import assert from "node:assert/strict";
import { act, pageTest, runNative, says } from "./browser.js";

const cellsOf = async (page) => (await page.locator(".cells b").allTextContents()).map(Number);
const membersOf = (page) => page.locator("#members button").allTextContents();
const showExample = (page, failure) => page.click(`#failures [value=${failure}]`);

pageTest("positions are those of the native library", async (page) => {
  const words = ["brian", "Größe", "🌸", "a word of well over thirty-two bytes, with spaces"];
  const native = runNative("examples/positions", words).split("\n");
  assert.equal(await page.locator(".cells li").count(), 40);
  for (const [place, word] of words.entries()) {
    await page.click("#clear");
    await act(page, "add", word);
    for (const marked of [".set", ".probed"]) {
      const shown = await page.locator(`${marked} small`).allTextContents();
      assert.deepEqual(shown.map(Number), JSON.parse(native[place]));
    }
  }
});

pageTest("words are added, judged and removed, in a filter of any size", async (page) => {
  assert.ok(await page.isDisabled("#remove"));
  await act(page, "add", "brian");
  await page.check("[value=counting]");
  await page.fill("#bits", "64");
  await page.fill("#hashes", "5");
  await act(page, "check", "brian");
  await says(page, "#verdict", /is probably present✓ Correct/);
  const counters = await cellsOf(page);
  assert.equal(counters.length, 64);
  assert.equal(
    counters.reduce((sum, count) => sum + count),
    5,
  );
  await act(page, "remove", "brian");
  await act(page, "check", "brian");
  await says(page, "#verdict", /is absent✓ Correct/);
  await says(page, "#gauges", /Fill0%/);
});

for (const [failure, kind, pattern] of [
  ["false-positive", "standard", /false positive.*\d+ was set by “\w+”/],
  [
    "stuck-counter",
    "counting",
    /false positive.*stuck at 15 after 16 inserts.*16 removals.*at most 15/,
  ],
  ["lost-member", "counting", /false negative.*Removing “\w+”.*belong to other words/],
  ["dual-false-negative", "dual", /false negative.*set by removing/],
  ["no-return", "dual", /false negative.*cannot come back/],
]) {
  pageTest(`one click shows the example ${failure}`, async (page) => {
    await page.fill("#bits", "200");
    await showExample(page, failure);
    await says(page, "#verdict", pattern);
    assert.ok(await page.isChecked(`[name=kind][value=${kind}]`));
    assert.equal(await page.inputValue("#bits"), "40");
    assert.equal(await page.locator("#how [data-kind]:visible").getAttribute("data-kind"), kind);
    const word = (await page.innerText("#verdict strong")).match(/“(\w+)”/)[1];
    const isMember = (await page.innerText("#members")).includes(word);
    assert.equal(isMember, pattern.source.includes("false negative"));
  });
}

for (const kind of ["counting", "dual"]) {
  pageTest(`a ${kind} filter does not claim to remove a word that it lacks`, async (page) => {
    await page.check(`[value=${kind}]`);
    for (const word of ["otter", "heron", "lynx", "finch", "moth", "wren"]) {
      await act(page, "add", word);
    }
    await act(page, "remove", "zebra");
    await says(page, "#verdict", "“zebra” was not removed");
    assert.match(await page.textContent("#log li:last-child"), /“zebra” was not removed/);
  });
}

pageTest("the counts that a refused removal leaves behind are named as a cause", async (page) => {
  await showExample(page, "lost-member");
  await act(page, "remove", "heron");
  await act(page, "add", "lemur");
  await act(page, "check", "heron");
  await says(page, "#verdict", /Counters? [^:]*22[^:]* 1: \+1 left over from “heron”/);
  assert.doesNotMatch(await page.innerText("#verdict"), /stuck/);
});

pageTest("a member that is lost later is blamed on the wrong removal", async (page) => {
  await page.check("[value=counting]");
  for (const word of ["apple", "dog", "cat", "tree"]) {
    await act(page, "add", word);
  }
  await act(page, "remove", "moon");
  await act(page, "remove", "tree");
  await says(page, "#verdict", /“dog” is now a false negative.*the earlier removal of “moon”/);
});

pageTest("a removal says which counter is stuck, and which went down", async (page) => {
  await page.check("[value=counting]");
  await page.fill("#word", "apple");
  for (let times = 0; times < 16; times += 1) {
    await page.keyboard.press("Enter");
  }
  await act(page, "add", "cat");
  await act(page, "remove", "cat");
  const stuck = await page.innerText(".probed.stuck small");
  await says(page, "#verdict", `Counter ${stuck} is stuck at 15`);
  await says(page, "#verdict", /Counters \d+ and \d+ went from 1 to 0/);
});

pageTest("removals survive a visit to the standard filter", async (page) => {
  await showExample(page, "lost-member");
  const state = async () => [await cellsOf(page), await membersOf(page)];
  const before = await state();
  await page.check("[value=standard]");
  assert.ok(await page.isVisible("#skipped"));
  await page.check("[value=counting]");
  assert.deepEqual(await state(), before);
  assert.ok(await page.isHidden("#skipped"));
});

pageTest("the controls show the filter that runs, whatever number was typed", async (page) => {
  for (const [id, typed, kept, message] of [
    ...["1000", "0", "-3", "1e99", "2.5", ""].map((it) => ["#bits", it, "40", "from 8 to 256"]),
    ["#hashes", "19", "3", "from 1 to 8 hashes"],
  ]) {
    await page.check("[value=standard]");
    await page.click("#clear");
    await page.fill(id, "");
    await page.locator(id).pressSequentially(typed);
    await says(page, "#shape-error", message);
    await page.check("[value=counting]");
    await act(page, "add", "brian");
    assert.equal(await page.inputValue(id), kept);
    assert.equal(await page.innerText("#arrays h3"), "Counters");
    assert.equal((await cellsOf(page)).length, 40);
  }
});

pageTest("examples set the user's words aside, and they can be brought back", async (page) => {
  await showExample(page, "false-positive");
  await page.click("#clear");
  assert.ok(await page.isHidden("#aside"));
  await page.fill("#bits", "64");
  await act(page, "add", "brian");
  const cells = await cellsOf(page);

  await showExample(page, "no-return");
  await showExample(page, "lost-member");
  await says(page, "#aside", "“brian” is set aside");
  await act(page, "add", "judith");
  await page.click("#bring-back");
  assert.deepEqual(await cellsOf(page), cells);
  assert.deepEqual(await membersOf(page), ["brian"]);
  assert.ok(await page.isChecked("[name=kind][value=standard]"));

  await says(page, "#aside", "“judith” is set aside");
  await page.click("#discard");
  assert.ok(await page.isHidden("#aside"));
});

pageTest("starting over can be undone", async (page) => {
  await page.check("[value=counting]");
  await act(page, "add", "brian");
  const cells = await cellsOf(page);
  await page.click("#clear");
  assert.deepEqual(await membersOf(page), []);
  await page.click("#bring-back");
  assert.deepEqual(await membersOf(page), ["brian"]);
  assert.deepEqual(await cellsOf(page), cells);
});

pageTest("words that look the same are the same word, and a blank is none", async (page) => {
  await act(page, "add", "  cafe\u0301 ");
  await act(page, "add", "caf\u00e9");
  await act(page, "add", "   ");
  await says(page, "#watch-error", "Type a word first");
  assert.deepEqual(await membersOf(page), ["caf\u00e9"]);
});
