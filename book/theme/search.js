// Gives mdBook's search box an index of the prose alone. mdBook's own would be ten times the size,
// and full of tables of verdicts.

"use strict";

/* global elasticlunr */

/** @typedef {{ url: string, isChapter: boolean, sections: { id: string, title: string, prose: string }[] }} SearchedPage */

(() => {
  const box = document.querySelector("#mdbook-searchbar");
  if (!(box instanceof HTMLInputElement)) return;

  // The pages have curly apostrophes, and a keyboard has a straight one.
  box.addEventListener("input", () => {
    const [curled, caret] = [box.value.replace(/(?<=\p{L})'/gu, "’"), box.selectionStart];
    if (curled !== box.value) Object.assign(box, { value: curled, selectionStart: caret, selectionEnd: caret });
  });

  /** @param {SearchedPage[]} pages */
  function index(pages) {
    /** @param {string} word */
    const dropPossessive = (word) => word.replace(/['’]s$/, "");
    elasticlunr.Pipeline.registerFunction(dropPossessive, "dropPossessive");
    const index = elasticlunr();
    index.pipeline.after(elasticlunr.trimmer, dropPossessive);
    // An appendix or a note on sources only mentions what a chapter teaches, so its fields count for less.
    const fields = { title: { boost: 3 }, prose: { boost: 2 }, appendixTitle: { boost: 1.5 }, appendixProse: { boost: 0.5 } };
    for (const field of Object.keys(fields)) index.addField(field);
    const urls = [];
    for (const { url, isChapter, sections } of pages) {
      for (const [nth, { id, title, prose }] of sections.entries()) {
        const breadcrumbs = (nth ? `${sections[0].title} » ${title}` : title).replace(/&/g, "&amp;").replace(/</g, "&lt;");
        const texts = isChapter && id !== "sources" ? { title, prose } : { appendixTitle: title, appendixProse: prose };
        index.addDoc({ id: urls.length, breadcrumbs, body: prose, ...texts });
        urls.push(`${url}#${id}`);
      }
    }
    Object.assign(window.search, {
      doc_urls: urls,
      index: index.toJSON(),
      search_options: { bool: "AND", expand: true, fields },
      results_options: { limit_results: 30, teaser_word_count: 30 },
    });
  }
  document.addEventListener("provided-search", (event) => index(/** @type {CustomEvent} */ (event).detail));

  // Unfolds the hits in the section that a result leads to.
  const marks = [...document.querySelectorAll("main mark")];
  const start = marks.length > 0 && document.getElementById(decodeURIComponent(location.hash.slice(1)));
  if (!start) return;
  /** @param {Node} first @param {Node} second */
  const isBefore = (first, second) => Boolean(first.compareDocumentPosition(second) & Node.DOCUMENT_POSITION_FOLLOWING);
  const end = [...document.querySelectorAll("main :is(h1, h2, h3)")].find((heading) => isBefore(start, heading));
  for (const mark of marks.filter((mark) => isBefore(start, mark) && !(end && isBefore(end, mark)) && !mark.closest(".box, figure"))) {
    for (let fold = mark.closest("details"); fold; fold = fold.parentElement?.closest("details") ?? null) fold.open = true;
  }
})();
