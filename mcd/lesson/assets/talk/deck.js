// Slides under a clicker: one press is one step, forwards or back, and nothing moves on by itself.

import { button, make, set } from "../dom.js";
import { clamp } from "../numbers.js";
import { mountSketch } from "../sketches/index.js";
import { notesWindow } from "./notes.js";

const STEP_MS = 700;

/**
 * @param {HTMLElement} root
 * @param {Slide[]} slides
 * @param {{place: Place, onMove: (place: Place) => void, extras?: HTMLElement[]}} options
 *   `extras` are more buttons for the footer.
 */
export function mountDeck(root, slides, { place: start, onMove, extras = [] }) {
  const [heading, stage, place, dots] = [
    make("h1"),
    make("div"),
    make("span.place"),
    make("span.dots", { role: "img" }),
  ];
  const notes = make("aside", { hidden: "", "aria-label": "Speaker's notes" });
  let current = 0;
  let step = 1;
  /** @type {Sketch} */
  let sketch = {};
  const speaker = notesWindow(root, onKey);
  const steps = () => sketch.steps ?? 1;

  /**
   * @param {number} number The slide's, counted from 1.
   * @param {number} wantedStep
   */
  function moveTo(number, wantedStep) {
    const slide = slides[number - 1];
    if (!slide) return;
    const isArriving = number !== current;
    if (isArriving) {
      current = number;
      sketch.stop?.();
      root.dataset.slide = slide.name;
      heading.textContent = slide.claim;
      place.textContent = `${current} / ${slides.length}`;
      sketch = mountSketch(stage, slide.sketch);
      writeNotes();
    }
    step = clamp(wantedStep, 1, steps());
    sketch.go?.(step - 1, isArriving ? 0 : STEP_MS);
    dots.textContent = "●".repeat(step) + "○".repeat(steps() - step);
    dots.ariaLabel = `Step ${step} of ${steps()}`;
    onMove({ name: slide.name, step });
  }

  /** @param {Place} place */
  const show = ({ name, step }) =>
    moveTo(
      Math.max(
        slides.findIndex((slide) => slide.name === name),
        0,
      ) + 1,
      Math.round(step) || 1,
    );

  function writeNotes() {
    const [slide, following] = slides.slice(current - 1);
    notes.textContent = slide.notes;
    const ahead = following ? `Next: ${following.claim}` : "The end";
    const title = isBlank() ? "The screen is blank" : `${current}. ${slide.claim}`;
    speaker.write(title, slide.notes, ahead);
  }

  function toggleBlank() {
    root.classList.toggle("blank");
    writeNotes();
  }

  const isBlank = () => root.classList.contains("blank");
  const openNotesWindow = () => speaker.open() ?? (notes.hidden = false);
  const toggleNotes = () => (notes.hidden = !notes.hidden);
  const toggleFullScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen?.();
  const forward = () => (step < steps() ? moveTo(current, step + 1) : moveTo(current + 1, 1));
  const backward = () => (step > 1 ? moveTo(current, step - 1) : moveTo(current - 1, Infinity));
  /** @type {Record<string, (event: KeyboardEvent) => void>} */
  const actions = {
    PageDown: forward,
    ArrowRight: forward,
    ArrowDown: forward,
    " ": ({ shiftKey }) => (shiftKey ? backward() : forward()),
    PageUp: backward,
    ArrowLeft: backward,
    ArrowUp: backward,
    Home: () => moveTo(1, 1),
    End: () => moveTo(slides.length, Infinity),
    "]": () => moveTo(current + 1, 1),
    "[": () => moveTo(current - 1, 1),
    n: toggleNotes,
    s: openNotesWindow,
    f: toggleFullScreen,
    b: toggleBlank,
    ".": toggleBlank,
  };

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    if (!root.isConnected) return removeEventListener("keydown", onKey, true);
    const { altKey, ctrlKey, metaKey } = event;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    // A control that was reached by Tab keeps the keys that work it.
    const owners = key === " " ? "button" : /Arrow|Home|End/.test(key) && "input, .handle";
    const isOwned =
      owners &&
      event.target instanceof Element &&
      root.contains(event.target) &&
      event.target.matches(owners);
    if (!actions[key] || isOwned || altKey || ctrlKey || metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    // On a blank screen, a press only brings the slide back.
    (isBlank() ? toggleBlank : actions[key])(event);
  }

  addEventListener("keydown", onKey, true);
  root.onclick = () => isBlank() && toggleBlank();
  // After the mouse has been used, the clicker must still move the slides.
  root.onpointerup = () =>
    setTimeout(() => {
      if (
        document.activeElement instanceof HTMLElement ||
        document.activeElement instanceof SVGElement
      )
        document.activeElement.blur();
    });
  const footer = make(
    "footer",
    {},
    set(button("←", backward), { "aria-label": "Previous step" }),
    place,
    set(button("→", forward), { "aria-label": "Next step" }),
    dots,
    button("Notes (N)", toggleNotes),
    button("Notes window (S)", openNotesWindow),
    ...(document.fullscreenEnabled ? [button("Full screen (F)", toggleFullScreen)] : []),
    ...extras,
  );
  root.replaceChildren(heading, stage, notes, footer);
  heading.ariaLive = "polite";
  show(start);
  return { show };
}
