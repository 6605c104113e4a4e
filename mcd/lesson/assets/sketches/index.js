// The figures that are computed in the browser. Each kind is a function of (root, data, report).

import { chain } from "./chain.js";
import { cloud } from "./cloud.js";
import { frames } from "./frames.js";
import { lasso } from "./lasso.js";
import { regressions } from "./regressions.js";
import { shuffle } from "./shuffle.js";
import { statements } from "./statements.js";
import { triangle } from "./triangle.js";

/** @type {Record<string, (root: HTMLElement, data: any, report: (step: number) => void) => Sketch>} */
const KINDS = { chain, cloud, frames, lasso, regressions, shuffle, statements, triangle };

/**
 * Draws a sketch in place of whatever `root` holds.
 * @param {HTMLElement} root
 * @param {SketchData} data
 * @param {(step: number) => void} report Hears the step that the reader has reached.
 */
export function mountSketch(root, data, report = () => {}) {
  root.className = `sketch ${data.kind}`;
  root.replaceChildren();
  return KINDS[data.kind](root, data, report);
}
