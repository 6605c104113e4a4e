// Redraws the page's Plotly charts from frames that player.py has packed.

const FRAME_MS = 140;
const REST_MS = 500;
// A long run speeds up as it goes, since its late frames differ little.
const FRAMES_AT_FULL_DETAIL = 20;

function unpack(text, side) {
  const bytes = Uint8Array.from(atob(text), (character) => character.charCodeAt(0));
  const values = new Float32Array(bytes.buffer);
  if (!side) return values;
  const entry = (i, j) => (i < j ? entry(j, i) : values[(i * (i + 1)) / 2 + j]);
  return Array.from({ length: side }, (_, i) => Array.from({ length: side }, (_, j) => entry(i, j)));
}

const valuesOf = (track, index) => unpack(track.arrays[track.places[index]], track.side);

function draw(track, index, tracks) {
  const chart = document.querySelector(`.st-key-${track.chart} .js-plotly-plot`);
  if (!chart?.data || !window.Plotly) return;
  if (track.positions) {
    const x = track.positions[index];
    window.Plotly.relayout(chart, { "shapes[0].x0": x, "shapes[0].x1": x });
  } else if (track.between) {
    const [first, second] = track.between.map((place) => valuesOf(tracks[place], index));
    const gap = first.map((row, i) => row.map((value, j) => value - second[i][j]));
    window.Plotly.restyle(chart, { z: [gap] }, [0]);
  } else {
    const values = valuesOf(track, index);
    window.Plotly.restyle(chart, { [track.side ? "z" : "y"]: [values] }, [track.trace]);
  }
}

function createPlayer(root) {
  const slider = root.querySelector("input");
  const button = (name) => root.querySelector(`button[name=${name}]`);
  let data, report, index, reported, playTimer, restTimer, drawRequest;
  const last = () => data.captions.length - 1;

  function label() {
    slider.value = index;
    slider.setAttribute("aria-valuetext", data.captions[index]);
    root.querySelector("output").textContent = data.captions[index];
    button("play").textContent = playTimer ? "Pause" : "Play";
  }

  function show(next) {
    index = Math.min(next, last());
    label();
    cancelAnimationFrame(drawRequest);
    drawRequest = requestAnimationFrame(() =>
      data.tracks.forEach((track) => draw(track, index, data.tracks)),
    );
  }

  function halt() {
    clearTimeout(playTimer);
    clearTimeout(restTimer);
    playTimer = restTimer = null;
  }

  function moveTo(next) {
    halt();
    show(next);
    restTimer = setTimeout(() => {
      restTimer = null;
      if (!root.isConnected) return;
      reported = index;
      report("rest", index);
    }, REST_MS);
  }

  function advance() {
    if (!root.isConnected) return halt();
    const next = index + 1 + (last() > 60 ? Math.floor(index / FRAMES_AT_FULL_DETAIL) : 0);
    if (next >= last()) return moveTo(last());
    playTimer = setTimeout(advance, FRAME_MS);
    show(next);
  }

  button("play").onclick = () => {
    if (playTimer) return moveTo(index);
    halt();
    playTimer = setTimeout(advance, FRAME_MS);
    show(index === last() ? 0 : index);
  };
  button("step").onclick = () => moveTo(index + 1);
  button("reset").onclick = () => moveTo(0);
  slider.oninput = () => moveTo(Number(slider.value));

  return (newData, setTriggerValue) => {
    const sameFrames = data?.captions.join() === newData.captions.join();
    // The server's echo of an earlier stop must not pull back a visitor who has moved on.
    const echo = sameFrames && [reported, data.index].includes(newData.index);
    const moving = playTimer || restTimer;
    const redrawnByServer = !sameFrames || newData.index !== data.index;
    data = newData;
    report = setTriggerValue;
    slider.max = last();
    slider.setAttribute("aria-label", data.label);
    if (echo && moving) return;
    halt();
    if (!redrawnByServer && index !== data.index) return show(data.index);
    index = data.index;
    label();
  };
}

export default function ({ parentElement, data, setTriggerValue }) {
  const root = parentElement.querySelector(".player");
  root.update ??= createPlayer(root);
  root.update(data, setTriggerValue);
}
