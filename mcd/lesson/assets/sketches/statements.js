// Lines of text, each with a lead in bold. In steps, one more appears at each.

import { make } from "../dom.js";

/**
 * @param {HTMLElement} root
 * @param {{lines: string[][], inSteps: boolean}} data
 * @returns {Sketch}
 */
export function statements(root, data) {
  const lines = data.lines.map(([lead, rest]) => make("p", {}, make("b", {}, lead), ` ${rest}`));
  root.append(...lines);
  /** @param {number} step */
  const go = (step) =>
    lines.forEach((line, i) => (line.style.visibility = i > step ? "hidden" : ""));
  return data.inSteps ? { steps: lines.length, go } : {};
}
