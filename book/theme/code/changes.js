// Shows how an edit differs from the book's code: in its lines, and in its verdicts.

"use strict";

/* global make */
/* exported changedLines, changedResults */

/**
 * The lines to take out and put in, in the style of the book's own diffs.
 * @param {string} before
 * @param {string} after
 */
function changedLines(before, after) {
  const MOST = 12;
  const [old, now] = [before, after].map((text) => text.trimEnd().split("\n", 2000));
  // `common[i][j]` is how many lines `old` from `i` and `now` from `j` have in common.
  const common = Array.from({ length: old.length + 1 }, () => new Uint16Array(now.length + 1));
  for (let i = old.length - 1; i >= 0; i--) {
    for (let j = now.length - 1; j >= 0; j--) {
      common[i][j] = old[i] === now[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
    }
  }
  const lines = [];
  for (let [i, j] = [0, 0]; i < old.length || j < now.length; ) {
    if (old[i] === now[j]) [i, j] = [i + 1, j + 1];
    else if (j === now.length || (i < old.length && common[i + 1][j] >= common[i][j + 1])) {
      lines.push(make("del", {}, make("span", { class: "sign" }, `${i + 1} − `), old[i++].trim()));
    } else lines.push(make("ins", {}, make("span", { class: "sign" }, `${j + 1} + `), now[j++].trim()));
  }
  return make("div", { class: "diff" }, ...lines.slice(0, MOST), lines.length > MOST ? `and ${lines.length - MOST} more lines` : "");
}

/**
 * @param {[string, string][]} before Each property or outcome of the original, with its verdict.
 * @param {[string, string][]} after The same for the edit.
 * @param {string} absent The verdict on what one of them does not list.
 */
function changedResults(before, after, absent) {
  const [old, now] = [new Map(before), new Map(after)];
  /** @param {string} word */
  const badge = (word = absent) => make("span", { class: `verdict ${word.split(" ")[0]}` }, word);
  const changed = [...new Set([...now.keys(), ...old.keys()])].filter((name) => old.get(name) !== now.get(name));
  if (changed.length === 0) return make("p", {}, "The results are the same as for the book's version.");
  return make("ul", {}, ...changed.map((name) => make("li", {}, `${name}: `, badge(now.get(name)), " (in the book's version: ", badge(old.get(name)), ")")));
}
