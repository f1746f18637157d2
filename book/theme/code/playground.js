// Runs code on the Rust Playground, for a page that `cargo book serve` did not serve.

"use strict";

/* global rustTokens */
/* exported runOnPlayground */

const runOnPlayground = (() => {
  const ADDRESS = "https://play.rust-lang.org/evaluate.json";

  /** The Playground itself gives up after ten seconds. */
  const PATIENCE = 30_000;

  /** The Playground lacks `atomic_wait`. This does the same with a queue under one mutex. */
  const ATOMIC_WAIT = `
extern crate self as atomic_wait;
pub use wait_and_wake::*;
mod wait_and_wake {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
    use std::sync::{Mutex, mpsc};
    static SLEEPERS: Mutex<Vec<(usize, mpsc::Sender<()>)>> = Mutex::new(Vec::new());
    pub fn wait(word: &AtomicU32, expected: u32) {
        let (waker, woken) = mpsc::channel();
        let mut sleepers = SLEEPERS.lock().unwrap();
        if word.load(SeqCst) == expected {
            sleepers.push((word.as_ptr().addr(), waker));
            drop(sleepers);
            _ = woken.recv();
        }
    }
    pub fn wake_one(word: *const AtomicU32) {
        SLEEPERS.lock().unwrap().extract_if(.., |sleeper| sleeper.0 == word.addr()).next();
    }
    pub fn wake_all(word: *const AtomicU32) {
        SLEEPERS.lock().unwrap().retain(|sleeper| sleeper.0 != word.addr());
    }
}
`;

  /**
   * The server has the checker look at the code. Here its words and the listing that it came from must do.
   * @param {string} code
   * @param {Listing | undefined} listing
   * @param {Library} library
   * @returns {Harness}
   */
  function harnessOf(code, listing, { harnesses, standard }) {
    const words = ` ${rustTokens(code).map(({ text }) => text).join(" ")} `;
    const own = listing && harnesses[listing.harness];
    if (words.includes(" fn main (")) return { kind: "main" };
    if (words.includes(" # [ test ] ")) return { kind: own?.kind === "loom_tests" ? own.kind : "tests" };
    if (own?.code) return own;
    return harnesses[words.includes(" struct Program ") ? standard.program : words.includes(" fn acquire (") ? standard.lock : standard.nothing];
  }

  /**
   * @param {WholeFile} file
   * @param {number} threads
   * @param {Library} library
   * @param {AbortSignal} signal
   * @returns {Promise<{ summary: string, output: string }>}
   */
  return async ({ text, parts, crates }, threads, library, signal) => {
    const own = text.split("\n").slice(0, (parts[1]?.start ?? Infinity) - 1).join("\n");
    const harness = harnessOf(own, library.files[parts[0].path], library);
    const lacking = harness.kind === "loom_tests" ? "loom" : crates.includes("lock_api") ? "lock_api 0.5" : null;
    if (lacking) throw new Error(`This code needs ${lacking}, which the Playground lacks, so nothing was sent. It runs under cargo book serve.`);
    const below = harness.code ? `\n${harness.code}\nconst HARNESS_THREADS: usize = ${threads};\n` : "";
    const code = text + below + (crates.includes("atomic_wait") ? ATOMIC_WAIT : "");
    const body = JSON.stringify({ version: "stable", optimize: "1", edition: "2024", tests: harness.kind === "tests", code });
    const request = { method: "POST", headers: { "Content-Type": "application/json" }, body, signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE)]) };
    const reply = await fetch(ADDRESS, request).then((response) => response.json()).catch(() => {
      throw new Error("The Rust Playground did not answer. Check your network connection. With cargo book serve, code runs on your own machine, and needs none.");
    });
    const output = `${reply.result ?? reply.error}`.replace(/^ +(Compiling playground|Finished `?\w+`? |Running ).*\n/gm, "");
    return { summary: reply.error ? "On the Rust Playground, it failed." : "It ran on the Rust Playground.", output };
  };
})();
