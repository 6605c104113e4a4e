// Five variables in a chain, with links to drag. One kind of link puts zeros in the covariance,
// and the other in its inverse.

import { button, make, set, shape } from "../dom.js";
import { clamp, fixed } from "../numbers.js";
import { legend, numberGrid, plane } from "./drawing.js";

/**
 * Inverts by Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix.
 * @param {Matrix} matrix
 */
function inverted(matrix) {
  const rows = matrix.map((row, i) => [...row, ...row.map((_, j) => Number(i === j))]);
  rows.forEach((_, k) => {
    rows[k] = rows[k].map((value) => value / rows[k][k]);
    rows.forEach(
      (row, i) => i === k || (rows[i] = row.map((value, j) => value - row[k] * rows[k][j])),
    );
  });
  return rows.map((row) => row.slice(matrix.length));
}

/**
 * @param {HTMLElement} root
 * @param {{links: number[]}} data
 * @returns {Sketch}
 */
export function chain(root, data) {
  const names = ["A", "B", "C", "D", "E"];
  const links = [...data.links];
  /** @type {Entry} */
  const product = (i, j) =>
    links.slice(Math.min(i, j), Math.max(i, j)).reduce((all, link) => all * link, 1);
  // Beyond 0.57, five variables cannot be correlated with their neighbours alone.
  /** @type {Record<string, {most: number, correlation: Entry}>} */
  const kinds = {
    "Each drives the next": { most: 0.9, correlation: product },
    "Neighbours share a cause": {
      most: 0.55,
      correlation: (i, j) => (Math.abs(i - j) > 1 ? 0 : product(i, j)),
    },
  };
  let [kind] = Object.values(kinds);

  const plot = plane("A chain of five variables", 2.4, 1, [], [-1, 0, 1]);
  plot.title("Drag a link up or down", "Correlation of neighbours");
  const arcs = links.map(() => shape("path.link"));
  /** @param {number} j */
  const place = (j) => ({ x: plot.x(j - 2), y: plot.y(0) });
  plot.svg.append(
    ...arcs,
    ...names.flatMap((name, j) => [
      shape("circle.variable", { cx: place(j).x, cy: place(j).y, r: 17 }),
      shape("text", { x: place(j).x, y: place(j).y + 6 }, name),
    ]),
  );
  const handles = links.map((_, j) =>
    plot.handle(
      `The link of ${names[j]} and ${names[j + 1]}`,
      () => [j - 1.5, links[j]],
      ([, height]) => {
        links[j] = Math.round(20 * height) / 20;
        draw();
      },
    ),
  );
  const [plain, partial] = [
    numberGrid("Correlation", names),
    numberGrid("Given the other three", names),
  ];
  const verdict = make("output");
  const buttons = Object.entries(kinds).map(([name, each]) =>
    button(name, () => {
      kind = each;
      draw();
    }),
  );

  /**
   * @param {{cells: HTMLElement[][], fill: (matrix: Matrix, limit: number) => void}} grid
   * @param {Matrix} matrix
   */
  function fill(grid, matrix) {
    grid.fill(matrix, 1);
    matrix.forEach((row, i) =>
      row.forEach((value, j) => Math.abs(value) < 1e-12 && (grid.cells[i][j].textContent = "")),
    );
  }

  function draw() {
    links.forEach((link, j) => {
      links[j] = clamp(link, -kind.most, kind.most);
      const [from, to] = [place(j), place(j + 1)];
      set(arcs[j], {
        d: `M${from.x} ${from.y} Q${(from.x + to.x) / 2} ${plot.y(2 * links[j])} ${to.x} ${to.y}`,
      });
      handles[j].classList.toggle("negative", links[j] < 0);
      handles[j].redraw();
    });
    const correlations = names.map((_, i) => names.map((_, j) => kind.correlation(i, j)));
    const inverse = inverted(correlations);
    const partials = inverse.map((row, i) =>
      row.map((value, j) => (i === j ? 1 : -value / Math.sqrt(row[i] * inverse[j][j]))),
    );
    fill(plain, correlations);
    fill(partial, partials);
    buttons.forEach((each, i) => (each.ariaPressed = String(Object.values(kinds)[i] === kind)));
    const [alone, given] = [correlations[0][2], partials[0][2]];
    verdict.textContent =
      !links[0] || !links[1]
        ? "The chain is cut between A and C, so they are unrelated in both senses."
        : alone
          ? `A and C have a correlation of ${fixed(alone)}, but only through B. Given the others, it is zero.`
          : `A and C are uncorrelated. Given the others, each says something of the other: ${fixed(given)}.`;
  }

  const key = legend(
    ["positive", "positive"],
    ["negative", "negative"],
    ["blank", "a blank cell is exactly zero"],
  );
  const beside = [
    make("div.controls", {}, ...buttons),
    make("div.pair", {}, plain.table, partial.table),
    verdict,
    key,
  ];
  root.append(plot.svg, make("div.beside", {}, ...beside));
  draw();
  return {};
}
