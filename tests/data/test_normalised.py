"""Normalised cells are tested as the counts that they came from."""

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.data.transforms import are_normalised_counts, as_counts
from tests.analysis import designs
from tests.analysis.tables import dataset

COUNTS = designs.cells(np.random.default_rng(3), 0.9, n=500, p=100)
SCALED = 1e4 * COUNTS.div(COUNTS.sum(axis=1), axis=0)
LOGGED = np.log1p(SCALED)


@pytest.mark.parametrize(
    "values",
    [
        SCALED,
        LOGGED,
        LOGGED.astype("f4"),
        LOGGED.round(3),
        np.log2(SCALED + 1),
        np.log10(SCALED + 1),
    ],
)
def test_the_counts_are_recovered(values):
    assert are_normalised_counts(values)
    np.testing.assert_array_equal(as_counts(dataset(values.to_numpy())).values, COUNTS)


def test_other_sparse_tables_are_left_alone():
    random = np.random.default_rng(0)
    by_length = SCALED / random.uniform(0.5, 5, COUNTS.shape[1])
    rounded = (random.exponential(0.05, COUNTS.shape) * (COUNTS > 0)).round(2)
    with_gap = LOGGED.mask(COUNTS.max(axis=None) == COUNTS)
    for values in (COUNTS, by_length, rounded, with_gap, LOGGED - LOGGED.mean()):
        assert not are_normalised_counts(values)
    with pytest.raises(mcd.DataError, match="Give the raw counts"):
        mcd.analyse(by_length, transform="recover_counts").summary()


def test_normalised_cells_give_the_pairs_of_their_counts():
    found = mcd.analyse(LOGGED)
    assert "Recovered the counts, by undoing ln(x + 1)" in found.data.steps[0]
    assert len(found.pairs) > 10
    pd.testing.assert_frame_equal(found.pairs, mcd.analyse(COUNTS).pairs)


@pytest.mark.parametrize("prior", [0.5, 1])
def test_logged_counts_and_their_log_ratios_give_the_pairs_of_the_counts(prior):
    counts = designs.microbiome(np.random.default_rng(0), 0.6, log_reads=8)
    logs, expected = np.log(counts + prior), mcd.analyse(counts).pairs
    assert len(expected) > 10
    for values in (logs, logs.sub(logs.mean(axis=1), axis=0)):
        pd.testing.assert_frame_equal(mcd.analyse(values).pairs, expected)


def test_cells_whose_counts_are_lost_are_tested_at_equal_detection():
    scaled = (LOGGED - LOGGED.mean()) / LOGGED.std()
    found = mcd.analyse(scaled.dropna(axis=1))
    [step] = found.data.undoable
    assert "nothing was detected" in step.text
    false = [
        designs.false_share_and_power(each.pairs)[0]
        for each in (found, mcd.analyse(found, **step.keywords))
    ]
    assert false[0] < 0.15 < false[1]


def test_the_markers_of_a_rare_type_of_cell_are_kept():
    counts = mcd.analyse("pbmc", transform="recover_counts").data.counts.values
    assert 0.05 < (counts["MS4A1"] > 0).mean() < 0.2
    assert "MS4A1" in mcd.analyse(counts).data.names
