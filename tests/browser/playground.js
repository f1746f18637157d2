// A stand-in for the Rust Playground's `evaluate.json`, which runs `rustc` with no crates but `std`.

import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { run, scratch } from "./programs.js";

export const PLAYGROUND = "https://play.rust-lang.org/evaluate.json";

/** @param {{ version: string, optimize: string, edition: string, tests: boolean, code: string }} request */
export async function evaluate({ version, optimize, edition, tests, code }) {
  assert.equal(version, "stable");
  const folder = scratch();
  mkdirSync(join(folder, "src"));
  writeFileSync(join(folder, "src/main.rs"), code);
  const flags = [...(optimize === "0" ? [] : ["-O"]), ...(tests ? ["--test"] : [])];
  const built = await run("rustc", ["src/main.rs", "--edition", edition, "-o", "program", ...flags], folder);
  const ran = built.status === 0 ? await run("timeout", ["10", "./program"], folder) : built;
  const result = `   Compiling playground v0.0.1 (/playground)\n${ran.said}`;
  return ran.status === 0 ? { result: ran.out, error: null } : { result, error: result };
}

/**
 * Answers for the Playground, and returns the list of what is sent there.
 * @param {import("playwright-core").Page} page
 */
export async function standIn(page) {
  /** @type {string[]} */
  const sent = [];
  await page.route(PLAYGROUND, async (route) => {
    sent.push(route.request().postDataJSON().code);
    await route.fulfill({ json: await evaluate(route.request().postDataJSON()), headers: { "Access-Control-Allow-Origin": "*" } });
  });
  return sent;
}
