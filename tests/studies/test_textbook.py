import numpy as np
import pytest

import mcd
from mcd.core.cholesky import decompose_with_penalty
from mcd.core.runtime.arrays import center_columns
from mcd.studies.comparison import sample_of
from mcd.studies.geometry import cloud_with
from mcd.studies.textbook import modified_cholesky


@pytest.mark.parametrize("penalty", [0, 0.1])
def test_the_lines_that_beginners_read_give_what_the_kernel_gives(penalty):
    X = center_columns(mcd.draw_sample(1, 50, 8).values.to_numpy())
    lower, diagonal = modified_cholesky(X, penalty)
    expected = decompose_with_penalty(X, np.arange(8), penalty)
    np.testing.assert_allclose(lower, expected.lower, atol=1e-3)
    np.testing.assert_allclose(np.diag(diagonal), expected.variances, atol=1e-3)


def test_a_cloud_has_exactly_the_covariance_asked_for():
    covariance = np.array([[4.0, 6, 2], [6, 10, 1], [2, 1, 6]])
    np.testing.assert_allclose(sample_of(cloud_with(covariance, list("ABC"), 40)), covariance)
