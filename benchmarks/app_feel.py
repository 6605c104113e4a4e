"""How long the app takes to draw, in Chromium at 1366 × 900, on the data that pages open with.

    python -m benchmarks.app_feel [--repeats 4] [--pages home compare]

A time runs from the click or key, or from the start of navigation, to the frame after the last
change within the window; the animation of a shuffle, which then plays, is not counted.

Each row makes its changes on a new seed, where the server must fit, and
then the same changes again, where it need only draw. The fit's time is the difference. The ratio is
to a bare script with one `st.plotly_chart`, which is redrawn after each change, so that other work
on the machine slows both.
"""

import argparse
import sys
import tempfile
from collections.abc import Callable
from contextlib import contextmanager
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from typing import NamedTuple
from urllib.parse import urlencode

from tests.browser import chromium, serve, settle, visit

FRAME_MS = 1000 / 60
WATCH = """
window.timing = { acted: 0, drawn: 0, drags: [] };
for (const type of ["pointerup", "keydown"])
  addEventListener(type, (event) => (timing.acted = event.timeStamp), true);
// A canvas that is painted again changes nothing in the document but its label.
const RELABELLED = { attributeFilter: ["aria-label"] };
const afterFrame = (then) => requestAnimationFrame(() => setTimeout(then));
new MutationObserver((changes) => {
  // An SVG's definitions claim the top of the window wherever their chart is, so take the SVG.
  const elementOf = ({ target }) => (target.closest ? target : target.parentElement)
    ?.closest("[data-testid=stMain] :is([data-testid=stElementContainer], .blocks *):not(svg *)");
  const isAnimation = ({ target }) => target.closest?.(".shuffle small");
  const changed = new Set(changes.filter((change) => !isAnimation(change)).map(elementOf));
  requestAnimationFrame(() => {
    if ([...changed].some((element) => element?.getBoundingClientRect().top < innerHeight))
      setTimeout(() => (timing.drawn = performance.now()));
  });
}).observe(document, { subtree: true, childList: true, characterData: true, ...RELABELLED });
addEventListener("input", () => {
  const started = performance.now();
  afterFrame(() => timing.drags.push(performance.now() - started));
}, true);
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


def press(role, label, key):
    return lambda page: page.get_by_role(role, name=label).first.press(key)


class Change(NamedTuple):
    page: str
    name: str
    actions: list[Callable]
    """Done in turn, and then from the start again."""
    link: dict[str, str] | None = None


THERE_AND_BACK = ["ArrowLeft"] * 3 + ["ArrowRight"] * 3
CHANGES = [
    Change("home", "New data", [button("Draw new data")]),
    Change("home", "M, in the sidebar", [press("slider", "Orders, M", "ArrowLeft")]),
    Change("cholesky", "Next step, 30 variables", [button("Next")], {"case": "data"}),
    Change("orders", "Shuffle once", [button("Shuffle once")]),
    Change("admm", "Change τ", [press("slider", "Step size τ", key) for key in THERE_AND_BACK]),
    Change("bic", "Go to another λ", [button("Least error"), button("BIC minimum")]),
    Change("compare", "Change the view", [choose("Error"), choose("Support"), choose("Estimate")]),
    Change("compare", "Shuffle the variables", [choose("Shuffle the variables")]),
    Change("inverse", "New data", [button("Draw new data")]),
]


@contextmanager
def new_visitor(browser):
    with browser.new_context(viewport={"width": 1366, "height": 900}) as context:
        context.add_init_script(WATCH)
        page = context.new_page()
        page.wait_for_timeout(1000)  # Chromium is still opening its window
        yield page


def timed(page, act):
    act(page)
    page.wait_for_function("timing.drawn > timing.acted")
    settle(page)
    page.wait_for_function(BARE_CHART_DRAWN)
    return page.evaluate("timing.drawn - timing.acted")


def measure(page, address, actions, bare_page):
    """Return the row's figures, in the order of the table's columns."""
    first_visit = timed(page, lambda _: page.goto(address))
    fitting = [timed(page, act) for act in actions]
    next_visit = timed(page, lambda _: page.goto(address))
    pairs = [(timed(page, act), timed(bare_page, button("Redraw"))) for act in actions]
    drawing, bare = zip(*pairs, strict=True)
    # An action that returns to an earlier state has nothing to fit, so take the longest.
    fit = max(0, *(slow - quick for slow, quick in zip(fitting, drawing, strict=True)))
    ratio = median(drawing) / median(bare)
    return median(drawing), median(bare), ratio, fit, first_visit, next_visit


def drag_penalty(page):
    """Drag λ from end to end, and return the time from each move to the end of its frame."""
    box = page.get_by_role("slider", name="Penalty λ").bounding_box()
    height = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + 2, height)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], height, steps=100)
    page.mouse.up()
    settle(page)
    return page.evaluate("timing.drags")


def report(browser, app, bare_page, changes, repeats):
    print("| Page | Change | Drawn, ms | Bare page | Ratio | Fit, ms | First visit | Next visit |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for row, (name, label, actions, link) in enumerate(changes, start=1):
        path = "" if name == "home" else name
        query = urlencode({**(link or {}), "seed": 100 * row})
        actions = list(islice(cycle(actions), repeats))
        with new_visitor(browser) as page:
            figures = measure(page, f"{app.url}/{path}?{query}", actions, bare_page)
        cells = "{:.0f} | {:.0f} | {:.1f} | {:.0f} | {:.0f} | {:.0f}".format(*figures)
        print(f"| `/{path}` | {label} | {cells} |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--repeats", type=int, default=4)
    parser.add_argument("--pages", nargs="+", default=[change.page for change in CHANGES])
    options = parser.parse_args()
    changes = [change for change in CHANGES if change.page in options.pages]
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        script = Path(folder) / "bare.py"
        script.write_text(BARE_APP)
        with serve() as app, serve((sys.executable, "-m", "streamlit", "run", script)) as bare:
            with new_visitor(browser) as page:
                visit(page, app.url)
                moves = drag_penalty(page)
            print(
                f"Dragging λ on `/`: {len(moves)} moves, each drawn in {median(moves):.1f} ms "
                f"(median); {sum(move > FRAME_MS for move in moves)} took over a frame, and the "
                f"longest {max(moves):.0f} ms.\n"
            )
            with new_visitor(browser) as bare_page:
                timed(bare_page, lambda _: bare_page.goto(bare.url))
                timed(bare_page, button("Redraw"))
                report(browser, app, bare_page, changes, options.repeats)


if __name__ == "__main__":
    main()
