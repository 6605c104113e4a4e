// Buttons that copy a list of names, one a line.

import { button, find, make } from "../../../lesson/assets/dom.js";

/**
 * A page that is served without HTTPS has no clipboard, and must copy a selection instead.
 * @param {string} text
 * @param {HTMLElement} beside
 */
async function copy(text, beside) {
  if (navigator.clipboard) return navigator.clipboard.writeText(text);
  const box = make("textarea", {}, text);
  beside.after(box);
  box.select();
  const isCopied = document.execCommand("copy");
  box.remove();
  if (!isCopied) throw new Error("The browser refused to copy.");
}

/** @param {Component<Record<string, string[]>>} component Each list, by what it holds. */
export default function ({ parentElement, data }) {
  const buttons = Object.entries(data).map(([kind, names]) => {
    const own = button(`Copy ${kind}`, async () => {
      own.textContent = await copy(names.join("\n"), own).then(
        () => `Copied ${names.length.toLocaleString("en")} ${kind}`,
        () => "The browser refused",
      );
    });
    return own;
  });
  find(".copy", parentElement).replaceChildren(...buttons);
}
