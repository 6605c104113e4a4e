"""Measure how often the recommended analysis is wrong, on tables whose truth is known.

    python benchmarks/error_rates.py [designs classes pairs ...] [--replicates 20]

With no names it prints every table. The seeds are not those of the tests.
"""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats
from tables import add_row, start_table

import mcd
from mcd.core.runtime.arrays import off_diagonal, to_correlation

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.analysis import designs as studies
from tests.analysis import tables as simulated

FIRST_SEED = 1000


def counts_with_ages(rng):
    return simulated.dataset(simulated.sparse_counts(rng, 40, 100), age=rng.uniform(20, 70, 40))


NOISE = {
    "Normal, n = 6": (lambda rng: rng.normal(size=(6, 100)), ()),
    "Normal, n = 12": (lambda rng: rng.normal(size=(12, 100)), ()),
    "Normal, n = 50": (lambda rng: rng.normal(size=(50, 100)), ()),
    "Sparse counts, n = 12": (lambda rng: simulated.sparse_counts(rng, 12, 100), ()),
    "Sparse counts, n = 50": (lambda rng: simulated.sparse_counts(rng, 50, 100), ()),
    "Three batches and an age removed, n = 36": (
        lambda rng: simulated.batches_and_ages(rng, 36, 100),
        ("batch", "age"),
    ),
    "Sparse counts, an age removed, n = 40": (counts_with_ages, ("age",)),
}
SAMPLES = {
    "Independent": lambda rng, n, p: rng.normal(size=(n, p)),
    "Three factors": simulated.factors,
    "All correlations 0.8": simulated.equicorrelated,
}


WITH_CLASSES = [
    "Independent",
    "15 donors × 4",
    "3 donors against 3, × 40",
    "8 donors × 2 classes × 10 cells",
    "Each specimen run twice, not labelled",
    "Time series, AR(1) at 0.6, not labelled",
    "10 donors × 6 visits, drifting",
    "A quarter under each sample's limit",
    "Shallow microbiome counts",
    "Batches that overlap with the classes",
    "15 donors × 4, on three plates",
]


def plain_pairs(table: pd.DataFrame) -> pd.DataFrame:
    """Return the pairs that Spearman's test finds at 5% if it knows nothing of the design."""
    values = table.filter(regex=r"^g\d")
    values = values.loc[:, values.nunique() > 1]
    if (values.dtypes == np.int64).all():
        values = values.div(values.sum(axis=1), axis=0)
    rows, columns = np.triu_indices(values.shape[1], k=1)
    p = stats.spearmanr(values.fillna(values.mean())).pvalue[rows, columns]
    every = pd.DataFrame({"source": values.columns[rows], "target": values.columns[columns]})
    return every[stats.false_discovery_control(p) <= 0.05]


def designs(seeds: range) -> None:
    headings = ["Plain test: false", "False", "Power", "Modules in noise", "Intervals hold 0"]
    start_table("Designs", "Design", *headings)
    for name in studies.DESIGNS:
        rates = []
        for seed in seeds:
            table = studies.simulate(name, seed)
            noise = studies.analysed(name, studies.simulate(name, seed, r=0))
            rates.append(
                [
                    studies.false_share_and_power(plain_pairs(table))[0],
                    *studies.false_share_and_power(studies.analysed(name, table).pairs),
                    noise.modules.max(),
                    studies.coverage_of_zero(noise.data),
                ]
            )
        plain, false, power, modules, coverage = np.mean(rates, axis=0)
        cells = f"{plain:.0%}", f"{false:.1%}", f"{power:.0%}", f"{modules:.2f}", f"{coverage:.0%}"
        add_row(name, *cells)


def specific(seeds: range) -> None:
    start_table("Specific pairs", "Unrecorded", "All pairs: false", "Specific: false", "Power")
    for name, make in studies.UNRECORDED.items():
        found = (mcd.analyse(make(np.random.default_rng(seed), 0.6)) for seed in seeds)
        rates = [[*map(studies.false_share_and_power, (a.pairs, a.specific_pairs))] for a in found]
        (plain, _), (false, power) = np.mean(rates, axis=0)
        add_row(name, f"{plain:.0%}", f"{false:.1%}", f"{power:.0%}")


def survival(seeds: range) -> None:
    start_table("Survival", "Log hazard ratio", "Tables in which the module goes with survival")
    for effect in (0, 0.5):
        found = (mcd.analyse(studies.survival(np.random.default_rng(s), effect)) for s in seeds)
        add_row(str(effect), f"{np.mean([(a.traits['q'] <= 0.05).any() for a in found]):.0%}")


def classes(seeds: range) -> None:
    headings = ["A module goes with them", "A gene does", "A pair differs", "A module differs"]
    start_table("Classes that change nothing", "Tables in which", *headings, "False partners")
    for name in WITH_CLASSES:
        rates = []
        for seed in seeds:
            found = studies.analysed(name, studies.with_idle_classes(studies.simulate(name, seed)))
            false = studies.false_share_and_power(found.partners(found.data.names[0]))[0]
            rates.append([*studies.class_alarms(found), false])
        add_row(name, *(f"{rate:.0%}" for rate in np.mean(rates, axis=0)))
    typed = (mcd.analyse(studies.cell_types(np.random.default_rng(seed))) for seed in seeds)
    differ = [
        [(t["q"] <= 0.05).any() for t in (a.differences, a.module_differences)] for a in typed
    ]
    shares = (f"{share:.0%}" for share in np.mean(differ, axis=0))
    add_row("Eight types of 8 to 240 cells, with markers", "", "", *shares, "")


def pairs(seeds: range) -> None:
    start_table("Pairs", "Model 3, at 10%", "False share", "True pairs found")
    for spoiler in simulated.SPOILERS:
        true, false = np.array([simulated.true_and_false(spoiler, seed) for seed in seeds]).T
        share = np.mean(false / np.maximum(true + false, 1))
        add_row(spoiler.capitalize(), f"{share:.1%}", f"{true.mean():.0f}")


def noise(seeds: range) -> None:
    start_table("Noise", "Pure noise, at 5%", "Tables with any pair")
    for name, (make, covariates) in NOISE.items():
        recipe = mcd.Recipe(adjust_for=covariates)
        found = [len(mcd.analyse(make(np.random.default_rng(s)), recipe).pairs) for s in seeds]
        add_row(name, f"{np.mean(np.array(found) > 0):.0%}")


def differences(seeds: range) -> None:
    start_table("Differences", "Samples a class, at 10%", "True differences found", "False share")
    for sizes in ((50, 50), (50, 50, 50), (25, 25)):
        found, false = np.mean([simulated.true_and_false_differences(s, sizes) for s in seeds], 0)
        add_row(", ".join(map(str, sizes)), f"{found:.0%}", f"{false:.1%}")
    for n in (6, 50):
        tables = (simulated.rewired_classes(np.random.default_rng(s), (n, n), r=0) for s in seeds)
        alarms = np.mean([len(mcd.analyse(each, fdr=0.1).differences) > 0 for each in tables])
        add_row(f"{n}, {n}, with no true difference", "", f"{alarms:.0%} of tables have any")


def samples(seeds: range) -> None:
    start_table(
        "Samples", "Variables", "n × p", "Outliers caught", "Twins caught", "Clean samples flagged"
    )
    for name, make in SAMPLES.items():
        for n, p in ((12, 200), (50, 100)):
            rates = []
            for rng in map(np.random.default_rng, seeds):
                X = make(rng, n, p)
                planted = mcd.analyse(simulated.with_outlier_and_twin(X, rng)).samples["flag"]
                clean = mcd.analyse(X).samples["flag"]
                rates.append([*(planted.iloc[[0, -1]] != ""), (clean != "").mean()])
            outliers, twins, false = np.mean(rates, axis=0)
            add_row(name, f"{n} × {p}", f"{outliers:.0%}", f"{twins:.0%}", f"{false:.1%}")


def strength(seeds: range) -> None:
    start_table(
        "The estimate", "All correlations 0.8", "Share kept by the top 20", "Tables above 0.7"
    )
    for n, p in ((17, 30), (17, 100), (30, 100), (50, 100)):
        kept = []
        for seed in seeds[: len(seeds) // 5]:
            X = simulated.equicorrelated(np.random.default_rng(seed), n, p)
            sample = off_diagonal(np.corrcoef(X.T))
            estimate = off_diagonal(to_correlation(mcd.analyse(X).covariance.to_numpy()))
            kept.append(np.mean((estimate / sample)[np.argsort(-sample)[:20]]))
        add_row(f"{n} × {p}", f"{np.mean(kept):.2f}", f"{np.mean(np.array(kept) > 0.7):.0%}")


TABLES = {measure.__name__: (measure, 20) for measure in (designs, specific, classes)} | {
    measure.__name__: (measure, 100)
    for measure in (pairs, survival, noise, differences, samples, strength)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(TABLES)}")
    parser.add_argument("--replicates", type=int, help="tables a row; by default 20 or 100")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - TABLES.keys():
        parser.error(f"no table is called {min(unknown)}; choose from {', '.join(TABLES)}")
    for name in arguments.tables or TABLES:
        measure, count = TABLES[name]
        measure(range(FIRST_SEED, FIRST_SEED + (arguments.replicates or count)))


if __name__ == "__main__":
    main()
