// Size: its figures, its units, its links and its messages.

import assert from "node:assert/strict";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { folder, pageTest, program, says } from "./browser.js";

/** Runs in the browser: reads a row's variant, keys, bytes and hashes. */
function readRows(rows) {
  const number = (text) => Number.parseInt(text.replaceAll(",", ""), 10) || null;
  return rows.map((row) => [
    row.querySelector("input").value,
    number(row.querySelector("[data-of=items]").textContent),
    number(row.querySelector("[data-of=memory]").title),
    number(row.lastChild.textContent),
  ]);
}

for (const [given, unit] of [
  [{ items: "1000000", rate: "0.01" }, "MiB"],
  [{ items: "10M", memory: "64MiB" }, "MiB"],
  [{ rate: "1e-6", memory: "1GB" }, "GB"],
]) {
  const hash = `#${new URLSearchParams(given)}`;
  const sameAsPlan = async (page) => {
    const options = Object.entries(given).flatMap(([name, value]) => [`--${name}`, value]);
    const plans = JSON.parse(program(["plan", "--json", ...options]));
    assert.deepEqual(
      await page.locator("#plans tr").evaluateAll(readRows),
      plans.map((it) => [it.variant, it.items, it.bytes, it.hashes]),
    );
    const shown = `${await page.inputValue("#memory")} ${await page.innerText("#sized")}`;
    assert.deepEqual(new Set(shown.match(/(?<![A-Za-z])([kKMGT]i?)?B\b/g)), new Set([unit]));
    const rates = await page.locator("#plans [data-of=rate]").allTextContents();
    assert.equal(new Set(rates.map((rate) => rate.endsWith("%"))).size, 1, `${rates}`);
  };
  pageTest(`${hash} is sized as by bloomkit plan, all in ${unit}`, sameAsPlan, { hash });
}

pageTest("every variant is described, and its shell line builds it", async (page) => {
  await page.fill("#items", "100");
  const [filter, keys] = ["seen.bloom", "keys.txt"].map((name) => join(folder, name));
  writeFileSync(keys, "brian\n");
  for (const row of await page.locator("#plans tr").all()) {
    assert.match(await row.locator("small").innerText(), /^[A-Z].+\.$/);
    await row.locator("input").check();
    const words = (await page.innerText("#shell")).split(" ").slice(1);
    rmSync(filter, { force: true });
    program(words.map((word) => ({ "seen.bloom": filter, "keys.txt": keys })[word] ?? word));
    const { variant } = JSON.parse(program(["info", "--json", filter]));
    assert.equal(variant, await row.locator("input").inputValue());
  }
});

const needsNoSize = async (page) => {
  await says(page, "#summary", "its memory follows");
  await says(page, "#rust", "ElasticFilter::new(ElasticParams::for_rate(0.01)?)?;");
  await says(page, "#python", "ElasticFilter(rate=0.01)");
  assert.doesNotMatch(await page.innerHTML("#charts"), /NaN|Infinity|undefined/);
};
pageTest("an elastic filter is built without a size", needsNoSize, { hash: "#variant=elastic" });

pageTest("a number of keys may be written in words", async (page) => {
  await page.fill("#items", "10 million");
  await says(page, "#summary", "10,000,000 keys");
});

pageTest("a result that becomes an input loses nothing to rounding", async (page) => {
  const bytes = () => page.locator("#plans [data-of=memory]").first().getAttribute("title");
  const before = await bytes();
  assert.equal(await page.inputValue("#memory"), "1.14 MiB");
  for (const unknown of ["rate", "items", "memory"]) {
    await page.check(`[name=unknown][value=${unknown}]`);
    assert.equal(await bytes(), before);
  }
});

const followsControls = async (page) => {
  const before = await page.innerHTML("#charts");
  await page.fill("#items", "5M");
  await page.check("[name=variant][value=paged]");
  assert.ok(page.url().endsWith("#items=5M&rate=1%25&variant=paged"));
  assert.notEqual(await page.innerHTML("#charts"), before);
  await page.reload();
  await says(page, "#rust", "PagedFilter::with_rate(5_000_000, 0.01)?");
  await page.click("[aria-label='Copy the Python line']");
  await says(page, "#code", "Copied");
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(copied, "seen = bloomkit.PagedFilter(5_000_000, 0.01)");
};
pageTest("the address, the charts and the code follow the controls", followsControls, {
  permissions: ["clipboard-read", "clipboard-write"],
});

const opensOldLink = (page) => says(page, "#rust", "PagedFilter::with_rate(5_000_000, 0.01)?");
pageTest("a link that the released page made still opens", opensOldLink, {
  hash: "#items=5M&rate=0.01&variant=paged",
});

const namesUnknownVariant = async (page) => {
  await says(page, "#size-error", /unknown variant, “cukoo”.*cuckoo/);
  await says(page, "#rust", "StandardFilter");
  assert.ok(await page.isChecked("[name=variant][value=standard]"));
  await page.fill("#items", "5");
  assert.ok(await page.isHidden("#size-error"));
};
pageTest("an unknown variant in a link is named", namesUnknownVariant, { hash: "#variant=cukoo" });

pageTest("a memory that is too small, ambiguous or no size at all is explained", async (page) => {
  for (const [hash, message] of [
    ["#items=1000&memory=0", "cannot hold 1,000 keys in 0 bytes"],
    ["#rate=0.01&memory=0", "cannot hold even one key at this false positive rate in 0 bytes"],
    ["#rate=1e-300&memory=1GB", "out of reach"],
    ["#items=5&memory=lots", "The memory must be"],
    ["#items=5&memory=8Mb", "8Mb is taken as 8,000,000 bytes"],
  ]) {
    await page.evaluate((link) => location.assign(link), hash);
    await says(page, "#size-error", message);
  }
});

pageTest("bad input is named, and the page goes on", async (page) => {
  for (const [id, value, words] of [
    ["#rate", "2", "above 0% and below 100%"],
    ["#rate", "1e-300", "out of reach"],
    ["#items", "many", "keys must be a whole number"],
  ]) {
    await page.fill(id, value);
    await says(page, "#size-error", words);
  }
  await page.fill("#items", "1");
  await page.fill("#rate", "0.999");
  assert.equal(await page.inputValue("#memory"), "8 B");
  assert.doesNotMatch(await page.innerHTML("#charts"), /NaN|Infinity|undefined/);
});
