// Figures under a title and over a caption: a Plotly chart, or a matrix as a heatmap or a network.
// Matrices are drawn on a canvas, which redraws within a frame.

import { blockNodes, withDraw } from "./arrange.js";
import { linkCells } from "./cells.js";
import { chartFrame, literal, releaseCharts, showChart } from "./chart.js";
import { paintCells, SHADES } from "./colours.js";
import { button, contextOf, find, make, write } from "./dom.js";
import { figures, short, unpack } from "./numbers.js";

/** The most variables whose cells have room for their numbers. */
const MOST_PRINTED = 6;
/** The most variables, and the longest name, for which the axes have room. */
const MOST_NAMED = 12;
const LONGEST_NAME = 4;
const NETWORK_PIXELS = 480;
/** A chart's type is this share of the page's. */
const CHART_FONT = 0.81;

/**
 * Reads a packed matrix, which may be the lower triangle of a symmetric one.
 * @param {string} text
 * @param {number} side
 * @returns {Entry}
 */
function entriesOf(text, side) {
  const values = unpack(text);
  if (values.length === side * side) return (i, j) => values[i * side + j];
  return (i, j) => (i < j ? values[(j * (j + 1)) / 2 + i] : values[(i * (i + 1)) / 2 + j]);
}

/** @param {string} key */
const heatmapNamed = (key) =>
  /** @type {BlockNode & {entry: Entry, shown: MatrixBlock}} */ (
    blockNodes(`[data-key="${key}"]`)[0]
  );

/** @param {...HTMLElement} picture */
function tile(...picture) {
  const [heading, note, flag] = [make("strong"), make("small"), make("mark")];
  const square = make("div.square", {}, ...picture);
  /** @param {TileBlock} block */
  function label({ title, caption, warning }) {
    if (heading.textContent !== title) heading.textContent = title;
    write(note, caption);
    write(flag, warning);
  }
  return { node: make("div.tile", {}, heading, square, note, flag), square, label };
}

/** @param {Context} context */
export function chart(context) {
  const frame = chartFrame();
  const { node, square, label } = tile(frame);
  return withDraw(node, (/** @type {ChartBlock} */ block) => {
    const { key, figure, alt, height, picks, cursor } = block;
    label(block);
    square.style.cssText = height ? `height: ${height}px; aspect-ratio: auto` : "";
    showChart(frame, {
      figure,
      alt,
      fontSize: Math.round(CHART_FONT * parseFloat(getComputedStyle(node).fontSize)),
      cursor,
      onPick: picks ? (place) => context.report(key, place) : undefined,
    });
  });
}

/**
 * Opens a heatmap as a Plotly figure, which can be zoomed and saved.
 * @param {MatrixBlock} block
 * @param {Entry} entry
 */
function enlarge({ title, names, range: [zmin, zmax], scale, meanings }, entry) {
  const labels = names.map(literal);
  const trace = {
    type: "heatmap",
    x: labels,
    y: labels,
    zmin,
    zmax,
    z: names.map((_, i) => names.map((_, j) => entry(i, j))),
    colorscale: scale,
    colorbar: meanings ? { tickvals: [...meanings.keys()], ticktext: meanings } : {},
    hovertemplate: "%{y} and %{x}<br>%{z:.3~g}<extra></extra>",
  };
  const axis = { type: "category", automargin: true, constrain: "domain", showgrid: false };
  const layout = {
    xaxis: axis,
    yaxis: { ...axis, autorange: "reversed", scaleanchor: "x" },
    margin: { t: 4, l: 4, b: 4 },
  };
  const frame = chartFrame();
  const dialog = make("dialog.enlarged", { "aria-label": title });
  dialog.append(
    make(
      "header",
      {},
      button("Close", () => dialog.close()),
      make("strong", {}, title),
    ),
    make("div", {}, frame),
  );
  dialog.onclose = () => {
    dialog.remove();
    releaseCharts();
  };
  find(".blocks").after(dialog);
  dialog.showModal();
  showChart(frame, { figure: JSON.stringify({ data: [trace], layout }), alt: title, fontSize: 13 });
}

export function matrix() {
  /** @type {MatrixBlock} */
  let shown;
  /** @type {Entry} */
  let entry;
  const canvas = make("canvas", { role: "img" });
  const [ring, reading, printed] = [make("i.ring"), make("span.reading"), make("div.printed")];
  const [rowNames, columnNames] = [make("div.names.down"), make("div.names.across")];
  const zoom = button("Zoom or save", () => enlarge(shown, entry), "zoom");
  const { node, label } = tile(
    rowNames,
    columnNames,
    make("div.cells", {}, canvas, printed, ring, reading),
    zoom,
  );

  linkCells(
    canvas,
    ring,
    () => shown.names,
    (place) => {
      node.classList.toggle("marked", Boolean(place));
      if (!place) return;
      const { names, meanings } = shown;
      const value = entry(place.row, place.column);
      const meaning = meanings?.[value] ?? (isNaN(value) ? "not yet" : figures(value));
      reading.classList.toggle("above", place.row > names.length / 2);
      reading.textContent = `${names[place.row]} and ${names[place.column]}: ${meaning}`;
    },
  );

  /** Writes the names and the numbers, where there is room. */
  function annotate() {
    const {
      names,
      meanings,
      range: [, high],
    } = shown;
    const areNamed =
      names.length <= MOST_NAMED && names.every((name) => name.length <= LONGEST_NAME);
    node.classList.toggle("named", areNamed);
    node.style.setProperty("--side", String(names.length));
    for (const axis of [rowNames, columnNames])
      axis.replaceChildren(...(areNamed ? names : []).map((name) => make("span", {}, name)));
    const asText = high >= 0.1 && high < 100 ? short : figures;
    const arePrinted = names.length <= MOST_PRINTED && !meanings;
    const values = arePrinted ? names.flatMap((_, i) => names.map((_, j) => entry(i, j))) : [];
    printed.replaceChildren(
      ...values.map((value) => make("span", {}, isNaN(value) ? "" : asText(value))),
    );
  }

  return withDraw(node, (/** @type {MatrixBlock} */ block) => {
    const {
      names,
      range: [low, high],
      scale,
      between,
    } = block;
    const [first, second] = between?.map((key) => heatmapNamed(key).entry) ?? [];
    entry = between ? (i, j) => first(i, j) - second(i, j) : entriesOf(block.values, names.length);
    shown = block;
    Object.assign(node, { entry });
    /** @param {number} value */
    const shade = (value) =>
      Math.sign(value) * Math.ceil(SHADES * Math.min(Math.abs(value) / high, 1));
    paintCells(canvas, names.length, (i, j) => shade(entry(i, j) || 0), scale, low < 0);
    canvas.ariaLabel = block.title;
    zoom.ariaLabel = `Zoom or save: ${block.title}`;
    label(block);
    annotate();
  });
}

export function network() {
  const canvas = make("canvas.network", {
    width: NETWORK_PIXELS,
    height: NETWORK_PIXELS,
    role: "img",
  });
  const { node, label } = tile(canvas);
  const context = contextOf(canvas);

  return withDraw(node, (/** @type {NetworkBlock} */ block) => {
    const { entry, shown } = heatmapNamed(block.source);
    const side = shown.names.length;
    const isTrue = block.truth ? entriesOf(block.truth, side) : entry;
    /** @type {(variable: number, radius?: number) => [number, number]} */
    const at = (variable, radius = 0.96) => {
      const angle = (2 * Math.PI * variable) / side;
      const half = NETWORK_PIXELS / 2;
      return [half * (1 + radius * Math.sin(angle)), half * (1 - radius * Math.cos(angle))];
    };
    const lines = {
      spurious: { path: new Path2D(), width: 2 },
      found: { path: new Path2D(), width: block.truth ? 3 : 1.5 },
      missed: { path: new Path2D(), width: 4 },
    };
    for (let i = 0; i < side; i++)
      for (let j = 0; j < i; j++) {
        if (!entry(i, j) && !isTrue(i, j)) continue;
        const { path } = lines[entry(i, j) ? (isTrue(i, j) ? "found" : "spurious") : "missed"];
        // Bent toward the centre, or a line between neighbours would be too short to see.
        const bend = 0.85 - Math.min((4.5 * Math.min(i - j, side - i + j)) / side, 0.65);
        path.moveTo(...at(i));
        path.bezierCurveTo(...at(i, bend), ...at(j, bend), ...at(j));
      }
    context.clearRect(0, 0, NETWORK_PIXELS, NETWORK_PIXELS);
    for (const [kind, { path, width }] of Object.entries(lines)) {
      context.strokeStyle = block.colours[kind];
      context.lineWidth = width * Math.min(30 / side, 1);
      context.stroke(path);
    }
    context.fillStyle = block.colours.found;
    for (let i = 0; i < side; i++) {
      context.beginPath();
      context.arc(...at(i), Math.min(200 / side, 7), 0, 2 * Math.PI);
      context.fill();
    }
    canvas.ariaLabel = block.title;
    label(block);
  });
}
