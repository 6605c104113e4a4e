import numpy as np
import pytest
from scipy.stats import kurtosis

import mcd
from mcd.data.models import MODELS


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("p", [1, 2, 33])
def test_every_model_is_a_correlation_matrix(model, p):
    truth = mcd.draw_sample(model, 5, p, seed=p).truth
    np.testing.assert_allclose(np.diag(truth), 1)
    np.testing.assert_allclose(truth, truth.T)
    assert np.linalg.eigvalsh(truth)[0] > 0


@pytest.mark.parametrize("model", MODELS)
def test_samples_have_the_models_covariance(model):
    data = mcd.draw_sample(model, 100_000, 10)
    np.testing.assert_allclose(data.values.cov(), data.truth, atol=0.05)
    assert (kurtosis(data.values).mean() > 1) == (model == "heavy_tailed")


def test_the_papers_models():
    truth = {model: mcd.draw_sample(model, 5, 100).truth for model in range(1, 6)}
    np.testing.assert_array_equal(truth[1][0, :4], [1, 0.5, 0.3, 0])
    np.testing.assert_array_equal(truth[2][0, :4], [1, 0.5, 0.25, 0.125])
    for ordered, shuffled in ((truth[1], truth[3]), (truth[2], truth[4])):
        assert not np.array_equal(ordered, shuffled)
        np.testing.assert_allclose(np.linalg.eigvalsh(ordered), np.linalg.eigvalsh(shuffled))
    assert np.mean(truth[5][np.triu_indices(100, 1)] != 0) == pytest.approx(0.15, abs=0.02)
