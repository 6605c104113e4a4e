import numpy as np
import pandas as pd
import pytest

from mcd import read_table
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_ANALYSED, prepare
from mcd.data.suggestions import suggest_recipe
from tests.reading.test_public_files import DATA, EXPECTED

random = np.random.default_rng(0)
LEVELS = random.lognormal(4, 2, 200)
COUNTS = random.poisson(LEVELS, (30, 200))
DAYS = pd.date_range("2020-01-01", periods=100).astype(str)
TABLES = {
    "counts": (COUNTS, "log_depth"),
    "even counts": (random.poisson(50, (30, 200)), "log_depth"),
    "counts with a failed sample": (COUNTS * (np.arange(30) > 0)[:, None], "log_counts"),
    "a small panel of counts": (COUNTS[:, :20], "log2"),
    "intensities": (LEVELS * random.lognormal(0, 0.3, (30, 200)), "log2"),
    "logged counts": (np.log2(COUNTS + 1), "recover_counts"),
    "genotypes": (random.integers(0, 3, (30, 200)), "none"),
    "mixed units": (random.poisson([3, 40, 50_000], (30, 3)), "none"),
    "prices": (pd.DataFrame(np.exp(random.normal(0, 0.01, (100, 5)).cumsum(0)), DAYS), "returns"),
    "daily readings": (pd.DataFrame(random.uniform(1, 2, (100, 5)), DAYS), "none"),
    "logged intensities": (np.log2(LEVELS) + random.normal(size=(30, 200)), "none"),
}


@pytest.mark.parametrize(("values", "transform"), TABLES.values(), ids=TABLES)
def test_suggested_transform(values, transform):
    raw = Dataset("test", pd.DataFrame(values, dtype=float))
    recipe = suggest_recipe(raw)
    assert recipe.transform == transform
    assert np.isfinite(prepare(raw, recipe).values).all(axis=None)


@pytest.mark.skipif(not EXPECTED, reason="the public data folder is absent")
@pytest.mark.parametrize("name", EXPECTED)
def test_every_public_table_can_be_fitted_as_suggested(name):
    table = read_table(DATA / "files" / name)
    raw = Dataset(name, table.values, table.classes)
    n, p = prepare(raw, suggest_recipe(raw)).values.shape
    assert n > 0.9 * len(table.values)
    assert 2 <= p <= MAX_ANALYSED
