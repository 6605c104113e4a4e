// The talk as a file. The address is #SLIDE/STEP.

import { find } from "../dom.js";
import { mountDeck } from "./deck.js";

function placeInAddress() {
  const [name, step] = location.hash.slice(1).split("/");
  return { name, step: Number(step) };
}

const deck = mountDeck(find(".deck"), JSON.parse(find("#slides").textContent), {
  place: placeInAddress(),
  onMove: ({ name, step }) => history.replaceState(null, "", `#${name}/${step}`),
});
addEventListener("hashchange", () => deck.show(placeInAddress()));
