// What mdBook, the page's template and the book's server define.

declare const path_to_root: string;
declare const EDITOR_SCRIPTS: string[];
declare const ace: any;
declare const elasticlunr: any;

interface Window {
  /** Present only on a page from `cargo book serve`. */
  served?: { token(): string };
  search: object;
}
