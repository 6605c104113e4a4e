// Three variables: each correlation limits the other two, so one cannot be zeroed at will.

import { button, make, shape } from "../dom.js";
import { fixed, mean, mix, withMinusSign } from "../numbers.js";
import { animator, legend, numberGrid, plane } from "./drawing.js";

/**
 * Finds the steadiest mix by power iteration on 3I − R, whose largest eigenvector is R's smallest.
 * @param {Matrix} matrix
 */
function leastVariance(matrix) {
  /** @param {number[]} vector */
  const times = (vector) => matrix.map((row) => 3 * mean(row.map((value, j) => value * vector[j])));
  let weights = [0.9, -0.5, 0.2];
  for (let i = 0; i < 400; i++) {
    const next = times(weights).map((value, j) => 3 * weights[j] - value);
    weights = next.map((value) => value / Math.hypot(...next));
  }
  return { weights, variance: 3 * mean(times(weights).map((value, j) => value * weights[j])) };
}

/**
 * @param {HTMLElement} root
 * @param {Record<string, number>} data
 * @returns {Sketch}
 */
export function triangle(root, data) {
  const names = ["A", "B", "C"];
  /** @type {Record<string, string>} */
  const pairs = { ab: "A and B", bc: "B and C", ac: "A and C" };
  /** @type {Record<string, number>} */
  const r = { ab: data.ab, bc: data.bc, ac: data.ac };
  let beforeZeroing = r.ac;

  const motion = animator();
  const plot = plane("The correlations that can occur together", 1, 1, [-1, 0, 1]);
  const region = shape("polygon.region");
  plot.title("Correlation of A and B", "Correlation of B and C");
  plot.svg.append(region, shape("text", { x: plot.x(0), y: plot.y(0) - 8 }, "possible"));
  /** @param {Record<string, number>} changes */
  const byHand = (changes) => {
    motion.stop();
    Object.assign(r, changes);
    draw();
  };
  const handle = plot.handle(
    "The two correlations",
    () => [r.ab, r.bc],
    ([ab, bc]) => byHand({ ab, bc }),
  );
  const grid = numberGrid("Correlations", names);
  const verdict = make("output");
  const sliders = Object.keys(pairs).map((pair) => {
    const slider = make("input", { type: "range", name: pair, min: -1, max: 1, step: 0.01 });
    slider.oninput = () => byHand({ [pair]: slider.valueAsNumber });
    return slider;
  });
  const zero = button("", () => slide(r.ac ? 0 : beforeZeroing, 1200), "primary");

  function draw() {
    const matrix = [
      [1, r.ab, r.ac],
      [r.ab, 1, r.bc],
      [r.ac, r.bc, 1],
    ];
    const { weights, variance } = leastVariance(matrix);
    const broken = variance < -1e-9;
    const terms = weights.map((weight, j) => `${fixed(weight)}\u00a0${names[j]}`);
    const sum = terms.join(" + ").replaceAll("+ −", "− ");
    const shown = Math.abs(variance) < 0.01 ? withMinusSign(variance.toFixed(4)) : fixed(variance);
    // The determinant is positive exactly inside the ellipse of the third correlation.
    plot.ellipse(region, [0, 0], [1, r.ac, 1], 1);
    handle.redraw();
    grid.fill(matrix, 1);
    sliders.forEach((slider) => (slider.valueAsNumber = r[slider.name]));
    zero.textContent = r.ac ? "Set A and C to zero" : "Put it back";
    root.classList.toggle("broken", broken);
    verdict.textContent = broken
      ? `✗ No data can do this: ${sum} would have a variance of ${shown}.`
      : `✓ A covariance matrix: even ${sum}, the steadiest mix, has a variance of ${shown}.`;
  }

  /**
   * @param {number} to
   * @param {number} milliseconds
   */
  function slide(to, milliseconds) {
    const from = r.ac;
    beforeZeroing = from || beforeZeroing;
    motion.begin().tween(milliseconds, (share) => {
      r.ac = mix(from, to, share);
      draw();
    });
  }

  /**
   * @param {number} step
   * @param {number} milliseconds
   */
  function go(step, milliseconds) {
    Object.assign(r, { ab: data.ab, bc: data.bc });
    slide(step ? 0 : data.ac, milliseconds);
  }

  const key = legend(
    ["positive", "positive"],
    ["negative", "negative"],
    ["outline", "possible"],
    ["valid", "valid"],
    ["invalid", "not valid"],
  );
  const labelled = sliders.map((slider) => make("label", {}, pairs[slider.name], slider));
  const top = make("div.pair", {}, grid.table, make("div.sliders", {}, ...labelled));
  root.append(plot.svg, make("div.beside", {}, top, verdict, key, make("div.controls", {}, zero)));
  draw();
  return { steps: 2, go, stop: motion.stop };
}
