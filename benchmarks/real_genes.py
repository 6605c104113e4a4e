"""Hold the default estimate to its targets on real genes, beside the best of its rivals.

    python benchmarks/real_genes.py [[LABEL=]FILE ...] [--splits 3] [--jobs 2] [--csv FILE]
    python benchmarks/real_genes.py --speed

The shipped tumours and blood cells are always used. Each study gets the suggested preparation, and
gives a table for each of 15, 30, 50 and 100 training samples that it can spare. The tables have 80,
100 and 150 genes by turns: the most variable, or with --random any. A rival that can be fitted to
raw or to standardised values is given the better of the two.
"""

import argparse
import time
import warnings
from itertools import cycle
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from sklearn.covariance import GraphicalLassoCV
from tables import add_row, save_csv, start_table
from threadpoolctl import threadpool_limits

import mcd
from mcd.analysis.study import EXPRESSED
from mcd.core.runtime.arrays import Floats, off_diagonal, to_correlation

SAMPLES, GENES = (15, 30, 50, 100), (80, 100, 150)
LEAST_HELD_OUT, MOST_HELD_OUT = 2, 200
BOTH = ({"standardize": False}, {"standardize": True})
SHRINKAGE = {"ledoit_wolf": BOTH, "schafer_strimmer": BOTH, "novelist": ({},)}
OTHERS = {"poet": BOTH, "graphical_lasso": ({},), "stacked": ({},), "order_averaged": ({},)}


def genes_of(source: str) -> pd.DataFrame:
    """Return the study's expressed genes that have no gap."""
    return mcd.analyse(source, progress=False)[EXPRESSED].observed_values.dropna(axis=1)


def rival_score(method: str, options: dict, train: Floats, test: Floats, seed: int) -> float:
    try:
        return mcd.make_estimator(method, seed, **options).fit(train).score(test)
    except mcd.DataError:
        return -np.inf


def one_split(X: Floats, n: int, seed: int, rivals: dict) -> pd.Series:
    rows = np.random.default_rng(seed).permutation(len(X))
    X = X[:, np.ptp(X[rows[:n]], axis=0) > 0]
    train, test = X[rows[:n]], X[rows[n : n + MOST_HELD_OUT]]
    with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
        fit = mcd.OrderAveragedCovariance(random_state=seed).fit(train)
        leads = {
            f"{method} {number}": fit.score(test) - rival_score(method, options, train, test, seed)
            for method, set_ups in rivals.items()
            for number, options in enumerate(set_ups)
        }
    sample = off_diagonal(np.corrcoef(train.T))
    top = np.argsort(-np.abs(sample))[:20]
    variances, axes = np.linalg.eigh(fit.covariance_)
    along = (test - fit.location_) @ axes[:, -1] / np.sqrt(variances[-1])
    own = {
        "trends": fit.loadings_.shape[1],
        "zeros": np.mean(off_diagonal(fit.sparse_) == 0),
        "kept": np.mean(off_diagonal(to_correlation(fit.covariance_))[top] / sample[top]),
        "in range": np.mean(np.abs(along) < 1.96),
    }
    return pd.Series(own | leads)


def measure(options: argparse.Namespace) -> pd.DataFrame:
    """Return a row for each table: the mean over its splits, and the lead over each rival."""
    sources = {"SRBCT": "srbct", "Blood cells": "pbmc"}
    for label, _, path in (each.rpartition("=") for each in options.files):
        sources[label or Path(path).stem] = path
    rivals = SHRINKAGE if options.quick else SHRINKAGE | OTHERS
    random, widths, rows = np.random.default_rng(options.seed), cycle(GENES), {}
    for label, source in sources.items():
        values = genes_of(source)
        for n in (n for n in SAMPLES if n + LEAST_HELD_OUT <= len(values)):
            scores = pd.Series(random.random(values.shape[1]), values.columns)
            chosen = (scores if options.random else values.var()).nlargest(next(widths)).index
            seeds = random.integers(2**31, size=options.splits).tolist()
            X = values[chosen].to_numpy()
            splits = Parallel(options.jobs)(delayed(one_split)(X, n, s, rivals) for s in seeds)
            means = pd.DataFrame(splits).mean()
            best = means.groupby(lambda name: name.rstrip(" 01"), sort=False).min()
            rows[label, n, len(chosen)] = best
    return pd.DataFrame(rows).T.rename_axis(["study", "n", "p"])


def report(table: pd.DataFrame) -> None:
    leads = {"The best shrinkage": table[list(SHRINKAGE)].min(axis=1)}
    leads |= {name: table[name] for name in OTHERS if name in table}
    title = f"The default's lead on {len(table)} tables, in nats a sample"
    start_table(title, "Over", "Ahead on", "Median", "Worst", "Over 3 behind")
    for name, lead in leads.items():
        add_row(
            name, (lead > 0).sum(), f"{lead.median():+.1f}", f"{lead.min():+.1f}", (lead < -3).sum()
        )
    kept = table.query("n >= 30")["kept"]
    print(f"\nFrom 30 samples on, {(kept >= 0.75).sum()} of {len(kept)} tables keep three quarters")
    print(f"of the strongest correlations: median {kept.median():.2f}, least {kept.min():.2f}.")
    inside, zeros = table["in range"], table["zeros"]
    print(f"The 95% range holds {inside.mean():.1%} of new samples; at least {inside.min():.0%}.")
    print(f"The sparse part is {zeros.median():.0%} zeros; at least {zeros.min():.0%}.")


def report_speed() -> None:
    fits = {
        "default": mcd.OrderAveragedCovariance(n_jobs=2, random_state=0),
        "paper": mcd.OrderAveragedCovariance(penalty="bic", n_jobs=2, random_state=0),
        "lasso": GraphicalLassoCV(n_jobs=2),
    }

    def seconds(name: str, X: Floats) -> float:
        started = time.perf_counter()
        fits[name].fit(X)
        return time.perf_counter() - started

    warnings.simplefilter("ignore")
    title = "The default's time at 100 genes on two threads; medians of five"
    start_table(title, "Study", "n", "Seconds", "÷ the paper's", "÷ GraphicalLassoCV's")
    for source, n in ("srbct", 15), ("srbct", 30), ("srbct", 83), ("pbmc", 50), ("pbmc", 100):
        values = genes_of(source).sample(n, random_state=0)
        values = values[values.var().nlargest(100).index]
        X = (values / values.std()).to_numpy()
        own, paper, lasso = np.median([[seconds(name, X) for name in fits] for _ in range(5)], 0)
        add_row(source, n, f"{own:.2f}", f"{own / paper:.1f}", f"{own / lasso:.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", metavar="[LABEL=]FILE", help="further studies")
    parser.add_argument("--splits", type=int, default=3, help="of each table")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--seed", type=int, default=0, help="fixes the genes, splits and fits")
    parser.add_argument("--random", action="store_true", help="take the genes at random")
    parser.add_argument("--quick", action="store_true", help="compare with shrinkage alone")
    parser.add_argument("--speed", action="store_true", help="time the fit instead")
    parser.add_argument("--csv", metavar="FILE", help="save each table, as docs/real_genes.csv")
    options = parser.parse_args()
    if options.speed:
        report_speed()
        return
    report(table := measure(options))
    if options.csv:
        rows = table.round(2).reset_index()
        save_csv(options.csv, [rows.columns, *rows.to_numpy()])


if __name__ == "__main__":
    main()
