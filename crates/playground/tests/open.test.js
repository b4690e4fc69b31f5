// Open: stored filters, good and bad.

import assert from "node:assert/strict";
import { readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ask, folder, golden, pageTest, program, says } from "./browser.js";

pageTest("a golden file is described as by bloomkit info, and answers", async (page) => {
  for (const name of ["paged-2.bloom", "sparse.bloom", "bloomier.bloom"]) {
    await page.setInputFiles("#file", golden(name));
    await says(page, "#file-name", name);
    const info = JSON.parse(program(["info", "--json", golden(name)]));
    const facts = await page
      .locator("#facts dd")
      .evaluateAll((all) => all.map((it) => [it.dataset.fact, it.textContent]));
    assert.deepEqual(new Set(facts.map(([fact]) => fact)), new Set(Object.keys(info)));
    for (const [fact, text] of facts.filter(([fact]) => Number.isInteger(info[fact]))) {
      assert.equal(Number.parseFloat(text.replaceAll(",", "")), info[fact], fact);
    }
    await says(page, "[data-fact=variant]", info.variant);
    assert.match(await ask(page, "Größe"), /probably present/);
    assert.match(await ask(page, "39"), /absent/);
    await page.check("#integer");
    assert.match(await ask(page, "39"), /probably present/);
  }
});

pageTest("a dropped file is checked under its own rules", async (page) => {
  const file = join(folder, "people");
  const options = "--rate 1e-9 --trim -i --column a --column b".split(" ");
  program(["build", "-o", file, ...options], "a,b\nStraße,x\n");
  await page.evaluate(
    (bytes) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(bytes)], "people"));
      dispatchEvent(new DragEvent("drop", { dataTransfer }));
    },
    Array.from(readFileSync(file)),
  );
  assert.match(await ask(page, " STRASSE", "X"), /probably present/);
  assert.match(await ask(page, "Straßex", ""), /absent/);
  assert.ok(await page.isHidden("#integer"));
});

pageTest("an answer of “absent” says so if the filter can lose keys", async (page) => {
  for (const [name, caveat] of [
    ["standard.bloom", /is absent$/],
    ["ribbon.bloom", /is absent$/],
    ["dual.bloom", /has false negatives, at a rate of about \d/],
    ["retouched.bloom", /has false negatives, at a rate of about \d/],
    ["sliding.bloom", /forgets its older keys/],
    ["cuckoo.bloom", /never added has been removed/],
  ]) {
    await page.setInputFiles("#file", golden(name));
    await says(page, "#file-name", name);
    assert.match(await ask(page, "a non-member"), caveat, name);
  }
});

pageTest("an elastic filter is described, and answers", async (page) => {
  const file = join(folder, "elastic");
  program(["build", "-o", file, "--variant", "elastic"], "brian\nreg\nbrian\n");
  await page.setInputFiles("#file", file);
  await says(page, "[data-fact=variant]", "elastic");
  assert.equal(await page.innerText("[data-fact=items]"), "3");
  assert.match(await ask(page, "reg"), /probably present$/);
  assert.match(await ask(page, "stan"), /is absent.*never added has been removed/s);
});

pageTest("one key follows another, and an empty box gets no answer", async (page) => {
  await page.setInputFiles("#file", golden("standard.bloom"));
  assert.match(await ask(page, "brian"), /probably present/);
  await page.keyboard.type("reg");
  assert.equal(await page.inputValue("#parts input"), "reg");
  assert.equal(await page.innerText("#answer"), "");
  assert.equal(await ask(page, ""), "");
  await says(page, "#key-error", "Type a key first");
});

pageTest("the rules for keys are put in words", async (page) => {
  const file = join(folder, "rules");
  for (const [options, keys, words] of [
    [[], "a\n", /^Keys are text.*Case matters. Spaces around a key matter.$/],
    [["--trim", "-i"], "a\n", /^Keys are text.*Case is ignored. Spaces around a key are ignored.$/],
    [["--raw"], "a\n", /^Keys are exact bytes.$/],
    [["--keys", "int"], "1\n", /^Keys are whole numbers/],
    [["--keys", "hex"], "ff\n", /^Keys are bytes, written in hexadecimal/],
    [["--column", "a", "--column", "b"], "a,b\nx,y\n", /Each key has 2 parts.$/],
    ["--keys text,int --column a --column b".split(" "), "a,b\nx,1\n", /these types: text, int\./],
  ]) {
    rmSync(file, { force: true });
    program(["build", "-o", file, ...options], keys);
    await page.setInputFiles("#file", file);
    await says(page, "[data-fact=keys]", words);
  }
  await page.setInputFiles("#file", golden("standard.bloom"));
  await says(page, "[data-fact=keys]", "records no rules");
});

pageTest("a damaged or huge file is named, and the page goes on", async (page) => {
  const good = readFileSync(golden("standard.bloom"));
  const file = join(folder, "bad");
  for (const [bytes, size, words] of [
    [good, 100, "“bad” could not be opened. It is damaged: the file ends"],
    [good.map((byte, at) => (at === 130 ? ~byte : byte)), good.length, "checksum"],
    [good, 0, "in no format that this page reads"],
    [good, 257 * 2 ** 20, "limit of 256 MiB"],
  ]) {
    await page.setInputFiles("#file", golden("standard.bloom"));
    assert.match(await ask(page, "brian"), /probably present/);
    writeFileSync(file, bytes);
    truncateSync(file, size);
    await page.setInputFiles("#file", file);
    await says(page, "#open-error", words);
    assert.ok(await page.isHidden("#opened"));
  }
});

pageTest("a patch, or what bincode or serde wrote, is refused with the remedy", async (page) => {
  for (const [name, words] of [
    ["patches/counting.patch", /It is a patch.*bloomkit patch/],
    ["standard.bincode", /It was written by bincode.*to_bytes/],
    ["standard.json", /If serde wrote this file.*to_bytes/],
  ]) {
    await page.setInputFiles("#file", golden(name));
    await says(page, "#open-error", words);
  }
});
