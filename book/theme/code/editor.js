// The Ace editor that mdBook ships. It is loaded when the first one opens.

"use strict";

/* global ace, EDITOR_SCRIPTS, loadScript, make */
/* exported Editor */

/** @typedef {{ path: string, line: number, message: string }} Problem */

class Editor {
  /**
   * @param {HTMLElement} host
   * @param {{ change: (path: string, text: string) => void, submit: () => void, leave: () => void }} on
   */
  static async open(host, on) {
    for (const script of EDITOR_SCRIPTS) await loadScript(script);
    return new Editor(host, on);
  }

  /**
   * @param {HTMLElement} host
   * @param {Parameters<typeof Editor.open>[1]} on
   */
  constructor(host, on) {
    this.on = on;
    /** @type {Map<string, any>} Ace's session for each file. */
    this.sessions = new Map();
    /** @type {[any, number][]} The lines that are tinted as wrong. */
    this.marks = [];
    const frame = make("div");
    host.replaceChildren(frame, make("p", { class: "keys" }, "Ctrl+Enter checks or runs the code. Esc leaves the editor."));
    host.hidden = false;
    this.ace = ace.edit(frame, { minLines: 10, maxLines: 30, showPrintMargin: false, showFoldWidgets: false, displayIndentGuides: false });
    // Code that is typed from the page already has its closing brackets.
    this.ace.setBehavioursEnabled(false);
    this.ace.renderer.setScrollMargin(6, 6);
    this.ace.commands.addCommands([
      { name: "submit", bindKey: { win: "Ctrl-Enter", mac: "Command-Enter|Ctrl-Enter" }, exec: on.submit },
      { name: "leave", bindKey: "Esc", exec: on.leave },
    ]);
    // These would ask for parts of Ace that mdBook does not ship, or take the browser's keys.
    this.ace.commands.removeCommands(["find", "replace", "gotoline", "showSettingsMenu", "openCommandPallete", "goToNextError", "goToPreviousError"]);
  }

  /**
   * Shows a file. One that has been shown before keeps its place and its history.
   * @param {string} path
   * @param {string} text
   */
  show(path, text) {
    let session = this.sessions.get(path);
    if (!session) {
      session = ace.createEditSession(text, path.endsWith(".rs") ? "ace/mode/rust" : "ace/mode/text");
      session.setOptions({ useWorker: false, wrap: true, tabSize: 4, newLineMode: "unix" });
      session.on("change", () => this.isWriting || this.on.change(path, session.getValue()));
      this.sessions.set(path, session);
    }
    if (session.getValue() !== text) {
      this.isWriting = true;
      session.doc.setValue(text);
      this.isWriting = false;
    }
    this.ace.setSession(session);
    this.ace.textInput.getElement().setAttribute("aria-label", `The code of ${path.split("/").pop()}. Press Escape to leave the editor.`);
  }

  /**
   * Puts the cursor on a line, with that line near the top.
   * @param {number} line
   */
  goTo(line) {
    this.ace.resize(true);
    this.ace.gotoLine(line, 0, false);
    this.ace.scrollToLine(Math.max(0, line - 3), false, false);
  }

  /** @param {Problem[]} problems */
  mark(problems) {
    for (const [session, id] of this.marks.splice(0)) session.removeMarker(id);
    for (const [path, session] of this.sessions) {
      const own = problems.filter((problem) => problem.path === path);
      session.setAnnotations(own.map(({ line, message }) => ({ row: line - 1, text: message, type: "error" })));
      for (const { line } of own) this.marks.push([session, session.addMarker(new ace.Range(line - 1, 0, line - 1, 1), "problem", "fullLine")]);
    }
  }

  focus() {
    this.ace.focus();
  }
}
