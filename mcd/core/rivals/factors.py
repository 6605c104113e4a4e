"""Principal components, and how many of them to keep."""

import numpy as np

from mcd.core.runtime.arrays import Floats

_MOST_FACTORS = 10


def count_factors(X: Floats) -> int:
    """Minimise Bai and Ng's (2002) second criterion, IC_p2.

    It always favours a count near the rank, so at most a third of min(n, p) is considered.
    """
    n, p = X.shape
    squares = np.linalg.svd(X, compute_uv=False) ** 2
    counts = np.arange(min(_MOST_FACTORS, min(n, p) // 3) + 1)
    unexplained = np.cumsum(squares[::-1])[::-1][counts] / squares.sum()
    cost = (n + p) / (n * p) * np.log(min(n, p))
    # Once the factors fit exactly, further ones only fit rounding error.
    return int(np.argmin(np.log(np.maximum(unexplained, 1e-24)) + cost * counts))


def split_off_factors(X: Floats, n_factors: int) -> tuple[Floats, Floats]:
    """Return the covariance of the first principal components, and the residuals from them."""
    factors = np.linalg.svd(X, full_matrices=False)[0][:, :n_factors]
    loadings = factors.T @ X
    return loadings.T @ loadings / len(X), X - factors @ loadings
