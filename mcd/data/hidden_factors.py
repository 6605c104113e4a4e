"""Broad factors that no covariate records: an unknown batch, or biology such as a mix of cells."""

from dataclasses import replace

import numpy as np
import pandas as pd
from sklearn.utils.extmath import randomized_svd

from mcd.core.additions.linear_model import basis_of, residuals, unit_columns
from mcd.core.runtime.arrays import Floats, in_blocks
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.adjusting import remove_effects
from mcd.data.covariates import basis_for
from mcd.data.dataset import Dataset
from mcd.data.dependence import Dependence

_BROAD = 0.25  # the `_breadth` from which a factor is broad
# A faint module can look broad, so this share of the loadings must be two standard errors out too.
_LEAST_TOUCHED = 0.2
_LEAST_LOADING = 0.1  # among many cells, a negligible loading is beyond chance too
_LEAST_NOISE = 0.1  # or one variable that follows a factor closely would become its score
_ROUNDS = 10  # of weighing the variables by their loadings on the last scores


def adjust_hidden(data: Dataset) -> Dataset:
    data = with_broad_factors(data)
    if data.parts_in_factors is None:
        return data.after("Looked for broad hidden factors to remove, and found none.", data.values)
    return remove_effects(data, list(data.parts_in_factors.index))


@one_blas_thread()
def with_broad_factors(data: Dataset) -> Dataset:
    """Add the broad factors to the covariates, unless that was done before."""
    if data.parts_in_factors is not None:
        return data
    scores, strengths = _find_broad_factors(data)
    if not scores.size:
        return data
    first = 1 + sum(str(name).startswith("hidden factor") for name in data.covariate_table)
    names = [f"hidden factor {first + k}" for k in range(len(strengths))]
    columns = pd.DataFrame(scores * np.sqrt(len(scores)), data.values.index, names)
    known = basis_for([*data.removed_effects, *data.comparisons], len(scores))
    X = data.values.to_numpy(dtype=float)
    loadings = in_blocks(lambda part: scores.T @ unit_columns(residuals(part, known)), X)
    noise = np.maximum(1 - np.square(loadings).sum(axis=0), _LEAST_NOISE)
    parts = pd.DataFrame(loadings / np.sqrt(np.outer(strengths, noise)), names, data.values.columns)
    return replace(data, covariates=data.covariate_table.join(columns), parts_in_factors=parts)


def _find_broad_factors(data: Dataset) -> tuple[Floats, Floats]:
    """Return `_weighted_scores` of the factors that beat parallel analysis and are broad.

    They are sought in what the classes and the time points leave, so that the comparison of
    interest is never one.
    """
    n, p = data.values.shape
    most = min(2000, max(4_000_000 // n, 200))  # a broad factor shows in any part of the table
    X = data.values.iloc[:, :: -(-p // most)].to_numpy(dtype=float)
    basis = basis_for([*data.removed_effects, *data.comparisons], n)
    if data.depth_basis is not None:
        basis = basis_of(np.column_stack([basis, data.depth_basis]))
    freedom = n - 1 - basis.shape[1]
    count = min(15, freedom // 3, X.shape[1] // 3)
    nothing = np.empty((n, 0)), np.empty(0)
    if p < 10 or count < 1:
        return nothing

    X = X.clip(*np.sort(X, axis=0)[[1, -2]])  # one wild sample must not be every pattern
    unit = unit_columns(residuals(X, basis))
    noise = unit_columns(Dependence.of(data).noise_like(unit, basis, np.random.default_rng(0)))
    patterns, lengths, _ = randomized_svd(unit, count, random_state=0)
    by_chance = randomized_svd(noise, count, random_state=0)[1]
    patterns = patterns[:, np.cumprod(lengths > 1.03 * by_chance).astype(bool)]
    if not patterns.size:
        return nothing
    patterns = patterns @ _varimax(unit.T @ patterns)
    loadings, errors = unit.T @ patterns, np.square(noise.T @ patterns).mean(axis=0)
    touched = np.mean(np.abs(loadings) > np.maximum(2 * np.sqrt(errors), _LEAST_LOADING), axis=0)
    is_broad = (_breadth(loadings, errors) > _BROAD) & (touched > _LEAST_TOUCHED)
    if not is_broad.any():
        return nothing
    return _weighted_scores(unit, patterns[:, is_broad], patterns[:, ~is_broad])


def _breadth(loadings: Floats, errors: Floats) -> Floats:
    """Return the share of the variables that carry each factor, however weak it is.

    That is the loadings' participation ratio, without the part of their variance that is `errors`.
    It counts up to double if they have both signs, as a batch's have and a module's have not.
    """
    second = np.maximum(np.mean(loadings**2, axis=0) - errors, 1e-6)
    fourth = np.mean(loadings**4, axis=0) - 6 * second * errors - 3 * errors**2
    sides = np.array([np.sum((sign * loadings).clip(0) ** 4, axis=0) for sign in (1, -1)])
    return second**2 / np.maximum(fourth, second**2) * sides.sum(axis=0) / sides.max(axis=0)


def _weighted_scores(unit: Floats, broad: Floats, narrow: Floats) -> tuple[Floats, Floats]:
    """Return Bartlett's scores of the broad factors, and each one's ratio of signal to error.

    A variable counts less if it is noisy, or if it shares its noise with a `narrow` factor.
    """
    for _ in range(_ROUNDS):
        loadings, shared = unit.T @ broad, unit.T @ unit_columns(residuals(narrow, broad))
        # Its small loadings are error, and would let it stand in for part of a broad factor.
        shared *= np.abs(shared) > np.abs(shared).max(axis=0) / 3
        noise = np.maximum(
            1 - np.sum(loadings**2, axis=1) - np.sum(shared**2, axis=1), _LEAST_NOISE
        )
        weights, shared_weights = loadings / noise[:, None], shared / noise[:, None]
        inner = np.eye(shared.shape[1]) + shared.T @ shared_weights  # by Woodbury's identity
        weights -= shared_weights @ np.linalg.solve(inner, shared.T @ weights)
        strengths, turn = np.linalg.eigh(loadings.T @ weights)
        left, _, right = np.linalg.svd(unit @ (weights @ turn / strengths), full_matrices=False)
        broad = left @ right
    return broad, strengths


def _varimax(loadings: Floats) -> Floats:
    """Return the rotation that makes each factor's loadings most nearly zero or large."""
    rotation, best = np.eye(loadings.shape[1]), 0.0
    for _ in range(100):
        turned = loadings @ rotation
        squares = np.square(turned)
        gradient = loadings.T @ (turned * (squares - squares.mean(axis=0)))
        left, values, right = np.linalg.svd(gradient)
        rotation = left @ right
        if values.sum() <= best * (1 + 1e-8):
            break
        best = values.sum()
    return rotation
