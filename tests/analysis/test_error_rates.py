"""Error rates and power, within the bounds of `tests/chance.py`.

`benchmarks/error_rates.py` measures them. A check that needs many tables pools several kinds.
"""

from functools import partial
from itertools import islice

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import adjusted_rand_score

import mcd
from mcd.analysis.classification import Protocol, lda_errors
from mcd.analysis.differences import find_differences
from mcd.analysis.modules.submodules import find_submodules
from mcd.analysis.pairs.intervals import correlations_with_intervals
from mcd.analysis.samples import check_samples
from mcd.analysis.traits.testing import TraitTest, association
from mcd.data.covariates import basis_for
from mcd.estimators.fitting import FitOptions
from tests.analysis import designs, tables
from tests.analysis.designs import false_share_and_power, simulate
from tests.analysis.tables import dataset
from tests.chance import RISK, exceeds, falls_short, generator, generators, seeds, too_often

pytestmark = pytest.mark.slow

RATE = 0.05
# Rates are checked at this looser level too. There the false findings are many, so that a few
# tables show an excess which would take hundreds at 5%.
LOOSE = 0.2
DONORS, SERIES = "15 donors × 4", "Time series, AR(1) at 0.6, not labelled"
analyse = partial(mcd.analyse, fdr=LOOSE, estimate=False, n_jobs=1)

POWER = {
    "Independent": 0.85,
    "15 donors × 4": 0.75,
    "40 donors × 4, blocks between donors only": 0.4,
    "Each specimen run twice, not labelled": 0.3,
    "Time series, AR(1) at 0.6, not labelled": 0.85,
    "A quarter missing at random": 0.4,
    "A quarter under each sample's limit": 0.25,
    "The same, as zeros among intensities": 0.2,
    "Microbiome counts": 0.5,
    "An unrecorded batch, removed": 0.8,
    "Two unrecorded factors, removed": 0.8,
    "9 donors × 7, a third of the variance, not labelled": 0.75,
    "14 donors with 1 to 12 samples": 0.65,
    "3 donors against 3, × 40": 0.95,
    "8 donors × 2 classes × 10 cells": 0.95,
    "40 specimens run three times, not labelled": 0.6,
    "4 of 50 specimens run four times, not labelled": 0.45,
    "15 donors × 3 specimens, run twice, not labelled": 0.45,
    "12 families × 3 people × 2": 0.85,
    "10 donors × 6 visits, drifting": 0.6,
    "3 donors × 30 visits, drifting": 0.95,
    "Shuffled series, each gene its own AR(1)": 0.85,
    "Time series, AR(1) at 0.95, with noise": 0.75,
    "Time series at uneven intervals": 0.85,
    "3 cultures × 20 times, not labelled": 0.8,
    "Random walks": 0.85,
    "12 times × 5 replicates": 0.35,
    "Donors, and a quarter missing": 0.15,
    "Time series, and a quarter missing": 0.15,
    "Shallow microbiome counts": 0.15,
    "Deep microbiome counts": 0.8,
    "Batches that overlap with the classes": 0.85,
    "15 donors × 4, on three plates": 0.75,
    "Two data sets, joined with zeros": 0.75,
    "Depth left in logarithms": 0.8,
    "Microbiome log-ratios": 0.15,
    "A failed sample among 30": 0.25,
    "A series that alternates, not labelled": 0.85,
    "Some genes alternate, some drift": 0.85,
    "Time series, rows shuffled, names in order": 0.85,
    "400 spots in a tissue": 0.95,
}
"""The share of the true pairs that each design must give: the measured one, rounded down."""
# The stated rate does not quite hold among a few hundred genes of cells, under heavy tails or in
# these two designs: `docs/validation.md` has the figures. They may exceed it by this, and no more.
KNOWN_EXCESS = 0.025
IN_EXCESS = {"Two unrecorded factors, removed", "Shallow microbiome counts"}


def scores(found, score=false_share_and_power):
    """Return the false shares and the powers at 5%, and the false shares at the looser level."""
    return np.array([[*score(each[each["q"] <= RATE]), score(each)[0]] for each in found]).T


def check_findings(found, least_power, score=false_share_and_power, excess=0.0):
    false, power, loosely_false = scores(found, score)
    assert not exceeds(false, RATE + excess)
    assert not exceeds(loosely_false, LOOSE + excess)
    assert not falls_short(power, least_power)


def check_alarms(least_q, catches=None):
    """Check tables with nothing to find, by each one's least q: every kind, and all together.

    The tables together expose three times the looser rate, and at 5% a true rate of `catches`.
    """
    for kind, q in least_q.items():
        assert not too_often(np.array(q) <= LOOSE, LOOSE, catches=0.8), kind
    pooled = np.array([*least_q.values()])
    assert not too_often(pooled <= LOOSE, LOOSE)
    assert not too_often(pooled <= RATE, RATE, catches)


def least(q):
    return q.to_numpy(float).min(initial=1)


@pytest.mark.parametrize("third", range(3))
def test_few_pairs_are_false_and_the_true_ones_are_found(third):
    """Power varies much between tables, so only many designs together show a slight loss."""
    unused, power_to_spare = iter(seeds(1000)[third::3]), []
    for name in list(POWER)[third::3]:
        print(name)  # a failure shows which design it was
        studies = (simulate(name, seed) for seed in islice(unused, 10))
        found = [analyse(study, adjust_hidden=name.endswith("removed")).pairs for study in studies]
        check_findings(found, POWER[name], excess=KNOWN_EXCESS * (name in IN_EXCESS))
        power_to_spare += [*(scores(found)[1] - POWER[name])]
    assert not falls_short(power_to_spare, 0)


@pytest.mark.parametrize(
    ("make", "power"),
    [
        (partial(designs.cells, n=400, p=150, unevenness=1.0), 0.1),
        (partial(designs.cells, n=400, p=150, n_donors=8), 0.08),
        (partial(designs.cells_of_samples, n=400, p=200), 0.35),
    ],
    ids=["uneven depth", "8 donors", "6 donors × 2 samples"],
)
def test_few_pairs_are_false_among_cells(make, power):
    found = [analyse(make(rng, 0.95)).pairs for rng in generators(8)]
    check_findings(found, power, excess=KNOWN_EXCESS)


@pytest.mark.parametrize("name", designs.UNRECORDED)
def test_few_specific_pairs_are_false_where_a_batch_or_a_factor_goes_unrecorded(name):
    studies = (designs.UNRECORDED[name](rng, 0.6) for rng in generators(8))
    false, power, _ = scores([analyse(study).specific_pairs for study in studies])
    assert not exceeds(false, 0.12)
    assert not falls_short(power, 0.55)


@pytest.mark.parametrize("make", [designs.uneven_batches, designs.donors_in_batches])
def test_batches_seldom_make_a_gene_or_a_module_go_with_the_classes(make):
    found = [analyse(designs.with_idle_classes(make(rng, 0.6))) for rng in generators(40)]
    tables = {name: [getattr(each, name) for each in found] for name in ("traits", "gene_traits")}
    check_alarms({name: [least(t["q"]) for t in tables[name]] for name in tables}, catches=0.25)


def test_genes_that_only_mark_a_short_follow_up_seldom_go_with_survival():
    found = [analyse(designs.survival(rng, effect=0)).gene_traits for rng in generators(60)]
    assert not too_often([least(table["q"]) <= LOOSE for table in found], LOOSE)


def test_a_low_sample_seldom_makes_a_module():
    found = [analyse(designs.low_sample(rng, 0)).modules.max() for rng in generators(30)]
    assert not too_often(np.array(found) > 0, RATE, catches=0.3)


@pytest.mark.parametrize("name", [DONORS, SERIES, "400 spots in a tissue"])
def test_pairs_are_false_if_the_design_is_ignored(name):
    ignored = dict.fromkeys(["subject", "time", "positions"], False)
    found = [analyse(simulate(name, seed), **ignored).pairs for seed in seeds(6)]
    assert exceeds(scores(found)[0], RATE)


def test_low_counts_give_more_pairs_as_counts_even_if_fractional_with_a_gap_and_a_negative():
    panels = [designs.microbiome(rng, 0.6) * 0.7 for rng in generators(8)]
    for panel in panels:
        panel.iloc[3, 4], panel.iloc[5, 6] = -0.4, np.nan
    as_counts, scaled = (
        [analyse(panel, transform=name).pairs for panel in panels]
        for name in ("log_counts", "log_depth")
    )
    check_findings(as_counts, POWER["Microbiome counts"])
    assert not falls_short(scores(as_counts)[1] - scores(scaled)[1], 0.1)


@pytest.mark.parametrize("spoiler", tables.SPOILERS)
def test_the_papers_model_has_the_stated_false_share_whatever_its_tails(spoiler):
    true, false = np.array([tables.true_and_false(spoiler, seed, 0.1) for seed in seeds(12)]).T
    assert not exceeds(false / (true + false), 0.1 + KNOWN_EXCESS * (spoiler == "heavy tails"))
    assert not falls_short(true, 60)


def test_noise_seldom_gives_a_pair():
    kinds = {
        "six samples": lambda rng: dataset(rng.normal(size=(6, 40))),
        "ten samples": lambda rng: dataset(rng.normal(size=(10, 40))),
        "forty samples": lambda rng: dataset(rng.normal(size=(40, 40))),
        "tied counts": lambda rng: dataset(tables.sparse_counts(rng, 12, 40)),
        "adjusted": lambda rng: tables.batches_and_ages(rng, 18, 40),
        "paired": lambda rng: dataset(rng.normal(size=(20, 40)), who=np.arange(20) // 2),
        "adjusted counts": lambda rng: dataset(
            rng.poisson(0.4, (30, 40)).astype(float), lane=list("abc") * 10
        ),
    }

    def least_q(data):
        return least(analyse(data, mcd.Recipe(adjust_for=list(data.covariates))).pairs["q"])

    check_alarms({k: [least_q(make(rng)) for rng in generators(30)] for k, make in kinds.items()})


def check_intervals(datasets, truth):
    """Check the intervals of variables 0 and 1, 2 and 3, and so on: neither narrow nor wide."""
    missed = []
    for data in datasets:
        first = np.arange(0, len(data.names) - 1, 2)
        _, low, high = correlations_with_intervals(data, first, first + 1)
        missed += [*((low > truth) | (high < truth))]
    assert not too_often(missed, RATE)
    return np.array(missed)


@pytest.mark.parametrize("kind", ["10 samples", "60 samples", "heavy tails", "adjusted"])
def test_intervals_hold_the_truth_and_are_not_too_wide(kind):
    rng, n, count = generator(), {"10 samples": 10, "adjusted": 24}.get(kind, 60), 1500
    X = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], (n, count))
    if kind == "heavy tails":
        X /= np.sqrt(rng.chisquare(6, (n, count, 1)) / 6)
    lanes = {"lane": list("abcdefgh") * 3} if kind == "adjusted" else {}
    data = mcd.prepare(dataset(X.reshape(n, -1), **lanes), mcd.Recipe(adjust_for=list(lanes)))
    assert not falls_short(check_intervals([data], 0.6), RATE / 2)


@pytest.mark.parametrize("truth", [0, 0.6])
@pytest.mark.parametrize("name", list(POWER)[1:6])
def test_intervals_hold_the_truth_under_a_design(name, truth):
    def related(table):
        first, second = ([f"g{j}" for j in range(start, designs.P, 2)] for start in (0, 1))
        shared = truth * table[first].fillna(0).to_numpy()
        table[second] = shared + np.sqrt(1 - truth**2) * table[second]
        return table

    noise = (related(simulate(name, seed, r=0)) for seed in seeds(3))
    check_intervals([analyse(table).data for table in noise], truth)


@pytest.mark.parametrize("name", [DONORS, SERIES])
def test_genes_seldom_follow_classes_that_change_nothing(name):
    data = analyse(designs.with_idle_classes(simulate(name, seeds(1)[0], r=0))).data
    test = TraitTest.of(data.classes, data)
    assert not too_often(test.test(test.ranks(data.values.to_numpy()))[1] <= RATE, RATE)


@pytest.mark.parametrize("n", [8, 40])
def test_p_values_of_traits_hold_on_noise_and_match_the_rank_sum_test(n):
    rng, groups = generator(), pd.Series(list("ab") * (n // 2))
    ranks = stats.rankdata(rng.normal(size=(n, 400)), axis=0)
    p = association(ranks, basis_for([groups], n), rng)[1]
    assert not too_often(p <= RATE, RATE)
    exact = stats.mannwhitneyu(ranks[::2], ranks[1::2], method="exact").pvalue
    np.testing.assert_allclose(p, exact, atol=0.05)


def test_depth_that_differs_between_classes_of_cells_makes_no_gene_go_with_them():
    is_deep = np.arange(400) < 200

    def gene_traits(rng):
        levels = rng.normal(-1, 1.2, 200) + rng.normal(0.5 * is_deep, 0.45)[:, None]
        levels[is_deep, :10] += 0.8
        counts = rng.poisson(np.exp(levels))
        traits = analyse(designs.labelled(counts, group=np.where(is_deep, "on", "off"))).gene_traits
        return traits[traits["q"] <= LOOSE]

    def score(found):
        is_true = found["variable"].str[1:].astype(int) < 10
        return (~is_true).sum() / max(len(found), 1), is_true.sum() / 10

    check_findings([gene_traits(rng) for rng in generators(10)], 0.7, score)


@pytest.mark.parametrize("sizes", [(50, 50), (50, 30, 50)], ids=str)
def test_few_differences_are_false_and_the_true_ones_are_found(sizes):
    def score(found):
        is_true = found["target"].str[1:].astype(int) < 12
        return (~is_true).sum() / max(len(found), 1), is_true.sum() / 66

    studies = (tables.rewired_classes(rng, sizes) for rng in generators(12))
    check_findings([find_differences(each, None, LOOSE).pairs for each in studies], 0.75, score)


def test_equal_correlations_seldom_differ():
    kinds = {
        "small classes": partial(tables.rewired_classes, sizes=(6, 8), r=0, p=30),
        "large classes": partial(tables.rewired_classes, r=0, p=30),
        "tied counts": lambda rng: dataset(
            np.vstack([tables.sparse_counts(rng, n, 30) for n in (12, 50)]), ["a"] * 12 + ["b"] * 50
        ),
    }

    def least_q(data):
        return least(find_differences(data, None, LOOSE).pairs["q"])

    found = {kind: [least_q(make(rng)) for rng in generators(15)] for kind, make in kinds.items()}
    check_alarms(found, catches=0.25)


def test_cell_types_of_unequal_size_and_even_depth_seldom_differ():
    """A wrong allowance for depth gives thousands of differences in every table."""
    found = analyse(designs.cell_types(generator(), p=120))
    assert least(found.differences["q"]) > RISK
    assert least(found.module_differences["q"]) > RISK


def test_planted_modules_are_found_and_noise_is_left_out():
    indices, strays = [], []
    for rng in generators(10):
        X, truth = tables.planted_modules(rng, 50)
        labels = analyse(dataset(X)).modules.to_numpy()
        indices.append(adjusted_rand_score(truth, labels))
        strays.append(np.mean(labels[truth == 0] > 0))
    assert not falls_short(indices, 0.93)
    assert not exceeds(strays, 0.02)


def test_noise_seldom_has_a_module():
    def plain(rng):
        for n in (6, 15, 60):
            yield analyse(dataset(rng.normal(size=(n, 60))), mcd.Recipe())
            yield analyse(dataset(tables.sparse_counts(rng, n, 60)), mcd.Recipe())

    found = [[each.modules.any() for each in plain(rng)] for rng in generators(15)]
    designed = list(POWER)[1:6]
    others = [
        [analyse(simulate(k, seed, r=0)).modules.any() for k in designed] for seed in seeds(12)
    ]
    assert not too_often([*np.ravel(found), *np.ravel(others)], RATE)
    for kind in (*np.transpose(found), *np.transpose(others)):
        assert not too_often(kind, RATE, catches=0.5)


@pytest.mark.parametrize(
    "make",
    [partial(designs.cells_of_samples, n=1800), partial(designs.cells, n_donors=8)],
    ids=["many genes agree by chance", "depth has an error"],
)
def test_cells_of_a_few_donors_seldom_have_a_module(make):
    """These tables are slow, so only a module in nearly every one can be exposed."""
    found = [analyse(make(rng, 0)).modules.any() for rng in generators(3)]
    assert not too_often(found, RATE, catches=0.95)


@pytest.mark.parametrize("n", [6, 24])
def test_unrelated_variables_are_seldom_in_a_tight_group(n):
    def kinds(rng):
        yield tables.sparse_counts(rng, n, 400)
        for spoiler in ("normal", "skewed", "one outlier"):
            yield tables.SPOILERS[spoiler](rng.normal(size=(n, 400)), rng)

    found = (find_submodules(dataset(X)) for rng in generators(4) for X in kinds(rng))
    assert not exceeds([each.labels.gt(0).mean() for each in found], 0.005)


def test_modules_seldom_replicate_by_chance():
    def planted(rng, n=50):
        return tables.planted_modules(rng, n)[0]

    kinds = {
        "shuffled": lambda rng: dataset(rng.permuted(planted(rng), axis=0)),
        "one broad factor": lambda rng: dataset(
            rng.normal(size=(40, 1)) * rng.uniform(0.3, 2, 150) + rng.normal(size=(40, 150))
        ),
        "other modules": lambda rng: dataset(rng.permutation(planted(rng), axis=1)),
        "donors matter to the members only": lambda rng: designs.donors(
            rng, 0, (10,) * 6, share=0.9 * (np.arange(150) < 85)
        ),
    }
    first = analyse(dataset(planted(np.random.default_rng(1000), 80)))

    def least_q(other):
        return least(first.replicate(other)["q"])

    found = {kind: [least_q(make(rng)) for rng in generators(12)] for kind, make in kinds.items()}
    check_alarms(found, catches=0.25)


def test_outliers_and_twins_are_flagged_and_clean_samples_seldom():
    kinds = (lambda rng, n, p: rng.normal(size=(n, p)), tables.factors, tables.equicorrelated)
    missed_outliers, missed_twins = [], []
    for make in kinds:
        for n, p in ((20, 200), (60, 50)):
            flagged = []
            for rng in generators(25):
                X = make(rng, n, p)
                flagged.append(len(check_samples(dataset(X)).flags) / n)
                check = check_samples(dataset(tables.with_outlier_and_twin(X, rng)))
                missed_outliers.append("s0" not in check.outliers)
                missed_twins.append((f"s{n - 2}", f"s{n - 1}") not in check.twins)
            assert not exceeds(flagged, 0.01)
    assert not too_often(missed_outliers, RATE)
    assert not too_often(missed_twins, RATE)


@pytest.mark.parametrize("classifier", ["diagonal", "ledoit_wolf", "order_averaged"])
def test_idle_classes_are_guessed_no_better_than_by_chance_unless_the_screening_leaks(classifier):
    def errors(data):
        return np.mean(lda_errors(classifier, data, Protocol(2, 10), FitOptions(n_orders=5)).rates)

    noise = [dataset(rng.normal(size=(40, 1000)), list("ab") * 20) for rng in generators(12)]
    assert not falls_short([errors(data) for data in noise], 0.5)
    screened = [mcd.prepare(data, mcd.Recipe(screening="class", count=10)) for data in noise]
    assert falls_short([errors(data) for data in screened], 0.5)
