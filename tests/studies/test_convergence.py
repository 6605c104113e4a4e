import numpy as np
import pytest

from mcd.core import admm
from mcd.studies.convergence import trace_admm

CENTER = np.array([[1, 0.8, 0.1], [0.8, 1, 0.8], [0.1, 0.8, 1]])


def test_each_half_step_moves_one_copy_of_the_papers_iteration():
    trace = trace_admm(CENTER, 0.1, 0.2, 2.0)
    assert len(trace.half_steps) == 2 * trace.result.n_iter
    previous, iterates = CENTER, admm.iterate(CENTER, 0.1, 0.2, 2.0)
    for lift, threshold in zip(trace.half_steps[::2], trace.half_steps[1::2], strict=True):
        step = next(iterates)
        assert lift.phi is threshold.phi
        np.testing.assert_allclose(lift.phi, step.phi, atol=1e-3)
        np.testing.assert_allclose(lift.sigma, previous, atol=1e-3)
        np.testing.assert_allclose(threshold.sigma, step.sigma, atol=1e-3)
        assert lift.gap == pytest.approx(np.linalg.norm(step.phi - previous))
        assert threshold.gap == pytest.approx(np.linalg.norm(step.phi - step.sigma))
        previous = step.sigma
    assert trace.half_steps[-1].gap < trace.half_steps[0].gap / 100
