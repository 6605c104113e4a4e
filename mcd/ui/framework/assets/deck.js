// The talk in the app. Once drawn, it runs without the server.

import { button, find, make } from "../../../lesson/assets/dom.js";
import { mountDeck } from "../../../lesson/assets/talk/deck.js";

/** @type {WeakMap<HTMLElement, string>} */
const mounted = new WeakMap();

/** @param {Place} place */
function showInAddress({ name, step }) {
  const address = new URL(location.href);
  address.searchParams.set("slide", name);
  address.searchParams.set("slide_step", String(step));
  history.replaceState(history.state, "", address);
}

/** @param {Component<{slides: Slide[], place: Place, file: string}>} component */
export default function ({ parentElement, data: { slides, place, file } }) {
  const root = find(".deck", parentElement);
  if (mounted.get(root) === file) return;
  mounted.set(root, file);
  root.classList.add("in-app");

  function download() {
    const href = URL.createObjectURL(new Blob([file], { type: "text/html" }));
    make("a", { href, download: "sparse-covariance-talk.html" }).click();
  }

  mountDeck(root, slides, { place, onMove: showInAddress, extras: [button("Download", download)] });
}
