import numpy as np
import pytest

import mcd
from mcd.analysis import differences
from mcd.analysis.differences import find_differences
from tests.analysis.tables import rewired_classes

CENTRED = mcd.Recipe(center_classes=True)


def test_a_module_that_one_class_lacks_differs_and_a_shared_one_does_not():
    data = rewired_classes(np.random.default_rng(0), (60, 60), r=0.8)
    found = mcd.analyse(data, CENTRED)
    table = found.module_differences.set_index("module")
    rewired, shared = table.loc[found.modules["g0"]], table.loc[found.modules["g20"]]
    assert rewired["q"] < 0.01 < shared["q"]
    ranked = data.values[data.classes == "a"].loc[:, found.modules == found.modules["g0"]]
    m = ranked.shape[1]
    assert rewired["in a"] == pytest.approx((ranked.corr("spearman").sum().sum() - m) / m / (m - 1))
    first = found.differences.iloc[0]
    within = data.values.groupby(data.classes)[[first["source"], first["target"]]].corr()
    assert [first["in a"], first["in b"]] == pytest.approx(within.iloc[::2, 1].tolist())


def test_blocks_find_what_the_whole_does(monkeypatch):
    data = rewired_classes(np.random.default_rng(0), (100, 100))
    whole = find_differences(data, None, 0.01).pairs
    monkeypatch.setattr(differences, "_SIDE", 8)
    parts = find_differences(data, None, 0.01, n_jobs=2).pairs
    assert whole.iloc[:55, :2].equals(parts.iloc[:55, :2])


def test_classes_too_small_to_test_are_named():
    rng = np.random.default_rng(0)
    found = mcd.analyse(rewired_classes(rng, (50, 50, 3)), estimate=False)
    assert "in c" not in found.differences
    assert len(found.differences)
    assert "under 6 independent samples: 'c'" in found.summary()
    found = mcd.analyse(rewired_classes(rng, (30, 3)), estimate=False)
    assert found.differences.empty
    assert {"source", "target", "q"} <= set(found.differences)
    assert "No correlations were compared" in found.summary()
    assert mcd.analyse(rng.normal(size=(20, 5))).differences is None
