from itertools import islice

import numpy as np
import pytest

from mcd.core import admm
from mcd.studies.convergence import trace_admm

CENTER = np.array([[1, 0.8, 0.1], [0.8, 1, 0.8], [0.1, 0.8, 1]])


def test_each_half_step_moves_one_copy_of_the_papers_iteration():
    trace = trace_admm(CENTER, 0.1, 0.2, 2.0)
    iterates = list(islice(admm.iterate(CENTER, 0.1, 0.2, 2.0), trace.result.n_iter))
    sigmas = [CENTER, *(step.sigma for step in iterates)]
    numbers = [step.iteration for step in trace.half_steps[::2]]
    assert numbers[:5] == [1, 2, 3, 4, 5]
    assert numbers[-2] < numbers[-1] == trace.result.n_iter
    for half in trace.half_steps:
        phi, sigma = iterates[half.iteration - 1].phi, sigmas[half.iteration - half.moved_phi]
        np.testing.assert_allclose(half.phi.matrix, phi)
        np.testing.assert_allclose(half.sigma.matrix, sigma)
        assert half.gap == pytest.approx(np.linalg.norm(phi - sigma))
    assert trace.half_steps[-1].gap < trace.half_steps[0].gap / 100
