// Fetches plotly.js once. If that fails, says so and offers to try again.

function load(source) {
  const script = Object.assign(document.createElement("script"), { id: "plotly-library" });
  script.onload = () => dispatchEvent(new Event("plotly-loaded"));
  script.onerror = () => offerRetry(() => (script.remove(), load(source)));
  script.src = source;
  document.head.append(script);
}

function offerRetry(retry) {
  const notice = Object.assign(document.createElement("div"), { className: "load-failure" });
  const button = Object.assign(document.createElement("button"), { textContent: "Try again" });
  notice.role = "alert";
  notice.append("The figures cannot be drawn: plotly.js did not load. Check the network.", button);
  button.onclick = () => (notice.remove(), retry());
  document.body.append(notice);
}

export default function ({ data: file }) {
  // Relative to the address first loaded: Streamlit may since have dropped a folder's last slash.
  const [{ name: first }] = performance.getEntriesByType("navigation");
  if (!document.getElementById("plotly-library")) load(new URL(file, first));
}
