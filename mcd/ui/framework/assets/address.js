// Keeps the view's settings in the address.
// Streamlit's own query parameters push a history entry on every change, which traps Back.

const isForFrames = ([name]) => ["embed", "embed_options"].includes(name);

// A frame has no address bar, so its visitor gets a link instead.
function offerLink(address) {
  const link = document.querySelector(".own-tab") ?? document.createElement("a");
  const textContent = "Open this view in its own tab";
  Object.assign(link, { className: "own-tab", target: "_blank", href: address, textContent });
  document.body.append(link);
}

export default function ({ data: { query } }) {
  const framing = new URLSearchParams([...new URLSearchParams(location.search)].filter(isForFrames));
  const search = (...parts) => (parts.some(Boolean) ? `?${parts.filter(Boolean).join("&")}` : "");
  history.replaceState(history.state, "", location.pathname + search(query, `${framing}`));
  if (parent === window) return;
  offerLink(location.pathname + search(query));
  // The message by which Streamlit has its hosting show the query in the outer address bar.
  parent.postMessage({ stCommVersion: 1, type: "SET_QUERY_PARAM", queryParams: search(query) }, "*");
}
