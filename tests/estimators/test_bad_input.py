"""Every method refuses what it cannot use, and says what and where."""

import numpy as np
import pandas as pd
import pytest

import mcd
from tests.estimators.helpers import every_method, fit, parameters, sample


def genes(n=20):
    return pd.DataFrame(sample(n, 4), columns=["ACTB", "TP53", "MYC", "EGFR"])


@every_method
@pytest.mark.parametrize(
    ("cell", "kind", "cause"),
    [
        (np.nan, float, "missing"),
        (None, object, "missing"),
        (-np.inf, float, "infinite"),
        (1e200, float, "too large"),
        (1 + 2j, complex, "Complex"),
        ("n/a", object, "Text"),
    ],
)
def test_a_bad_cell_is_named(name, cell, kind, cause):
    frame = genes().astype({"TP53": kind})
    frame.loc[7, "TP53"] = cell
    with pytest.raises(mcd.DataError, match=f"{cause}.*'TP53' in sample 7"):
        fit(name, frame)


@every_method
def test_a_constant_variable_is_named(name):
    is_default = name == "trends_sparse"  # which accepts it, as one class of an LDA needs
    refusal = pytest.raises(mcd.DataError, match="'MYC' is constant")
    with pytest.warns(mcd.EstimateWarning, match="Constant.*'MYC'") if is_default else refusal:
        fit(name, genes().assign(MYC=0.1))


@every_method
def test_a_small_sample_is_refused_with_the_size_that_then_works(name):
    with pytest.raises(mcd.DataError, match=r"Too few samples.*at least \d+ are") as refusal:
        fit(name, genes(1))
    needed = int(str(refusal.value).split("at least ")[1].split()[0])
    with pytest.raises(mcd.DataError, match="Too few samples"):
        fit(name, genes(needed - 1))
    assert np.isfinite(fit(name, genes(needed)).covariance_).all()


@every_method
@pytest.mark.parametrize(
    ("X", "cause"), [(np.arange(9.0), "2D"), (np.empty((9, 0)), "no variables")]
)
def test_the_wrong_shape_is_refused(name, X, cause):
    with pytest.raises(mcd.DataError, match=cause):
        fit(name, X)


@pytest.mark.parametrize(
    ("name", "parameter"), [(name, key) for name in mcd.METHODS for key in parameters(name)]
)
def test_a_bad_parameter_is_named(name, parameter):
    for value in ("nonsense", -2.5, np.nan, np.inf, 1j):
        estimator = mcd.make_estimator(name).set_params(**{parameter: value})
        with pytest.raises(mcd.DataError, match=parameter):
            estimator.fit(genes())


@pytest.mark.parametrize("name", [name for name, m in mcd.METHODS.items() if m.parameter])
def test_covariance_at_needs_a_number_in_range(name):
    fitted = fit(name, genes())
    for value in ("cv", -1, np.nan, None, True):
        with pytest.raises(mcd.DataError, match=mcd.METHODS[name].parameter):
            fitted.covariance_at(value)


@pytest.mark.parametrize(
    ("name", "params", "message"),
    [
        ("banding", {"bandwidth": 1.5}, "whole number"),
        ("ledoit_wolf", {"shrinkage": 1.2}, "from 0 to 1"),
        ("schafer_strimmer", {"shrinkage": 1.2}, "from 0 to 1"),
        ("novelist", {"weight": 1.2}, "from 0 to 1"),
        ("poet", {"n_factors": 10}, "only 9 principal components"),
        ("covariance_lasso", {"ridge": 0}, "singular.*Raise ridge"),
        ("graphical_lasso", {"penalty": 0}, "singular.*Raise the penalty"),
    ],
)
def test_a_parameter_that_these_data_cannot_bear_is_refused(name, params, message):
    with pytest.raises(mcd.DataError, match=message):
        fit(name, sample(10, 15), **params)
