// S slides into an order, becomes that order's estimate, and slides back.

import { button, make } from "../dom.js";
import { mix } from "../numbers.js";
import { animator, prefersReducedMotion } from "./drawing.js";
import { panel, scaleKey, unpackPicture } from "./panels.js";

/**
 * @param {HTMLElement} root
 * @param {Axes & {sample: string, orders: {title: string, order: number[], picture: string, note: string}[]}} data
 * @returns {Sketch}
 */
export function shuffle(root, data) {
  const motion = animator();
  const sample = unpackPicture(data.sample, data.scale);
  const singles = data.orders.map((single) => {
    /** @type {number[]} */
    const places = [];
    single.order.forEach((variable, place) => (places[variable] = place));
    return {
      ...single,
      places,
      estimate: unpackPicture(single.picture, data.scale),
      view: panel(single.title, data),
    };
  });

  /**
   * Returns an order's three acts: what each is called, and how to draw a share of it.
   * @param {(typeof singles)[number]} single
   * @returns {[string, (share: number) => void][]}
   */
  function actsOf({ view, estimate, places }) {
    /** @param {number} share */
    const partway = (share) => places.map((place, j) => mix(j, place, share));
    return [
      ["1. Shuffle the variables", (t) => view.paint([[sample, 1]], partway(t))],
      [
        "2. Regress in that order",
        (t) =>
          view.paint(
            [
              [sample, 1 - t],
              [estimate, t],
            ],
            places,
          ),
      ],
      ["3. Put them back", (t) => view.paint([[estimate, 1]], partway(1 - t))],
    ];
  }

  /**
   * @param {(typeof singles)[number]} single
   * @param {boolean} isFitted
   */
  function show({ view, estimate, note }, isFitted) {
    view.paint([[isFitted ? estimate : sample, 1]]);
    view.note.textContent = isFitted ? note : "S, not yet shuffled";
  }

  async function play() {
    const { tween, pause } = motion.begin();
    for (const single of singles) {
      for (const [words, draw] of actsOf(single)) {
        single.view.note.textContent = words;
        if (!(await tween(700, draw)) || !(await pause(prefersReducedMotion() ? 1200 : 250)))
          return;
      }
      show(single, true);
    }
  }

  // In the talk the first order takes a step for each act, and the others one step each.
  const acts = actsOf(singles[0]);
  /**
   * @param {number} step
   * @param {number} milliseconds
   */
  function go(step, milliseconds) {
    const { tween } = motion.begin();
    singles.forEach((single, i) => show(single, step >= acts.length + i));
    if (!acts[step - 1]) return;
    const [words, draw] = acts[step - 1];
    if (step < acts.length) singles[0].view.note.textContent = words;
    tween(milliseconds, draw);
  }

  const panels = make("div.panels", {}, ...singles.map(({ view }) => view.node));
  root.append(
    panels,
    make("div.controls", {}, singles.length > 1 ? scaleKey(data) : button("Show again", play)),
  );
  singles.forEach((single) => show(single, true));
  return {
    steps: acts.length + singles.length,
    go,
    stop: motion.stop,
    arrive: () => prefersReducedMotion() || play(),
  };
}
