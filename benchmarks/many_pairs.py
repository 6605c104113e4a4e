"""Measure the time and peak memory of testing every pair of many genes.

    python benchmarks/many_pairs.py [--genes 20000] [--samples 100]

The yardstick is NumPy's time for the correlations alone, in blocks. Needs Linux or macOS.
"""

import argparse
import time

import numpy as np
from scaling import peak_megabytes
from tables import add_row, start_table

import mcd


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--genes", type=int, default=20_000)
    parser.add_argument("--samples", type=int, default=100)
    arguments, rng = parser.parse_args(), np.random.default_rng(0)
    n, p = arguments.samples, arguments.genes
    X = rng.normal(size=(n, 5)) @ rng.normal(0, 0.5, (5, p)) + rng.normal(size=(n, p))

    started = time.perf_counter()
    for start in range(0, p, 500):
        X[:, start : start + 500].T @ X[:, start:]
    products = time.perf_counter() - started

    started = time.perf_counter()
    found = mcd.analyse(X, mcd.Recipe())
    kept, seconds = len(found.pairs), time.perf_counter() - started
    start_table("Every pair", "Pairs tested", "Kept", "Seconds", "÷ the products alone", "Peak MB")
    cells = [f"{p * (p - 1) // 2:,}", f"{kept:,}", f"{seconds:.1f}", f"{seconds / products:.0f}"]
    add_row(*cells, f"{peak_megabytes():,.0f}")
    print("", *found.cautions, sep="\n")


if __name__ == "__main__":
    main()
