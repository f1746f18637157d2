// Builds elements. A string among the children is always text, never HTML.

"use strict";

/* exported make, button */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
function make(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

/**
 * A button that cannot be used stays focusable, so that the keyboard never loses its place.
 * @param {string} key Names the button across redraws.
 * @param {string} label
 * @param {(() => unknown) | null} action
 */
function button(key, label, action) {
  const element = make("button", { type: "button", class: key.split("-")[0], "data-key": key }, label);
  if (action) element.addEventListener("click", () => action());
  else element.setAttribute("aria-disabled", "true");
  return element;
}
