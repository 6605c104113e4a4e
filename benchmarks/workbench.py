"""How long the workbench takes at 5,000 genes, in Chromium at 1366 × 768.

    python -m benchmarks.workbench [--samples 100] [--repeats 3]

Each repeat drops a new table of counts, so that nothing comes from the server's cache. A
selection's time runs from the key or click until its card and the figures in the window are drawn.
The ratio is to the redraw of a bare Streamlit page with one chart, measured in the same run.
"""

import argparse
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd

from benchmarks.app_feel import BARE_APP, WATCH
from benchmarks.tables import add_row, start_table
from mcd.genes.catalogue import shipped_sets
from tests.browser import chromium, serve, settle, visit

N_GENES, N_MODULES = 12_000, 15


def write_counts(path, n, seed):
    """Plant modules of real gene sets, so that naming them is part of the work."""
    rng, sets = np.random.default_rng(seed), [genes.split() for genes in shipped_sets().genes]
    names = pd.Index(pd.unique(np.concatenate(sets))[:N_GENES])
    logs = rng.normal(size=(n, N_GENES))
    for genes in [each for each in sets if len(each) >= 150][:N_MODULES]:
        logs[:, names.isin(genes)] += rng.normal(0, 1.2, (n, 1))
    counts = rng.poisson(np.exp(0.4 * logs + rng.uniform(3, 7, N_GENES)))
    samples = [f"{'ab'[i % 2]}_{i}" for i in range(n)]
    pd.DataFrame(counts.T, names, samples).to_csv(path, index_label="gene")
    return list(rng.choice(names, 3))


def reaction(page, act):
    act()
    settle(page)
    return page.evaluate("timing.drawn - timing.acted") / 1000


def visit_workbench(page, url, path, genes, times):
    visit(page, f"{url}/analyse")
    start = time.perf_counter()
    page.locator(".st-key-drop-table input[type=file]").set_input_files(path)
    page.locator("h1", has_text=f"{path.name}: ").wait_for(timeout=120_000)
    page.locator(".st-key-scrolling-map .chart:not([aria-busy=true]) .main-svg").first.wait_for()
    times["From the drop to the named modules"].append(time.perf_counter() - start)
    settle(page)
    times["From the drop to the last stage"].append(time.perf_counter() - start)
    for place in (1, 2, 3):
        page.get_by_role("combobox", name="Module").click()
        option = page.get_by_role("option").nth(place)
        times["Select a module"].append(reaction(page, option.click))
    search = page.get_by_placeholder("Find a gene")
    for gene in genes:
        search.fill(gene)
        times["Select a gene"].append(reaction(page, lambda: search.press("Enter")))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=100)
    parser.add_argument("--repeats", type=int, default=3)
    arguments, times = parser.parse_args(), defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, serve() as app, chromium() as browser:
        (script := Path(folder) / "bare.py").write_text(BARE_APP)
        with serve((sys.executable, "-m", "streamlit", "run", str(script))) as bare:
            for seed in range(arguments.repeats):
                genes = write_counts(path := Path(folder) / f"{seed}.csv", arguments.samples, seed)
                page = browser.new_page(viewport={"width": 1366, "height": 768})
                page.add_init_script(WATCH)
                visit_workbench(page, app.url, path, genes, times)
                visit(page, bare.url)
                redraw = page.get_by_role("button", name="Redraw").click
                times["A bare page"] += [reaction(page, redraw) for _ in range(3)]
                page.close()
    title = f"5,000 of {N_GENES:,} genes in {arguments.samples} samples"
    start_table(title, "Step", "Median seconds", "Longest", "Against a bare page")
    for step, seconds in times.items():
        ratio = median(seconds) / median(times["A bare page"])
        add_row(step, f"{median(seconds):.2f}", f"{max(seconds):.2f}", f"{ratio:.1f}")


if __name__ == "__main__":
    main()
