"""Each step of preparation, against SciPy or a closed form."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mcd import DataError
from mcd.data.dataset import Dataset
from mcd.data.preparation import PAPER_RECIPE, Recipe, prepare
from mcd.data.selection import f_statistics


def dataset(values, n_classes=0):
    n, p = np.shape(values)
    frame = pd.DataFrame(values, [f"s{i}" for i in range(n)], [f"g{j}" for j in range(p)], float)
    classes = pd.Series([f"c{i % n_classes}" for i in range(n)], frame.index) if n_classes else None
    return Dataset("test", frame, classes)


def normal(n=30, p=12):
    return np.random.default_rng(0).normal(size=(n, p))


def counts():
    return np.random.default_rng(0).negative_binomial(1, 0.05, (30, 12))


def prepared(raw, **recipe):
    return prepare(raw, Recipe(**recipe))


def test_the_empty_recipe_changes_nothing():
    data = prepared(raw := dataset(normal()))
    pd.testing.assert_frame_equal(data.values, raw.values)
    assert data.steps == data.cautions == ()


@pytest.mark.parametrize(("shift", "step"), [(0, "log2(x + 1)"), (1, "log2 of every value")])
def test_log2_adds_one_only_if_there_are_zeros(shift, step):
    data = prepared(dataset(counts() + shift), transform="log2")
    np.testing.assert_allclose(2**data.values, counts() + 1)
    assert step in data.steps[0]


def test_log_cpm_sums_to_a_million_and_ignores_depth():
    data = prepared(dataset(counts()), transform="log_cpm")
    np.testing.assert_allclose((2**data.values - 1).sum(axis=1), 1e6)
    deeper = prepared(dataset(counts() * np.arange(1, 31)[:, None]), transform="log_cpm")
    np.testing.assert_allclose(deeper.values, data.values)


def test_returns_undo_a_random_walk_and_keep_the_classes_in_step():
    steps = normal() / 100
    data = prepared(dataset(50 * np.exp(steps.cumsum(axis=0)), 2), transform="returns")
    np.testing.assert_allclose(data.values, steps[1:], atol=1e-12)
    assert data.classes.index.equals(data.values.index)


@pytest.mark.parametrize(
    ("transform", "place", "value", "cause"),
    [
        ("log2", (3, 4), -1, "'g4'"),
        ("returns", (3, 4), 0, "'g4'"),
        ("log_cpm", 3, 0, "'s3'"),
        ("none", (3, 4), np.inf, "infinite value in 'g4'"),
    ],
)
def test_impossible_values_are_named(transform, place, value, cause):
    values = counts() + 1.0
    values[place] = value
    with pytest.raises(DataError, match=cause):
        prepared(dataset(values), transform=transform)


@pytest.fixture
def gappy():
    values = normal()
    values[[2, 5], 1] = values[5, 7] = np.nan
    return dataset(values, 2)


@pytest.mark.parametrize(
    ("rule", "expected", "named"),
    [
        ("drop_variables", lambda frame: frame.dropna(axis=1), "'g1', 'g7'"),
        ("drop_samples", lambda frame: frame.dropna(), "'s2', 's5'"),
        ("impute", lambda frame: frame.fillna(frame.mean()), "'g1', 'g7'"),
        ("auto", lambda frame: frame.fillna(frame.mean()), "3 missing values"),
    ],
)
def test_rules_for_missing_values(gappy, rule, expected, named):
    before = gappy.values.copy()
    data = prepared(gappy, missing=rule)
    pd.testing.assert_frame_equal(data.values, expected(before))
    pd.testing.assert_frame_equal(gappy.values, before)
    assert named in data.cautions[0]
    assert data.classes.index.equals(data.values.index)


def test_infinite_values_can_count_as_missing(gappy):
    infinite = Dataset("test", gappy.values.fillna(-np.inf))
    data = prepared(infinite, infinite_as_missing=True)
    pd.testing.assert_frame_equal(data.values, prepared(gappy).values)


def test_the_default_drops_blank_samples_and_gappy_variables():
    values = normal()
    values[0] = values[:15, 3] = np.nan
    data = prepared(raw := dataset(values))
    pd.testing.assert_frame_equal(data.values, raw.values.drop(index="s0", columns="g3"))
    with pytest.raises(DataError, match="No variable is left"):
        prepared(raw, missing="drop_variables")


@pytest.mark.parametrize("share", [0.05, 0.3, 0.5, 0.7])
@pytest.mark.parametrize("seed", range(5))
def test_the_default_leaves_something_to_analyse(share, seed):
    values = normal()
    values[np.random.default_rng(seed).random(values.shape) < share] = np.nan
    data = prepared(dataset(values))
    assert len(data.values) >= 15
    assert data.values.shape[1] >= 2
    assert np.isfinite(data.values).all(axis=None)


def test_constants_are_removed_even_after_imputing():
    values = normal()
    values[:, [2, 6]] = 0.1
    values[4, 6] = np.nan
    data = prepared(dataset(values))
    assert data.values.shape[1] == 10
    assert "constant across samples: 'g2', 'g6'" in data.cautions[-1]


def test_screening_by_variance():
    data = prepared(raw := dataset(normal()), screening="variance", count=4)
    assert set(data.names) == set(raw.values.var().nlargest(4).index)
    assert len(prepared(raw, screening="variance", count=99).names) == 12


@pytest.mark.parametrize(("n_classes", "test"), [(2, stats.ttest_ind), (3, stats.f_oneway)])
def test_screening_by_class_follows_the_p_values(n_classes, test):
    raw = dataset(normal(), n_classes)
    groups = [group for _, group in raw.values.groupby(raw.classes)]
    ranked = raw.values.columns[np.argsort(test(*groups).pvalue)].tolist()
    in_order = [name for name in raw.names if name in ranked[:5]]
    assert prepared(raw, screening="class", count=5).names == in_order
    assert prepared(raw, screening="top_bottom", count=5).names == ranked[:3] + ranked[-2:]
    assert prepared(raw, screening="top_bottom", count=99).names == ranked


def test_f_statistics_survive_large_means():
    values, classes = normal(), np.arange(30) % 3
    expected = stats.f_oneway(*(values[classes == k] for k in range(3))).statistic
    np.testing.assert_allclose(f_statistics(values + 1e8, classes), expected, rtol=1e-4)


def test_a_list_ignores_case_finds_duplicates_and_reports_the_rest():
    names = ["TP53", "HLA-A*02", "heat shock, 70", "7157", "TP53 (2)", "MYC"]
    raw = Dataset("test", dataset(normal(p=6)).values.set_axis(names, axis=1))
    data = prepared(raw, screening="list", names='hla-a*02; "tp53" NOPE\nHeat shock, 70\n7157,7157')
    assert data.names == ["HLA-A*02", "TP53", "TP53 (2)", "heat shock, 70", "7157"]
    assert data.cautions[0].endswith(": 'NOPE'.")
    with pytest.raises(DataError, match="Not found: 'NOPE'"):
        prepared(raw, screening="list", names="NOPE")


def test_centring_within_class():
    values = normal()
    values[:, 0] = np.arange(30) % 3 + 0.1
    data = prepared(raw := dataset(values, 3), center_classes=True)
    expected = raw.values - raw.values.groupby(raw.classes).transform("mean")
    pd.testing.assert_frame_equal(data.values, expected.drop(columns="g0"))
    pd.testing.assert_frame_equal(data.uncentered, raw.values.drop(columns="g0"))
    assert "constant within every class: 'g0'" in data.cautions[0]


def test_the_paper_s_recipe_needs_classes():
    assert prepare(dataset(normal(p=300), 2), PAPER_RECIPE).values.shape == (30, 100)
    with pytest.raises(DataError, match="needs classes"):
        prepare(dataset(normal()), PAPER_RECIPE)


@pytest.mark.parametrize("half", [False, True])
def test_a_covariance_matrix_is_recognised(half):
    matrix = np.cov(normal().T).round(4)
    if half:
        matrix[np.triu_indices(12, 1)] = np.nan
    assert "like a covariance" in prepared(dataset(matrix)).cautions[0]
    assert prepared(dataset(normal(20, 20))).cautions == ()


def test_few_samples():
    assert "With 8 samples" in prepared(dataset(normal(8))).cautions[0]
    with pytest.raises(DataError, match="Too few samples"):
        prepared(dataset(normal(4)))


@pytest.mark.parametrize("field", [{"transform": "log3"}, {"count": 0}, {"names": [1.5]}], ids=str)
def test_bad_recipes(field):
    with pytest.raises(DataError, match=next(iter(field))):
        Recipe(**field)
