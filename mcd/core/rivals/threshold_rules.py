"""Rules that zero the small entries of a matrix. None touches the diagonal."""

import numpy as np

from mcd.core.runtime.arrays import Floats, sample_covariance, soft_threshold

SCAD_A = 3.7


def hard_threshold(matrix: Floats, threshold: float | Floats) -> Floats:
    """Zero the entries whose magnitude is at most `threshold`."""
    kept = np.where(np.abs(matrix) > threshold, matrix, 0.0)
    np.fill_diagonal(kept, np.diag(matrix))
    return kept


def scad_threshold(matrix: Floats, threshold: float) -> Floats:
    """Shrink as the soft rule does up to 2 thresholds, and not at all from `SCAD_A` on."""
    shrinkage = np.clip((SCAD_A * threshold - np.abs(matrix)) / (SCAD_A - 2), 0, threshold)
    return soft_threshold(matrix, shrinkage)


def product_spread(X: Floats) -> Floats:
    """Return √θ: the standard deviation of x_i·x_j over the rows, for each pair of columns."""
    variances = sample_covariance(X**2) - sample_covariance(X) ** 2
    return np.sqrt(np.maximum(variances, 0.0))
