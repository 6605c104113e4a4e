"""Rank every method by the Gaussian likelihood of real samples that it has not seen.

    python benchmarks/held_out.py [[LABEL=]FILE ...] [--methods NAME ...] [--jobs 2] [--csv FILE]

The shipped SRBCT and three of scikit-learn's tables are always used. A file gets the suggested
preparation, and keeps its 100 most variable columns. Each method has its default settings, and is
tuned afresh inside each of five training folds.
"""

import argparse
import warnings
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy import linalg
from sklearn import datasets
from sklearn.model_selection import KFold
from tables import add_row, save_csv, start_table
from threadpoolctl import threadpool_limits

import mcd
from mcd.core.runtime.arrays import Floats, is_positive_definite
from mcd.data.suggestions import suggest_recipe

N_FOLDS = 5
MOST_VARIABLES = 100


class Table(NamedTuple):
    values: Floats
    mixed_units: bool = False
    """Such a table is standardised, by its training rows, before any method sees it."""


def load_tables(files: list[str]) -> dict[str, Table]:
    tables = {"SRBCT": _prepared(mcd.load_srbct(), mcd.Recipe())}  # logged already
    for argument in files:
        label, _, path = argument.rpartition("=")
        table = mcd.read_table(path)
        raw = mcd.Dataset(label or Path(path).stem, table.values, table.classes)
        tables[raw.title] = _prepared(raw, suggest_recipe(raw))
    return tables | {
        "Wine": Table(datasets.load_wine().data, mixed_units=True),
        "Breast": Table(datasets.load_breast_cancer().data, mixed_units=True),
        "Diabetes": Table(datasets.load_diabetes().data, mixed_units=True),
    }


def _prepared(raw: mcd.Dataset, recipe: mcd.Recipe) -> Table:
    screened = replace(recipe, screening="variance", count=MOST_VARIABLES)
    return Table(mcd.prepare(raw, screened).values.to_numpy())


def log_likelihoods(entrant: str, table: Table, seed: int) -> Floats:
    """Score each sample by the fit that left it out: −∞ if that fit fails or has no likelihood."""
    X = table.values
    scores = np.full(len(X), -np.inf)
    for train, test in KFold(N_FOLDS, shuffle=True, random_state=seed).split(X):
        kept = X[:, np.ptp(X[train], axis=0) > 0]
        if table.mixed_units:
            kept = kept / kept[train].std(axis=0)
        try:
            with threadpool_limits(1), warnings.catch_warnings(action="ignore"):
                fitted = mcd.make_estimator(entrant, seed).fit(kept[train])
        except mcd.DataError:
            break
        if not is_positive_definite(fitted.covariance_):
            break
        factor = np.linalg.cholesky(fitted.covariance_)
        whitened = linalg.solve_triangular(factor, (kept[test] - fitted.location_).T, lower=True)
        constant = len(factor) * np.log(2 * np.pi) + 2 * np.log(np.diag(factor)).sum()
        scores[test] = -(constant + np.sum(whitened**2, axis=0)) / 2
    return scores


def ranking(tables: dict[str, Table], scores: dict[str, pd.DataFrame]) -> list[list[str]]:
    means = pd.DataFrame({label: samples.mean() for label, samples in scores.items()})
    ranks = means.rank(ascending=False).mean(axis=1).sort_values(kind="stable")
    rows = [
        ["Method", "Mean rank", *tables],
        ["n × p", "", *("{}×{}".format(*table.values.shape) for table in tables.values())],
    ]
    for entrant, rank in ranks.items():
        rows.append([entrant, f"{rank:.1f}", *map(_cell, means.max() - means.loc[entrant])])
    return rows


def _cell(gap: float) -> str:
    if gap == 0:
        return "0"
    if not np.isfinite(gap):
        return "–"
    return f"{gap:.1f}" if gap < 10 else f"{gap:.0f}" if gap < 999 else ">999"


def print_lead(scores: dict[str, pd.DataFrame], entrant: str, rivals: list[str]) -> None:
    """Print the lead over the best of the rivals; its standard error is paired by sample."""
    start_table(f"The lead of {entrant}, in nats a sample", "Table", "Over", "Lead", "± SE")
    for label, samples in scores.items():
        best = samples[rivals].mean().idxmax()
        lead = samples[entrant] - samples[best]
        add_row(label, best, f"{lead.mean():+.2f}", f"{lead.sem():.2f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*", metavar="[LABEL=]FILE", help="further tables")
    parser.add_argument(
        "--methods", nargs="+", choices=mcd.METHODS, default=list(mcd.METHODS), metavar="NAME"
    )
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--seed", type=int, default=0, help="fixes the folds and the fits")
    parser.add_argument("--csv", metavar="FILE", help="save the ranking, as docs/held_out.csv")
    options = parser.parse_args()
    tables, entrants = load_tables(options.files), options.methods

    scores = {}
    for label, table in tables.items():
        tasks = (delayed(log_likelihoods)(entrant, table, options.seed) for entrant in entrants)
        columns = Parallel(options.jobs)(tasks)
        scores[label] = pd.DataFrame(dict(zip(entrants, columns, strict=True)))
    header, *rows = ranking(tables, scores)
    start_table("Nats a sample behind the best", *header)
    for row in rows:
        add_row(*row)
    if options.csv:
        save_csv(options.csv, [header, *rows])
    if "stacked" in entrants and len(entrants) > 1:
        print_lead(scores, "stacked", [name for name in entrants if name != "stacked"])


if __name__ == "__main__":
    main()
