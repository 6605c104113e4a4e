"""ADMM and the BIC path, against CVXPY and the paper's own statements."""

from itertools import islice, pairwise

import cvxpy as cp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from sklearn.exceptions import ConvergenceWarning

import mcd
from mcd.core import admm, penalty_path
from mcd.core.penalty_path import bic_path, penalty_grid, solve_along
from mcd.core.runtime.arrays import center_columns, sample_covariance

SLACK, BINDING = 1e-4, 0.6


def sample(n=30, p=10, seed=0):
    return center_columns(mcd.draw_sample(1, n, p, seed).values.to_numpy())


def convex_solution(center, penalty, floor):
    """Return the optimal Σ, and the floor's multiplier with the sign that the paper gives Λ."""
    identity = np.eye(len(center))
    sigma = cp.Variable(center.shape, symmetric=True)
    cost = cp.sum_squares(sigma - center) / 2
    cost += penalty * cp.sum(cp.abs(cp.multiply(1 - identity, sigma)))
    above_floor = sigma >> floor * identity
    cp.Problem(cp.Minimize(cost), [above_floor]).solve(cp.SCS, eps=1e-10)
    return sigma.value, -above_floor.dual_value


@pytest.mark.parametrize("floor", [SLACK, BINDING])
@pytest.mark.parametrize("tau", [0.5, 2.0])
def test_the_solution_agrees_with_cvxpy(floor, tau):
    center = sample_covariance(sample())
    result = mcd.solve_admm(center, 0.1, min_eigenvalue=floor, tau=tau)
    expected, _ = convex_solution(center, 0.1, floor)
    assert result.converged
    assert result.floor_binds == (floor == BINDING)
    assert_allclose(result.covariance, expected, atol=1e-6)
    assert np.array_equal(result.covariance == 0, np.abs(expected) < 1e-7)
    assert 0 < np.sum(result.covariance == 0) < 90
    assert np.linalg.eigvalsh(result.covariance)[0] >= floor


def test_a_hopeless_step_size_is_rescued():
    center = sample_covariance(sample())
    result = mcd.solve_admm(center, 0.1, min_eigenvalue=BINDING, tau=1e4)
    assert result.converged
    assert result.n_iter > admm.FIXED_TAU_ITERATIONS
    assert_allclose(result.covariance, convex_solution(center, 0.1, BINDING)[0], atol=1e-6)


def test_an_indefinite_center_is_repaired():
    center = np.array([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    result = mcd.solve_admm(center, 0.05)
    assert_allclose(result.covariance, convex_solution(center, 0.05, 1e-4)[0], atol=1e-6)


@pytest.mark.parametrize("floor", [SLACK, BINDING])
@pytest.mark.parametrize("tau", [0.2, 2.0, 10.0])
def test_lemma_1_holds_along_the_iterates(floor, tau):
    center = sample_covariance(sample(seed=1))
    optimum = convex_solution(center, 0.1, floor)

    def distance(one, other):  # the square of the paper's J norm
        return np.sum((one[0] - other[0]) ** 2) / tau + tau * np.sum((one[1] - other[1]) ** 2)

    steps = islice(admm.iterate(center, 0.1, floor, tau), 200)
    path = [(step.sigma, step.multiplier) for step in steps]
    for before, after in pairwise(path):
        gain = distance(optimum, before) - distance(optimum, after)
        assert gain >= distance(before, after) - 1e-9
    assert distance(optimum, path[-1]) < 1e-2 * distance(optimum, path[0])


def test_the_history_describes_the_iterates():
    center, seen = sample_covariance(sample()), []
    result = mcd.solve_admm(
        center, 0.1, min_eigenvalue=BINDING, keep_iterates=True, callback=seen.append
    )
    assert len(seen) == len(result.iterates) == result.n_iter
    before, step = result.iterates[2:4]
    penalty = 0.2 * np.abs(np.triu(step.sigma, 1)).sum()
    assert result.objectives[3] == pytest.approx(np.sum((step.sigma - center) ** 2) / 2 + penalty)
    assert result.primal_residuals[3] == pytest.approx(np.linalg.norm(step.phi - step.sigma))
    assert result.dual_residuals[3] == pytest.approx(np.linalg.norm(step.sigma - before.sigma) / 2)
    assert result.min_eigenvalues[3] == pytest.approx(np.linalg.eigvalsh(step.sigma)[0])
    assert result.zero_counts[3] == np.sum(step.sigma == 0)
    assert max(result.primal_residuals[-1], result.dual_residuals[-1]) <= result.tolerance


def test_stopping_early_warns_and_still_gives_zeros_and_the_floor():
    with pytest.warns(ConvergenceWarning, match="did not converge in 3"):
        result = mcd.solve_admm(sample_covariance(sample()), 0.2, min_eigenvalue=0.6, max_iter=3)
    assert not result.converged
    assert result.min_eigenvalues[-1] < 0.6 <= np.linalg.eigvalsh(result.covariance)[0]
    assert np.any(result.covariance == 0)


@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_solution_scales_with_its_inputs(unit):
    center = sample_covariance(sample())
    scaled = mcd.solve_admm(unit * center, 0.1 * unit, min_eigenvalue=BINDING * unit)
    plain = mcd.solve_admm(center, 0.1, min_eigenvalue=BINDING)
    assert_allclose(scaled.covariance / unit, plain.covariance, atol=1e-7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"center": np.ones((2, 3))}, r"square matrix.*\(2, 3\)"),
        ({"center": [1.0, 2.0]}, "square matrix"),
        ({"center": np.empty((0, 0))}, "square matrix"),
        ({"center": [[1, 2], [3]]}, "real numbers"),
        ({"center": [["a", "b"], ["b", "a"]]}, "real numbers"),
        ({"center": np.eye(2) * 1j}, "complex"),
        ({"center": [[1, np.nan], [np.nan, 1]]}, "row 0, column 1"),
        ({"center": [[1, 0], [0, np.inf]]}, "row 1, column 1"),
        ({"center": [[1, 0.5], [0, 1]]}, "symmetric"),
        ({"penalty": -1}, "penalty must be"),
        ({"penalty": "bic"}, "penalty must be"),
        ({"penalty": np.nan}, "penalty must be"),
        ({"min_eigenvalue": -1}, "min_eigenvalue must be"),
        ({"tau": 0}, "tau must be"),
        ({"tol": 0}, "tol must be"),
        ({"max_iter": 0}, "max_iter must be"),
        ({"max_iter": 1.5}, "max_iter must be"),
        ({"keep_iterates": "yes"}, "keep_iterates must be"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(mcd.DataError, match=message):
        mcd.solve_admm(**{"center": np.eye(2), "penalty": 0.1, **arguments})


def test_the_sweeps_shortcuts_give_what_admm_gives():
    center = sample_covariance(sample())
    grid = penalty_grid(center)[::6]
    solutions = list(solve_along(center, grid, 0.35, 2.0))
    assert {solution.floor_binds for solution in solutions} == {True, False}
    for penalty, solution in zip(grid, solutions, strict=True):
        expected = mcd.solve_admm(center, penalty, min_eigenvalue=0.35).covariance
        assert_allclose(solution.covariance, expected, atol=1e-3)


@pytest.mark.parametrize("n", [8, 30])
def test_bic_is_the_papers_formula(n):
    X = sample(n)
    S = sample_covariance(X)
    center = (S + np.eye(10)) / 2
    path = bic_path(center, X, penalty_grid(center)[::7], SLACK, 2.0)
    for penalty, bic in zip(path.penalties, path.bic, strict=True):
        sigma = mcd.solve_admm(center, penalty).covariance
        inverse, entries = np.linalg.inv(sigma), np.count_nonzero(np.triu(sigma))
        misfit = -np.linalg.slogdet(inverse)[1] + np.trace(inverse @ S)
        assert bic == pytest.approx(misfit + np.log(n) / n * entries)


def test_bic_passes_over_a_singular_minimum_and_says_so():
    X = sample(n=10, p=30)
    S = sample_covariance(X)
    path = bic_path(S, X, penalty_grid(S)[::7], SLACK, 2.0)
    assert np.argmin(path.bic) == 0 < path.best_index
    assert "singular" in path.as_curve().notes[0]


def test_a_large_sweep_leaves_singular_estimates_unsolved_and_chooses_the_same(monkeypatch):
    X = sample(n=10, p=30)
    S = sample_covariance(X)
    arguments = S, X, penalty_grid(S)[::7], SLACK, 2.0
    solved = bic_path(*arguments)
    monkeypatch.setattr(penalty_path, "_MOST_VARIABLES_TO_SHOW", 29)
    monkeypatch.setattr(admm, "iterate", lambda *_, **__: pytest.fail("ADMM was run"))
    skipped = bic_path(*arguments)
    assert solved.singular.any()
    assert np.array_equal(skipped.bic, np.where(solved.singular, np.inf, solved.bic))
    assert skipped.best_index == solved.best_index
    assert "passed over" in skipped.as_curve().notes[0]
