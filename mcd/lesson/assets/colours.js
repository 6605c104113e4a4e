// Turns a matrix into pixels, on one of the colour scales of plots/heatmaps.py.

import { contextOf, set } from "./dom.js";
import { mix } from "./numbers.js";

/** Shades on each side of zero, as in sketches.py. */
export const SHADES = 127;

/** @type {Map<string, number[][]>} */
const palettes = new Map();

/**
 * @param {number} position
 * @param {ColourScale} scale
 */
function colourAt(position, scale) {
  const above = Math.max(
    scale.findIndex(([stop]) => stop >= position),
    1,
  );
  const [[low, from], [high, to]] = [scale[above - 1], scale[above]];
  const [start, end] = [from, to].map((colour) => [...colour.matchAll(/[\d.]+/g)].map(Number));
  const share = (position - low) / (high - low);
  return start.map((value, channel) => mix(value, end[channel], share) * (channel === 3 ? 255 : 1));
}

/**
 * Returns the colour of each shade from −SHADES to SHADES; an unsigned scale starts at shade 0.
 * @param {ColourScale} scale
 * @param {boolean} isSigned
 */
function paletteOf(scale, isSigned) {
  const name = `${scale} ${isSigned}`;
  const palette =
    palettes.get(name) ??
    Array.from({ length: 2 * SHADES + 1 }, (_, i) =>
      colourAt(isSigned ? i / (2 * SHADES) : Math.max(i / SHADES - 1, 0), scale),
    );
  palettes.set(name, palette);
  return palette;
}

/**
 * Gives a canvas one pixel for each cell of a square matrix.
 * @param {HTMLCanvasElement} canvas
 * @param {number} side
 * @param {Entry} shadeAt
 * @param {ColourScale} scale
 */
export function paintCells(canvas, side, shadeAt, scale, isSigned = true) {
  const image = new ImageData(side, side);
  const colours = paletteOf(scale, isSigned);
  for (let i = 0; i < side; i++)
    for (let j = 0; j < side; j++)
      image.data.set(colours[shadeAt(i, j) + SHADES], 4 * (i * side + j));
  if (canvas.width !== side || canvas.height !== side) set(canvas, { width: side, height: side });
  contextOf(canvas).putImageData(image, 0, 0);
  return canvas;
}

/** @param {ColourScale} scale */
export const gradient = (scale) =>
  `linear-gradient(to right, ${scale.map(([at, colour]) => `${colour} ${100 * at}%`)})`;
