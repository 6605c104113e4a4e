"""How long the app takes to draw, in Chromium at 1366 × 900, on the scenes that pages open with.

    python -m benchmarks.app_feel [--repeats 3]

A time runs from the click or key, or from the start of navigation, to the frame after the last
change within the window. Each repeat has a new seed, so that nothing comes from the server's
cache, and a new browser profile. The ratio is to a bare script with one `st.plotly_chart`, which
is measured in turn with the pages, so that other work on the machine slows both.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from statistics import median
from urllib.parse import urlencode

from mcd.ui.learn.scenes import SCENES
from tests.browser import chromium, serve, settle, visit

WATCH = """
window.timing = { acted: 0, drawn: 0 };
for (const type of ["pointerup", "keydown"])
  addEventListener(type, (event) => (timing.acted = event.timeStamp), true);
new MutationObserver((changes) => {
  const elementOf = ({ target }) => (target.closest ? target : target.parentElement)
    ?.closest("[data-testid=stMain] [data-testid=stElementContainer]");
  const changed = new Set(changes.map(elementOf));
  requestAnimationFrame(() => {
    if ([...changed].some((element) => element?.getBoundingClientRect().top < innerHeight))
      setTimeout(() => (timing.drawn = performance.now()));
  });
}).observe(document, { subtree: true, childList: true, characterData: true });
"""
BARE_APP = """
import random
import streamlit as st
st.title("Bare")
st.button("Redraw")
st.plotly_chart({"data": [{"y": [random.random() for _ in range(9)]}]})
"""
# `settle` waits for the app's own charts only.
BARE_CHART_DRAWN = "!document.querySelector('[data-testid=stPlotlyChart]:not(:has(.main-svg))')"


def button(name):
    return lambda page: page.get_by_role("button", name=name).first.click()


def choose(text):
    return lambda page: page.get_by_text(text, exact=True).first.click()


def nudge(label, key="ArrowRight"):
    return lambda page: page.get_by_role("slider", name=label).first.press(key)


CHANGES = [
    ("", {}, "Move λ", nudge("Penalty λ")),
    ("", {}, "New data", button("Draw new data")),
    ("cholesky", {"case": "data"}, "Next step, 30 variables", button("Next")),
    ("orders", {}, "Shuffle once", button("Shuffle once")),
    ("admm", {}, "Change τ", nudge("Step size τ", "ArrowLeft")),
    ("bic", {}, "Go to the least error", button("Least error")),
    ("compare", {}, "Change the view", choose("Error")),
    ("compare", {}, "New data (shuffle)", choose("Shuffle the variables")),
]


def milliseconds(page):
    settle(page)
    page.wait_for_function(BARE_CHART_DRAWN)
    return page.evaluate("timing.drawn - timing.acted")


def measure(browser, address, act):
    """Return the times of a change, of the first visit, and of a visit with the scripts cached."""
    with browser.new_context(viewport={"width": 1366, "height": 900}) as context:
        context.add_init_script(WATCH)
        page = context.new_page()
        page.wait_for_timeout(1500)  # Chromium is still opening its window
        page.goto(address)
        first_visit = milliseconds(page)
        act(page)
        change = milliseconds(page)
        page.reload()
        return change, first_visit, milliseconds(page)


def warm(browser, server):
    with browser.new_page() as page:
        visit(page, server.url)


def measure_all(browser, app, bare, repeats):
    """Return, for each change, its times and those of the bare page measured next to it."""
    runs = [[] for _ in CHANGES]
    for repeat in range(repeats):
        for row, (page, link, _, act) in enumerate(CHANGES):
            if row % 2 == 0:
                reference = measure(browser, bare.url, button("Redraw"))
            query = urlencode({**SCENES.get(page, {}), **link, "seed": 100 * row + 2 * repeat + 1})
            runs[row].append((measure(browser, f"{app.url}/{page}?{query}", act), reference))
    return runs


def report(label, pairs):
    change, *visits = (median(column) for column in zip(*(own for own, _ in pairs), strict=True))
    ratio = median(own[0] / reference[0] for own, reference in pairs)
    print(f"| {label} | {change:.0f} | {ratio:.1f} | {visits[0]:.0f} | {visits[1]:.0f} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args().repeats
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "bare.py"
        script.write_text(BARE_APP)
        with serve() as app, serve((sys.executable, "-m", "streamlit", "run", script)) as bare:
            warm(browser, app)
            warm(browser, bare)
            runs = measure_all(browser, app, bare, repeats)
    print("| Page | Change | Drawn after, ms | ÷ bare page | First visit, ms | Next visit, ms |")
    print("|---|---|--:|--:|--:|--:|")
    for (page, _, name, _), pairs in zip(CHANGES, runs, strict=True):
        report(f"`/{page}` | {name}", pairs)
    report("Bare Streamlit | Redraw", [(each, each) for pairs in runs[::2] for _, each in pairs])


if __name__ == "__main__":
    main()
