// Draws the blocks of blocks.py. Each kind is a function that returns an element with `draw(block)`.

import { arrange, withDraw } from "./arrange.js";
import { redrawCharts, releaseCharts, themeOf } from "./chart.js";
import { gradient } from "./colours.js";
import { make, marked, write } from "./dom.js";
import { player } from "./player.js";
import { mountSketch } from "./sketches/index.js";
import { chart, matrix, network } from "./tiles.js";

function title() {
  const node = make("h1");
  return withDraw(node, ({ text }) => write(node, text));
}

function heading() {
  const node = make("h2");
  return withDraw(node, ({ text, key }) => {
    if (key) node.id = key;
    write(node, text);
  });
}

function text() {
  const node = make("p");
  return withDraw(node, ({ text, style }) => {
    node.className = style;
    write(node, text);
  });
}

/** @param {Context} context */
function row(context) {
  const node = make("div.row");
  return withDraw(node, ({ blocks, least, across }) => {
    node.style.cssText = `--least: ${least}px; --across: ${across}`;
    arrange(node, blocks, context);
  });
}

/** @param {Context} context */
function column(context) {
  const node = make("div.column");
  return withDraw(node, ({ blocks, span }) => {
    node.classList.toggle("wide", span > 1);
    arrange(node, blocks, context);
  });
}

function key() {
  const node = make("div.colour-key");
  /** @param {string[]} swatch */
  const entry = ([meaning, colour]) =>
    make("span", {}, make("i", { style: `background: ${colour}` }), meaning);
  return withDraw(node, ({ ramp, swatches }) => {
    node.replaceChildren(...swatches.map(entry));
    if (!ramp) return;
    const colours = make("i.ramp", { style: `background: ${gradient(ramp.scale)}` });
    node.prepend(
      make("span", {}, ramp.quantity),
      make("span", {}, ramp.lowest, colours, ramp.highest),
    );
  });
}

function download() {
  const node = make("a.download");
  return withDraw(node, ({ label, name, content }) => {
    node.href = `data:application/octet-stream,${encodeURIComponent(content)}`;
    node.download = name;
    write(node, label);
  });
}

function table() {
  const node = make("div.table", { tabindex: 0, role: "region" });
  /** @param {{alt: string, columns: string[], rows: string[][], muted: string[], words?: boolean}} block */
  function draw({ alt, columns, rows, muted, words }) {
    node.classList.toggle("words", Boolean(words));
    /** @type {(text: string, j: number) => HTMLElement} */
    const cell = (text, j) =>
      make(j ? "td" : "th", muted.includes(columns[j]) ? { class: "muted" } : {}, ...marked(text));
    const head = make("tr", {}, ...columns.map((name) => make("th", { scope: "col" }, name)));
    node.ariaLabel = alt;
    node.replaceChildren(
      make("table", {}, head, ...rows.map((row) => make("tr", {}, ...row.map(cell)))),
    );
  }
  return withDraw(node, draw);
}

/** @param {Context} context */
function sketch(context) {
  const stage = make("div");
  let drawn = "";
  /** @type {Sketch} */
  let mounted = {};
  return withDraw(make("div", {}, stage), ({ key, content }) => {
    const { step, ...rest } = content;
    if (drawn === JSON.stringify(rest)) return mounted.follow?.(step);
    drawn = JSON.stringify(rest);
    mounted.stop?.();
    mounted = mountSketch(stage, content, (reached) => context.report(key, reached));
    mounted.arrive?.();
  });
}

const KINDS = {
  chart,
  column,
  download,
  heading,
  key,
  matrix,
  network,
  player,
  row,
  sketch,
  table,
  text,
  title,
};

/** @type {WeakMap<HTMLElement, Context & {textColour?: string}>} */
const contexts = new WeakMap();

/**
 * Draws blocks in `root`, or redraws those that have changed.
 * @param {HTMLElement} root
 * @param {Block[]} blocks
 * @param {Context["report"]} report
 * @param {Context["kinds"]} moreKinds
 */
export function showBlocks(root, blocks, report, moreKinds = {}) {
  // Elements that stay hold the context that they were made with, and must report to the newest.
  const context = contexts.get(root) ?? { kinds: { ...KINDS, ...moreKinds }, report };
  contexts.set(root, Object.assign(context, { report }));
  arrange(root, blocks, context);
  releaseCharts();
  // A change of theme leaves the blocks as they were, but charts hold its colours.
  const { color } = themeOf(root);
  if (color !== context.textColour) redrawCharts();
  context.textColour = color;
}
