"""The recommended recipe leaves unrelated variables unrelated, and related ones related."""

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd import DataError, Dataset, Recipe, prepare
from mcd.data.depth import size_factors
from mcd.data.suggestions import suggest_recipe
from mcd.pipeline.findings import cautions_of

random = np.random.default_rng(0)
DEPTHS = random.lognormal(0, 0.7, (40, 1))
EXPECTED = random.lognormal(5, 1.5, 120) * random.lognormal(0, 0.25, (40, 120)) * DEPTHS
COUNTS = random.poisson(EXPECTED).astype(float)
DOMINANT = random.lognormal(13, 1.5, (40, 3)).round() * DEPTHS
PANEL = random.lognormal(2, 1, (40, 12))
PARTS = np.column_stack([random.lognormal(4, 1.5, 40), random.lognormal(0, 0.4, (40, 19))])
CELLS = random.poisson(random.lognormal(-2, 1.5, 300) * random.lognormal(0, 0.5, (400, 1)))
PRICES = 50 * np.exp(random.normal(0, 0.01, (150, 5)).cumsum(axis=0))


def dataset(values, index=None):
    frame = pd.DataFrame(values, dtype=float).rename(columns="g{}".format)
    return Dataset("test", frame.rename("s{}".format) if index is None else frame.set_axis(index))


def with_cells(values, where, value):
    changed = values.copy()
    changed[where] = value
    return changed


def recommended(values):
    raw = dataset(values)
    return prepare(raw, suggest_recipe(raw))


def median_correlation(data):
    correlations = data.values.corr().to_numpy()
    return np.median(correlations[np.triu_indices_from(correlations, 1)])


UNRELATED = {
    "counts": (COUNTS, "log_depth"),
    "fractional counts": (EXPECTED, "log_depth"),
    "a few dominant genes": (np.hstack([COUNTS, DOMINANT.round()]), "log_depth"),
    "a failed library": (with_cells(COUNTS, 5, 0), "log_depth"),
    "a nearly failed library": (with_cells(COUNTS, 5, random.poisson(0.1, 120)), "log_depth"),
    "one negative cell": (with_cells(EXPECTED, (3, 4), -0.4), "log_depth"),
    "undetected proteins": (
        with_cells(EXPECTED, random.random((40, 120)) < 0.1, np.nan),
        "log_depth",
    ),
    "a panel of counts": (COUNTS[:, :20], "log_depth"),
    "single cells": (CELLS, "log_counts"),
    "a skewed panel": (PANEL, "log2"),
    "a skewed panel with zeros": (with_cells(PANEL / 1000, PANEL < 1, 0), "log_floor"),
    "percentages": (100 * PARTS / PARTS.sum(axis=1, keepdims=True), "log_ratio"),
    "rounded shares": ((PARTS / PARTS.sum(axis=1, keepdims=True)).round(3), "log_ratio"),
    "shares of any whole": (1440 * PARTS / PARTS.sum(axis=1, keepdims=True), "log_ratio"),
    "small fractional counts": (EXPECTED / 1000, "log_depth"),
    "a panel with a failed sample": (with_cells(PANEL, 5, 0), "log_floor"),
    "depth in logarithms": (np.log2(EXPECTED), "center_samples"),
    "logged": (random.normal(8, 1, (40, 120)), "none"),
    "ratings": (random.integers(1, 8, (40, 60)), "none"),
    "centred": (random.standard_t(3, (40, 60)) * 100, "none"),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("values", "transform"), UNRELATED.values(), ids=UNRELATED)
def test_unrelated_variables_stay_unrelated(values, transform):
    raw = dataset(values)
    assert suggest_recipe(raw).transform == transform
    assert abs(median_correlation(recommended(values))) < 0.1


def test_related_genes_stay_related():
    values = EXPECTED.copy()
    values[:, :10] *= np.random.default_rng(1).lognormal(0, 0.7, (40, 1))
    assert np.median(recommended(values).values[[f"g{n}" for n in range(10)]].corr()) > 0.7


def test_dominant_genes_do_not_move_the_depth():
    depths, _ = size_factors(pd.DataFrame(np.hstack([COUNTS, DOMINANT])))
    np.testing.assert_allclose(depths, DEPTHS.ravel() / np.median(DEPTHS), rtol=0.15)


def test_missing_cells_do_not_move_the_depth():
    gappy = with_cells(EXPECTED, np.random.default_rng(1).random(EXPECTED.shape) < 0.2, np.nan)
    depths, _ = size_factors(pd.DataFrame(gappy))
    np.testing.assert_allclose(depths, DEPTHS.ravel() / np.median(DEPTHS), rtol=0.15)


def test_a_failed_library_is_named_and_a_shallow_one_stays():
    values = with_cells(with_cells(COUNTS, 5, 0), 6, (COUNTS[6] / DEPTHS[6] / 8).round())
    data = recommended(values)
    assert sorted({*dataset(values).values.index} - {*data.values.index}) == ["s5"]
    assert "'s5'" in data.cautions[0]
    with pytest.raises(DataError, match=r"'s5'.*Set failed samples aside"):
        prepare(dataset(values), Recipe("log_depth"))


def test_hardly_detected_genes_are_removed_by_name():
    data = recommended(with_cells(COUNTS, (slice(3, None), 7), 0))
    assert "g7" not in data.names
    assert "detected in under 20% of the samples: 'g7'" in " ".join(data.cautions)


def test_logarithms_remove_the_skew_of_a_panel():
    assert abs(recommended(PANEL).values.skew().median()) < 0.3


def test_log_ratios_are_centred_and_ignore_the_total():
    logs = np.log2(PARTS)
    ratios = prepare(dataset(PARTS * DEPTHS), Recipe("log_ratio")).values
    np.testing.assert_allclose(ratios, logs - logs.mean(axis=1, keepdims=True), atol=1e-10)


@pytest.mark.parametrize("transform", ["log_floor", "log_depth", "log_ratio"])
def test_logarithms_of_centred_values_are_refused(transform):
    with pytest.raises(DataError, match="transformed already"):
        prepare(dataset(np.log(PANEL) - 2), Recipe(transform))


@pytest.mark.parametrize(
    "spelling",
    ["%d %b %Y", "%B %d, %Y", "%d-%b-%y", "%Y%m%d", "%d.%m.%Y", "%Y.%m.%d", "%a, %d %b %Y", None],
)
def test_prices_give_returns_however_the_dates_are_spelt(spelling):
    days = pd.bdate_range("2021-03-01", periods=60)
    labels = days.strftime(spelling) if spelling else (days - pd.Timestamp("1899-12-30")).days
    assert suggest_recipe(dataset(PRICES[:60], labels.astype(str))).transform == "returns"


def test_undated_prices_are_told_from_sorted_or_smooth_tables():
    assert suggest_recipe(dataset(PRICES)).transform == "returns"
    waves = 5 + np.sin(np.arange(150)[:, None] / np.arange(5, 10))
    for values in (np.sort(PRICES, axis=0), waves):
        assert suggest_recipe(dataset(values)).transform == "none"


def test_depth_that_a_recipe_leaves_in_is_a_caution_with_a_remedy():
    found = mcd.analyse(dataset(EXPECTED), Recipe("log2"), estimate=False)
    [caution] = cautions_of(found)
    mended = mcd.analyse(found, **caution.keywords)
    assert not mended.cautions
    assert abs(median_correlation(mended.data)) < 0.1


@pytest.mark.parametrize("size", [20, 50])
def test_modules_are_not_taken_for_depth(size):
    rng = np.random.default_rng(size)
    X = rng.normal(8, 2, 100) + rng.normal(size=(40, 100))
    X[:, : 2 * size] += rng.normal(size=(40, 2)).repeat(size, axis=1)
    assert suggest_recipe(dataset(X)).transform == "none"


@pytest.mark.parametrize(
    "field", [{"min_detected": 2}, {"min_detected": "a"}, {"drop_failed": "x"}]
)
def test_bad_fields_are_named(field):
    with pytest.raises(DataError, match=next(iter(field))):
        Recipe(**field)
