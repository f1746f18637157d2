// Where a reader's code goes: the browser's storage, the clipboard, or a file.

"use strict";

/* global make */
/* exported drafts, download, copyText */

const drafts = {
  /**
   * @param {string} key
   * @returns {any}
   */
  get(key) {
    try {
      return JSON.parse(localStorage.getItem(`mutex-book ${key}`) ?? "null");
    } catch {
      return null;
    }
  },

  /**
   * Says whether the browser kept it. `null` removes it.
   * @param {string} key
   * @param {unknown} value
   */
  set(key, value) {
    try {
      if (value === null) localStorage.removeItem(`mutex-book ${key}`);
      else localStorage.setItem(`mutex-book ${key}`, JSON.stringify(value));
      return true;
    } catch {
      return false;
    }
  },
};

/**
 * @param {string} name
 * @param {string} text
 */
function download(name, text) {
  const href = URL.createObjectURL(new Blob([text], { type: "application/octet-stream" }));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * @param {string} text
 * @param {Result} result Says what happened, and shows the text if the browser refuses.
 */
async function copyText(text, result) {
  try {
    await navigator.clipboard.writeText(text);
    result.say("Copied.");
  } catch {
    const area = make("textarea", { readonly: "", rows: "6", "aria-label": "The text to copy" }, text);
    result.show("The browser does not let this page copy. The text is selected below.", area);
    area.select();
  }
}
