// Arithmetic, and numbers as text.

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(from: number, to: number, share: number) => number} */
export const mix = (from, to, share) => from + (to - from) * share;

/** @param {number[]} values */
export const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** @param {string | number} number */
export const withMinusSign = (number) => String(number).replace("-", "−");

/** @param {number} value Shown to two decimals. */
export const fixed = (value) => withMinusSign((Math.abs(value) < 0.005 ? 0 : value).toFixed(2));

/** @param {number} value Shown to at most two decimals. */
export const short = (value) => withMinusSign(Number(value.toFixed(2)));

/** @param {number} value Shown to at most three significant figures. */
export const figures = (value) => withMinusSign(Number(value.toPrecision(3)));

/**
 * Decodes what `pack` in blocks.py encoded.
 * @param {string} text
 */
export function unpack(text) {
  const bytes = atob(text);
  const words = new Uint32Array(text.length / 4);
  /** @type {(i: number, place: number) => number} */
  const byte = (i, place) => bytes.charCodeAt(3 * i + place) << (8 * place + 8);
  for (let i = 0; i < words.length; i++) words[i] = byte(i, 0) | byte(i, 1) | byte(i, 2);
  return new Float32Array(words.buffer);
}
