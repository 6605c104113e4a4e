// Keeps a tree of elements in step with a tree of blocks, redrawing only what differs.

/** Fields that are too large to compare by value. */
const NESTED = ["blocks", "frames"];

/** @param {string} selector */
export const blockNodes = (selector) =>
  /** @type {BlockNode[]} */ ([...document.querySelectorAll(`.blocks ${selector}`)]);

/**
 * Draws a block with the changes that players make to it, unless it already looks so.
 * @param {BlockNode} node
 */
export function refresh(node) {
  const { key } = node.block;
  const patches = key ? blockNodes(".player").map((player) => player.patchFor?.(key)) : [];
  const block = Object.assign({}, node.block, ...patches);
  const { shown } = node;
  /** @param {string} field */
  const isSame = (field) =>
    block[field] === shown?.[field] ||
    (!NESTED.includes(field) && JSON.stringify(block[field]) === JSON.stringify(shown?.[field]));
  const followsOthers = block.source || block.between;
  if (shown && !followsOthers && Object.keys({ ...block, ...shown }).every(isSame)) return;
  node.shown = block;
  node.draw(block);
}

/**
 * Makes the children of `parent` show `blocks`, and keeps those of the same kind and key.
 * @param {HTMLElement} parent
 * @param {Block[]} blocks
 * @param {Context} context
 */
export function arrange(parent, blocks, context) {
  const spare = /** @type {BlockNode[]} */ ([...parent.children]);
  const nodes = blocks.map((block) => {
    const place = spare.findIndex(
      (node) => node.block.kind === block.kind && node.block.key === block.key,
    );
    const node = place < 0 ? context.kinds[block.kind](context) : spare.splice(place, 1)[0];
    if (block.key) node.dataset.key = block.key;
    return Object.assign(node, { block });
  });
  spare.forEach((node) => node.remove());
  nodes.forEach((node, place) => {
    if (parent.children[place] !== node) parent.insertBefore(node, parent.children[place] ?? null);
  });
  // Players first, since they change the others.
  /** @param {BlockNode} node */
  const isPlayer = ({ block }) => block.kind === "player" && block.style !== "buttons";
  [...nodes.filter(isPlayer), ...nodes.filter((node) => !isPlayer(node))].forEach(refresh);
}

/**
 * Makes an element a block's, with the function that draws the block in it.
 * @template {HTMLElement} Target
 * @param {Target} node
 * @param {(block: any) => void} draw
 */
export const withDraw = (node, draw) => Object.assign(node, { draw });
