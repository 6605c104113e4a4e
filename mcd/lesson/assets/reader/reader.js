// The one-file lesson: chapters to read, and the talk.
// The address is #/CHAPTER/DATA, with /EXPERIMENT while one is tried, or #/talk/SLIDE/STEP.

import { showBlocks } from "../blocks.js";
import { redrawCharts, releaseCharts } from "../chart.js";
import { button, find, make, set, write } from "../dom.js";
import { clamp } from "../numbers.js";
import { mountDeck } from "../talk/deck.js";
import * as endingKinds from "./kinds.js";

/** @typedef {{title: string, summary: string}} Page */
/** @typedef {{blocks: Block[], outcome: Block, figure: string | null}} Trial */
/** @typedef {Page & {blocks: Block[] | null, ending: Block[], trials: Trial[]}} Chapter */

/** @type {Map<string, Promise<string>>} */
const unpacked = new Map();

/**
 * Decompresses a part of the file, once.
 * @param {string} id
 */
function textOf(id) {
  const known = unpacked.get(id);
  if (known) return known;
  const bytes = Uint8Array.from(atob(find(`#${id}`).textContent), (character) =>
    character.charCodeAt(0),
  );
  const text = new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip")),
  ).text();
  unpacked.set(id, text);
  return text;
}

/** Plotly takes a phone a second or two, so it waits for the first chart. */
async function loadPlotlyIfNeeded() {
  if (unpacked.has("plotly") || !document.querySelector(".chart")) return;
  document.head.append(make("script", {}, await textOf("plotly")));
  dispatchEvent(new Event("plotly-loaded"));
}

/** @type {{chapters: Record<string, Chapter>, slides: Slide[]}} */
const { chapters, slides } = JSON.parse(await textOf("common"));
const root = find(".blocks");
const onward = find(".onward");
const dataChoice = /** @type {HTMLSelectElement} */ (find("header select"));
/** @type {Record<string, Page>} */
const pages = { ...chapters, talk: { title: "Talk", summary: "The whole idea as slides." } };
const links = Object.fromEntries(
  Object.entries(pages).map(([name, { title }]) => [name, make("a", {}, title)]),
);
let [lastChapter] = Object.keys(chapters);
/** @type {Trial | undefined} */
let lastTrial;
/** @type {ReturnType<typeof mountDeck> | null} */
let deck = null;

/** @param {string} name */
const addressOf = (name) =>
  name === "talk" ? "#/talk" : `#/${name}/${dataChoice.selectedIndex + 1}`;

/** @param {Place} place */
function showTalk(place) {
  if (deck) return deck.show(place);
  const stage = make("main.deck");
  document.body.append(stage);
  deck = mountDeck(stage, slides, {
    place,
    onMove: ({ name, step }) => history.replaceState(null, "", `#/talk/${name}/${step}`),
    extras: [button("Read the lesson", () => (location.hash = addressOf(lastChapter)))],
  });
}

/**
 * @param {string} name
 * @param {number} dataSet Counted from 1.
 * @param {number} experiment Likewise.
 */
async function showChapter(name, dataSet, experiment) {
  document.querySelector(".deck")?.remove();
  deck = null;
  dataChoice.selectedIndex = clamp((dataSet || 1) - 1, 0, dataChoice.length - 1);
  const { ending, trials } = chapters[name];
  const trial = trials[experiment - 1];
  const { blocks } = trial ?? chapters[name];
  const address = location.hash;
  const body = blocks ?? JSON.parse(await textOf(`set-${dataChoice.selectedIndex}`))[name];
  if (address !== location.hash) return;
  find("header .data").hidden = Boolean(blocks);
  for (const notes of document.querySelectorAll("details"))
    notes.hidden = Number(notes.dataset.place) !== dataChoice.selectedIndex;
  for (const [page, link] of Object.entries(links))
    set(link, { href: addressOf(page), "aria-current": page === name && "page" });
  const following = Object.keys(pages)[Object.keys(pages).indexOf(name) + 1];
  set(onward, { href: addressOf(following) });
  write(onward, `**Next: ${pages[following].title} →** ${pages[following].summary}`);
  if (name !== lastChapter || trial !== lastTrial) {
    root.replaceChildren();
    scrollTo(0, 0);
    links[name].scrollIntoView({ block: "nearest", inline: "center" });
  }
  [lastChapter, lastTrial] = [name, trial];
  showBlocks(root, [...body, ...ending, ...(trial ? [trial.outcome] : [])], hear, endingKinds);
  if (trial?.figure) find(`[data-key="${trial.figure}"]`).scrollIntoView();
}

/** @type {Context["report"]} */
function hear(key, place) {
  releaseCharts();
  if (key === "trial") location.hash = addressOf(lastChapter) + (place ? `/${place}` : "");
}

function followAddress() {
  const [name, part, step] = location.hash.replace(/^#\/?/, "").split("/");
  document.body.classList.toggle("talking", name === "talk");
  if (name === "talk") return showTalk({ name: part, step: Number(step) });
  return showChapter(
    Object.hasOwn(chapters, name) ? name : lastChapter,
    Number(part),
    Number(step),
  );
}

new MutationObserver(loadPlotlyIfNeeded).observe(document.body, { childList: true, subtree: true });
matchMedia("(prefers-color-scheme: dark)").onchange = redrawCharts;
dataChoice.onchange = () => (location.hash = addressOf(lastChapter));
addEventListener("hashchange", followAddress);
find("nav").append(...Object.values(links));
await followAddress();
find("[role=status]").remove();
