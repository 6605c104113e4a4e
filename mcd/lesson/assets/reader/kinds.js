// The blocks that end a chapter in the one-file lesson; the app has Streamlit draw these.
// `html` and `symbols` hold markup made from the package's own formulas and code, never from data.

import { withDraw } from "../arrange.js";
import { button, make, marked, write } from "../dom.js";

export function markup() {
  const node = make("div.markup", { tabindex: 0 });
  return withDraw(node, ({ html }) => (node.innerHTML = html));
}

export function symbols() {
  const node = make("div");
  /** @param {string[]} symbol */
  const entry = ([innerHTML, meaning]) =>
    make("div", {}, Object.assign(make("span"), { innerHTML }), " · ", ...marked(meaning));
  return withDraw(node, ({ symbols }) => node.replaceChildren(...symbols.map(entry)));
}

/**
 * @typedef {object} Question
 * @property {string} key
 * @property {string} question
 * @property {string[]} guesses
 * @property {number} right
 * @property {string} evidence
 * @property {string[]} verdicts For a wrong guess, and for the right one.
 */

export function question() {
  const node = make("fieldset.question");
  /** @param {Question} block */
  function draw({ key, question, guesses, right, evidence, verdicts }) {
    const options = guesses.map(() => make("input", { type: "radio", name: key }));
    const answer = make("output");
    function reveal() {
      const guess = options.findIndex((option) => option.checked);
      const verdict = guess < 0 ? "" : `${verdicts[Number(guess === right)]} `;
      answer.className = guess < 0 || guess === right ? "right" : "wrong";
      write(answer, `${verdict}**${guesses[right]}.** ${evidence}`);
    }
    const labels = options.map((option, i) => make("label", {}, option, ...marked(guesses[i])));
    node.replaceChildren(
      make("legend", {}, ...marked(question)),
      ...labels,
      button("Try it", reveal),
      answer,
    );
  }
  return withDraw(node, draw);
}
