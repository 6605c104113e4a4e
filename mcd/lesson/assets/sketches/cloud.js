// Two variables: points to drag, with their ellipse and their covariance matrix following.

import { button, make, shape } from "../dom.js";
import { fixed, mean, mix } from "../numbers.js";
import { animator, legend, numberGrid, plane } from "./drawing.js";

/**
 * @param {HTMLElement} root
 * @param {{points: Point[]}} data
 * @returns {Sketch}
 */
export function cloud(root, data) {
  const REACH = 3.2;
  const shapes = { Together: 0.8, Unrelated: 0, Opposed: -0.8 };
  /** @param {number} r */
  const shaped = (r) => data.points.map(([u, v]) => [u, r * u + Math.sqrt(1 - r * r) * v]);
  let points = shaped(shapes.Together);

  const motion = animator();
  const plot = plane("A cloud of samples of two variables", REACH, REACH, [-2, 0, 2]);
  const [outline, meanX, meanY] = [shape("polygon.region"), shape("line.mean"), shape("line.mean")];
  plot.title("Variable A", "Variable B");
  plot.svg.append(outline, meanX, meanY);
  const handles = points.map((_, i) =>
    plot.handle(
      `Sample ${i + 1}`,
      () => points[i],
      (place) => {
        motion.stop();
        points[i] = place;
        draw();
      },
    ),
  );
  const grid = numberGrid("Their covariance matrix", ["A", "B"]);
  const verdict = make("output");

  function draw() {
    const centre = [0, 1].map((j) => mean(points.map((point) => point[j])));
    /** @type {(point: Point, j: number, k: number) => number} */
    const product = (point, j, k) => (point[j] - centre[j]) * (point[k] - centre[k]);
    /** @type {Entry} */
    const covariance = (j, k) => mean(points.map((point) => product(point, j, k)));
    const [aa, ab, bb] = [covariance(0, 0), covariance(0, 1), covariance(1, 1)];
    plot.ellipse(outline, centre, [aa, ab, bb], 2);
    plot.segment(meanX, [centre[0], -REACH], [centre[0], REACH]);
    plot.segment(meanY, [-REACH, centre[1]], [REACH, centre[1]]);
    handles.forEach((handle, i) => {
      handle.redraw();
      handle.classList.toggle("negative", product(points[i], 0, 1) < 0);
    });
    grid.fill(
      [
        [aa, ab],
        [ab, bb],
      ],
      1.5,
    );
    const r = aa * bb > 0 ? ab / Math.sqrt(aa * bb) : 0;
    const trend = Math.abs(r) < 0.2 ? "says little about" : r > 0 ? "rises with" : "falls with";
    verdict.textContent = `B ${trend} A: their correlation is ${fixed(r)}.`;
  }

  /** @param {number} r */
  function reshape(r, milliseconds = 900) {
    const [from, to] = [points, shaped(r)];
    motion.begin().tween(milliseconds, (share) => {
      points = from.map((point, i) => point.map((value, j) => mix(value, to[i][j], share)));
      draw();
    });
  }

  const buttons = Object.entries(shapes).map(([name, r]) => button(name, () => reshape(r)));
  const key = legend(
    ["positive", "raises the covariance"],
    ["negative", "lowers it"],
    ["outline", "two standard deviations"],
  );
  const controls = make("div.controls", {}, ...buttons);
  root.append(
    plot.svg,
    make("div.beside", {}, grid.table, verdict, make("p", {}, "Drag a point."), key, controls),
  );
  draw();
  /** @type {Sketch["go"]} */
  const go = (step, milliseconds) => reshape(Object.values(shapes)[step], milliseconds);
  return { steps: buttons.length, go, stop: motion.stop };
}
