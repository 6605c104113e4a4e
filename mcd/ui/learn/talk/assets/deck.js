// Slides under a clicker. Each figure plays by itself on arrival, so one press is one slide.

function mountDeck(root, slides, { number, onMove, extras = [] }) {
  const [heading, stage, place] = [make("h1"), make("div"), make("span.place")];
  const notes = make("aside", { hidden: "", "aria-label": "Speaker's notes" });
  let current, sketch, apart;

  function show(wanted) {
    const next = clamp(Math.round(wanted) || 1, 1, slides.length);
    if (next === current) return;
    const slide = slides[(current = next) - 1];
    sketch?.stop();
    heading.textContent = slide.claim;
    place.textContent = `${current} / ${slides.length}`;
    sketch = mountSketch(stage, slide.sketch);
    sketch.play();
    writeNotes();
    onMove(current);
  }

  function writeNotes() {
    const [slide, following] = slides.slice(current - 1);
    notes.textContent = slide.notes;
    if (!apart || apart.closed) return;
    const ahead = following ? `Next: ${following.claim}` : "The end";
    const parts = [make("h2", {}, `${current}. ${slide.claim}`), make("p", {}, slide.notes), make("i", {}, ahead)];
    apart.document.body.replaceChildren(...parts);
  }

  // A second window, for the screen that the audience does not see.
  function openNotesApart() {
    apart = open("", "speaker-notes", "popup,width=640,height=480");
    if (!apart) return (notes.hidden = false);
    apart.document.title = "Speaker's notes";
    apart.document.body.style.font = "1.4rem / 1.4 system-ui, sans-serif";
    apart.onkeydown = onKey;
    writeNotes();
  }

  const toggleNotes = () => (notes.hidden = !notes.hidden);
  const toggleFullScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : root.requestFullscreen?.();
  const forward = () => show(current + 1);
  const backward = () => show(current - 1);
  const actions = {
    PageDown: forward,
    ArrowRight: forward,
    ArrowDown: forward,
    " ": ({ shiftKey }) => (shiftKey ? backward() : forward()),
    PageUp: backward,
    ArrowLeft: backward,
    ArrowUp: backward,
    Home: () => show(1),
    End: () => show(slides.length),
    n: toggleNotes,
    s: openNotesApart,
    f: toggleFullScreen,
  };

  function onKey(event) {
    if (!root.isConnected) return removeEventListener("keydown", onKey, true);
    const { key, target, altKey, ctrlKey, metaKey } = event;
    // A control that was reached by Tab keeps the keys that work it.
    const owners = key === " " ? "button" : key.startsWith("Page") ? null : "input, .handle";
    const isOwned = owners && root.contains(target) && target.matches(owners);
    if (!actions[key] || isOwned || altKey || ctrlKey || metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    actions[key](event);
  }

  addEventListener("keydown", onKey, true);
  // After the mouse has been used, the clicker must still move the slides.
  root.onpointerup = () => setTimeout(() => document.activeElement?.blur());
  const footer = make(
    "footer",
    {},
    set(button("←", backward), { "aria-label": "Previous slide" }),
    place,
    set(button("→", forward), { "aria-label": "Next slide" }),
    button("Notes (N)", toggleNotes),
    button("Notes window (S)", openNotesApart),
    ...(document.fullscreenEnabled ? [button("Full screen (F)", toggleFullScreen)] : []),
    ...extras,
  );
  root.replaceChildren(heading, stage, notes, footer);
  heading.ariaLive = "polite";
  show(number);
  return { show };
}
