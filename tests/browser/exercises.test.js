// Plays each schedule exercise on its page, and gives what is copied out to `exercise check`.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { COMMAND, ROOT, scratch } from "./programs.js";
import { BOOK, PAGES, visit } from "./support.js";

const EXERCISES = join(ROOT, "code/exercises");
const folder = scratch();

/**
 * @param {string} name
 * @param {string} answer
 */
function check(name, answer) {
  const file = join(folder, `${name}.txt`);
  writeFileSync(file, answer);
  const ran = spawnSync(COMMAND, ["exercise", "check", name, "--file", file], { cwd: ROOT, encoding: "utf8" });
  assert.ifError(ran.error);
  return { status: ran.status, said: `${ran.stdout}${ran.stderr}\n${answer}` };
}

/**
 * The buttons to press for a schedule as a student writes it.
 * @param {string} schedule
 */
function buttons(schedule) {
  const words = schedule.replace(/#.*/g, "").matchAll(/(?:(drain|spurious)\s+)?(\d+)(?:\s*\*\s*(\d+))?/g);
  return [...words].flatMap(([, way = "step", thread, times = "1"]) => Array(Number(times)).fill(`${way}-${thread}`));
}

/**
 * Plays until the schedule ends or wins, and copies the answer out.
 * @param {string} name
 * @param {string} schedule
 */
async function play(name, schedule) {
  const id = `play-exercise-${name}`;
  const path = PAGES.find((page) => readFileSync(new URL(page, BOOK), "utf8").includes(`id="${id}"`));
  assert.ok(path, `no page has a scheduler for ${name}`);
  const result = { status: "", answer: "" };
  await visit(path, { permissions: ["clipboard-read", "clipboard-write"] }, async (page) => {
    await page.locator(`details:has(> #${id}) > summary`).click();
    const root = page.locator(`#${id}.live`);
    for (const key of buttons(schedule)) {
      await root.locator(`[data-key="${key}"]`).dispatchEvent("click");
      result.status = await root.getByRole("status").innerText();
      assert.doesNotMatch(result.status, /beyond the states/);
      if (result.status.startsWith("You win")) break;
    }
    assert.equal(await root.locator("button.show").count(), 0);
    await root.getByRole("button", { name: "Copy as answer" }).click();
    result.answer = await root.getByLabel("Your answer").inputValue();
    assert.equal(await page.evaluate(() => navigator.clipboard.readText()), result.answer);
  });
  return result;
}

for (const name of readdirSync(EXERCISES).filter((name) => existsSync(join(EXERCISES, name, "solution.txt")))) {
  test(`${name} can be won on its page, and the copy passes`, async () => {
    const { status, answer } = await play(name, readFileSync(join(EXERCISES, name, "solution.txt"), "utf8"));
    assert.match(status, /^You win/);
    const checked = check(name, answer);
    assert.equal(checked.status, 0, checked.said);
  });
}

test("a deadlock is copied with a loop that the reader did not have to play", async () => {
  const { answer } = await play("phantom_waiter", "0 0 0 spurious 0 0 0 0 0 0");
  assert.match(answer, /^spurious 0 +#[^]*^loop\n0 +#/m);
});

test("the page and the command agree that a long way round is too long", async () => {
  const { status, answer } = await play("look_twice", "0*6 0 1 0 0 0 1 1 1");
  assert.match(status, /^Two threads.*14 steps, and the limit is 8/);
  assert.match(check("look_twice", answer).said, /14 steps, and the limit is 8/);
});

test("an unfinished schedule can be copied, and does not pass", async () => {
  const { status, answer } = await play("look_twice", "0 1");
  assert.match(status, /^Step 2/);
  assert.equal(check("look_twice", answer).status, 1);
});
