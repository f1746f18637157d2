// Loads scripts and data when they are wanted. Data comes as a script, since a page on disk cannot fetch.

"use strict";

/* global make, path_to_root */
/* exported loadScript, loadGenerated, provide */

/** @type {Map<string, Promise<unknown>>} */
const scripts = new Map();

/** @type {Map<string, unknown>} */
const generated = new Map();

/**
 * Loads a script once. One that fails is tried again the next time.
 * @param {string} src
 */
function loadScript(src) {
  const start = () =>
    new Promise((resolve, reject) => {
      const script = document.head.appendChild(make("script", { src }));
      script.onload = resolve;
      script.onerror = () => {
        scripts.delete(src);
        reject(new Error("A part of the book could not be loaded. Check your connection, and try again."));
      };
    });
  if (!scripts.has(src)) scripts.set(src, start());
  return scripts.get(src);
}

/**
 * What the plug-in wrote under this name.
 * @param {string} name
 * @returns {Promise<any>}
 */
async function loadGenerated(name) {
  await loadScript(`${path_to_root}generated/${name}.js`);
  return generated.get(name);
}

/**
 * Each generated script calls this.
 * @param {string} name
 * @param {unknown} value
 */
function provide(name, value) {
  generated.set(name, value);
  document.dispatchEvent(new CustomEvent(`provided-${name}`, { detail: value }));
}
