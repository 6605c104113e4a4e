"""Simulated studies of many designs, whose true pairs are known; the benchmark uses them too.

Each function takes a random generator and `r`, the correlation in three blocks of ten variables,
and returns a frame as a user would hold it. With r = 0 no two variables are related.
"""

from functools import partial

import numpy as np
import pandas as pd
from scipy import ndimage

import mcd
from mcd.analysis.pairs.intervals import correlations_with_intervals
from tests.analysis.tables import frame

N, P, TRUE_PAIRS = 60, 150, 135


def blocks(rng, r, n=N, p=P):
    X = rng.normal(size=(n, p))
    X[:, :30] = np.sqrt(1 - r) * X[:, :30] + np.sqrt(r) * rng.normal(size=(n, 3)).repeat(10, axis=1)
    return X


def labelled(X, **columns):
    values = frame(X)
    return values.join(pd.DataFrame(columns, values.index))


def ids(prefix, codes):
    return [f"{prefix}{code}" for code in codes]


def independent(rng, r):
    return frame(blocks(rng, r))


def donors(rng, r, sizes=(4,) * 15, share=0.5, within=True, column="donor"):
    """`share` of each variable's variance is by donor; the rows come in a random order."""
    donor = rng.permutation(np.repeat(np.arange(len(sizes)), sizes))
    share = share(rng, P) if callable(share) else share
    X = np.sqrt(share) * blocks(rng, r, len(sizes))[donor]
    X += np.sqrt(1 - share) * blocks(rng, r * within, len(donor))
    return labelled(X, **({column: ids("D", donor)} if column else {}))


def between_donors(rng, r):
    return donors(rng, r, (4,) * 40, 0.8, within=False)


def replicates(rng, r, specimens=30, runs=2):
    X = blocks(rng, r, specimens).repeat(runs, axis=0)
    return frame(X + rng.normal(0, 0.2, X.shape))


def some_replicated(rng, r):
    """Four specimens of fifty were run four times."""
    X = blocks(rng, r, 50)[rng.permutation([*range(50), *np.arange(4).repeat(3)])]
    return frame(X + rng.normal(0, 0.2, X.shape))


def donors_run_twice(rng, r, column=None):
    """Each of a donor's three specimens was run twice."""
    specimen = np.arange(45).repeat(2)
    X = 0.6 * blocks(rng, r, 15)[specimen // 3] + 0.8 * blocks(rng, r, 45)[specimen]
    columns = {column: ids("B", specimen)} if column else {}
    return labelled(X + rng.normal(0, 0.25, X.shape), donor=ids("D", specimen // 3), **columns)


def families(rng, r):
    person = np.arange(36).repeat(2)
    X = blocks(rng, r, 12)[person // 3] + blocks(rng, r, 36)[person] + blocks(rng, r, 72)
    return labelled(X, family=ids("F", person // 3), subject=ids("P", person))


def autoregressive(X, slopes):
    X = X.copy()
    for t in range(1, len(X)):
        X[t] = slopes * X[t - 1] + np.sqrt(1 - slopes**2) * X[t]
    return X


def series(rng, r, slope=0.6, noise=0.0, shuffled=False):
    """Shuffled rows come with a column of days."""
    X = autoregressive(blocks(rng, r), slope(rng, P) if callable(slope) else slope)
    X += noise * blocks(rng, r)
    if not shuffled:
        return frame(X)
    order = rng.permutation(N)
    return labelled(X[order], day=order)


def uneven_series(rng, r):
    days = rng.choice(200, N, replace=False)
    return labelled(autoregressive(blocks(rng, r, 200), 0.85)[days], day=days)


def cultures(rng, r, column="replicate"):
    """Three cultures are each sampled at the same twenty times."""
    X = np.vstack([autoregressive(blocks(rng, r, 20), 0.8) for _ in range(3)])
    culture, time = np.divmod(np.arange(N), 20)
    return labelled(X, time=time, **({column: np.array(list("ABC"))[culture]} if column else {}))


def random_walk(rng, r):
    return frame(blocks(rng, r).cumsum(axis=0))


def replicated_series(rng, r, times=12, runs=5):
    day = np.arange(times).repeat(runs)
    X = autoregressive(blocks(rng, r, times), 0.6)[day] + blocks(rng, r, len(day))
    return labelled(X, day=day)


def visits(rng, r, subjects=10, length=6):
    """Subjects differ, and each drifts from visit to visit."""
    parts = [autoregressive(blocks(rng, r, length), 0.7) for _ in range(subjects)]
    X = np.vstack(parts) + 0.7 * blocks(rng, r, subjects).repeat(length, axis=0)
    subject, visit = np.divmod(np.arange(len(X)), length)
    return labelled(X, donor=ids("D", subject), week=visit)


def paired_cells(rng, r, subjects=8, cells=10):
    """Each donor gives a specimen in each class, and each specimen gives several cells."""
    specimen = np.arange(2 * subjects).repeat(cells)
    X = blocks(rng, r, len(specimen)) + 0.5 * blocks(rng, r, 2 * subjects)[specimen]
    X += 0.5 * blocks(rng, r, subjects)[specimen // 2]
    return labelled(X, group=np.where(specimen % 2, "on", "off"), donor=ids("D", specimen // 2))


def missing_at_random(rng, r, make=independent):
    table = make(rng, r)
    is_gap = np.zeros(table.shape, bool)
    is_gap[:, :P] = rng.uniform(size=(len(table), P)) < 0.25
    return table.mask(is_gap)


def under_a_limit(rng, r, spread=1.0):
    X = blocks(rng, r) + rng.normal(20, 2, P)
    limits = np.quantile(X, 0.25) + rng.normal(0, spread, (N, 1))
    return frame(np.where(limits > X, np.nan, X))


def zeros_under_a_limit(rng, r):
    return (2 ** under_a_limit(rng, r)).fillna(0)


def cells(rng, r, n=1000, p=200, unevenness=0.6, n_donors=0):
    levels = rng.normal(-1, 1.2, p) + 0.5 * blocks(rng, r, n, p)
    donor = rng.integers(max(n_donors, 1), size=n)
    if n_donors:
        levels += rng.normal(0, 0.3, (n_donors, p))[donor]
    counts = rng.poisson(np.exp(levels + rng.normal(0, unevenness, (n, 1))))
    return labelled(counts, **({"donor": ids("D", donor)} if n_donors else {}))


def cells_in_batches(rng, r, n=600, p=300):
    """The batches differ in depth, and in every gene."""
    batch = rng.integers(2, size=n)
    levels = rng.normal(-1, 1.2, p) + rng.normal(0, 0.6, (2, p))[batch]
    levels += (1 + 0.5 * blocks(rng, r, n, p)) * (np.arange(p) < 30)
    counts = rng.poisson(np.exp(levels + rng.normal(0.5 * batch[:, None], 0.4)))
    return labelled(counts, batch=ids("B", batch))


def cells_of_samples(rng, r, n=1500, p=1200):
    """Six donors give two samples each."""
    sample = rng.integers(12, size=n)
    levels = rng.normal(-1.5, 1.3, p) + (1.5 + 0.5 * blocks(rng, r, n, p)) * (np.arange(p) < 30)
    levels += rng.normal(0, 0.25, (6, p))[sample // 2] + rng.normal(0, 0.2, (12, p))[sample]
    counts = rng.poisson(np.exp(levels + rng.normal(0, 0.5, (n, 1))))
    return labelled(counts, donor=ids("D", sample // 2), sample=ids("S", sample))


def cell_types(rng, sizes=(240, 130, 95, 55, 30, 19, 13, 8), p=400):
    """Types of unequal size, each with its markers; within a type no genes are related."""
    kind = np.repeat(np.arange(len(sizes)), sizes)
    levels = np.tile(rng.normal(-1, 1.3, p), (len(sizes), 1))
    for number in range(4):
        levels[:, 30 * number : 30 * number + 30] -= 1
        levels[number, 30 * number : 30 * number + 30] += 3
    depths = rng.normal(0, 0.3, len(sizes))[kind] + rng.normal(0, 0.12, len(kind))
    counts = rng.poisson(np.exp(levels[kind] + depths[:, None]) * rng.gamma(5, 0.2, (len(kind), p)))
    return labelled(counts, cell_type=ids("type ", kind))


def normalised_cells(rng, r):
    counts = cells(rng, r)
    return np.log1p(1e4 * counts.div(counts.sum(axis=1), axis=0))


def microbiome(rng, r, log_reads=9.2):
    amounts = np.exp(rng.normal(0, 1.8, P) + 1.3 * blocks(rng, r))
    reads = np.exp(rng.normal(log_reads, 0.8, N)).astype(int)
    return frame(rng.multinomial(reads, amounts / amounts.sum(axis=1, keepdims=True)))


def hidden_batch(rng, r):
    return frame(blocks(rng, r) + rng.normal(0, 0.8, (2, P))[np.arange(N) * 2 // N])


def hidden_factors(rng, r, count=2, n=N, p=P):
    loadings = rng.normal(0, 0.8, (count, p)) * (rng.uniform(size=(count, p)) < 0.7)
    return frame(blocks(rng, r, n, p) + rng.normal(size=(n, count)) @ loadings)


def recorded_batches(rng, r, shares=(0.5, 0.5, 0.5), shift=0.0):
    """`shares` of the three batches are of the class "on", which moves 80 genes by `shift`."""
    batch = np.arange(N) * 3 // N
    is_on = np.arange(N) % (N // 3) < np.take(shares, batch) * (N // 3)
    X = blocks(rng, r) + rng.normal(0, 1, (3, P))[batch]
    X[is_on, 70:] += shift * (-1) ** np.arange(80)
    return labelled(X, batch=ids("b", batch), group=np.where(is_on, "on", "off"))


def uneven_batches(rng, r, shift=0.0):
    return recorded_batches(rng, r, (1, 0.7, 0.1), shift)


def donors_in_batches(rng, r):
    table = donors(rng, r)
    plate = np.where(rng.uniform(size=N) < 0.7, table["donor"].str[1:].astype(int) % 2, 2)
    table.iloc[:, :P] += rng.normal(0, 1, (3, P))[plate]
    return table.assign(plate=ids("p", plate))


def logged(rng, r, n=N, p=P):
    return rng.normal(9, 1.5, p) + 0.5 * blocks(rng, r, n, p)


def joined(rng, r):
    """Each of two data sets lacks 20 genes of the other, and has zeros for them."""
    X, source = 2 ** logged(rng, r), np.arange(N) % 2
    X[source == 0, -20:] = X[source == 1, -40:-20] = 0
    return labelled(X, dataset=np.where(source, "first", "second"))


def depth_in_logs(rng, r):
    return frame(logged(rng, r) + rng.normal(0, 0.5, (N, 1)))


def logged_counts(rng, r):
    return np.log2(microbiome(rng, r) + 1).round(2)


def log_ratios(rng, r):
    logs = np.log(microbiome(rng, r, log_reads=7.5) + 0.5)
    return logs.sub(logs.mean(axis=1), axis=0).round(3)


def failed_sample(rng, r):
    X = logged(rng, r, 30)
    X[7] = rng.uniform(0, 0.5, P)
    return frame(X)


def low_sample(rng, r):
    """The values have no level, so nothing shows that the sample failed."""
    return frame(blocks(rng, r, 30, 60) - 4 * (np.arange(30) == 7)[:, None])


def scaled_cells(rng, r):
    logs = normalised_cells(rng, r).loc[:, lambda table: table.std() > 0]
    return (logs - logs.mean()) / logs.std()


def spots(rng, r, side=20, reach=2.0):
    """Every gene has its own smooth pattern in the tissue, and as much noise."""
    X = blocks(rng, r, side**2).reshape(side, side, P)
    X = ndimage.gaussian_filter(X, (reach, reach, 0)).reshape(-1, P)
    row, column = np.divmod(np.arange(side**2), side)
    return labelled(X / X.std() + blocks(rng, r, side**2), array_row=row, array_col=column)


def survival(rng, effect, n=100):
    """The first block marks a shorter follow-up, and raises the log hazard by `effect`."""
    X = blocks(rng, 0.6, n, 60)
    score = X[:, :10].mean(axis=1)
    death, leaving = rng.exponential(1000 * np.exp([-effect * score, -1.5 * score]))
    return labelled(X, os_days=np.minimum(death, leaving).round(), os_event=1 * (death < leaving))


def hidden_batches(rng, r, count=5, spread=0.6, share=1.0):
    shifts = rng.normal(0, spread, (count, P)) * (rng.uniform(size=P) < share)
    return frame(blocks(rng, r) + shifts[rng.integers(count, size=N)])


def classes_and_hidden_batch(rng, r):
    is_on = rng.uniform(size=N) < 0.5
    table = hidden_batches(rng, r, 2) + np.outer(is_on, rng.normal(0, 1, P))
    return table.assign(group=np.where(is_on, "on", "off"))


def any_slope(rng, p):
    return rng.uniform(-0.8, 0.8, p)


def any_share(rng, p):
    return rng.uniform(0, 0.9, p)


COMMON = {
    "Independent": independent,
    "15 donors × 4": donors,
    "40 donors × 4, blocks between donors only": between_donors,
    "Each specimen run twice, not labelled": replicates,
    "Time series, AR(1) at 0.6, not labelled": series,
    "A quarter missing at random": missing_at_random,
    "A quarter under each sample's limit": under_a_limit,
    "The same, as zeros among intensities": zeros_under_a_limit,
    "1,000 cells of uneven depth, 200 genes": cells,
    "Microbiome counts": microbiome,
    "An unrecorded batch, removed": hidden_batch,
    "Two unrecorded factors, removed": hidden_factors,
}
DESIGNS = COMMON | {
    "15 donors × 4, not labelled": partial(donors, column=None),
    "9 donors × 7, a third of the variance, not labelled": partial(
        donors, sizes=(7,) * 9, share=0.35, column=None
    ),
    "14 donors with 1 to 12 samples": partial(
        donors, sizes=(1, 1, 1, 2, 2, 2, 3, 3, 4, 5, 6, 8, 10, 12), share=any_share
    ),
    "3 donors against 3, × 40": partial(donors, sizes=(40,) * 6, share=any_share),
    "8 donors × 2 classes × 10 cells": paired_cells,
    "40 specimens run three times, not labelled": partial(replicates, specimens=40, runs=3),
    "4 of 50 specimens run four times, not labelled": some_replicated,
    "15 donors × 3 specimens, run twice, not labelled": donors_run_twice,
    "12 families × 3 people × 2": families,
    "10 donors × 6 visits, drifting": visits,
    "3 donors × 30 visits, drifting": partial(visits, subjects=3, length=30),
    "Shuffled series, each gene its own AR(1)": partial(series, slope=any_share, shuffled=True),
    "Time series, AR(1) at 0.95, with noise": partial(series, slope=0.95, noise=0.5),
    "Time series at uneven intervals": uneven_series,
    "3 replicate cultures × 20 times": cultures,
    "3 cultures × 20 times, not labelled": partial(cultures, column=None),
    "Random walks": random_walk,
    "12 times × 5 replicates": replicated_series,
    "Donors, and a quarter missing": partial(missing_at_random, make=donors),
    "Time series, and a quarter missing": partial(missing_at_random, make=series),
    "Shallow microbiome counts": partial(microbiome, log_reads=7.5),
    "Deep microbiome counts": partial(microbiome, log_reads=11.5),
    "1,000 cells, normalised and logged": normalised_cells,
    "1,000 cells of 8 donors": partial(cells, n_donors=8),
    "1,500 cells of 6 donors × 2 samples, 1,200 genes": cells_of_samples,
    "Three recorded batches": recorded_batches,
    "Batches that overlap with the classes": uneven_batches,
    "15 donors × 4, on three plates": donors_in_batches,
    "Two data sets, joined with zeros": joined,
    "Depth left in logarithms": depth_in_logs,
    "Microbiome counts, logged": logged_counts,
    "Microbiome log-ratios": log_ratios,
    "A failed sample among 30": failed_sample,
    "A low sample among 30, 60 genes": low_sample,
    "600 cells in two batches": cells_in_batches,
    "1,000 cells as z-scores": scaled_cells,
    "A series that alternates, not labelled": partial(series, slope=-0.6),
    "Some genes alternate, some drift": partial(series, slope=any_slope),
    "Time series, rows shuffled, names in order": lambda rng, r: series(rng, r).iloc[
        rng.permutation(N)
    ],
    "400 spots in a tissue": spots,
    "1,600 spots, in wide domains": partial(spots, side=40, reach=5.0),
}
UNRECORDED = {
    "A batch": hidden_batch,
    "Five batches": hidden_batches,
    "A weak batch": partial(hidden_batches, count=2, spread=0.3),
    "Two factors": hidden_factors,
    "A batch in a third of the genes": partial(hidden_batches, count=2, spread=1.0, share=0.33),
    "Two factors, 300 samples": partial(hidden_factors, n=300),
    "Two factors, 1,000 samples of 80 genes": partial(hidden_factors, n=1000, p=80),
    "Five factors": partial(hidden_factors, count=5),
    "A batch, beside classes that differ": classes_and_hidden_batch,
}
"""Here `pairs` are mostly false, and `specific_pairs` must not be."""


def simulate(name, seed, r=0.6):
    return DESIGNS[name](np.random.default_rng(seed), r)


def analysed(name, table):
    """Run with no options, but for the removal of hidden factors where the design asks for it."""
    return mcd.analyse(table, adjust_hidden=name.endswith("removed"), n_jobs=1)


def with_idle_classes(table):
    """Add two classes that change nothing: of whole donors, or else the halves of the table."""
    if "group" in table:
        return table
    is_second = np.arange(len(table)) >= len(table) / 2
    if "donor" in table:
        is_second = table["donor"].str[1:].astype(int) % 2 == 1
    return table.join(pd.Series(np.where(is_second, "on", "off"), table.index, name="group"))


def false_share_and_power(pairs):
    first, second = (
        np.array([int(name[1:]) // 10 for name in pairs[end]]) for end in ("source", "target")
    )
    true = ((first == second) & (first < 3)).sum()
    return (len(pairs) - true) / max(len(pairs), 1), true / TRUE_PAIRS


def coverage_of_zero(data):
    """Return the share of the intervals of neighbouring variables that hold 0."""
    rows = np.arange(len(data.names) - 1)
    _, low, high = correlations_with_intervals(data, rows, rows + 1)
    return np.mean((low <= 0) & (high >= 0))


def class_alarms(found):
    """Say whether each of four kinds of test finds anything of the classes, at 5%."""
    tables = [table[table["fact"] == "group"] for table in (found.traits, found.gene_traits)]
    tables += [found.differences, found.module_differences]
    return [bool((table["q"] <= 0.05).any()) for table in tables]
