"""Schäfer-Strimmer against numbers from cov.shrink in R's corpcor 1.6.10."""

import numpy as np
import pytest

from tests.estimators.helpers import fit

TABLE = np.array(
    [
        [-1.3, -3.8, -1.0, -2.4],
        [-0.4, -1.0, 0.5, 1.6],
        [-0.1, -1.1, -0.4, -2.4],
        [1.1, 6.2, 2.4, 10.2],
        [-1.7, -5.7, -2.0, -6.1],
        [0.8, 2.9, 0.9, 2.0],
        [1.6, 3.1, 0.9, 2.4],
        [-0.7, -3.9, -1.4, -6.0],
    ]
)
# For the table's first rows: lambda, lambda.var, and the upper triangle row by row.
CORPCOR = {
    8: (
        0.148200033259,
        0.440442626952,
        [
            [4.98837221086, 6.60873102549, 3.83354574762, 6.61483831682],
            [13.770225497, 7.14731738728, 13.2793459856],
            [5.40084593157, 8.7108139759],
            [20.291466996],
        ],
    ),
    3: (
        0.468317986057,
        0.501701784971,
        [
            [0.970301731283, 0.718942087177, 0.343090654056, 0.269157048691],
            [2.03333792335, 0.641091814661, 0.740370103546],
            [1.05999540999, 0.930806085134],
            [3.43355590758],
        ],
    ),
}


@pytest.mark.parametrize("n", CORPCOR)
def test_equals_corpcor(n):
    shrinkage, variance_shrinkage, triangle = CORPCOR[n]
    fitted = fit("schafer_strimmer", TABLE[:n])
    assert fitted.shrinkage_ == pytest.approx(shrinkage, rel=1e-10)
    assert fitted.variance_shrinkage_ == pytest.approx(variance_shrinkage, rel=1e-10)
    upper = fitted.covariance_[np.triu_indices(4)]
    np.testing.assert_allclose(upper, np.concatenate(triangle), rtol=1e-10)
    assert fitted.tuning_.best_index == np.argmin(fitted.tuning_.scores)


def test_standardising_leaves_the_variances_alone():
    sample = np.cov(TABLE.T)
    expected = 0.75 * sample + 0.25 * np.diag(np.diag(sample))
    fitted = fit("schafer_strimmer", TABLE, shrinkage=0.25, standardize=True)
    np.testing.assert_allclose(fitted.covariance_, expected)
