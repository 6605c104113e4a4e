// Draws a run of blocks, and tells the server what the visitor does with them.

import { showBlocks } from "../../../lesson/assets/blocks.js";
import { releaseCharts } from "../../../lesson/assets/chart.js";
import { find } from "../../../lesson/assets/dom.js";

/** @param {Component<{blocks: Block[], presenting: boolean}>} component */
export default function ({ parentElement, data, setTriggerValue }) {
  const root = find(".blocks", parentElement);
  root.classList.toggle("presenting", data.presenting);
  showBlocks(root, data.blocks, (key, place) => setTriggerValue("move", [key, place]));
  return releaseCharts;
}
