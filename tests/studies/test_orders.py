import numpy as np

import mcd
from mcd.studies.orders import study_orders

DATA = mcd.draw_sample(3, 30, 12, seed=4)


def test_the_study_describes_the_estimators_own_orders():
    estimator = mcd.OrderAveragedCovariance(7, penalty="bic", random_state=5).fit(DATA.values)
    singles = np.array(
        [
            mcd.ModifiedCholesky(order, random_state=5).fit(DATA.values).covariance_
            for order in estimator.orders_
        ]
    )
    study = study_orders(DATA, 7, seed=5, start=study_orders(DATA, 3, seed=5))
    np.testing.assert_allclose(study.average, estimator.average_, atol=1e-12)
    np.testing.assert_allclose(study.spread, singles.std(axis=0), atol=1e-8)
    errors = np.linalg.norm(singles - DATA.truth, axis=(1, 2))
    np.testing.assert_allclose(study.single_errors, errors)


def test_without_the_lasso_every_order_gives_the_sample_covariance():
    study = study_orders(DATA, 5, seed=0, lasso=False)
    np.testing.assert_allclose(study.average, DATA.values.cov(ddof=0))
    assert not study.spread.any()
