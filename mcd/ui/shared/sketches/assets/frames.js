// Matrices side by side, which follow one slider.

// A value for each frame, with a dot at the frame on show. The axis does not start at zero, so
// both of its ends are marked.
function frameCurve([title, values]) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const x = (i) => 100 + (280 * i) / Math.max(values.length - 1, 1);
  const y = (value) => 370 - (340 * (value - low)) / (high - low || 1);
  const ends = [low, high].flatMap((value) => [
    make("line.axis", { x1: 90, x2: 400, y1: y(value), y2: y(value) }),
    make("text.end", { x: 46, y: y(value) + 9 }, value.toPrecision(3).replace("-", "−")),
  ]);
  const dot = make("circle.dot", { r: 11 });
  const line = make("polyline.curve", { points: values.map((value, i) => `${x(i)},${y(value)}`).join(" ") });
  const svg = make("svg", { viewBox: "0 0 400 400", role: "img", "aria-label": title }, ...ends, line, dot);
  const note = make("small");
  const node = make("div.panel", {}, make("strong", {}, title), make("div.square", {}, svg), note);
  function show(i) {
    set(dot, { cx: x(i), cy: y(values[i]) });
    note.textContent = `${fixed(values[i])} here`;
  }
  return { node, show };
}

function frames(root, data) {
  const PLAY_MS = 6000;
  const motion = animator();
  const pictures = [];
  const picture = (place) => (pictures[place] ??= unpackPicture(data.pictures[place], data.scale));
  const panels = data.titles.map((title) => panel(title, data));
  const curves = data.curves.map(frameCurve);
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
    curves.forEach((curve) => curve.show(index));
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
    make("div.panels", {}, ...[...panels, ...curves].map(({ node }) => node)),
    caption,
    make("div.controls", {}, button("Play", runThrough), slider, scaleKey(data)),
  );
  show(data.rest);
  return { play: () => isCalm() || runThrough(), stop: motion.stop };
}
