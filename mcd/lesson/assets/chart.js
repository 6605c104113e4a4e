// Draws Plotly figures, those in the window first, and redraws them in place.
// `st.plotly_chart` would build each changed figure from nothing, several times over.

import { announceCell } from "./cells.js";
import { make } from "./dom.js";
import { zoomByKey } from "./zoom_keys.js";

/**
 * @typedef {object} Content
 * @property {string} figure Plotly's JSON.
 * @property {string} alt
 * @property {number} fontSize
 * @property {number} [cursor] Where a player has put the figure's first upright line.
 * @property {(place: number) => void} [onPick]
 */

/**
 * @typedef {object} Chart
 * @property {HTMLElement} frame
 * @property {any} plot The element inside the frame, on which Plotly keeps its state.
 * @property {Content} content
 * @property {number} revision A zoom lasts until this changes.
 * @property {string} [drawn] All that the last drawing depended on.
 * @property {string} [axes] The axes of the last drawing.
 * @property {object} [unzoomed] The axes' ranges before a key zoomed them.
 */

const UNSEEN_DELAY_MS = 600;
const BETWEEN_UNSEEN_MS = 30;
const GRID = "rgba(128,128,128,0.16)";

/** @type {Map<Element, Chart>} */
const charts = new Map();
/** @type {Set<Chart>} */
const waiting = new Set();
let unseenTimer = 0;

/** @param {Chart} chart */
function inWindow({ frame }) {
  const { top, bottom } = frame.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

/** Charts beyond the window's edge wait for a quiet moment, or until they are scrolled to. */
function drawWaiting() {
  if (!window.Plotly) return;
  [...waiting].filter(inWindow).forEach(draw);
  const drawUnseen = () => {
    const [chart] = waiting;
    if (!chart) return;
    unseenTimer = setTimeout(drawUnseen, BETWEEN_UNSEEN_MS);
    draw(chart);
  };
  clearTimeout(unseenTimer);
  unseenTimer = setTimeout(drawUnseen, UNSEEN_DELAY_MS);
}

/** @param {Element} node */
export function themeOf(node) {
  const style = getComputedStyle(node);
  const [color, paper, family] = ["text-color", "background-color", "font"].map((name) =>
    style.getPropertyValue(`--st-${name}`),
  );
  return { color, paper, family };
}

/** @param {Chart} chart */
function pageStyle({ frame, content: { fontSize: size } }) {
  const { color, paper, family } = themeOf(frame);
  const axis = { gridcolor: GRID, zerolinecolor: GRID, title: { font: { size: size + 1 } } };
  return {
    font: { color, family, size },
    paper_bgcolor: paper,
    plot_bgcolor: paper,
    margin: { pad: 4 },
    modebar: { bgcolor: paper, color, activecolor: color },
    xaxis: { ...axis, showgrid: false, zeroline: false },
    yaxis: axis,
    hoverlabel: { bgcolor: paper, bordercolor: GRID, font: { color, family, size } },
  };
}

/**
 * Escapes what Plotly would read as markup.
 * @param {string} text
 */
export const literal = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("$", "&#36;");

/**
 * Downloads the figure, with the title and colour key that on the page stand outside it.
 * @param {Chart} chart
 */
function save({ plot, content: { alt } }) {
  /** @type {{data: any[], layout: any}} */
  const { data, layout } = structuredClone({ data: plot.data, layout: plot.layout });
  const heatmaps = data.filter(({ type }) => type === "heatmap");
  for (const trace of heatmaps) trace.showscale = true;
  const title = { text: literal(alt), x: 0.02, y: 0.98, yanchor: "top" };
  const margin = { l: 70, r: 30, b: 60, t: (layout.margin?.t ?? 0) + 60 };
  const filename = alt
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "-")
    .slice(0, 60);
  const size = heatmaps.length ? { width: 760, height: 700 } : { width: 860, height: 520 };
  const figure = { data, layout: { ...layout, ...size, title, margin } };
  window.Plotly.downloadImage(figure, { format: "svg", filename, ...size });
}

/** @param {Chart} chart */
function tools(chart) {
  const { Icons } = window.Plotly;
  const toggle = () =>
    document.fullscreenElement ? document.exitFullscreen() : chart.frame.requestFullscreen();
  const fullScreen = { name: "Full screen", icon: Icons.autoscale, click: toggle };
  const download = { name: "Save as SVG", icon: Icons.camera, click: () => save(chart) };
  const reset = { name: "Reset axes", icon: Icons.home, click: () => resetAxes(chart) };
  const buttons = [download, reset, ...(document.fullscreenEnabled ? [fullScreen] : [])];
  return { displaylogo: false, doubleClick: false, modeBarButtons: [buttons] };
}

/**
 * Plotly's own reset would go back to the first figure that it drew here.
 * @param {Chart} chart
 */
function resetAxes(chart) {
  chart.drawn = chart.axes = undefined;
  queue(chart);
}

/**
 * Rings the announced cell in every Plotly heatmap that has it.
 * @param {CustomEvent<Cell | null>} event
 */
function markCell({ detail: cell }) {
  document.querySelectorAll(".chart .cell-mark").forEach((mark) => mark.remove());
  if (!cell) return;
  for (const { frame, plot } of [...charts.values()].filter(inWindow)) {
    const trace = plot._fullData?.[0];
    if (trace?.type !== "heatmap") continue;
    const [column, row] = [trace.x.indexOf(cell.x), trace.y.indexOf(cell.y)];
    const { xaxis, yaxis } = plot._fullLayout;
    const [x, y] = [xaxis.l2p(column), yaxis.l2p(row)];
    const inView = x >= 0 && x <= xaxis._length && y >= 0 && y <= yaxis._length;
    if (column < 0 || row < 0 || !inView) continue;
    const side = Math.max(xaxis.l2p(1) - xaxis.l2p(0), 7);
    const style = `left: ${xaxis._offset + x}px; top: ${yaxis._offset + y}px; width: ${side}px`;
    frame.append(make("i.cell-mark", { style }));
  }
}

/**
 * Describes a figure's axes, since a zoom should last only while they stay the same.
 * @param {any[]} data
 * @param {object} layout
 */
function axesOf(data, layout) {
  const traces = data.map(({ type, x }) => (type === "heatmap" ? x : type));
  return JSON.stringify([{ ...layout, shapes: null }, traces]);
}

/**
 * Returns a point's `customdata`, or the number of a heatmap's cell, counted row by row.
 * @param {any} point
 */
function placeOf({ customdata, pointNumber, fullData }) {
  if (fullData.type !== "heatmap") return customdata;
  return pointNumber[0] * fullData.x.length + pointNumber[1];
}

/** @param {Chart} chart */
function listen(chart) {
  /** @type {{on(name: string, listener: (event: {points: any[]}) => void): void}} */
  const plot = chart.plot;
  plot.on("plotly_doubleclick", () => resetAxes(chart));
  plot.on("plotly_click", ({ points }) => chart.content.onPick?.(placeOf(points[0])));
  plot.on("plotly_hover", ({ points: [{ x, y, fullData }] }) => {
    if (fullData.type === "heatmap") announceCell({ x, y });
  });
  plot.on("plotly_unhover", () => announceCell(null));
}

/** @param {Chart} chart */
function draw(chart) {
  waiting.delete(chart);
  const { frame, plot } = chart;
  const { clientWidth: width, clientHeight: height } = frame;
  const { figure, cursor } = chart.content;
  const style = pageStyle(chart);
  const drawn = JSON.stringify([figure, cursor, style, width, height]);
  if (width && height && drawn !== chart.drawn) {
    const { data, layout: own } = JSON.parse(figure);
    if (cursor !== undefined) Object.assign(own.shapes[0], { x0: cursor, x1: cursor });
    for (const trace of data)
      if (trace.meta === "up to the cursor") trace.y = trace.y.slice(0, own.shapes[0].x0);
    const template = { layout: { ...style, ...own.template?.layout } };
    const layout = { ...own, template, width, height };
    const axes = axesOf(data, layout);
    if (axes !== chart.axes) {
      chart.revision++;
      chart.unzoomed = undefined;
    }
    layout.uirevision = chart.revision;
    if (plot.data) window.Plotly.react(plot, data, layout);
    else {
      window.Plotly.newPlot(plot, data, layout, tools(chart));
      listen(chart);
    }
    Object.assign(chart, { drawn, axes });
  }
  frame.ariaBusy = "false";
}

/** @param {Chart | undefined} chart */
function queue(chart) {
  if (!chart) return;
  chart.frame.ariaBusy = "true";
  waiting.add(chart);
  requestAnimationFrame(drawWaiting);
}

const resizes = new ResizeObserver((entries) =>
  entries.forEach(({ target }) => queue(charts.get(target))),
);
const arrivals = new IntersectionObserver(drawWaiting);
addEventListener("plotly-loaded", drawWaiting);
addEventListener("mark-cell", markCell);

export const chartFrame = () => make("div.chart", { role: "figure", tabindex: 0 }, make("div"));

/**
 * Draws or redraws a figure in an element made by `chartFrame`.
 * @param {HTMLElement} frame
 * @param {Content} content
 */
export function showChart(frame, content) {
  const chart = charts.get(frame) ?? { frame, plot: frame.firstElementChild, content, revision: 0 };
  charts.set(frame, Object.assign(chart, { content }));
  frame.ariaLabel = content.alt;
  frame.onkeydown = (event) => zoomByKey(event, chart);
  frame.classList.toggle("picks", Boolean(content.onPick));
  resizes.observe(frame);
  arrivals.observe(frame);
  queue(chart);
}

export const redrawCharts = () => charts.forEach((chart) => queue(chart));

/** Frees the charts that have left the page. */
export function releaseCharts() {
  for (const [frame, chart] of charts) {
    if (frame.isConnected) continue;
    resizes.unobserve(frame);
    arrivals.unobserve(frame);
    waiting.delete(chart);
    charts.delete(frame);
    window.Plotly?.purge(chart.plot);
  }
}
