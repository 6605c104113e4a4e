"""Normalised cells are tested as the counts that they came from."""

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.data.transforms import are_normalised_counts, as_counts
from mcd.pipeline.findings import cautions_of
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
    for values in (COUNTS, by_length, rounded, with_gap, LOGGED - LOGGED.mean(), LOGGED.head(50)):
        assert not are_normalised_counts(values)
    with pytest.raises(mcd.DataError, match="Give the raw counts"):
        mcd.analyse(by_length, transform="recover_counts").summary()


def test_normalised_cells_give_the_pairs_of_their_counts():
    found = mcd.analyse(LOGGED)
    assert "Recovered the counts, by undoing ln(x + 1)" in found.data.steps[0]
    assert len(found.pairs) > 10
    pd.testing.assert_frame_equal(found.pairs, mcd.analyse(COUNTS).pairs)


@pytest.mark.slow
def test_where_depth_stays_in_a_caution_names_it():
    def undetected(found):
        return [each for each in cautions_of(found) if "nothing was detected" in each.text]

    logged = designs.normalised_cells(np.random.default_rng(3), 0.6)
    [offer] = undetected(mcd.analyse(logged, transform="none", estimate=False))
    assert not undetected(mcd.analyse(logged, **offer.keywords, estimate=False))
    [advice] = undetected(mcd.analyse((logged - logged.mean()) / logged.std(), estimate=False))
    assert "Give the raw counts" in advice.text


def test_the_markers_of_a_rare_type_of_cell_are_kept():
    counts = mcd.analyse("pbmc", transform="recover_counts").data.counts.values
    assert 0.05 < (counts["MS4A1"] > 0).mean() < 0.2
    assert "MS4A1" in mcd.analyse(counts).data.names
