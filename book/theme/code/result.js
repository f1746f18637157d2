// The place under a piece of code that shows what is being done with it, and what came of that.

"use strict";

/* global make, button */
/* exported Result, fromHtml, printed, problemsIn */

class Result {
  constructor() {
    this.status = make("span", { role: "status" });
    this.clock = make("span", { "aria-hidden": "true" });
    this.stop = button("stop", "Stop", () => this.job?.abort());
    this.stop.hidden = true;
    this.body = make("div", { class: "body" });
    this.root = make("div", { class: "result" }, make("p", { class: "line" }, this.status, this.clock, this.stop), this.body);
    /** @type {AbortController | null} */
    this.job = null;
    /** @type {Element | null} What had the focus when the job began. */
    this.opener = null;
    /** Whether the code has changed since the job took it. */
    this.isOutdated = false;
  }

  /** @param {string} text */
  say(text) {
    this.status.textContent = text;
  }

  /**
   * @param {string} text
   * @param {Node[]} nodes
   */
  show(text, ...nodes) {
    this.say(text);
    this.body.classList.remove("stale");
    this.body.replaceChildren();
    this.add(...nodes);
  }

  /** @param {Node[]} nodes */
  add(...nodes) {
    this.body.append(...nodes);
    this.body.dispatchEvent(new Event("result-shown", { bubbles: true }));
  }

  /** Marks what is shown as being about other code than the editor now has. */
  outdate() {
    this.isOutdated = true;
    if (this.body.hasChildNodes()) this.body.classList.add("stale");
    if (!this.job) this.say("");
  }

  clear() {
    const { job } = this;
    this.finish();
    job?.abort();
    this.show("");
  }

  finish() {
    clearInterval(this.timer);
    if (document.activeElement === this.stop && this.opener instanceof HTMLElement) this.opener.focus();
    [this.job, this.stop.hidden, this.clock.textContent] = [null, true, ""];
  }

  /**
   * Does one job, in place of any other, with a button to stop it.
   * @param {string} doing
   * @param {(signal: AbortSignal) => Promise<unknown>} work
   */
  async during(doing, work) {
    this.clear();
    const [job, start] = [new AbortController(), Date.now()];
    this.isOutdated = false;
    [this.job, this.opener, this.stop.hidden] = [job, document.activeElement, false];
    this.say(doing);
    this.root.scrollIntoView({ block: "nearest" });
    this.timer = window.setInterval(() => (this.clock.textContent = `${Math.round((Date.now() - start) / 1000)} s`), 1000);
    try {
      await work(job.signal);
    } catch (error) {
      if (this.job === job && job.signal.aborted) this.say("Stopped.");
      else if (this.job === job) this.say(error instanceof Error ? error.message : `${error}`);
    }
    if (this.job !== job) return;
    this.finish();
    if (this.isOutdated) this.body.classList.add("stale");
  }
}

/**
 * For HTML from the book's own server or plug-in, which have escaped all of the reader's text.
 * @param {string} html
 */
function fromHtml(html) {
  const element = make("div");
  element.innerHTML = html;
  return element;
}

/**
 * What a program or the compiler printed, as text.
 * @param {string} text
 */
function printed(text) {
  return make("pre", { class: "printed" }, make("code", {}, text));
}

/**
 * The places that the compiler's errors, or the checker's refusal, point at.
 * @param {string} text
 */
function problemsIn(text) {
  const errors = text.matchAll(/^error(?:\[\w+\])?: (?<message>.*)\n\s*--> (?<name>[^:\n]+):(?<line>\d+)/gm);
  const refusals = text.matchAll(/^(?<name>[\w.-]+\.rs):(?<line>\d+): (?<message>.*)/gm);
  return [...errors, ...refusals].map(({ groups = {} }) => ({ name: groups.name, line: Number(groups.line), message: groups.message }));
}
