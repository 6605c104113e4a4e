// Keeps the workbench in step with the pointer: a click acts once, on what the visitor last typed,
// and its result comes into sight.

/** @typedef {{view: string, selections: number, run: string}} Shown `run` is new in every run. */

const LEAST_IN_SIGHT = 160; // pixels of a result
const LONGEST_ROUND_TRIP_MS = 3000;
const POLL_MS = 100;
const CHANGING_BUTTONS = '[class*="st-key-leave-"], [class*="st-key-remedy-"]';

/** @type {Shown | undefined} */
let last;
let typedAt = -Infinity;

/** Whether the server has yet to answer a change, so that a download would be without it. */
const isBehind = () =>
  performance.now() - typedAt < LONGEST_ROUND_TRIP_MS ||
  document.querySelector("[data-test-script-state=running]");

/** @param {() => void} act */
function whenInStep(act) {
  if (isBehind()) setTimeout(whenInStep, POLL_MS, act);
  else act();
}

/**
 * Presses a download button by its label, as a run may have replaced the button itself.
 * @param {string | null} label
 */
function download(label) {
  const buttons = /** @type {HTMLElement[]} */ ([
    ...document.querySelectorAll(".stDownloadButton button"),
  ]);
  buttons.find((each) => each.textContent === label)?.click();
}

/** @param {MouseEvent} event */
function checkClick(event) {
  if (!(event.target instanceof Element) || !document.querySelector(".st-key-findings")) return;
  // By a double click's second half, the next sample's button may have moved under the pointer.
  if (event.detail > 1 && event.target.closest(CHANGING_BUTTONS)) event.stopPropagation();
  const pressed = event.target.closest(".stDownloadButton button");
  if (pressed && isBehind()) {
    event.stopPropagation();
    if (event.detail <= 1) whenInStep(() => download(pressed.textContent));
  }
}

/** @param {Event} event */
function noteTyping({ target }) {
  if (target instanceof Element && target.closest(".stTextInput")) typedAt = performance.now();
}

/** @param {...string} keys Those of the containers that may hold the result, likeliest first. */
function bringIntoSight(...keys) {
  const result = keys.map((key) => document.querySelector(`.st-key-${key}`)).find(Boolean);
  const top = result?.getBoundingClientRect().top ?? 0;
  if (top < 0 || top > innerHeight - LEAST_IN_SIGHT) result?.scrollIntoView();
}

addEventListener("click", checkClick, true);
addEventListener("change", noteTyping, true);

/** @param {Component<Shown>} component */
export default function ({ data }) {
  typedAt = -Infinity;
  // A view's progress bar should be seen, but the card has no place until the view is drawn.
  if (last && data.view !== last.view) bringIntoSight("picture");
  else if (last && data.selections > last.selections) {
    whenInStep(() => bringIntoSight("card", "picture"));
  }
  last = data;
}
