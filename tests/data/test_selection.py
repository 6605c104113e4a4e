from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mcd.analysis.cautions import preparation_cautions
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe, before_screening, prepare
from mcd.data.selection import expressed_genes
from mcd.data.suggestions import _skew_of_cut_normal, suggest_recipe


def dataset(values, names=None, **aliases):
    names = names or [f"g{number}" for number in range(values.shape[1])]
    frame = pd.DataFrame(values, columns=names, dtype=float).rename("s{}".format)
    return Dataset("test", frame, aliases=pd.DataFrame(aliases, names) if aliases else None)


def analysed(raw, **changes):
    return prepare(raw, replace(suggest_recipe(raw), **changes))


def cautions(raw, recipe):
    found = preparation_cautions(raw, recipe)
    return " ".join(caution.text for caution in found)


@pytest.fixture(scope="module")
def counts():
    """1,000 silent genes, then 2,000 expressed ones, of which the last 50 vary a little more."""
    random = np.random.default_rng(0)
    levels = np.concatenate([random.uniform(0.5, 2, 1000), 30 * 2 ** random.uniform(0, 8, 2000)])
    levels[-50:] = 2000
    spread = np.where(np.arange(3000) >= 2950, 0.25, 0.1)
    depths = random.lognormal(0, 0.2, (20, 1))
    return dataset(random.poisson(levels * random.lognormal(0, spread, (20, 3000)) * depths))


def test_variation_counts_beyond_what_the_level_explains(counts):
    varying = set(counts.names[-50:])
    assert len(varying & set(analysed(counts, count=100).names)) >= 48
    assert not varying & set(analysed(counts, count=100, screening="variance").names)


def test_the_silent_genes_are_set_aside_and_can_still_be_asked_for(counts):
    data = analysed(counts)
    assert data.names == counts.names[1000:]
    assert "not expressed, for reaching 10 in fewer than 4 samples" in data.steps[-1]
    assert "g0" in analysed(counts, include=["g0"]).names
    assert analysed(counts, screening="list", names="g0 g1").names == ["g0", "g1"]
    whole = before_screening(counts, suggest_recipe(counts))
    assert expressed_genes(counts, whole).names == data.names


def test_a_gene_of_one_class_is_expressed(counts):
    values = counts.values.copy()
    values["g0"] = np.where(np.arange(20) < 5, 300.0, 0.0)
    assert "g0" in analysed(replace(counts, values=values)).names


def test_intensities_with_negatives_are_logged():
    random = np.random.default_rng(0)
    true = random.lognormal(5.5, 1.8, 800) * random.lognormal(0, 0.4, (30, 800))
    raw = dataset(true * random.lognormal(0, 0.3, (30, 1)) + random.normal(-50, 100, true.shape))
    assert (raw.values < 0).mean(axis=None) > 0.15
    data = analysed(raw)
    assert "raised the negative values" in data.steps[0]
    bright = true.mean(axis=0) > 3000
    logs = data.values[np.array(raw.names)[bright]]
    errors = logs - np.log2(true[:, bright])
    assert (errors - errors.mean()).std().median() < 0.15
    assert "without logarithms" in cautions(raw, Recipe())


@pytest.mark.parametrize("share", [0.25, 0.5, 0.7])
@pytest.mark.parametrize("p", [15, 150])
@pytest.mark.parametrize("axis", [None, 0])
def test_logarithms_under_a_detection_limit_are_not_logged_again(share, p, axis):
    random = np.random.default_rng(p)
    logs = random.normal(1.5, 0.5, p) + random.normal(0, 1, (100, p))
    is_low = logs < np.quantile(logs, share, axis=axis)
    assert suggest_recipe(dataset(np.where(is_low, np.nan, logs))).transform == "none"
    unlogged = dataset(np.where(is_low, np.nan, np.exp(logs) / 20))
    assert share > 0.5 or suggest_recipe(unlogged).transform.startswith("log")


def test_the_skew_of_a_cut_normal_is_scipys():
    shares = np.array([0.01, 0.3, 0.8])
    expected = [stats.truncnorm.stats(cut, np.inf, moments="s") for cut in stats.norm.ppf(shares)]
    np.testing.assert_allclose(_skew_of_cut_normal(shares), expected, rtol=1e-6)


def test_controls_are_set_aside_by_name():
    genes = ["ERCC1", "ERCC6L", "AFF1", "POSTN", "NEGR1", "CON1"]
    controls = ["AFFX-BioB-3_at", "ERCC-00002", "NEG_A(0)", "__no_feature"]
    raw = dataset(np.random.default_rng(0).normal(8, 1, (20, 10)), genes + controls)
    data = analysed(raw)
    assert data.names == genes
    assert all(name in data.steps[-1] for name in controls)


def test_a_gene_keeps_its_brightest_row():
    random = np.random.default_rng(0)
    values = random.normal(8, 0.3, (30, 12)) + np.arange(12)
    values[:, :6] += random.normal(size=(30, 1))
    raw = dataset(values, symbol=["TP53"] * 6 + ["ACTB", "ESR1", "MYC", "EGFR", None, None])
    data = analysed(raw)
    assert data.names == raw.names[5:]
    assert "'TP53'" in data.cautions[0]
    assert analysed(raw, include=["g0"]).names[-1] == "g0"


random = np.random.default_rng(1)
OTHER_TABLES = {
    "prices": (50 * np.exp(random.normal(0, 0.01, (150, 5)).cumsum(axis=0)), "returns"),
    "ratings": (random.integers(1, 6, (80, 30)), "none"),
    "genotypes": (random.binomial(2, 0.3, (40, 600)), "none"),
    "metabolites": (random.lognormal(2, 1, (40, 12)), "log2"),
    "log ratios": (random.normal(0, 1, (20, 600)), "none"),
    "profits and losses": (random.standard_t(3, (40, 600)) * 1000 + 300, "none"),
    "shallow counts": (random.poisson(random.uniform(2, 4, 600), (40, 600)), "none"),
    "cells": (random.poisson(random.lognormal(-1.2, 0.5, 600), (300, 600)), None),
}


@pytest.mark.parametrize(("values", "transform"), OTHER_TABLES.values(), ids=OTHER_TABLES)
def test_other_tables_keep_every_variable(values, transform):
    raw = dataset(values)
    assert transform in (None, suggest_recipe(raw).transform)
    assert analysed(raw).names == raw.names
