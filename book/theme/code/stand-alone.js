// Turns a listing, an example or an edit of one into a file that stands alone. Run, Check, Copy and
// Download all use this. What the code imports goes below it, so its lines keep their numbers.

"use strict";

/* exported standAlone, rustTokens */

/**
 * @typedef {object} Library The files of the book's crates, from the plug-in.
 * @property {Record<string, Listing>} files By their paths in the project.
 * @property {Harness[]} harnesses
 * @property {{ lock: number, program: number, nothing: number }} standard The harnesses for code that is no listing.
 */

/** @typedef {{ text: string, harness: number, lock: { isSound: boolean, maxThreads: number | null } | null }} Listing */
/** @typedef {{ kind: "main" | "tests" | "loom_tests" | "lock" | "program" | "nothing", code?: string }} Harness */
/** @typedef {{ text: string, at: number }} Token */

/**
 * @typedef {object} WholeFile
 * @property {string} text
 * @property {{ path: string, start: number }[]} parts Each file in it, and the line on which it starts.
 * @property {string[]} crates The other crates that it needs.
 */

/**
 * The words and punctuation of Rust code, without its comments and literals.
 * @param {string} code
 * @returns {Token[]}
 */
function rustTokens(code) {
  const pattern = /\/\/.*|\/\*[^]*?\*\/|b?r(#*)"[^]*?"\1|"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\.[^']*)'|(::|\w+|\S)/g;
  return [...code.matchAll(pattern)].flatMap((found) => (found[2] ? [{ text: found[2], at: found.index }] : []));
}

const standAlone = (() => {
  /** The `src` folder of each of the book's crates. */
  const ROOTS = new Map([["mutex_locks", "code/locks/src"], ["my_lock", "code/loom-example/src"]]);
  const CRATES = new Map([["atomic_wait", "atomic-wait"], ["libc", "libc"], ["lock_api", "lock_api@0.5"], ["loom", "loom"]]);

  /**
   * Such as `["mutex_locks", "sleeping", "futex"]`. It is empty for a file outside the crates.
   * @param {string} path
   */
  function moduleOf(path) {
    const [crate, root] = [...ROOTS].find(([, root]) => path.startsWith(`${root}/`)) ?? [];
    return crate && root ? [crate, ...path.slice(root.length + 1, -".rs".length).split("/").filter((name) => name !== "lib")] : [];
  }

  /**
   * Every path that a `use` tree or a plain path spells out, and the index of the token after it.
   * @param {Token[]} tokens
   * @param {number} index
   * @returns {{ paths: string[][], end: number }}
   */
  function spell(tokens, index) {
    const word = tokens[index]?.text ?? "";
    if (word === "{") {
      const paths = [];
      let end = index;
      while (end < tokens.length && tokens[end].text !== "}") {
        const branch = spell(tokens, end + 1);
        paths.push(...branch.paths.filter((path) => path.length > 0));
        for (end = branch.end; end < tokens.length && !",}".includes(tokens[end].text); ) end++;
      }
      return { paths, end: end + 1 };
    }
    if (!/^[\w*]/.test(word)) return { paths: [[]], end: index };
    if (tokens[index + 1]?.text !== "::") return { paths: [[word]], end: index + 1 };
    const rest = spell(tokens, index + 2);
    return { paths: rest.paths.map((path) => [word, ...path]), end: rest.end };
  }

  /**
   * Finds the paths that leave a file, and makes them start from the root of the whole file.
   * @param {string} code
   * @param {string[]} home The file's module.
   * @param {boolean} isTop Whether it is the reader's file, and not one that is inlined.
   */
  function relocate(code, home, isTop) {
    const tokens = rustTokens(code);
    /** @type {string[][]} */
    const imports = [];
    /** @type {[number, number, string][]} */
    const changes = [];
    /** @type {boolean[]} Whether each open brace is a module's. */
    const braces = [];
    for (const [index, { text, at }] of tokens.entries()) {
      const [before, next, afterNext] = [-1, 1, 2].map((offset) => tokens[index + offset]?.text);
      if (text === "{") braces.push(tokens[index - 2]?.text === "mod");
      if (text === "}") braces.pop();
      const isNested = braces.includes(true);
      if (text === "super" && before === "(" && next === ")" && !isNested) changes.push([at, at + text.length, "crate"]);
      if (text === "mod" && afterNext === ";" && home.length > 0) {
        imports.push([...home, next]);
        changes.push([at, tokens[index + 2].at + 1, isTop ? `use ${home.join("::")}::${next};` : ""]);
      }
      if (before === "::" || next !== "::") continue;
      const start = ROOTS.has(text) ? [text] : text === "crate" ? home.slice(0, 1) : text === "super" && !isNested ? home.slice(0, -1) : [];
      if (start.length === 0) continue;
      imports.push(...spell(tokens, index + 2).paths.map((path) => [...start, ...path]));
      if (isTop || text !== "super") changes.push([at, at + text.length, `${isTop && !isNested ? "" : "crate::"}${start.join("::")}`]);
    }
    const text = changes.reduceRight((text, [from, to, part]) => text.slice(0, from) + part + text.slice(to), code);
    return { text, imports, words: new Set(tokens.map((token) => token.text)) };
  }

  /** A module that is to be inlined. */
  class Module {
    /** @param {string[]} names */
    constructor(names) {
      this.names = names;
      /** @type {Map<string, Module>} */
      this.children = new Map();
      /** @type {Set<string>} Its `pub use` lines. */
      this.exports = new Set();
      /** @type {{ path: string, text: string } | null} */
      this.body = null;
    }

    /** @param {string} name */
    child(name) {
      const child = this.children.get(name) ?? new Module([...this.names, name]);
      this.children.set(name, child);
      return child;
    }
  }

  /**
   * What the lock crate's `register!` does for a lock.
   * @param {string} name
   * @param {NonNullable<Listing["lock"]>} lock
   */
  function traitsFor(name, { isSound, maxThreads }) {
    const methods = ["acquire", "release"].map((method) => `    fn ${method}(&self, me: usize) { Self::${method}(self, me) }`);
    const raw = [`impl crate::mutex_locks::raw::RawLock for ${name}::Lock {`, "    fn new(threads: usize) -> Self { Self::new(threads) }", ...methods, "}"];
    const sound = [`unsafe impl crate::mutex_locks::raw::SoundLock for ${name}::Lock {`, `    const MAX_THREADS: usize = ${maxThreads ?? "usize::MAX"};`, "}"];
    return isSound ? [...raw, "// SAFETY: the book proves this lock, and checks it.", ...sound] : raw;
  }

  /**
   * @param {string} path The reader's file.
   * @param {Record<string, string>} edits The texts that stand in for the library's, and that of a file that is not in it.
   * @param {Library} library
   * @returns {WholeFile}
   */
  return (path, edits, library) => {
    /** @param {string} path */
    const read = (path) => edits[path] ?? library.files[path]?.text;
    /** @param {string[]} names */
    const fileOf = ([crate, ...names]) => {
      const stem = [ROOTS.get(crate), ...names].join("/");
      return [`${stem}.rs`, `${stem}/mod.rs`, `${stem}/lib.rs`].find((path) => path in library.files);
    };
    const root = new Module([]);
    const top = relocate(read(path), moduleOf(path), true);
    const words = new Set(top.words);

    /** @param {Module} module @param {string} file */
    function inline(module, file) {
      if (module.body) return;
      // A module that imports the reader's file gets that very file.
      module.body = { path: file, text: "pub use crate::*;\n" };
      if (file === path) return;
      const found = relocate(read(file), module.names, false);
      module.body.text = found.text;
      found.words.forEach((word) => words.add(word));
      found.imports.forEach((names) => reach(root, names, found.words));
    }

    /** @param {Module} module @param {string[]} rest @param {Set<string>} named The importer's words. */
    function reach(module, [name, ...rest], named) {
      const file = fileOf(module.names);
      const isFolder = !file || /\/(mod|lib)\.rs$/.test(file);
      if (!isFolder) return inline(module, file);
      const text = file ? read(file) : "";
      const source = [...text.matchAll(/^pub use (\w+)::(.*);/gm)].find(([, , names]) => names.split(/\W+/).includes(name))?.[1];
      if (!name || name === "*" || name === "self") {
        for (const word of named) if (/^\w/.test(word) && word !== "self") reach(module, [word], new Set());
      } else if (!["mod", "lib"].includes(name) && fileOf([...module.names, name])) {
        reach(module.child(name), rest, named);
      } else if (source) {
        module.exports.add(`pub use ${source}::${name};`);
        reach(module.child(source), [], named);
      } else if (file && text.includes(`pub struct ${name}<`)) {
        inline(module, file);
      }
    }

    const isAlreadyWhole = rustTokens(top.text).some(({ text }, index, all) => text === "mod" && ROOTS.has(all[index + 1]?.text));
    if (!isAlreadyWhole) top.imports.forEach((names) => reach(root, names, top.words));

    const lines = (isAlreadyWhole ? read(path) : top.text).replace(/\n$/, "").split("\n");
    const parts = [{ path, start: 1 }];
    const hasTraits = root.children.get("mutex_locks")?.children.has("raw");
    /** @param {Module} module */
    function write({ names, body, exports, children }) {
      const name = names[names.length - 1];
      const condition = new RegExp(String.raw`^(#\[cfg.*)\npub mod ${name};`, "m").exec(read(fileOf(names.slice(0, -1)) ?? "") ?? "");
      lines.push(...(condition?.slice(1) ?? []), `pub mod ${name} {`);
      if (body && body.path !== path) parts.push({ path: body.path, start: lines.length + 1 });
      lines.push(...(body?.text.trimEnd().split("\n") ?? []), ...exports);
      children.forEach(write);
      lines.push(`} // mod ${name}`);
      const lock = body && library.files[body.path].lock;
      if (lock && hasTraits) lines.push(...traitsFor(name, lock));
    }

    const crates = [...CRATES.keys()].filter((name) => words.has(name));
    if (crates.length > 0 && !isAlreadyWhole) lines.push("", `// To build this file with Cargo, first run: cargo add ${crates.map((name) => CRATES.get(name)).join(" ")}`);
    for (const module of root.children.values()) {
      lines.push("", "// The rest is what this file imports from the book. Messages call each module a file.", "#[allow(dead_code, unused_imports)]");
      write(module);
    }
    return { text: `${lines.join("\n")}\n`, parts, crates };
  };
})();
