// Cholesky as geometry: fit a line, take the residual, repeat. The line, its term in the formula
// and its cell in L light up together.

import { button, make, set, shape } from "../dom.js";
import { fixed, mean, mix, short } from "../numbers.js";
import { animator, legend, numberGrid, plane } from "./drawing.js";

/**
 * @typedef {object} Walk
 * @property {string[]} names
 * @property {Matrix} columns
 * @property {Matrix} residuals
 * @property {Matrix} lower
 * @property {number[]} variances
 * @property {number} step
 */

/**
 * Variable j meets residual k twice: to have its line fitted, and to have that line taken away.
 * @typedef {{j: number, k: number, taken: boolean}} Stage
 */

/**
 * @param {HTMLElement} root
 * @param {Walk} data
 * @param {(step: number) => void} report
 * @returns {Sketch}
 */
export function regressions(root, data, report) {
  const { names, columns, residuals, lower, variances } = data;
  /** @param {number} j */
  const residualName = (j) => `ε(${names[j]})`;
  const stages = [{ j: 0, k: -1, taken: true }];
  names.forEach((_, j) => {
    for (let k = 0; k < j; k++) stages.push({ j, k, taken: false }, { j, k, taken: true });
  });
  /** @type {(j: number, k: number, taken: boolean) => number} */
  const stageOf = (j, k, taken) =>
    stages.findIndex((s) => s.j === j && s.k === k && s.taken === taken);
  /** @param {number} step */
  const firstStage = (step) => stages.findIndex(({ j }) => j === step - 1);
  // A term on the diagonal is the variable's own residual, known once the last line is taken away.
  /** @type {(j: number, k: number) => number} */
  const stageOfTerm = (j, k) => (k < j ? stageOf(j, k, false) : stageOf(j, j - 1, true));

  /**
   * The first variable has no line. It is shown against the second, ready for the next step.
   * @param {Stage} stage
   */
  function geometry({ j, k, taken }) {
    if (!j) return { xs: residuals[0], ys: columns[1], slope: 0 };
    const removed = lower[j].slice(0, k + Number(taken));
    /** @type {(value: number, i: number) => number} */
    const rest = (value, i) => removed.reduce((left, l, m) => left - l * residuals[m][i], value);
    return { xs: residuals[k], ys: columns[j].map(rest), slope: taken ? 0 : lower[j][k] };
  }

  const RADIUS = Math.SQRT2; // the typical distance of a point in two dimensions
  /** @type {(us: number[], vs: number[]) => number} */
  const moment = (us, vs) => mean(us.map((u, i) => u * vs[i]));
  /** @param {number[]} values */
  const extent = (values) =>
    Math.max(...values.map(Math.abs), RADIUS * Math.sqrt(moment(values, values)));
  // One scale for both axes, so that a slope looks as steep as it is.
  const reach =
    1.1 * Math.max(...stages.map(geometry).flatMap(({ xs, ys }) => [extent(xs), extent(ys)]));
  const ticks = [-8, -6, -4, -2, 0, 2, 4, 6, 8].filter((tick) => Math.abs(tick) < reach);
  const motion = animator();
  const plot = plane("One variable against an earlier residual", reach, reach, ticks);
  const sticks = columns[0].map(() => shape("line.stick"));
  const dots = columns[0].map(() => shape("circle.dot", { r: columns[0].length > 12 ? 5 : 8 }));
  const counts = columns[0].map(() => shape("text.tick"));
  const [outline, line] = [shape("polygon.region"), shape("line.fit")];
  plot.svg.append(outline, ...sticks, line, ...dots, ...counts);

  const [factor, diagonal] = [
    numberGrid("L: slopes", names),
    numberGrid("D: variances", names, ["ε"]),
  ];
  const formula = make("div.formula");
  const terms = names.map((name, j) => {
    const row = make("div", {}, `${name} =`);
    formula.append(row);
    return names.slice(0, j + 1).map((_, k) => {
      const term = button("", () => byHand(stageOfTerm(j, k)), "term");
      factor.cells[j][k].onclick = term.onclick;
      row.append(term);
      return term;
    });
  });
  const caption = make("output");
  const back = button("Back", () => byHand(index - 1));
  const next = button("", () => byHand((index + 1) % stages.length), "primary");
  let index = firstStage(data.step);
  let shown = geometry(stages[index]);
  let serverStep = data.step;
  /** @type {number[]} */
  let unechoed = [];

  function drawPlot() {
    const { xs, ys, slope } = shown;
    const end = reach / Math.max(Math.abs(slope), 1);
    plot.segment(line, [-end, -end * slope], [end, end * slope]);
    plot.ellipse(outline, [0, 0], [moment(xs, xs), moment(xs, ys), moment(ys, ys)], RADIUS);
    const places = xs.map((x, i) => `${fixed(x)} ${fixed(ys[i])}`);
    xs.forEach((x, i) => {
      set(dots[i], { cx: plot.x(x), cy: plot.y(ys[i]) });
      plot.segment(sticks[i], index ? [x, slope * x] : [0, ys[i]], [x, ys[i]]);
      // Whole numbers often coincide.
      const alike = places.filter((place) => place === places[i]).length;
      counts[i].textContent = alike > 1 && places.indexOf(places[i]) === i ? `×${alike}` : "";
      set(counts[i], { x: plot.x(x) + 22 * Math.sign(x || 1), y: plot.y(ys[i]) + 5 });
    });
  }

  /** @param {Stage} stage */
  function describe({ j, k, taken }) {
    const own = `${residualName(j)}, with variance ${short(variances[j])}`;
    if (!j) return `Nothing comes before ${names[0]}, so it is its own residual, ${own}.`;
    const subject = k ? `what is left of ${names[j]}` : names[j];
    if (!taken)
      return `Regress ${subject} on ${residualName(k)}. The slope, ${short(lower[j][k])}, goes in L.`;
    return k < j - 1
      ? "Take the line away, and keep what it missed."
      : `Take the line away. That leaves ${own}.`;
  }

  function drawWords() {
    const { j, k, taken } = stages[index];
    const isFinished = taken && k === j - 1;
    names.forEach((_, row) => {
      names.forEach((_, column) => {
        const cell = factor.cells[row][column];
        if (column > row) return (cell.textContent = "0");
        const value = lower[row][column];
        const isKnown = stageOfTerm(row, column) <= index;
        const isLit = row === j && column === (isFinished ? j : k);
        const sign = isKnown && value < 0 ? "− " : column ? "+ " : "";
        const size = column === row ? "" : `${isKnown ? short(Math.abs(value)) : "?"} `;
        cell.textContent = isKnown ? short(value) : "?";
        terms[row][column].textContent = sign + size + residualName(column);
        for (const node of [cell, terms[row][column]]) {
          node.classList.toggle("lit", isLit);
          node.classList.toggle("unknown", !isKnown);
        }
      });
      const [cell] = diagonal.cells[row];
      cell.textContent = stageOfTerm(row, row) <= index ? short(variances[row]) : "?";
      cell.classList.toggle("lit", isFinished && row === j);
    });
    root.classList.toggle("finished", isFinished);
    const upright = isFinished
      ? residualName(j)
      : k + Number(taken)
        ? `What is left of ${names[j]}`
        : names[j];
    plot.title(residualName(Math.max(k, 0)), j ? upright : names[1]);
    caption.textContent = describe(stages[index]);
    back.disabled = !index;
    next.textContent = !taken
      ? "Take the residual"
      : index < stages.length - 1
        ? "Next regression"
        : "Start again";
  }

  /** @param {number} to */
  function go(to, milliseconds = 800) {
    const [from, target] = [shown, geometry(stages[(index = to)])];
    drawWords();
    motion.begin().tween(milliseconds, (share) => {
      const xs = from.xs.map((x, i) => mix(x, target.xs[i], share));
      const ys = from.ys.map((y, i) => mix(y, target.ys[i], share));
      shown = { xs, ys, slope: mix(from.slope, target.slope, share) };
      drawPlot();
    });
  }

  /** @param {number} to */
  function byHand(to) {
    const step = stages[to].j + 1;
    if (step !== stages[index].j + 1) {
      unechoed.push(step);
      report(step);
    }
    go(to);
  }

  /**
   * The server's echo of an earlier step must not pull back a reader who has moved on.
   * @param {number} step
   */
  function follow(step) {
    if (step === serverStep) return;
    serverStep = step;
    if (unechoed.includes(step)) unechoed = unechoed.slice(unechoed.indexOf(step) + 1);
    else go(firstStage(step));
  }

  const key = legend(
    ["negative", "a sample"],
    ["current", "this step: its line or residuals, term and cell"],
  );
  const numbers = make("div.pair", {}, factor.table, diagonal.table, formula);
  root.append(
    plot.svg,
    make("div.beside", {}, numbers, caption, key, make("div.controls", {}, back, next)),
  );
  drawWords();
  drawPlot();
  return { follow, steps: stages.length, go, stop: motion.stop };
}
