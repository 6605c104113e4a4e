// Matrices as pictures that can fade and be permuted, in the colours of the other heatmaps.

import { linkCells } from "../cells.js";
import { gradient, paintCells } from "../colours.js";
import { contextOf, make } from "../dom.js";
import { short } from "../numbers.js";

const LEAST_PIXELS = 400;

/**
 * Decodes what `picture` in sketches.py encoded, as a canvas with a pixel for each cell.
 * @param {string} text
 * @param {ColourScale} scale
 */
export function unpackPicture(text, scale) {
  const shades = Int8Array.from(atob(text), (character) => character.charCodeAt(0));
  const side = Math.sqrt(shades.length);
  return paintCells(make("canvas"), side, (i, j) => shades[i * side + j], scale);
}

/**
 * Makes a titled square for pictures.
 * @param {string} title
 * @param {Axes} axes
 */
export function panel(title, { names }) {
  const side = names.length;
  const pixels = side * Math.ceil(LEAST_PIXELS / side);
  const canvas = make("canvas", {
    width: pixels,
    height: pixels,
    role: "img",
    "aria-label": title,
  });
  const [heading, note, ring] = [make("strong", {}, title), make("small"), make("i.ring")];
  linkCells(
    canvas,
    ring,
    () => names,
    (place) => {
      ring.style.display = place ? "block" : "";
      canvas.title = place ? `${names[place.row]} and ${names[place.column]}` : "";
    },
  );
  const context = contextOf(canvas);
  const strip = make("canvas", { width: pixels, height: side });
  const stripContext = contextOf(strip);
  context.imageSmoothingEnabled = stripContext.imageSmoothingEnabled = false;

  /**
   * Draws each picture at its opacity, with row and column j at `places[j]`.
   * @param {[HTMLCanvasElement, number][]} layers
   */
  function paint(layers, places = names.map((_, j) => j)) {
    const cell = pixels / side;
    context.clearRect(0, 0, pixels, pixels);
    for (const [picture, opacity] of layers) {
      stripContext.clearRect(0, 0, pixels, side);
      places.forEach((to, j) =>
        stripContext.drawImage(picture, j, 0, 1, side, to * cell, 0, cell, side),
      );
      context.globalAlpha = opacity;
      places.forEach((to, j) =>
        context.drawImage(strip, 0, j, pixels, 1, 0, to * cell, pixels, cell),
      );
    }
  }
  const node = make("div.panel", {}, heading, make("div.square", {}, canvas, ring), note);
  return { node, note, paint };
}

/** @param {Axes} axes */
export function scaleKey({ scale, limit, quantity }) {
  const ramp = make("i.ramp");
  ramp.style.background = gradient(scale);
  return make(
    "small.key",
    {},
    `${quantity} ${short(-limit)}`,
    ramp,
    `+${short(limit)} · blank is exactly zero`,
  );
}
