// Matrices side by side, which follow one slider.

// A value for each frame, with a dot at the frame on show.
function frameCurve({ title, values }) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (i) => 20 + (360 * i) / Math.max(values.length - 1, 1);
  const y = (i) => 370 - (340 * (values[i] - low)) / (high - low || 1);
  const dot = make("circle.dot", { r: 11 });
  const line = make("polyline.curve", { points: values.map((_, i) => `${x(i)},${y(i)}`).join(" ") });
  const svg = make("svg", { viewBox: "0 0 400 400", role: "img", "aria-label": title }, line, dot);
  const note = make("small");
  const node = make("div.panel", {}, make("strong", {}, title), make("div.square", {}, svg), note);
  function show(i) {
    set(dot, { cx: x(i), cy: y(i) });
    note.textContent = `${fixed(values[i])} here; lowest ${fixed(low)}`;
  }
  return { node, show };
}

function frames(root, data) {
  const PLAY_MS = 6000;
  const motion = animator();
  const pictures = [];
  const picture = (place) => (pictures[place] ??= unpackPicture(data.pictures[place], data.scale));
  const panels = data.titles.map((title) => panel(title, data));
  const curve = data.curve && frameCurve(data.curve);
  const caption = make("output");
  const slider = make("input", { type: "range", min: 0, max: data.frames.length - 1, "aria-label": data.label });
  slider.oninput = () => {
    motion.stop();
    show(Number(slider.value));
  };

  function show(index) {
    const frame = data.frames[index];
    panels.forEach(({ paint, note }, j) => {
      paint([[picture(frame.places[j]), 1]]);
      note.textContent = frame.notes[j];
    });
    curve?.show(index);
    slider.value = index;
    caption.textContent = slider.ariaValueText = frame.caption;
  }

  async function runThrough() {
    const { pause } = motion.begin();
    show(0);
    for (let index = 1; index <= data.rest; index++) {
      if (!(await pause(clamp(PLAY_MS / data.rest, 250, 2500)))) return;
      show(index);
    }
  }

  root.append(
    make("div.panels", {}, ...[...panels, ...(curve ? [curve] : [])].map(({ node }) => node)),
    caption,
    make("div.controls", {}, button("Play", runThrough), slider, scaleKey(data)),
  );
  show(data.rest);
  return { play: () => isCalm() || runThrough(), stop: motion.stop };
}
