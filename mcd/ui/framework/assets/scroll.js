// Scrolls to an element when the occasion is new, and leaves the reader alone after that.

const ROOM_FOR_HEADINGS = "8rem";
const RETRY_MS = 200;

let lastOccasion = "";

/** @param {Component<{selector: string, occasion: string}>} component */
export default function ({ data }) {
  if (data.occasion === lastOccasion) return;
  // After a reload, the figures are drawn later than this runs.
  const timer = setInterval(() => {
    const target = document.querySelector(data.selector);
    if (!(target instanceof HTMLElement)) return;
    clearInterval(timer);
    lastOccasion = data.occasion;
    target.style.scrollMarginTop = ROOM_FOR_HEADINGS;
    target.scrollIntoView();
  }, RETRY_MS);
  return () => clearInterval(timer);
}
