// What dragging does to a chart, by keyboard: + and − zoom, the arrows then pan, Escape resets.

/** @type {Record<string, number>} */
const ZOOM_KEYS = { "+": 0.5, "=": 0.5, "-": 2 };
/** @type {Record<string, Point>} */
const PAN_KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

/**
 * @param {KeyboardEvent} event
 * @param {import("./chart.js").Chart} chart
 */
export function zoomByKey(event, chart) {
  const { key, ctrlKey, metaKey, altKey } = event;
  const layout = chart.plot._fullLayout;
  if (!layout?.xaxis || ctrlKey || metaKey || altKey) return;
  // Until there is a zoom, the arrows scroll the page.
  if (!ZOOM_KEYS[key] && !(chart.unzoomed && (PAN_KEYS[key] || key === "Escape"))) return;
  event.preventDefault();
  const axes = ["xaxis", "yaxis"];
  const whole = axes.map((name) =>
    layout[name].autorange
      ? [`${name}.autorange`, true]
      : [`${name}.range`, [...layout[name].range]],
  );
  const moved = axes.map((name, i) => {
    const [from, to] = layout[name].range;
    const centre = (from + to) / 2 + ((PAN_KEYS[key]?.[i] ?? 0) * (to - from)) / 4;
    const reach = ((ZOOM_KEYS[key] ?? 1) * (to - from)) / 2;
    return [`${name}.range`, [centre - reach, centre + reach]];
  });
  chart.unzoomed ??= Object.fromEntries(whole);
  window.Plotly.relayout(chart.plot, key === "Escape" ? chart.unzoomed : Object.fromEntries(moved));
  if (key === "Escape") chart.unzoomed = undefined;
}
