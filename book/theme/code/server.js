// Talks to `cargo book serve`, if that is what served the page.

"use strict";

/* global make, button, download */
/* exported askServer, howToCheck */

/**
 * The reply may have an `error`, such as the compiler's. A refusal is thrown.
 * @param {string} path
 * @param {object} request
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
async function askServer(path, request, signal) {
  const headers = { "Content-Type": "application/json", Authorization: `Bearer ${window.served?.token()}` };
  const response = await fetch(`/api/${path}`, { method: "POST", headers, body: JSON.stringify(request), signal }).catch(() => {
    throw new Error("The book's server does not answer. Start it again with cargo book serve, and open the address that it prints.");
  });
  if (response.status === 413) throw new Error("The code is too large. A file may have 256 kB.");
  const reply = await response.json().catch(() => ({ error: `The server answered with status ${response.status}.` }));
  if (!response.ok) throw new Error(reply.error);
  return reply;
}

/**
 * What Check shows on a page that has no checker behind it.
 * @param {string} command
 * @param {string} name
 * @param {string} text
 */
function howToCheck(command, name, text) {
  return make(
    "div",
    {},
    make("p", {}, "To check code on the page, read the book with ", make("code", {}, "cargo book serve"), ", in a copy of its source or in your hand-out. Or download the file, and run:"),
    make("pre", { class: "printed" }, make("code", {}, command)),
    make("p", { class: "tools" }, button("offer", `Download ${name}`, () => download(name, text))),
  );
}
