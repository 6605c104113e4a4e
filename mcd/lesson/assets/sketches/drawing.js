// What the sketches draw with.

import { make, set, shape } from "../dom.js";
import { clamp, fixed, short } from "../numbers.js";

const PLOT = { size: 400, left: 46, bottom: 46, edge: 10 };
/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

export const prefersReducedMotion = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/**
 * Says what each colour means.
 * @param {...[string, string]} entries The class of a swatch, and its meaning.
 */
export const legend = (...entries) =>
  make(
    "small.legend",
    {},
    ...entries.map(([kind, meaning]) => make("span", {}, make("i", { class: kind }), meaning)),
  );

/** Runs one animation at a time. `tween` and `pause` give false once another has taken over. */
export function animator() {
  let current = 0;
  const stop = () => ++current;
  function begin() {
    const mine = stop();
    /** @type {(milliseconds: number, draw: (share: number) => void) => Promise<boolean>} */
    const tween = (milliseconds, draw) =>
      new Promise((resolve) => {
        const started = performance.now();
        (function frame() {
          if (mine !== current) return resolve(false);
          const isInstant = prefersReducedMotion() || !milliseconds;
          const share = isInstant ? 1 : Math.min((performance.now() - started) / milliseconds, 1);
          draw(share * share * (3 - 2 * share));
          if (share < 1) requestAnimationFrame(frame);
          else resolve(true);
        })();
      });
    /** @type {(milliseconds: number) => Promise<boolean>} */
    const pause = (milliseconds) =>
      new Promise((resolve) => setTimeout(() => resolve(mine === current), milliseconds));
    return { tween, pause };
  }
  return { begin, stop };
}

/**
 * Makes a square plot about the origin, reaching ±xMost and ±yMost.
 * @param {string} label
 * @param {number} xMost
 * @param {number} yMost
 * @param {number[]} xTicks
 */
export function plane(label, xMost, yMost, xTicks, yTicks = xTicks) {
  const { size, left, bottom, edge } = PLOT;
  const side = size - left - edge;
  /** @param {number} value */
  const x = (value) => left + (side * (value / xMost + 1)) / 2;
  /** @param {number} value */
  const y = (value) => edge + (side * (1 - value / yMost)) / 2;
  /** @type {(node: SVGLineElement, from: Point, to: Point) => SVGLineElement} */
  const segment = (node, [x1, y1], [x2, y2]) =>
    set(node, { x1: x(x1), y1: y(y1), x2: x(x2), y2: y(y2) });
  /** @type {(node: SVGPolygonElement, corners: Point[]) => SVGPolygonElement} */
  const polygon = (node, corners) =>
    set(node, { points: corners.map(([u, v]) => `${x(u)},${y(v)}`).join(" ") });
  const xTitle = shape("text", { x: x(0), y: size - 6 });
  const yTitle = shape("text", { transform: `translate(16 ${y(0)}) rotate(-90)` });
  const svg = shape(
    "svg.plane",
    { viewBox: `0 0 ${size} ${size}`, role: "group", "aria-label": label },
    shape("rect.frame", { x: left, y: edge, width: side, height: side }),
    segment(shape("line.axis"), [-xMost, 0], [xMost, 0]),
    segment(shape("line.axis"), [0, -yMost], [0, yMost]),
    ...xTicks.map((tick) => shape("text.tick", { x: x(tick), y: size - bottom + 18 }, short(tick))),
    ...yTicks.map((tick) => shape("text.tick", { x: left - 13, y: y(tick) + 5 }, short(tick))),
    xTitle,
    yTitle,
  );

  /** @param {PointerEvent} event */
  function pointUnder({ clientX, clientY }) {
    const point = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM()?.inverse());
    return [
      xMost * ((2 * (point.x - left)) / side - 1),
      yMost * (1 - (2 * (point.y - edge)) / side),
    ];
  }

  /**
   * Draws the ellipse of a 2 × 2 covariance, `radius` standard deviations out.
   * @param {SVGPolygonElement} node
   * @param {Point} centre
   * @param {[xx: number, xy: number, yy: number]} covariance
   * @param {number} radius
   */
  function ellipse(node, [cx, cy], [xx, xy, yy], radius) {
    const along = Math.sqrt(xx);
    const lean = along ? xy / along : 0;
    const across = Math.sqrt(Math.max(yy - lean * lean, 0));
    const corners = Array.from({ length: 96 }, (_, i) => {
      const [u, v] = [Math.cos, Math.sin].map((wave) => radius * wave((Math.PI * i) / 48));
      return [cx + along * u, cy + lean * u + across * v];
    });
    polygon(node, corners);
  }

  /**
   * Adds a point that follows the pointer, a finger or the arrow keys.
   * @param {string} name
   * @param {() => Point} position
   * @param {(point: Point) => void} moveTo
   */
  function handle(name, position, moveTo) {
    const node = shape("g.handle", { tabindex: 0, role: "application" });
    node.append(shape("circle.reach", { r: 20 }), shape("circle.dot", { r: 8 }));
    /** @param {Point} point */
    const move = ([u, v]) => moveTo([clamp(u, -xMost, xMost), clamp(v, -yMost, yMost)]);
    node.onpointerdown = (event) => node.setPointerCapture(event.pointerId);
    node.onpointermove = (event) =>
      node.hasPointerCapture(event.pointerId) && move(pointUnder(event));
    // Browsers ignore touch-action inside an SVG, and the rest of the plot should still scroll.
    node.addEventListener("touchstart", (event) => event.preventDefault(), { passive: false });
    node.onkeydown = (event) => {
      if (!ARROWS[event.key]) return;
      event.preventDefault();
      const [[du, dv], [u, v]] = [ARROWS[event.key], position()];
      move([u + (du * xMost) / 20, v + (dv * yMost) / 20]);
    };
    function redraw() {
      const [u, v] = position();
      const described = `${name}, at ${fixed(u)} and ${fixed(v)}. The arrow keys move it.`;
      set(node, { transform: `translate(${x(u)} ${y(v)})`, "aria-label": described });
    }
    svg.append(node);
    return Object.assign(node, { redraw });
  }

  /** @type {(across: string, up: string) => void} */
  const title = (across, up) => {
    xTitle.textContent = across;
    yTitle.textContent = up;
  };
  return { svg, x, y, segment, polygon, ellipse, handle, title };
}

/**
 * Makes a table for a small matrix; `cells[i][j]` are its cells.
 * @param {string} caption
 * @param {string[]} rowNames
 */
export function numberGrid(caption, rowNames, columnNames = rowNames) {
  const cells = rowNames.map(() => columnNames.map(() => make("td")));
  const table = make(
    "table.numbers",
    {},
    make("caption", {}, caption),
    make(
      "tr",
      {},
      make("td.corner"),
      ...columnNames.map((name) => make("th", { scope: "col" }, name)),
    ),
    ...cells.map((row, i) => make("tr", {}, make("th", { scope: "row" }, rowNames[i]), ...row)),
  );
  /** @type {(matrix: Matrix, limit: number) => void} */
  const fill = (matrix, limit) =>
    matrix.forEach((row, i) =>
      row.forEach((value, j) => {
        const strength = `${Math.min(Math.abs(value) / limit, 1) * 60}%`;
        const hue = value < 0 ? "var(--negative)" : "var(--positive)";
        cells[i][j].textContent = fixed(value);
        cells[i][j].style.background = `color-mix(in srgb, ${hue} ${strength}, transparent)`;
      }),
    );
  return { table, cells, fill };
}
