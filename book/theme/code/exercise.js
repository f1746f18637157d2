// Exercises on the page. Under `cargo book serve` an answer is the file in `answers/`.

"use strict";

/* global make, button, drafts, download, copyText, Editor, Result, fromHtml, printed, problemsIn, askServer, howToCheck */

/** @typedef {{ name: string, file: string, starter: string, hints: string[] }} ExerciseSpec The hints are HTML. */
/** @typedef {{ name: string, chapter: number, status: string, text: string | null, hints: number }} Standing */

(() => {
  /** How long after the last keystroke an answer is saved, in milliseconds. */
  const PAUSE = 800;

  /** @type {Map<string, Answer>} */
  const answers = new Map();

  /** Reads the progress and the answers from disk, and ticks the sidebar. */
  async function refresh() {
    /** @type {{ exercises?: Standing[] }} */
    const { exercises = [] } = await askServer("exercises", {}).catch(() => ({}));
    for (const standing of exercises) answers.get(standing.name)?.update(standing);
    for (const number of document.querySelectorAll("#mdbook-sidebar a > strong")) {
      const own = exercises.filter(({ chapter }) => `${chapter}.` === number.textContent);
      const passed = own.filter(({ status }) => status === "passed").length;
      const label = `${passed} of ${own.length} exercises passed`;
      number.parentElement?.querySelector(".tick")?.remove();
      if (passed > 0) number.parentElement?.append(make("span", { class: "tick", role: "img", title: label, "aria-label": label }, `✓ ${passed}/${own.length}`));
    }
  }

  class Answer {
    /** @param {HTMLElement} root */
    constructor(root) {
      /** @type {ExerciseSpec} */
      const spec = (this.spec = JSON.parse(root.dataset.exercise ?? ""));
      this.root = root;
      this.key = `exercise ${spec.name}`;
      const draft = drafts.get(this.key);
      /** @type {string} What the page has. */
      this.text = draft?.text ?? spec.starter;
      /** @type {string} What the file had when the page last read or wrote it. */
      this.base = draft?.base ?? spec.starter;
      /** @type {Editor | null} */
      this.editor = null;
      /** @type {Promise<unknown>} Reads and writes of the file go one at a time. */
      this.queue = Promise.resolve();
      /** @type {Promise<Editor> | undefined} */
      this.opening = undefined;
      this.result = new Result();
      this.banner = make("p", { class: "banner" });
      this.conflict = make("div", { class: "conflict", role: "alert" });
      this.host = make("div", { class: "editor", hidden: "" });
      this.hints = make("ol", { class: "hints", "aria-live": "polite" });
      this.tools = make(
        "div",
        { class: "tools" },
        button("edit", "Edit your answer", () => this.attempt(() => this.open().then((editor) => editor.focus()))),
        button("check", "Check", () => this.check()),
        button("hint", "Hint", () => this.attempt(() => this.hint())),
        button("reset", "Reset", () => this.attempt(() => this.replace(spec.starter, "The starter is back."))),
        button("copy", "Copy", () => copyText(this.text, this.result)),
        button("download", "Download", () => download(spec.file, this.text)),
      );
      root.append(make("div", { class: "bench", role: "group", "aria-label": `Your answer to ${spec.name}` }, this.banner, this.host, this.conflict, this.tools, this.hints, this.result.root));
      document.getElementById(`play-exercise-${spec.name}`)?.addEventListener("hand-in", (event) => this.attempt(() => this.handIn(/** @type {CustomEvent} */ (event).detail)));
      if (!draft) return;
      this.attempt(async () => {
        await this.open();
        await this.sync();
      });
    }

    /** @param {() => Promise<unknown>} work */
    attempt(work) {
      return work().catch((error) => this.result.say(error.message));
    }

    /**
     * @param {string} action
     * @param {object} [request]
     */
    async ask(action, request) {
      const reply = await askServer(`exercise/${action}`, { name: this.spec.name, ...request });
      if (reply.error) throw new Error(reply.error);
      return reply;
    }

    /** @param {Standing} standing */
    update({ status, text, hints }) {
      this.isPassed = status === "passed";
      this.showHints(hints);
      this.announce();
      if (text !== null && text !== this.base) this.attempt(() => this.sync());
    }

    announce() {
      const place = window.served ? `answers/${this.spec.file}` : "this browser";
      const isSaved = !window.served || this.text === this.base;
      const isPassed = Boolean(this.isPassed) && isSaved;
      const state = this.editor ? `Your answer ${isSaved ? "is kept" : "is not yet saved"} in ${place}.` : "";
      this.banner.textContent = `${isPassed ? "✓ Passed. " : ""}${state}`;
      this.root.classList.toggle("passed", isPassed);
      const heading = document.getElementById(`exercise-${this.spec.name}`)?.previousElementSibling;
      document.querySelector(`#mdbook-sidebar a[href="#${heading?.id}"]`)?.classList.toggle("ticked", isPassed);
    }

    /** @param {string} text */
    setText(text) {
      this.text = text;
      this.editor?.show(this.spec.file, text);
      this.keep();
    }

    keep() {
      drafts.set(this.key, this.text === this.base ? null : { text: this.text, base: this.base });
      this.announce();
    }

    async open() {
      this.opening ??= Editor.open(this.host, {
        change: (_, text) => {
          [this.text, this.isPassed] = [text, false];
          this.editor?.mark([]);
          this.result.outdate();
          this.keep();
          clearTimeout(this.timer);
          this.timer = window.setTimeout(() => this.attempt(() => this.sync().then(() => window.served && refresh())), PAUSE);
        },
        submit: () => this.check(),
        leave: () => this.tools.querySelector("button")?.focus(),
      });
      const editor = await this.opening.catch((error) => {
        this.opening = undefined;
        throw error;
      });
      this.editor = editor;
      this.setText(this.text);
      return editor;
    }

    /**
     * Writes the page's changes to the file, or takes the file's. Says whether the two now agree.
     * @param {boolean} starts Whether to write the file even if the answer is still the starter.
     * @returns {Promise<boolean>}
     */
    sync(starts = false) {
      const once = async () => {
        if (!window.served) return true;
        if (this.conflict.hasChildNodes()) return false;
        if (this.text === this.base) {
          const { text: onDisk } = await this.ask("open");
          if (onDisk !== null && this.text === this.base && onDisk !== this.text) {
            this.base = onDisk;
            this.setText(onDisk);
            this.result.outdate();
          }
          if (onDisk !== null || !starts) return true;
        }
        const { text, base } = this;
        const { conflict } = await this.ask("save", { text, base });
        if (conflict) this.offerBoth(conflict);
        else this.base = text;
        this.keep();
        return !conflict;
      };
      const done = this.queue.then(once);
      this.queue = done.catch(() => {});
      return done;
    }

    /** @param {{ onDisk: string, backup: string }} conflict */
    offerBoth({ onDisk, backup }) {
      /** @param {boolean} keepsPage */
      const choose = (keepsPage) => () =>
        this.attempt(async () => {
          const { backup } = await this.ask("back-up", { text: keepsPage ? onDisk : this.text });
          this.conflict.replaceChildren();
          this.base = onDisk;
          this.setText(keepsPage ? this.text : onDisk);
          this.editor?.focus();
          if (await this.sync()) this.result.show(`The other version is in ${backup}.`);
        });
      this.conflict.replaceChildren(
        make("p", {}, `answers/${this.spec.file} was changed on disk while you edited here, so it was left alone. This page's version is in ${backup}. Which do you want to go on with?`),
        make("details", {}, make("summary", {}, "The version on disk"), printed(onDisk)),
        make("p", { class: "tools" }, button("keep-disk", "The version on disk", choose(false)), button("keep-page", "This page's version", choose(true))),
      );
      this.conflict.scrollIntoView({ block: "nearest" });
    }

    /**
     * Puts other text in place of the answer, and keeps the old one.
     * @param {string} text
     * @param {string} news
     */
    async replace(text, news) {
      if (!(await this.sync())) throw new Error("First choose which version to go on with.");
      const isWorthKeeping = this.text !== this.spec.starter && this.text !== text;
      const kept = window.served && isWorthKeeping ? (await this.ask("back-up", { text: this.text })).backup : null;
      // In the editor, Undo brings the old text back.
      if (isWorthKeeping) await this.open();
      this.setText(text);
      await this.sync();
      const note = kept ? ` Your last answer is in ${kept}.` : isWorthKeeping ? " Undo, in the editor, brings your answer back." : "";
      this.result.show(news + note);
      if (window.served) await refresh();
      return note;
    }

    /** @param {string} schedule */
    async handIn(schedule) {
      const note = await this.replace(schedule, "");
      await this.check(note);
      this.root.scrollIntoView({ block: "nearest" });
    }

    /** @param {number} count */
    showHints(count) {
      if (count !== this.hints.children.length) this.hints.replaceChildren(...this.spec.hints.slice(0, count).map((hint) => make("li", {}, ...fromHtml(hint).childNodes)));
    }

    async hint() {
      const before = this.hints.children.length;
      this.showHints(window.served ? (await this.ask("hint")).hints : before + 1);
      this.result.say(this.hints.children.length < this.spec.hints.length ? "" : "That is the last hint.");
    }

    check(note = "") {
      const { name, file } = this.spec;
      return this.result.during("Checking your answer…", async (signal) => {
        if (!window.served) {
          const how = howToCheck(`cargo book exercise check ${name} --file ${file}`, file, this.text);
          return this.result.show("The checker runs on your own machine, not on this site.", how);
        }
        if (!(await this.sync(true))) return this.result.say("First choose which version to go on with.");
        this.result.isOutdated = false;
        const { passed, message = "", html, error } = await askServer("exercise/check", { name }, signal);
        const isCode = /^error/m.test(message);
        const words = message.split("`").map((/** @type {string} */ part, /** @type {number} */ index) => (index % 2 ? make("code", {}, part) : part));
        const why = isCode ? printed(message) : make("p", { class: "message" }, ...words);
        if (error) this.result.show("There is no verdict.", printed(error));
        else this.result.show((passed ? "Passed." : "Not yet.") + note, ...(passed ? [] : [why]), fromHtml(html ?? ""));
        const problems = problemsIn(message).filter((problem) => problem.name === file);
        this.editor?.mark(problems.map((problem) => ({ ...problem, path: file })));
        await refresh();
      });
    }
  }

  if (location.pathname.endsWith("print.html")) return;
  for (const root of /** @type {NodeListOf<HTMLElement>} */ (document.querySelectorAll("[data-exercise]"))) {
    const answer = new Answer(root);
    answers.set(answer.spec.name, answer);
  }
  if (window.served?.token()) refresh();
  window.addEventListener("focus", () => window.served?.token() && refresh());
})();
