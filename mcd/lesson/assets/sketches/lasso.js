// The lasso on two uncorrelated predictors: each slope moves toward zero by η, and stops there.

import { make, set, shape } from "../dom.js";
import { fixed } from "../numbers.js";
import { legend, numberGrid, plane } from "./drawing.js";

/**
 * @param {HTMLElement} root
 * @param {{slopes: Point, penalty: number}} data
 * @returns {Sketch}
 */
export function lasso(root, data) {
  const REACH = 1;
  let { slopes, penalty } = data;

  const plot = plane("Two slopes, by least squares and by the lasso", REACH, REACH, [-1, 0, 1]);
  const [upright, level, budget] = [
    shape("polygon.zone"),
    shape("polygon.zone"),
    shape("polygon.region"),
  ];
  const [misfit, pull, result] = [
    shape("polygon.mean"),
    shape("line.stick"),
    shape("circle.result", { r: 8 }),
  ];
  plot.title("Slope on ε(A)", "Slope on ε(B)");
  plot.svg.append(upright, level, budget, misfit, pull);
  const handle = plot.handle(
    "The least-squares slopes",
    () => slopes,
    (place) => {
      slopes = place;
      draw();
    },
  );
  plot.svg.append(result);
  const grid = numberGrid("Slopes", ["Least squares", "Lasso"], ["ε(A)", "ε(B)"]);
  const [verdict, amount] = [make("output"), make("span")];
  const slider = make("input", {
    type: "range",
    min: 0,
    max: 1,
    step: 0.01,
    value: penalty,
    "aria-label": "Lasso penalty η",
  });
  slider.oninput = () => {
    penalty = slider.valueAsNumber;
    draw();
  };

  function draw() {
    const shrunk = slopes.map((slope) => Math.sign(slope) * Math.max(Math.abs(slope) - penalty, 0));
    const size = Math.abs(shrunk[0]) + Math.abs(shrunk[1]);
    const band = [
      [-penalty, -REACH],
      [penalty, -REACH],
      [penalty, REACH],
      [-penalty, REACH],
    ];
    plot.polygon(upright, band);
    plot.polygon(
      level,
      band.map(([u, v]) => [v, u]),
    );
    plot.polygon(budget, [
      [size, 0],
      [0, size],
      [-size, 0],
      [0, -size],
    ]);
    plot.ellipse(
      misfit,
      slopes,
      [1, 0, 1],
      Math.hypot(slopes[0] - shrunk[0], slopes[1] - shrunk[1]),
    );
    plot.segment(pull, slopes, shrunk);
    set(result, { cx: plot.x(shrunk[0]), cy: plot.y(shrunk[1]) });
    handle.redraw();
    grid.fill([slopes, shrunk], Infinity);
    amount.textContent = `Penalty η = ${fixed(penalty)}`;
    const dropped = ["ε(A)", "ε(B)"].filter((_, j) => !shrunk[j]);
    verdict.textContent = dropped.length
      ? `The lasso drops ${dropped.join(" and ")}: a slope within η of zero becomes exactly zero.`
      : penalty
        ? `Both slopes stay, each ${fixed(penalty)} nearer to zero.`
        : "With no penalty, the lasso is least squares.";
  }

  const key = legend(
    ["negative", "least squares: drag it"],
    ["current", "the lasso"],
    ["zero", "a slope here becomes zero"],
    ["outline", "slopes no larger in total"],
    ["dashed", "slopes that fit equally well"],
  );
  const top = make(
    "div.pair",
    {},
    grid.table,
    make("div.sliders", {}, make("label", {}, amount, slider)),
  );
  root.append(plot.svg, make("div.beside", {}, top, verdict, key));
  draw();
  return {};
}
