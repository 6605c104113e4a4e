"""Many cells are worked through a few genes at a time, which must not change what is found."""

import numpy as np
import pandas as pd
import pytest

import mcd
from mcd.analysis.modules.profiles import Profiles
from mcd.analysis.pairs.rank_null import RankScores
from mcd.core.runtime import arrays
from tests.analysis import designs


@pytest.mark.parametrize("design", ["Donors, and a quarter missing", "1,000 cells of 8 donors"])
def test_small_blocks_give_the_same_scores_and_like_noise(monkeypatch, design):
    table = designs.with_idle_classes(designs.simulate(design, seed=0))

    def results():
        found = mcd.analyse(table, n_jobs=1)
        ranks, every = RankScores.of(found.data), np.arange(len(found.data.names))
        profiles, random = Profiles.of(found.data), np.random.default_rng(0)
        bands = [ranks.dependence.energies(each.noise(random).T) for each in (ranks, profiles)]
        traits = found.gene_traits.sort_values(["variable", "fact"], ignore_index=True)
        return traits, ranks.correlations(every, every), profiles.scores, np.array(bands)

    whole = results()
    monkeypatch.setattr(arrays, "_CELLS_AT_ONCE", 40 * len(table))
    traits, correlations, scores, bands = results()
    pd.testing.assert_frame_equal(traits, whole[0])
    np.testing.assert_allclose(correlations, whole[1], atol=1e-3)
    np.testing.assert_allclose(scores, whole[2], atol=1e-6)
    assert np.abs(bands - whole[3]).mean() < 0.005  # the draws differ
