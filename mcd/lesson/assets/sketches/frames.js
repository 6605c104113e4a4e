// Matrices side by side, which follow one slider. The talk stops at chosen frames.

import { make, set, shape } from "../dom.js";
import { fixed, mix, short, withMinusSign } from "../numbers.js";
import { animator } from "./drawing.js";
import { panel, scaleKey, unpackPicture } from "./panels.js";

/**
 * @typedef {[title: string, values: number[]]} Series A value for each frame.
 */

/**
 * @typedef {object} Frames
 * @property {string} label
 * @property {string[]} titles
 * @property {{caption: string, notes: string[], places: number[]}[]} frames
 * @property {string[]} pictures A frame's `places` are places in this list.
 * @property {number[]} stops
 * @property {Series} axis
 * @property {Series[]} curves
 */

/**
 * Plots a series, with a dot at the frame on show.
 * @param {Series} series
 * @param {Series} axis
 */
function frameCurve([title, values], [xTitle, xs]) {
  const [LEFT, RIGHT, TOP, BOTTOM] = [112, 366, 24, 312];
  /** @param {number[]} numbers */
  const extent = (numbers) => [Math.min(...numbers), Math.max(...numbers)];
  /** @type {(extent: number[], from: number, to: number) => (value: number) => number} */
  const along =
    ([low, high], from, to) =>
    (value) =>
      mix(from, to, (value - low) / (high - low || 1));
  /** @param {number[]} extent */
  const withMiddle = ([low, high]) => [low, (low + high) / 2, high];
  const [x, y] = [along(extent(xs), LEFT, RIGHT), along(extent(values), BOTTOM - 10, TOP)];
  const xTicks = withMiddle(extent(xs)).map((value) =>
    xs.every(Number.isInteger) ? Math.floor(value) : value,
  );
  const dot = shape("circle.now", { r: 11 });
  const svg = shape(
    "svg",
    { viewBox: "0 0 400 400", role: "img", "aria-label": `${title} against ${xTitle}` },
    shape("polyline.axis", {
      points: `${LEFT - 10},${TOP - 10} ${LEFT - 10},${BOTTOM} ${RIGHT + 14},${BOTTOM}`,
    }),
    ...withMiddle(extent(values)).flatMap((value) => [
      shape("line.axis", { x1: LEFT - 18, x2: LEFT - 10, y1: y(value), y2: y(value) }),
      shape("text.end", { x: 66, y: y(value) + 8 }, withMinusSign(value.toPrecision(3))),
    ]),
    ...xTicks.flatMap((value) => [
      shape("line.axis", { x1: x(value), x2: x(value), y1: BOTTOM, y2: BOTTOM + 8 }),
      shape("text.end", { x: x(value), y: BOTTOM + 34 }, short(value)),
    ]),
    shape("text.end", { x: (LEFT + RIGHT) / 2, y: 386 }, xTitle),
    shape("text.end", { transform: `translate(26 ${(TOP + BOTTOM) / 2}) rotate(-90)` }, title),
    shape("polyline.curve", {
      points: values.map((value, i) => `${x(xs[i])},${y(value)}`).join(" "),
    }),
    dot,
  );
  const note = make("small");
  const node = make("div.panel", {}, make("strong", {}, title), make("div.square", {}, svg), note);
  /** @param {number} i */
  function show(i) {
    set(dot, { cx: x(xs[i]), cy: y(values[i]) });
    note.textContent = `● ${fixed(values[i])} here`;
  }
  return { node, show };
}

/**
 * @param {HTMLElement} root
 * @param {Frames & Axes} data
 * @returns {Sketch}
 */
export function frames(root, data) {
  const motion = animator();
  /** @type {HTMLCanvasElement[]} */
  const pictures = [];
  /** @param {number} place */
  const picture = (place) => (pictures[place] ??= unpackPicture(data.pictures[place], data.scale));
  const panels = data.titles.map((title) => panel(title, data));
  const curves = data.curves.map((curve) => frameCurve(curve, data.axis));
  const caption = make("output");
  const slider = make("input", {
    type: "range",
    min: 0,
    max: data.frames.length - 1,
    "aria-label": data.label,
  });
  slider.oninput = () => {
    motion.stop();
    show(slider.valueAsNumber);
  };

  /** @param {number} index */
  function show(index) {
    const frame = data.frames[index];
    panels.forEach(({ node, paint, note }, j) => {
      const isShown = j < frame.places.length;
      node.style.visibility = isShown ? "" : "hidden";
      if (isShown) paint([[picture(frame.places[j]), 1]]);
      note.textContent = frame.notes[j] ?? "";
    });
    curves.forEach((curve) => curve.show(index));
    slider.valueAsNumber = index;
    caption.textContent = slider.ariaValueText = frame.caption;
  }

  /**
   * @param {number} step
   * @param {number} milliseconds
   */
  function go(step, milliseconds) {
    const [from, to] = [slider.valueAsNumber, data.stops[step]];
    const time = Math.abs(to - from) > 1 ? milliseconds : 0;
    motion.begin().tween(time, (share) => show(Math.round(mix(from, to, share))));
  }

  root.append(
    make("div.panels", {}, ...[...panels, ...curves].map(({ node }) => node)),
    caption,
    make("div.controls", {}, slider, scaleKey(data)),
  );
  show(0);
  return { steps: data.stops.length, go, stop: motion.stop };
}
