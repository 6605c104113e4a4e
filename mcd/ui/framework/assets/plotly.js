// Fetches plotly.js once. If that fails, says so and offers to try again.

import { button, make } from "../../../lesson/assets/dom.js";

const FAILURE = "The figures cannot be drawn: plotly.js did not load. Check the network.";

// Fetched now, these modules are ready by the time that the server has computed the page.
import("./blocks.js");

let isAsked = false;

/** @param {string} src */
function load(src) {
  const script = make("script", { src });
  script.onload = () => dispatchEvent(new Event("plotly-loaded"));
  script.onerror = () => {
    const notice = make("div.load-failure", { role: "alert" }, FAILURE, button("Try again", retry));
    function retry() {
      notice.remove();
      script.remove();
      load(src);
    }
    document.body.append(notice);
  };
  document.head.append(script);
}

/** @param {Component<string>} component The data are the file's name, at the top of the scripts. */
export default function ({ data: file }) {
  if (!isAsked) load(new URL(`../../../${file}`, import.meta.url).href);
  isAsked = true;
}
