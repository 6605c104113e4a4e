// S slides into an order, becomes that order's estimate, and slides back.

function shuffle(root, data) {
  const motion = animator();
  const sample = unpackPicture(data.sample, data.scale);
  const singles = data.orders.map((single) => {
    const places = [];
    single.order.forEach((variable, place) => (places[variable] = place));
    return { ...single, places, estimate: unpackPicture(single.picture, data.scale), view: panel(single.title, data) };
  });

  function finish({ view, estimate, note }) {
    view.paint([[estimate, 1]]);
    view.note.textContent = note;
  }

  async function move(single, { tween, pause }) {
    const { view, estimate, places } = single;
    const partway = (share) => places.map((place, j) => mix(j, place, share));
    const acts = [
      ["1. Shuffle the rows and columns", 800, (t) => view.paint([[sample, 1]], partway(t))],
      ["2. Regress in that order", 500, (t) => view.paint([[sample, 1 - t], [estimate, t]], places)],
      ["3. Put them back", 800, (t) => view.paint([[estimate, 1]], partway(1 - t))],
    ];
    for (const [words, milliseconds, draw] of acts) {
      view.note.textContent = words;
      if (!(await tween(milliseconds, draw)) || !(await pause(isCalm() ? 1200 : 250))) return false;
    }
    finish(single);
    return true;
  }

  async function showEach() {
    const run = motion.begin();
    for (const { view } of singles) {
      view.paint([[sample, 1]]);
      view.note.textContent = "S, not yet shuffled";
    }
    for (const single of singles) if (!(await move(single, run))) return;
  }

  const panels = make("div.panels", {}, ...singles.map(({ view }) => view.node));
  root.append(panels, make("div.controls", {}, button("Show again", showEach)));
  singles.forEach(finish);
  return { play: () => isCalm() || showEach(), stop: motion.stop, playsOnPages: true };
}
