
export default function ({ parentElement, data }) {
  const root = parentElement.querySelector(".deck");
  if (root.file === data.file) return;
  root.file = data.file;
  root.classList.add("in-app");

  function onMove(number) {
    const address = new URL(location);
    address.searchParams.set("slide", number);
    history.replaceState(history.state, "", address);
  }

  function download() {
    const href = URL.createObjectURL(new Blob([data.file], { type: "text/html" }));
    make("a", { href, download: "sparse-covariance-talk.html" }).click();
  }

  mountDeck(root, data.slides, { number: data.number, onMove, extras: [button("Download", download)] });
}
