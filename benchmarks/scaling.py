"""Measure how a fit's time and peak memory grow with p, n and M.

    python benchmarks/scaling.py [p] [n] [M] [--csv FILE]

Each fit runs on two threads in a fresh process, so run it on a quiet machine. Memory is the
process's peak, less what it held with the data and the kernel loaded. Needs Linux or macOS.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from typing import NamedTuple

import numpy as np
from tables import add_row, save_csv, start_table

import mcd
from mcd.core.runtime.compilation import compile_kernel
from mcd.estimators.order_averaged import retune

THREADS = 2
# One batch of orders for each thread: time is proportional to M, and memory does not depend on it.
FEW_ORDERS = 10
_ENOUGH_SECONDS = 1.0
COLUMNS = ("Data", "n", "p", "M", "Orders (s)", "Choice of λ (s)", "Memory (MB)")


class Cost(NamedTuple):
    orders: float
    """Seconds for the average over the orders, with the checks and one inverse."""
    sweep: float
    """Seconds for the choice of λ."""
    megabytes: float


def peak_megabytes() -> float:
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / (2**20 if sys.platform == "darwin" else 2**10)


def measure(X: np.ndarray, n_orders: int) -> Cost:
    compile_kernel()
    before, timings, megabytes = peak_megabytes(), [], 0.0
    while np.sum(timings) < _ENOUGH_SECONDS:
        estimator = mcd.OrderAveragedCovariance(n_orders, 0.0, n_jobs=THREADS, random_state=0)
        start = time.perf_counter()
        estimator.fit(X)
        averaged = time.perf_counter()
        retune(estimator, "bic", refit=False)
        timings.append((averaged - start, time.perf_counter() - averaged))
        megabytes = megabytes or peak_megabytes() - before
    return Cost(*np.median(timings, axis=0), megabytes)


def report(data: str, varied: str, cases: list[tuple[np.ndarray, int]]) -> list[list[object]]:
    """Print and return a row for each table and number of orders, then the powers of `varied`."""
    start_table(f"{data}, against {varied}", *COLUMNS)
    rows, costs = [], []
    for X, n_orders in cases:
        # Children of a small server process do not inherit this one's peak memory.
        with multiprocessing.get_context("forkserver").Pool(1) as pool:
            costs.append(cost := pool.apply(measure, (X, n_orders)))
        figures = f"{cost.orders:.3g}", f"{cost.sweep:.3g}", f"{cost.megabytes:.0f}"
        rows.append([data, *X.shape, n_orders, *figures])
        add_row(*rows[-1])
    sizes = [row[COLUMNS.index(varied)] for row in rows]
    powers = np.polyfit(np.log(sizes), np.log([cost[:2] for cost in costs]), deg=1)[0]
    add_row(f"Power of {varied}", "", "", "", *(f"{power:.2f}" for power in powers), "")
    return rows


def model(n: int, p: int) -> np.ndarray:
    return mcd.draw_sample(3, n, p).values.to_numpy()


def genes(p: int) -> np.ndarray:
    return mcd.load_srbct().values.sample(p, axis=1, random_state=0).to_numpy()


def like_genes(n: int, p: int) -> np.ndarray:
    """No real set here has thousands of samples, so draw them with the genes' correlation."""
    covariance = mcd.make_estimator("ledoit_wolf").fit(genes(p)).covariance_
    return np.random.default_rng(0).multivariate_normal(np.zeros(p), covariance, n)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help="any of p, n and M; all by default")
    parser.add_argument("--csv", metavar="FILE", help="save the rows, as docs/scaling.csv")
    options = parser.parse_args()
    parts = options.parts or ["p", "n", "M"]
    if unknown := set(parts) - {"p", "n", "M"}:
        parser.error(f"there is no part {unknown.pop()!r}")
    multiprocessing.set_forkserver_preload(["mcd"])
    rows = []
    if "p" in parts:
        sizes = 100, 200, 500, 1000, 2000
        rows += report("Model 3", "p", [(model(50, p), FEW_ORDERS) for p in sizes])
        rows += report("SRBCT", "p", [(genes(p), FEW_ORDERS) for p in sizes])
    if "n" in parts:
        sizes = 50, 500, 5000
        rows += report("Model 3", "n", [(model(n, 100), FEW_ORDERS) for n in sizes])
        rows += report("Like SRBCT", "n", [(like_genes(n, 100), FEW_ORDERS) for n in sizes])
    if "M" in parts:
        counts = 10, 100, 1000
        rows += report("Model 3", "M", [(model(50, 100), m) for m in counts])
        rows += report("SRBCT", "M", [(genes(100), m) for m in counts])
    if options.csv:
        save_csv(options.csv, [COLUMNS, *rows])


if __name__ == "__main__":
    main()
