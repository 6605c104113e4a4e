"""Array types and the small matrix operations that the whole library shares."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Folds = list[tuple[Integers, Integers]]
Progress = Callable[[int, int], None]
"""Called with the work done and the work in all; it may raise to abandon the work."""
_CELLS_AT_ONCE = 2**20


def part_of(progress: Progress | None, before: int, total: int) -> Progress | None:
    """Report one stage of longer work, of which `before` units out of `total` are done already."""
    return progress and (lambda done, _: progress(before + done, total))


def variable_blocks(n: int, p: int) -> list[slice]:
    """Split `p` variables so that working copies of their `n` samples stay small."""
    step = max(_CELLS_AT_ONCE // n, 1)
    return [slice(start, start + step) for start in range(0, max(p, 1), step)]


def in_blocks(compute: Callable[[Floats], Floats], X: np.ndarray) -> Floats:
    """Apply a function that treats each column by itself, to a few columns of `X` at a time."""
    result = None
    for block in variable_blocks(*X.shape):
        part = compute(np.ascontiguousarray(X[:, block], float))
        result = np.empty((len(part), X.shape[1])) if result is None else result
        result[:, block] = part
    assert result is not None
    return result


def unit_rows_in_blocks(columns_of: Callable[[slice], Floats], n: int, p: int) -> np.ndarray:
    """Gather blocks of samples × variables as rows of length one, in single precision."""
    rows = np.empty((p, n), np.float32)
    for block in variable_blocks(n, p):
        columns = columns_of(block)
        lengths = np.linalg.norm(columns, axis=0)
        rows[block] = (columns / np.where(lengths > 0, lengths, 1.0)).T
    return rows


def center_columns(X: Floats) -> Floats:
    """Subtract the column means twice: the second pass removes what large means round off."""
    centered = X - X.mean(axis=0)
    return centered - centered.mean(axis=0)


def ranks_of(X: Floats) -> Floats:
    """Rank each column from 1, with ties averaged; NaN stays. Pandas takes twice as long."""
    rows = np.ascontiguousarray(X.T)
    order = (np.argsort(rows, axis=1) + np.arange(0, rows.size, len(X))[:, None]).ravel()
    ordered = rows.ravel()[order]
    is_first = np.append(True, ordered[1:] != ordered[:-1])
    is_first[:: len(X)] = True
    starts = np.flatnonzero(is_first)
    lengths = np.diff(starts, append=rows.size)
    ranks = np.empty(rows.shape)
    ranks.ravel()[order] = np.repeat(starts + (lengths + 1) / 2, lengths)
    ranks -= np.arange(0, rows.size, len(X))[:, None]
    return np.where(np.isnan(X), np.nan, ranks.T)


def sample_covariance(X: Floats) -> Floats:
    """Return X'X / n for centred X. The divisor is n, as in scikit-learn; R's `cov` uses n − 1."""
    return X.T @ X / len(X)


def to_correlation(covariance: Floats) -> Floats:
    """Divide by the matrix's own standard deviations, so that the diagonal is one."""
    scale = np.sqrt(np.diag(covariance))
    return covariance / np.outer(scale, scale)


def fisher_z(correlations: np.ndarray) -> np.ndarray:
    """Return arctanh. NumPy's own is several times slower on most processors."""
    return np.log((1 + correlations) / (1 - correlations)) / 2


def off_diagonal(matrix: np.ndarray) -> np.ndarray:
    """Return the entries above the diagonal: one for each pair of variables."""
    return matrix[np.triu_indices(len(matrix), k=1)]


def largest_off_diagonal(matrix: Floats) -> float:
    return float(np.abs(off_diagonal(matrix)).max(initial=0.0))


def count_nonzero_pairs(matrix: Floats) -> int:
    return int(np.count_nonzero(matrix) - np.count_nonzero(np.diag(matrix))) // 2


def soft_threshold(matrix: Floats, threshold: float | Floats) -> Floats:
    """Move every off-diagonal entry toward zero by `threshold`, stopping at zero."""
    result = matrix - np.clip(matrix, -threshold, threshold)
    np.fill_diagonal(result, np.diag(matrix))
    return result


def cholesky_or_none(matrix: Floats) -> Floats | None:
    """Return the lower Cholesky factor, or None if the matrix is not positive definite."""
    factor, failed = linalg.lapack.dpotrf(matrix, lower=True)
    return None if failed else factor


def is_positive_definite(matrix: Floats) -> bool:
    """Test in a way that ignores units, and that rounding cannot pass for a singular matrix."""
    if np.diag(matrix).min() <= 0:
        return False
    margin = 1e-12 * len(matrix) * np.eye(len(matrix))
    return cholesky_or_none(to_correlation(matrix) - margin) is not None


def invert(covariance: Floats) -> Floats:
    """Return the inverse, or a generalised inverse if singular, whatever the variables' units."""
    scale = np.sqrt(np.abs(np.diag(covariance)))
    scale[scale == 0] = 1.0
    units = np.outer(scale, scale)
    if is_positive_definite(covariance):
        factor = linalg.cho_factor(covariance / units)
        inverse = linalg.cho_solve(factor, np.eye(len(covariance)))
    else:
        inverse = np.linalg.pinv(covariance / units, rcond=1e-12 * len(units), hermitian=True)
    return (inverse + inverse.T) / (2 * units)


def gaussian_deviance(covariance: Floats, X: Floats) -> float:
    """Return log det Σ + tr(Σ⁻¹S) for centred rows X; infinite unless Σ is positive definite."""
    factor = cholesky_or_none(covariance)
    if factor is None:
        return np.inf
    whitened = linalg.solve_triangular(factor, X.T, lower=True, check_finite=False)
    return float(2 * np.log(np.diag(factor)).sum() + np.square(whitened).sum() / len(X))
