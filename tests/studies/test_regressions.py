import numpy as np
import pytest
from sklearn.linear_model import Lasso

import mcd
from mcd.studies.orders import hand_walk, nth_order, walk_order


def test_the_hand_example_has_round_factors():
    walk = hand_walk([0, 1, 2])
    lower, diagonal, product = walk.after(3)
    np.testing.assert_allclose(lower, [[1, 0, 0], [1.5, 1, 0], [0.5, -2, 1]])
    np.testing.assert_allclose(diagonal, np.diag([4, 1, 1]))
    np.testing.assert_allclose(product, np.cov(walk.columns.T, bias=True))
    assert np.isnan(walk.after(2)[2]).sum() == 5


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("place", [1, 9, 24])
def test_each_step_on_show_is_a_lasso_on_the_residuals_before_it(seed, place):
    data = mcd.draw_sample(2, 20, 25, seed)
    walk = walk_order(data, nth_order(25, seed, 1), seed, lasso=True, standardize=True)
    penalty = walk.decomposition.penalties[place]
    reference = Lasso(penalty, fit_intercept=False, tol=1e-10, max_iter=10**6)
    reference.fit(walk.residuals[:, :place], walk.columns[:, place])
    np.testing.assert_allclose(walk.slopes(place + 1), reference.coef_, atol=1e-6)
