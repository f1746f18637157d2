// The server adds this to each page: it keeps the token, and reloads the page after a build.

"use strict";

(() => {
  // A cookie would go to every port of this host, and so to other users' servers.
  const KEY = "mutex-book-token";
  const address = new URL(location.href);
  const given = address.searchParams.get("token");
  if (given !== null) {
    address.searchParams.delete("token");
    history.replaceState(null, "", address);
  }
  try {
    if (given) localStorage.setItem(KEY, given);
    window.served = { token: () => localStorage.getItem(KEY) ?? "" };
  } catch {
    window.served = { token: () => given ?? "" };
  }

  const build = document.currentScript?.dataset.build;
  /** @type {EventSource | undefined} */
  let builds;
  // A browser keeps only six connections to a server, so a hidden tab gives its one up.
  const listen = () => {
    builds?.close();
    if (document.hidden) return;
    builds = new EventSource("/served/builds");
    builds.onmessage = ({ data }) => data === build || location.reload();
  };
  document.addEventListener("visibilitychange", listen);
  window.addEventListener("pagehide", () => builds?.close());
  window.addEventListener("pageshow", listen);
})();
