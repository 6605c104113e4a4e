"""The rescaled estimate, and the warnings about the paper's."""

import pickle
import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.covariance import LedoitWolf
from sklearn.model_selection import KFold, cross_val_score

import mcd
from mcd.core.additions.shortfalls import shortfall
from mcd.core.runtime.arrays import off_diagonal, soft_threshold, to_correlation
from tests.analysis.tables import equicorrelated

GENES = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="variance", count=60)).values.to_numpy()
MORE_GENES = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="variance", count=100)).values
ALIKE = equicorrelated(np.random.default_rng(0), 50, 40)


def estimator(**params):
    return mcd.OrderAveragedCovariance(
        **{"n_orders": 20, "penalty": "bic", "random_state": 0, **params}
    )


@pytest.mark.parametrize("X", [GENES, GENES[::4], ALIKE, ALIKE[:30]])
def test_it_keeps_the_variances_and_the_strongest_pairs(X):
    covariance = estimator(rescale=True, penalty="cv").fit(X).covariance_
    sample = off_diagonal(np.corrcoef(X.T))
    top = np.argsort(-np.abs(sample))[:20]
    assert_allclose(np.diag(covariance), X.var(axis=0, ddof=1))
    assert np.linalg.eigvalsh(covariance)[0] > 0
    assert np.mean(off_diagonal(to_correlation(covariance))[top] / sample[top]) > 0.7


def test_it_thresholds_the_papers_average_as_a_correlation_matrix():
    X = mcd.draw_sample(3, 40, 12).values
    expected = soft_threshold(to_correlation(estimator(penalty=0).fit(X).average_), 0.1)
    result = estimator(rescale=True, penalty=0.1).fit(X).covariance_
    assert_allclose(to_correlation(result), expected, atol=1e-6)


@pytest.mark.parametrize("params", [{"refit": True}, {"min_eigenvalue": 0.6}])
def test_the_variances_survive_a_refit_and_a_floor(params):
    fitted = estimator(rescale=True, penalty=0.1, **params).fit(GENES[:, :20])
    assert_allclose(np.diag(fitted.covariance_), GENES[:, :20].var(axis=0, ddof=1))


def held_out(model):
    return cross_val_score(model, GENES, cv=KFold(3, shuffle=True, random_state=0)).mean()


def test_it_predicts_genes_about_as_well_as_ledoit_wolf_and_the_papers_does_not():
    peer = held_out(LedoitWolf())
    assert held_out(estimator(rescale=True, penalty="cv")) > peer - 3 > held_out(estimator())


@pytest.mark.slow
def test_cross_validation_chooses_for_the_refitted_estimate():
    plain, refitted = (estimator(penalty="cv", refit=refit) for refit in (False, True))
    assert refitted.fit(GENES).penalty_ != plain.fit(GENES).penalty_
    assert held_out(refitted) > held_out(plain) - 3


@pytest.mark.parametrize(("X", "words"), [(ALIKE[:30], "is empty"), (MORE_GENES, "is shrunken")])
def test_the_papers_method_warns_with_the_remedy(X, words):
    with pytest.warns(mcd.EstimateWarning, match=f'{words}.*penalty="auto"'):
        estimator().fit(X)


def test_the_papers_models_and_the_rescaled_estimate_do_not_warn():
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        for model in (1, 2, 3, 4):
            estimator().fit(mcd.draw_sample(model, 50, 30).values)
        estimator(rescale=True, penalty="cv").fit(ALIKE)
    assert raised == []


def test_each_shortfall_is_worded_by_the_evidence():
    sample, noise = np.cov(ALIKE.T), np.random.default_rng(0).normal(size=(50, 40))
    assert "780 of 780 pairs are non-zero" in shortfall(sample, ALIKE)
    assert ", more than chance" in shortfall(np.eye(40), ALIKE)
    assert "no more than chance" in shortfall(np.eye(40), noise)
    assert "shrunken" in shortfall(sample + 9 * np.eye(40), ALIKE)


@pytest.mark.parametrize("method", ["order_averaged", "cholesky", "ledoit_wolf", "soft_threshold"])
def test_a_covariance_matrix_as_input_is_warned_of(method):
    with pytest.warns(mcd.EstimateWarning) as raised:
        mcd.make_estimator(method, 0).fit(np.cov(GENES[:, :12].T))
    assert "square and symmetric" in str(raised[0].message)


def test_an_estimator_pickled_without_the_parameter_still_works():
    fitted = estimator(penalty=0.2).fit(ALIKE)
    del fitted.rescale
    restored = pickle.loads(pickle.dumps(fitted))
    assert restored.get_params()["rescale"] is False
    assert_allclose(restored.covariance_at(0.2), fitted.covariance_)
