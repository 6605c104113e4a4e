// Makes elements. Strings always become text, never markup.

/** @typedef {Record<string, string | number | boolean>} Attributes */

const MARKUP = /\\(.)|\*\*((?:\\.|[^\\])+?)\*\*|\*((?:\\.|[^\\*])+)\*|`([^`]+)`|([^\\*`]+|.)/gs;

/** @type {WeakMap<Element, string>} */
const written = new WeakMap();

/** @type {<Target extends Element>(node: Target, attributes: Attributes) => Target} */
export const set = (node, attributes) => {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  return node;
};

/**
 * Makes an HTML element from `tag.class`.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag | `${Tag}.${string}`} selector
 * @param {Attributes} attributes
 * @param {...(Node | string)} children
 */
export function make(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(/** @type {Tag} */ (tag));
  node.classList.add(...classes);
  node.append(...children);
  return set(node, attributes);
}

/**
 * Makes an SVG element from `tag.class`.
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag | `${Tag}.${string}`} selector
 * @param {Attributes} attributes
 * @param {...(Node | string)} children
 */
export function shape(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElementNS("http://www.w3.org/2000/svg", /** @type {Tag} */ (tag));
  node.classList.add(...classes);
  node.append(...children);
  return set(node, attributes);
}

/** @type {(label: string, onclick: () => unknown, className?: string) => HTMLButtonElement} */
export const button = (label, onclick, className = "") =>
  Object.assign(make("button", { type: "button" }, label), { onclick, className });

/**
 * Returns an element that the page is known to have.
 * @param {string} selector
 * @param {ParentNode} within
 */
export function find(selector, within = document) {
  const node = within.querySelector(selector);
  if (!(node instanceof HTMLElement)) throw new Error(`The page has no ${selector}.`);
  return node;
}

/**
 * Turns **bold**, *italics* and `code` into elements.
 * @type {(text: string) => (HTMLElement | string)[]}
 */
export const marked = (text) =>
  [...text.matchAll(MARKUP)].map(([, literal, bold, italic, code, plain]) => {
    if (bold) return make("b", {}, ...marked(bold));
    if (italic) return make("i", {}, ...marked(italic));
    return code ? make("code", {}, code) : (literal ?? plain);
  });

/**
 * Puts marked text in an element, unless it is there already.
 * @param {Element} node
 */
export function write(node, text = "") {
  if (written.get(node) !== text) node.replaceChildren(...marked(text));
  written.set(node, text);
}

/** @param {HTMLCanvasElement} canvas */
export const contextOf = (canvas) =>
  /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
