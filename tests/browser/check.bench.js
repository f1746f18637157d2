// Times the way from a click on Check to the verdicts on Peterson's lock, in turns with `check`.

import { writeFileSync } from "node:fs";
import { join } from "node:path";

import { chromium } from "playwright-core";

import { COMMAND, handOut, onPath, run, serve } from "./programs.js";

const ROUNDS = 15;

const folder = handOut();
const { base, token, stop } = await serve(folder);
const browser = await chromium.launch({ executablePath: onPath("chromium", "google-chrome"), args: ["--disable-background-networking"] });
const page = await browser.newPage();
await page.goto(`${base}peterson.html?token=${token}`);
const root = page.locator("figure[data-code*='two_threads/peterson.rs']");
await root.locator("button.edit").click();

/** @type {Record<string, number[]>} */
const times = { page: [], command: [] };
for (let round = 0; round < ROUNDS; round++) {
  // Each round has new text, so that no answer is remembered.
  const text = await root.locator(".ace_editor").evaluate((frame) => {
    const { editor } = Reflect.get(frame, "env");
    editor.insert("//\n");
    return editor.getValue();
  });
  const click = (/** @type {Element} */ figure) =>
    new Promise((resolve) => {
      const start = performance.now();
      const hasVerdicts = () => figure.querySelector(".result table.verdicts");
      /** @type {HTMLElement} */ (figure.querySelector("button.check")).click();
      new MutationObserver(() => hasVerdicts() && resolve(performance.now() - start)).observe(figure, { childList: true, subtree: true });
    });
  times.page.push(await root.evaluate(click));
  await root.getByText("Checked.", { exact: true }).waitFor();

  writeFileSync(join(folder, "peterson.rs"), text);
  const start = performance.now();
  await run(COMMAND, ["check", "peterson.rs"], folder);
  times.command.push(performance.now() - start);
}
const [onPage, command] = Object.values(times).map((all) => all.sort((a, b) => a - b)[ROUNDS >> 1]);
console.log(`medians of ${ROUNDS}: the page ${onPage.toFixed(0)} ms, the command ${command.toFixed(0)} ms, ratio ${(onPage / command).toFixed(2)}`);
await browser.close();
stop();
