import numpy as np
import pytest
from sklearn.linear_model import LassoCV

import mcd
from mcd.studies.orders import arrange, hand_example, regression_at, walk_order


def test_the_hand_example_has_round_factors():
    walk = walk_order(hand_example(), [0, 1, 2], 0, False, False)
    lower, diagonal, product = walk.after(3)
    np.testing.assert_allclose(lower, [[1, 0, 0], [1.5, 1, 0], [0.5, -2, 1]])
    np.testing.assert_allclose(diagonal, np.diag([4, 1, 1]))
    np.testing.assert_allclose(product, np.cov(walk.columns.T, bias=True))
    assert np.isnan(walk.after(2)[2]).sum() == 5


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("place", [1, 9, 24])
def test_the_curves_on_show_are_those_behind_the_estimate(seed, place):
    data = mcd.draw_sample(2, 20, 25, seed)
    order = arrange(25, [3], seed, shuffles=1)
    walk = walk_order(data, order, seed, lasso=True, standardize=True)
    shown = regression_at(walk, place)

    chosen = np.argmin(np.abs(shown.grid - shown.penalty))
    np.testing.assert_allclose(shown.path[chosen], shown.coefficients, atol=1e-6)
    assert shown.held_out_errors[chosen] == pytest.approx(shown.held_out_errors[: chosen + 6].min())
    reference = LassoCV(
        alphas=shown.grid, cv=walk.folds, fit_intercept=False, tol=1e-10, max_iter=10**6
    ).fit(walk.residuals[:, :place], shown.response)
    np.testing.assert_allclose(shown.held_out_errors, reference.mse_path_.mean(axis=1), rtol=1e-4)
