// Pointing at a cell of one heatmap rings the same pair in every other.

import { clamp } from "./numbers.js";

/** @param {Cell | null} detail Null clears the rings. */
export const announceCell = (detail) => dispatchEvent(new CustomEvent("mark-cell", { detail }));

/**
 * Announces the cell under the pointer, and moves `ring` to whichever cell is announced.
 * @param {HTMLCanvasElement} canvas
 * @param {HTMLElement} ring
 * @param {() => string[]} currentNames
 * @param {(place: {row: number, column: number} | null) => void} onMark
 */
export function linkCells(canvas, ring, currentNames, onMark) {
  canvas.onpointerleave = () => announceCell(null);
  canvas.onpointermove = ({ offsetX, offsetY }) => {
    const names = currentNames();
    /** @param {number} offset */
    const nameAt = (offset) =>
      names[clamp(Math.floor((names.length * offset) / canvas.clientWidth), 0, names.length - 1)];
    announceCell({ x: nameAt(offsetX), y: nameAt(offsetY) });
  };
  addEventListener("mark-cell", function mark({ detail }) {
    if (!canvas.isConnected) return removeEventListener("mark-cell", mark);
    const names = currentNames();
    const [column, row] = detail ? [names.indexOf(detail.x), names.indexOf(detail.y)] : [-1, -1];
    const [left, top, width] = [column, row, 1].map((cells) => `${(100 * cells) / names.length}%`);
    Object.assign(ring.style, { left, top, width });
    onMark(column < 0 || row < 0 ? null : { row, column });
  });
}
