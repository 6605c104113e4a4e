"""The default estimate: broad trends plus an order-averaged sparse rest."""

import cvxpy
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from sklearn.covariance import LedoitWolf
from sklearn.datasets import load_breast_cancer, load_diabetes
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.model_selection import KFold, cross_val_score

import mcd
from mcd.core.additions.trends import Spectrum, TrendModel
from mcd.core.runtime.arrays import center_columns, off_diagonal, to_correlation
from tests.analysis.tables import equicorrelated
from tests.chance import seeds

(SEED,) = seeds(1)

TUMOURS = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="variance", count=80))
GENES = TUMOURS.values.to_numpy()


def estimator(**params):
    return mcd.OrderAveragedCovariance(**{"n_orders": 20, "random_state": 0, **params})


def pairs_under_a_trend(n, p=40, seed=0):
    """Every variable follows one trend, and has one partner with which it correlates at 0.8."""
    truth = 0.3 + block_diag(*[[[0.7, 0.5], [0.5, 0.7]]] * (p // 2))
    return np.random.default_rng(SEED + seed).multivariate_normal(np.zeros(p), truth, n)


@pytest.mark.parametrize("k", [0, 1, 5])
def test_the_trends_and_the_rest_add_up_to_the_sample(k):
    loadings, rest = Spectrum(center_columns(GENES)).split(k)
    model = TrendModel(loadings, np.corrcoef(rest.T), weight=1.0, gain=1.0)
    assert_allclose(model.add_trends(model.sparse(0.0)), np.corrcoef(GENES.T), atol=1e-10)
    sample, left = (np.linalg.eigvalsh(m) for m in (np.corrcoef(GENES.T), model.sparse(0.0)))
    assert_allclose(left, np.minimum(sample, sample[-1 - k]), atol=1e-10)


def test_a_binding_floor_gives_the_nearest_sparse_matrix():
    loadings, rest = Spectrum(center_columns(GENES[:, :10])).split(1)
    model, penalty, floor = TrendModel(loadings, np.corrcoef(rest.T), 0.8, 1.4), 0.1, 0.3
    center, sigma = model.sparse(0.0), cvxpy.Variable((10, 10), symmetric=True)
    weights = penalty * (1 - np.eye(10)) * center / model.rest
    cost = cvxpy.sum_squares(sigma - center) / 2 + cvxpy.sum(
        cvxpy.multiply(weights, cvxpy.abs(sigma))
    )
    cvxpy.Problem(cvxpy.Minimize(cost), [sigma >> floor * np.eye(10)]).solve()
    assert np.linalg.eigvalsh(model.sparse(penalty))[0] < floor
    assert_allclose(model.sparse_above_floor(penalty, floor, 2.0), sigma.value, atol=1e-3)


@pytest.mark.parametrize("X", [GENES, GENES[::2], GENES[::6], GENES[:5], GENES[:, :6]])
def test_the_estimate_is_its_two_parts_and_is_positive_definite(X):
    fit = estimator().fit(X)
    assert_allclose(fit.covariance_, fit.loadings_ @ fit.loadings_.T + fit.sparse_, atol=1e-12)
    assert_allclose(fit.covariance_at(fit.penalty_), fit.covariance_)
    assert np.linalg.eigvalsh(fit.sparse_)[0] > 0


def test_genes_have_trends_a_sparse_rest_and_their_own_variances_and_strongest_pairs():
    fit, sample = estimator().fit(GENES[::2]), off_diagonal(np.corrcoef(GENES[::2].T))
    top = np.argsort(-np.abs(sample))[:20]
    assert fit.loadings_.shape[1] >= 3  # there are four kinds of tumour
    assert np.mean(off_diagonal(fit.sparse_) == 0) >= 0.7
    assert_allclose(np.diag(fit.covariance_), GENES[::2].var(axis=0, ddof=1))
    assert np.mean(off_diagonal(to_correlation(fit.covariance_))[top] / sample[top]) > 0.75


def test_it_predicts_genes_better_than_ledoit_wolf():
    folds = KFold(4, shuffle=True, random_state=0)
    ours, peer = (cross_val_score(each, GENES, cv=folds) for each in (estimator(), LedoitWolf()))
    assert ours.mean() > peer.mean()


@pytest.mark.parametrize("load", [load_breast_cancer, load_diabetes])
def test_with_many_samples_of_collinear_variables_it_is_as_good_as_the_sample(load):
    X = load().data
    ours, sample = (
        each.fit(X[::2]).score(X[1::2]) for each in (estimator(), mcd.SampleCovariance())
    )
    assert ours > sample - 1


def test_strong_pairs_keep_their_size_and_lead_the_rest():
    fit = estimator().fit(pairs_under_a_trend(170))
    assert np.diag(to_correlation(fit.covariance_), k=1)[::2].mean() == pytest.approx(0.8, abs=0.08)
    rest = to_correlation(fit.sparse_)
    assert np.diag(rest, k=1)[::2].min() > np.abs(np.triu(rest, k=2)).max()


@pytest.mark.parametrize("n", [20, 50, 1000])
@pytest.mark.parametrize("model", [1, 2, 3, 4])
def test_the_papers_models_have_no_trend(model, n):
    samples = (mcd.draw_sample(model, n, 30, seed).values.to_numpy() for seed in seeds(50))
    assert not any(Spectrum(center_columns(X)).has_trend for X in samples)


def test_without_a_trend_it_has_the_papers_zeros_and_less_error():
    data = mcd.draw_sample(3, 50, 40)
    ours, paper = estimator().fit(data), estimator(penalty="bic").fit(data)
    assert ours.loadings_.shape == paper.loadings_.shape == (40, 0)
    assert np.array_equal(ours.sparse_ == 0, paper.covariance_ == 0)
    assert mcd.losses(ours, data)["F"] < 0.9 * mcd.losses(paper, data)["F"]


def test_rare_spikes_are_not_taken_for_pairs():
    """Sparse counts have no trend, and BIC alone would keep every pair that shares a spike."""
    spikes = np.random.default_rng(SEED).random((220, 150)) < 0.12
    X = 3.0 * spikes[:, spikes[:20].any(axis=0)]
    ours, refitted = (estimator(refit=refit).fit(X[:20]).score(X[20:]) for refit in (False, True))
    assert ours > max(refitted, LedoitWolf().fit(X[:20]).score(X[20:]) - 5)


@pytest.mark.parametrize("option", ["refit", "rescale"])
def test_a_refit_or_rescaling_is_of_the_papers_estimate(option):
    X = pairs_under_a_trend(200, p=16)
    asked, paper = (estimator(penalty=rule, **{option: True}).fit(X) for rule in ("auto", "bic"))
    assert np.array_equal(asked.covariance_, paper.covariance_)


def test_units_do_not_matter_from_thirty_samples_on():
    X, units = GENES[:30], np.geomspace(1e-3, 1e3, 80)
    plain, scaled = estimator().fit(X), estimator().fit(X * units)
    assert_allclose(scaled.covariance_ / np.outer(units, units), plain.covariance_, atol=1e-8)


def test_few_samples_pool_their_variances_only_if_they_share_a_unit():
    X = pairs_under_a_trend(15, p=100)
    pooled = estimator().fit(X)
    assert np.std(np.diag(pooled.covariance_)) < 0.7 * np.std(X.var(axis=0, ddof=1))
    assert estimator().fit(X * np.geomspace(1e-3, 1e3, 100)).variance_shrinkage_ == 0


def test_a_wild_value_does_not_pool_variances_in_unlike_units():
    X = pairs_under_a_trend(200, p=10) * np.geomspace(1e-2, 1e2, 10)
    X[7, 2] *= 1000
    assert_allclose(np.diag(estimator().fit(X).covariance_), X.var(axis=0, ddof=1), rtol=0.1)


def test_threads_change_nothing_and_progress_counts_up_to_its_total():
    reports = []
    fit = estimator(n_jobs=2).fit(GENES, progress=lambda *report: reports.append(report))
    assert np.array_equal(fit.covariance_, estimator().fit(GENES).covariance_)
    done, totals = zip(*reports, strict=True)
    assert list(done) == sorted(set(done))
    assert set(totals) == {done[-1]}


def test_lda_copes_with_a_gene_that_is_constant_in_one_class():
    X, labels = GENES.copy(), TUMOURS.classes.to_numpy()
    X[labels == "EWS", 3] = 1.5
    lda = LinearDiscriminantAnalysis(solver="lsqr", covariance_estimator=estimator())
    with pytest.warns(mcd.EstimateWarning, match="Constant.*: 3"):
        lda.fit(X[::2], labels[::2])
    assert lda.score(X[1::2], labels[1::2]) > 0.9


@pytest.mark.parametrize("X", [GENES, mcd.draw_sample(3, 40, 12).values.to_numpy()])
def test_a_constant_variable_leaves_the_others_as_they_are(X):
    order = np.arange(X.shape[1] + 1)
    with pytest.warns(mcd.EstimateWarning, match="Constant"):
        fit = estimator(orders=[order]).fit(np.insert(X, 2, 7.0, axis=1))
    assert np.count_nonzero(fit.covariance_[2]) == 1
    assert 0 < fit.covariance_[2, 2] < 1e-3 * X.var(axis=0).min()
    others = np.delete(np.delete(fit.covariance_, 2, 0), 2, 1)
    assert_allclose(others, estimator(orders=[order[:-1]]).fit(X).covariance_, atol=1e-8)


@pytest.mark.parametrize("p", [2, 3, 5, 8, 15])
def test_a_few_variables_that_all_correlate_keep_their_correlations(p):
    X = equicorrelated(np.random.default_rng(SEED), 30, p)
    sample = off_diagonal(np.corrcoef(X.T)).mean()
    assert off_diagonal(to_correlation(estimator().fit(X).covariance_)).mean() > 0.75 * sample
