// The speaker's notes in a second window, for the screen that the audience does not see.
// The two windows share nothing but messages, so either can be reloaded.

const PAGE = `<!doctype html><html lang="en"><meta charset="utf-8"><title>Speaker's notes</title>
<body style="font: 1.4rem / 1.4 system-ui, sans-serif"><h2></h2><p></p><i></i>
<script>(${runNotesPage})()</script>`;

/** The window's own script. It keeps calling, as a reloaded talk has no other way to find it. */
function runNotesPage() {
  const call = (press = {}) => opener?.postMessage(press, "*");
  onmessage = ({ source, data }) => {
    if (source !== opener) return;
    document.querySelectorAll("h2, p, i").forEach((part, i) => {
      if (part.textContent !== data[i]) part.textContent = data[i];
    });
  };
  onkeydown = ({ key, shiftKey, altKey, ctrlKey, metaKey }) =>
    call({ key, shiftKey, altKey, ctrlKey, metaKey });
  setInterval(call, 500);
  call();
}

/**
 * @param {HTMLElement} root The window is served for as long as this is on the page.
 * @param {(event: KeyboardEvent) => void} onKey Gets the keys that are pressed in the window.
 */
export function notesWindow(root, onKey) {
  const address = URL.createObjectURL(new Blob([PAGE], { type: "text/html" }));
  /** @type {Window | null} */
  let popup = null;
  /** @type {string[]} */
  let texts = [];

  /** @param {MessageEvent} event */
  function onMessage(event) {
    if (!root.isConnected) return removeEventListener("message", onMessage);
    const source = /** @type {Window | null} */ (event.source);
    if (source?.opener !== window) return;
    // The window's address ended with the talk that made it, and could not be reloaded.
    if (source !== popup) source.location.replace(address);
    popup = source;
    if (event.data.key) onKey(new KeyboardEvent("keydown", event.data));
    popup.postMessage(texts, "*");
  }

  addEventListener("message", onMessage);
  return {
    /** Returns null if the browser blocks the window. */
    open: () => (popup = open(address, "speaker-notes", "popup,width=640,height=480")),
    /** @param {string[]} parts The heading, the notes and what comes next. */
    write(...parts) {
      texts = parts;
      popup?.postMessage(texts, "*");
    },
  };
}
