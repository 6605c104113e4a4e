// Plays, steps and scrubs through frames, each of which patches other blocks or brings its own.

import { arrange, blockNodes, refresh, withDraw } from "./arrange.js";
import { button, make, write } from "./dom.js";

const FRAME_MS = 140;
/** A frame that brings its own blocks has words to read. */
const WORDY_FRAME_MS = 6 * FRAME_MS;
/** The server is told of a place once the reader has stayed there so long. */
const REST_MS = 500;

/** @param {PlayerBlock} block */
const captionsOf = ({ frames }) => frames.map((frame) => frame.caption).join();

/** @param {Context} context */
export function player(context) {
  /** @type {PlayerBlock} */
  let data;
  let index = 0;
  let reported = -1;
  let playTimer = 0;
  let restTimer = 0;
  const last = () => data.frames.length - 1;
  const slider = make("input", { type: "range", min: 0, step: 1 });
  slider.oninput = () => moveTo(slider.valueAsNumber);
  const play = button("Play", togglePlay, "primary");
  const transport = make(
    "span.transport",
    {},
    play,
    button("Step", () => moveTo(index + 1)),
    button("Reset", () => moveTo(0)),
  );
  const [name, marks, caption, own] = [
    make("strong"),
    make("span.marks"),
    make("output"),
    make("div.column"),
  ];
  const node = make(
    "div.player",
    {},
    make("div.controls", {}, name, transport, slider, marks),
    caption,
    own,
  );

  /** @param {string} key */
  const patchFor = (key) => data?.frames[index].patches[key] ?? {};

  /** @param {number} next */
  function show(next) {
    index = Math.min(next, last());
    const frame = data.frames[index];
    slider.valueAsNumber = index;
    slider.ariaValueText = frame.caption;
    write(caption, frame.caption);
    write(play, playTimer ? "Pause" : "Play");
    data.marks.forEach(([, place], i) => (marks.children[i].ariaPressed = String(place === index)));
    arrange(own, frame.blocks ?? [], context);
    for (const target of blockNodes("[data-key]"))
      if (target.shown && String(target.block.key) in frame.patches) refresh(target);
  }

  function halt() {
    clearTimeout(playTimer);
    clearTimeout(restTimer);
    playTimer = restTimer = 0;
  }

  /** @param {number} next */
  function moveTo(next, restMilliseconds = REST_MS) {
    halt();
    show(next);
    restTimer = setTimeout(() => {
      restTimer = 0;
      reported = index;
      if (node.isConnected) context.report(data.key, index);
    }, restMilliseconds);
  }

  function schedule() {
    playTimer = setTimeout(advance, data.frames[0].blocks ? WORDY_FRAME_MS : FRAME_MS);
  }

  function advance() {
    if (!node.isConnected) return halt();
    if (index + 1 >= last()) return moveTo(last());
    schedule();
    show(index + 1);
  }

  function togglePlay() {
    if (playTimer) return moveTo(index);
    halt();
    schedule();
    show(index === last() ? 0 : index);
  }

  return withDraw(Object.assign(node, { patchFor }), (/** @type {PlayerBlock} */ block) => {
    const sameFrames = data && captionsOf(data) === captionsOf(block);
    // The server's echo of an earlier stop must not pull back a reader who has moved on.
    const isEcho =
      sameFrames && [reported, data.index].includes(block.index) && (playTimer || restTimer);
    // A choice has no server to remember it.
    const staysPut = isEcho || (sameFrames && block.frames[0].blocks);
    if (`${data?.marks}` !== `${block.marks}`)
      marks.replaceChildren(
        ...block.marks.map(([label, place]) => button(label, () => moveTo(place, 0))),
      );
    data = block;
    node.dataset.style = block.style;
    name.textContent = slider.ariaLabel = block.label;
    slider.max = String(last());
    if (!staysPut) halt();
    show(staysPut ? index : block.index);
  });
}
