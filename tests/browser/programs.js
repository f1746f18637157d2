// The programs that the tests start: browsers, the command, and its server.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const COMMAND = join(ROOT, "target/debug/mutex-book");

/** @param {string[]} names */
export function onPath(...names) {
  const found = names.flatMap((name) => (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, name))).find(existsSync);
  assert.ok(found, `install ${names[0]}, and put it on the PATH`);
  return found;
}

/** A new folder, which goes when the process ends. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "browser-test-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/**
 * @param {string} program
 * @param {string[]} args
 * @param {string} cwd
 * @returns {Promise<{ status: number, out: string, said: string }>}
 */
export function run(program, args, cwd) {
  return new Promise((resolve) => {
    execFile(program, args, { cwd, maxBuffer: 1 << 28 }, (error, out, err) => resolve({ status: Number(error?.code ?? 0), out, said: out + err }));
  });
}

/** A folder laid out as a hand-out is, with the whole of the built book. */
export function handOut() {
  const folder = scratch();
  for (const [from, to = from] of [["target/book", "read"], ["code/exercises"], ["code/locks/src"]]) {
    cpSync(join(ROOT, from), join(folder, to), { recursive: true });
  }
  return folder;
}

/**
 * Starts `serve` on a free port.
 * @param {string} folder
 */
export async function serve(folder) {
  const env = { ...process.env, PATH: `${join(ROOT, "target/tools/bin")}${delimiter}${process.env.PATH}` };
  const server = spawn(COMMAND, ["serve", "--port", "0"], { cwd: folder, env, stdio: ["ignore", "pipe", "pipe"] });
  let errors = "";
  server.stderr.on("data", (text) => (errors += text));
  process.on("exit", () => server.kill());
  for await (const line of createInterface(server.stdout)) {
    const [, address, token] = /(http:\S+)\?token=(\w+)$/.exec(line) ?? [];
    if (address) return { base: new URL(address), token, stop: () => server.kill() };
  }
  throw new Error(`the server did not start: ${errors}`);
}
