// Exercises on a served page, and the `answers/` folder that they share with the command.

import assert from "node:assert/strict";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";

import { COMMAND, handOut, run, serve } from "./programs.js";
import { controls, visit } from "./support.js";

const folder = handOut();
const { base, token, stop } = await serve(folder);
after(stop);

/** @param {string} path */
const read = (path) => readFileSync(join(folder, path), "utf8");
/** @param {string[]} args */
const exercise = (...args) => run(COMMAND, ["exercise", ...args], folder);
const backups = () => readdirSync(join(folder, "answers/backups")).map((name) => read(`answers/backups/${name}`));

/**
 * @param {string} name
 * @param {(answer: ReturnType<typeof controls>, page: import("playwright-core").Page) => Promise<unknown>} use
 */
function working(name, use) {
  const path = readdirSync(join(folder, "read")).find((file) => /^(?!print).*html$/.test(file) && read(`read/${file}`).includes(`id="exercise-${name}"`));
  return visit(`${path}?token=${token}`, { base }, (page) => use(controls(page.locator(`[data-exercise*='"name":"${name}"']`)), page));
}

test("an exercise is failed, hinted and passed, and the command agrees", () =>
  working("two_bits", async (answer, page) => {
    await answer.press("edit");
    assert.equal(await answer.text(), read("code/exercises/two_bits/starter.rs"));
    assert.ok(!existsSync(join(folder, "answers/two_bits.rs")));
    assert.match(await answer.finish("check"), /Not yet/);
    await answer.press("hint");
    await answer.root.locator(".hints li").waitFor();
    assert.match((await exercise("hint", "two_bits")).out, /Hint 2 of/);

    await answer.write(read("code/exercises/two_bits/solution.rs"));
    assert.match(await answer.finish("check"), /Passed/);
    assert.match((await exercise("list")).out, /two_bits .* passed/);
    await page.reload();
    assert.match(await page.locator("#mdbook-sidebar a.active .tick").innerText(), /✓ 1\//);
    assert.equal(await answer.root.locator(".hints li").count(), 2);

    await answer.press("reset");
    await answer.root.getByText("The starter is back").waitFor();
    assert.ok(backups().includes(read("code/exercises/two_bits/solution.rs")));
  }));

for (const [choice, kept] of [["The version on disk", "// From the disk."], ["This page's version", "// From the page."]]) {
  test(`when the file has changed too, "${choice}" loses neither`, () =>
    working("lean_dekker", async (answer, page) => {
      const file = join(folder, "answers/lean_dekker.rs");
      // A page that heard of the change in time would take it in, and there would be no conflict.
      await page.route("**/api/exercises", (route) => route.fulfill({ json: { exercises: [] } }));
      await exercise("start", "lean_dekker");
      await answer.write(`// First, before ${choice}.`);
      await answer.root.getByText("is kept in answers/").waitFor();
      writeFileSync(file, `// From the disk. ${choice}`);
      await answer.write(`// From the page. ${choice}`);
      await answer.root.getByText("was changed on disk").waitFor();
      assert.match(readFileSync(file, "utf8"), /From the disk/);
      await answer.root.getByRole("button", { name: choice }).click();
      await answer.root.getByText("The other version is in").waitFor();
      assert.deepEqual([readFileSync(file, "utf8"), await answer.text()], [`${kept} ${choice}`, `${kept} ${choice}`]);
      for (const version of ["disk", "page"]) assert.ok([readFileSync(file, "utf8"), ...backups()].includes(`// From the ${version}. ${choice}`));
    }));
}

test("what is saved in another editor shows on the page, and is what Check judges", () =>
  working("a_bit_each", async (answer) => {
    await answer.press("edit");
    await exercise("start", "a_bit_each");
    writeFileSync(join(folder, "answers/a_bit_each.rs"), `\ufeff${read("code/exercises/a_bit_each/solution.rs").replaceAll("\n", "\r\n")}`);
    assert.match(await answer.finish("check"), /Passed/);
    assert.equal(await answer.text(), read("code/exercises/a_bit_each/solution.rs"));
  }));

test("a won schedule is handed in with a click", () =>
  working("look_twice", async (answer, page) => {
    await exercise("start", "look_twice");
    writeFileSync(join(folder, "answers/look_twice.txt"), "0 0 # My first try.");
    await page.locator("details:has(> #play-exercise-look_twice) > summary").click();
    const game = page.locator("#play-exercise-look_twice.live");
    const handIn = game.getByRole("button", { name: "Hand in" });
    assert.equal(await handIn.getAttribute("aria-disabled"), "true");
    for (const thread of read("code/exercises/look_twice/solution.txt").replace(/#.*|\s/g, "")) await game.locator(`[data-key="step-${thread}"]`).click();
    await handIn.click();
    await answer.root.getByText("✓ Passed").waitFor();
    assert.equal((await exercise("check", "look_twice")).status, 0);
    assert.ok(backups().includes("0 0 # My first try."));
  }));
