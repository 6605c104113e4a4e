// Scrolls to an element when the occasion is new, and leaves the reader alone after that.

const ROOM_FOR_HEADINGS = "8rem";

let lastOccasion = "";

/** @param {Component<{selector: string, occasion: string}>} component */
export default function ({ data }) {
  const target = document.querySelector(data.selector);
  if (!(target instanceof HTMLElement) || data.occasion === lastOccasion) return;
  lastOccasion = data.occasion;
  target.style.scrollMarginTop = ROOM_FOR_HEADINGS;
  target.scrollIntoView();
}
