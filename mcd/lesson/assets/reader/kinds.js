// The blocks that end a chapter in the one-file lesson; the app has Streamlit draw these.
// `html` and `symbols` hold markup made from the package's own formulas and code, never from data.

import { withDraw } from "../arrange.js";
import { button, make, marked } from "../dom.js";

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

/** The reader's guess at each question. */
const guesses = new Map();

/** @param {Context} context */
export function question(context) {
  const node = make("fieldset.question");
  /** @param {{number: number, question: string, guesses: string[]}} block */
  function draw({ number, question, guesses: offered }) {
    const labels = offered.map((guess) => {
      const option = make("input", { type: "radio", name: `question-${number}` });
      option.checked = guesses.get(question) === guess;
      option.onchange = () => guesses.set(question, guess);
      return make("label", {}, option, ...marked(guess));
    });
    node.replaceChildren(
      make("legend", {}, ...marked(question)),
      ...labels,
      button("Try it", () => context.report("trial", number)),
    );
  }
  return withDraw(node, draw);
}

/** @param {Context} context */
export function outcome(context) {
  const node = make("div.outcome");
  /** @param {{question: string, answer: string, evidence: string, verdicts: string[]}} block */
  function draw({ question, answer, evidence, verdicts }) {
    const guess = guesses.get(question);
    const isRight = !guess || guess === answer;
    const verdict = guess ? `${verdicts[Number(isRight)]} ` : "";
    const words = marked(`${verdict}**${answer}.** ${evidence}`);
    node.replaceChildren(
      make("b", {}, ...marked(question)),
      button("Back to my data", () => context.report("trial", 0)),
      make(isRight ? "output" : "output.wrong", {}, ...words),
    );
  }
  return withDraw(node, draw);
}
