
// Lays out square charts, each under a title and over a caption, and keeps those that stay.

function part(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

function newTile(key) {
  const chart = Object.assign(part("div", "chart", part("div", "")), { role: "figure" });
  // The class is the one that Streamlit gives to a keyed element, so a key finds any chart.
  const parts = [part("strong", ""), part("div", "square", chart), part("small", ""), part("mark", "")];
  return Object.assign(part("div", `tile st-key-${key}`, ...parts), { key, chart });
}

function showTiles(root, { tiles, across }) {
  const old = [...root.children];
  const shown = tiles.map(({ key, title, caption, warning, ...content }, place) => {
    const tile = old.find((each) => each.key === key) ?? newTile(key);
    const [heading, , note, flag] = tile.children;
    [heading.textContent, flag.textContent] = [title, warning];
    note.replaceChildren(...caption.split("**").map((text, i) => (i % 2 ? part("b", "", text) : text)));
    if (root.children[place] !== tile) root.insertBefore(tile, root.children[place] ?? null);
    attach(tile.chart, content);
    return tile;
  });
  for (const tile of old.filter((each) => !shown.includes(each))) {
    tile.remove();
    detach(tile.chart);
  }
  root.style.setProperty("--across", across);
  return () => shown.forEach(({ chart }) => detach(chart));
}
