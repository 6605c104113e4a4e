// Keeps the view's settings in the address.
// `st.query_params` pushes a history entry on every change, which traps Back. A widget's
// `bind="query-params"` does not, but it covers no player, nor a setting whose widget is elsewhere.

import { make, set } from "../../../lesson/assets/dom.js";

const FRAME_KEYS = ["embed", "embed_options"];

/** The server's settings are current only while it names the same visit. */
let visit = "";
let written = "";

addEventListener("popstate", () => {
  if (location.pathname + location.search !== written) visit = String(Math.random());
});

// On a phone the pages are listed in the sidebar, which would stay open over the chosen one.
addEventListener("click", ({ target }) => {
  if (!(target instanceof Element && target.closest("[data-testid=stSidebarNavLink]"))) return;
  const close = document.querySelector("[data-testid=stSidebarCollapseButton] button");
  if (close instanceof HTMLElement) close.click();
});

/** @param {...string} parts */
const search = (...parts) => (parts.some(Boolean) ? `?${parts.filter(Boolean).join("&")}` : "");

/**
 * A frame has no address bar, so its visitor gets a link instead.
 * @param {string} href
 */
function offerLink(href) {
  const link =
    document.querySelector(".own-tab") ??
    make("a.own-tab", { target: "_blank" }, "Open this view in its own tab");
  document.body.append(set(link, { href }));
}

/** @param {Component<{query: string, visit: string}>} component */
export default function ({ data, setTriggerValue }) {
  const { query } = data;
  const current = [...new URLSearchParams(location.search)];
  const framing = new URLSearchParams(current.filter(([name]) => FRAME_KEYS.includes(name)));
  visit ||= data.visit;
  if (data.visit !== visit) {
    const settings = current.filter(([name]) => !FRAME_KEYS.includes(name));
    return setTriggerValue("opened", [visit, `${new URLSearchParams(settings)}`]);
  }
  written = location.pathname + search(query, `${framing}`);
  history.replaceState(history.state, "", written);
  if (parent === window) return;
  offerLink(location.pathname + search(query));
  // The message by which Streamlit has its hosting show the query in the outer address bar.
  // Should it change, the link above still works.
  parent.postMessage(
    { stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: search(query) },
    "*",
  );
}
