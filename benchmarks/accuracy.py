"""Measure what our additions gain on the paper's models: the default, λ by CV, and orders.

    python benchmarks/accuracy.py [models] [orders] [--replicates 50]

The options were developed on seeds below 100, so the default seeds start at 1000.
"""

import argparse
from collections.abc import Callable
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.cluster import hierarchy
from scipy.spatial.distance import squareform
from tables import add_row, save_csv, start_table

import mcd
from mcd.core.runtime.arrays import Floats, Integers, to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.order_averaged import retune
from mcd.studies.simulation.tables import published_figures

SIZES = (30, 50, 100)
LOSSES = ("F", "EN", "MAE")
N = 50
N_ORDERS = 100

Estimates = Callable[[Dataset, int], dict[str, Floats]]


def mean_losses(model: int, p: int, seeds: range, estimates: Estimates) -> pd.DataFrame:
    """Return a row of mean losses for each variant; all variants see the same samples."""
    rows = []
    for seed in seeds:
        data = mcd.draw_sample(model, N, p, seed)
        for variant, estimate in estimates(data, seed).items():
            rows.append({"variant": variant, **mcd.losses(estimate, data.truth)})
    return pd.DataFrame(rows).groupby("variant", sort=False).mean()


def published(model: int, p: int) -> pd.DataFrame:
    figures = published_figures()
    return figures[(figures["model"] == str(model)) & (figures["p"] == p)].set_index("method")


def against(value: float, base: float) -> str:
    change = round(100 * (value / base - 1))
    return f"{value:.2f} ({change:+}%)" if change else f"{value:.2f} (0%)"


def with_options(data: Dataset, seed: int) -> dict[str, Floats]:
    plain = mcd.OrderAveragedCovariance(penalty="bic", random_state=seed).fit(data.values)
    return {
        "paper": plain.covariance_,
        "default": mcd.OrderAveragedCovariance(random_state=seed).fit(data.values).covariance_,
        "cv": retune(plain, "cv", refit=False).covariance_,
    }


def report_models(seeds: range, csv: str | None = None) -> None:
    losses = [f"{loss}, {each}" for loss in LOSSES for each in ("paper", "default", "CV")]
    rows = [["Model", "p", *losses]]
    start_table(
        "Mean losses, and in brackets the change from the published figure (Model 5: from ours)",
        *rows[0],
    )
    for model, p in product(range(1, 6), SIZES):
        table = mean_losses(model, p, seeds, with_options)
        base = table.loc["paper"] if model == 5 else published(model, p).loc["order_averaged"]
        cells = [against(value, base[loss]) for loss in LOSSES for value in table[loss]]
        rows.append([model, p, *cells])
        add_row(*rows[-1])
    if csv:
        save_csv(csv, rows)


def seriated_orders(first_estimate: Floats, rng: np.random.Generator) -> list[Integers]:
    """Line up correlated variables, by optimal leaf ordering of perturbed dissimilarities."""
    distances = squareform(1 - np.abs(to_correlation(first_estimate)), checks=False)
    orders = []
    for _ in range(N_ORDERS):
        noisy = np.abs(distances + 0.05 * rng.standard_normal(len(distances)))
        order = hierarchy.leaves_list(hierarchy.linkage(noisy, "average", optimal_ordering=True))
        orders.append(order[:: rng.choice([1, -1])])
    return orders


def orders_near_the_truth(truth: Floats, rng: np.random.Generator) -> list[Integers]:
    """Blur the hidden sequence of Model 3 or 4, which no method could know."""
    neighbours = np.isclose(truth, 0.5) * 1.0
    places = np.linalg.eigh(np.diag(neighbours.sum(axis=0)) - neighbours)[1][:, 1]
    ranks = np.argsort(np.argsort(places))
    return [
        np.argsort(rng.choice([1, -1]) * ranks + 2 * rng.standard_normal(len(ranks)))
        for _ in range(N_ORDERS)
    ]


def with_orders(data: Dataset, seed: int) -> dict[str, Floats]:
    def fit(orders: list[Integers] | None) -> mcd.OrderAveragedCovariance:
        return mcd.OrderAveragedCovariance(orders=orders, penalty="bic", random_state=seed).fit(
            data.values
        )

    rng, plain = np.random.default_rng(seed), fit(None)
    seriated = fit(seriated_orders(plain.average_, rng))
    return {
        "Random": plain.covariance_,
        "Seriated": seriated.covariance_,
        "Near the truth": fit(orders_near_the_truth(data.truth, rng)).covariance_,
        "Random, refit": retune(plain, "bic", refit=True).covariance_,
        "Seriated, refit": retune(seriated, "bic", refit=True).covariance_,
    }


def report_orders(seeds: range) -> None:
    for number, (model, p) in enumerate(product((3, 4), SIZES)):
        errors = mean_losses(model, p, seeds, with_orders)["F"]
        if number == 0:
            start_table("Mean F by kind of order", "Model", "p", *errors.index, "Best published")
        add_row(model, p, *errors.map("{:.2f}".format), f"{published(model, p)['F'].min():.2f}")


REPORTS = {"models": report_models, "orders": report_orders}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(REPORTS)}; all by default")
    parser.add_argument("--replicates", type=int, default=50, help="samples a cell")
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--csv", metavar="FILE", help="save the models, as docs/additions.csv")
    options = parser.parse_args()
    if unknown := set(options.parts) - REPORTS.keys():
        parser.error(f"there is no part {unknown.pop()!r}")
    reports = REPORTS | {"models": partial(report_models, csv=options.csv)}
    for part in options.parts or reports:
        reports[part](range(options.first_seed, options.first_seed + options.replicates))


if __name__ == "__main__":
    main()
