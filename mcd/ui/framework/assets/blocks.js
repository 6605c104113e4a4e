// Draws a run of blocks, and tells the server what the visitor does with them.

import { withDraw } from "../../../lesson/assets/arrange.js";
import { showBlocks } from "../../../lesson/assets/blocks.js";
import { releaseCharts } from "../../../lesson/assets/chart.js";
import { find, make } from "../../../lesson/assets/dom.js";

/** Streamlit draws the page's heading. This lets a player reword it before the server answers. */
function title() {
  return withDraw(make("div", { hidden: true }), ({ text }) => {
    const heading = document.querySelector("h1");
    const words = heading && document.createTreeWalker(heading, NodeFilter.SHOW_TEXT).nextNode();
    if (words) words.nodeValue = text;
  });
}

/** @param {Component<{blocks: Block[], presenting: boolean}>} component */
export default function ({ parentElement, data, setTriggerValue }) {
  const root = find(".blocks", parentElement);
  root.classList.toggle("presenting", data.presenting);
  showBlocks(root, data.blocks, (key, place) => setTriggerValue("move", [key, place]), { title });
  return releaseCharts;
}
