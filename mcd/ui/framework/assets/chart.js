// Draws one Plotly figure, and redraws it in place.

const UNSEEN_DELAY_MS = 600;
const GRID = "rgba(128,128,128,0.16)";

const waiting = new Set();
let unseenTimer;

function inWindow(chart) {
  const { top, bottom } = chart.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}

// Charts beyond the window's edge wait for a quiet moment, or until they are scrolled to.
function drawWaiting() {
  if (!window.Plotly) return;
  [...waiting].filter(inWindow).forEach(draw);
  const drawUnseen = () => {
    const [chart] = waiting;
    if (!chart) return;
    unseenTimer = setTimeout(drawUnseen, 30);
    draw(chart);
  };
  clearTimeout(unseenTimer);
  unseenTimer = setTimeout(drawUnseen, UNSEEN_DELAY_MS);
}

function themeOf(chart) {
  const style = getComputedStyle(chart);
  const [color, paper, family] = ["text-color", "background-color", "font"].map((name) =>
    style.getPropertyValue(`--st-${name}`),
  );
  return { color, paper, family };
}

function pageStyle({ color, paper, family }, size) {
  const axis = { gridcolor: GRID, zerolinecolor: GRID, title: { font: { size: size + 1 } } };
  return {
    font: { color, family, size },
    paper_bgcolor: paper,
    plot_bgcolor: paper,
    margin: { pad: 4 },
    xaxis: { ...axis, showgrid: false, zeroline: false },
    yaxis: axis,
    hoverlabel: { bgcolor: paper, bordercolor: GRID, font: { color, family, size } },
  };
}

function tools(chart) {
  const toggle = () =>
    document.fullscreenElement ? document.exitFullscreen() : chart.requestFullscreen();
  const fullScreen = { name: "Full screen", icon: Plotly.Icons.autoscale, click: toggle };
  const buttons = ["toImage", "resetScale2d", ...(document.fullscreenEnabled ? [fullScreen] : [])];
  const filename = chart.content.alt.toLowerCase().replace(/[^a-z0-9]+/g, "-").slice(0, 60);
  return {
    displaylogo: false,
    modeBarButtons: [buttons],
    toImageButtonOptions: { format: "svg", filename },
  };
}

// Plotly remembers the first axes that it drew, so a figure on other axes starts afresh.
function axesOf(data, { shapes, ...layout }) {
  return JSON.stringify([layout, data.map(({ type, x }) => (type === "heatmap" ? x : type))]);
}

// A heatmap's cells are numbered row by row.
function placeOf({ customdata, pointNumber, fullData }) {
  if (fullData.type !== "heatmap") return customdata;
  return pointNumber[0] * fullData.x.length + pointNumber[1];
}

function draw(chart) {
  waiting.delete(chart);
  const { clientWidth: width, clientHeight: height, firstElementChild: plot } = chart;
  const { figure, fontSize } = chart.content;
  const style = pageStyle(themeOf(chart), fontSize);
  const content = JSON.stringify([figure, style, width, height]);
  if (width && height && content !== chart.drawn) {
    const { data, layout: own } = JSON.parse(figure);
    const template = { layout: { ...style, ...own.template?.layout } };
    const layout = { ...own, template, width, height, uirevision: "keep the zoom" };
    const axes = axesOf(data, layout);
    if (axes === chart.axes) Plotly.react(plot, data, layout);
    else {
      Plotly.newPlot(plot, data, layout, tools(chart));
      plot.on("plotly_click", ({ points }) => chart.pick?.(points[0]));
    }
    Object.assign(chart, { drawn: content, axes });
  }
  chart.ariaBusy = "false";
}

function queue(chart) {
  chart.ariaBusy = "true";
  waiting.add(chart);
  requestAnimationFrame(drawWaiting);
}

const resizes = new ResizeObserver((entries) => entries.forEach(({ target }) => queue(target)));
const arrivals = new IntersectionObserver(drawWaiting);
addEventListener("plotly-loaded", drawWaiting);

export default function ({ parentElement, data, setTriggerValue }) {
  const chart = parentElement.querySelector(".chart");
  chart.content = data;
  chart.pick = data.picks ? (point) => setTriggerValue("pick", placeOf(point)) : null;
  chart.ariaLabel = data.alt;
  resizes.observe(chart);
  arrivals.observe(chart);
  queue(chart);
  return () => {
    resizes.unobserve(chart);
    arrivals.unobserve(chart);
    waiting.delete(chart);
    window.Plotly?.purge(chart.firstElementChild);
  };
}
