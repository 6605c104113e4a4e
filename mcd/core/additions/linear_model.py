"""Removing known effects, such as a batch's, by least squares."""

import numpy as np
from scipy import linalg

from mcd.core.runtime.arrays import Floats, center_columns

_ROUNDING = 1e-9
CONFOUNDED = 1 - 1e-6
"""The `overlap` from which two effects cannot be told apart."""


def basis_of(columns: Floats) -> Floats:
    """Return orthonormal columns that span these, once centred: one for each degree of freedom."""
    centered = center_columns(columns)[:, np.ptp(columns, axis=0) > 0]
    if centered.size == 0:
        return centered
    return linalg.orth(centered / np.linalg.norm(centered, axis=0), rcond=_ROUNDING)


def residuals(X: Floats, basis: Floats) -> Floats:
    """Return what the mean and the basis leave; exactly 0 for a variable that they explain."""
    centered = center_columns(np.ascontiguousarray(X))
    rest = centered - basis @ (basis.T @ centered)
    rest[:, np.linalg.norm(rest, axis=0) <= _ROUNDING * np.linalg.norm(centered, axis=0)] = 0
    return rest


def overlap(first: Floats, second: Floats) -> float:
    """Return the largest correlation between combinations of two bases' columns."""
    return float(np.linalg.norm(first.T @ second, 2)) if first.size and second.size else 0.0


def unconfounded(basis: Floats, other: Floats) -> Floats:
    """Return the basis without the directions that `other` spans too."""
    if overlap(basis, other) < CONFOUNDED:
        return basis
    directions, cosines, _ = np.linalg.svd(basis.T @ other)
    return basis @ directions[:, np.count_nonzero(cosines >= CONFOUNDED) :]


def unit_columns(X: Floats) -> Floats:
    """Scale centred columns to length one, so that their products are correlations."""
    lengths = np.linalg.norm(X, axis=0)
    return X / np.where(lengths > 0, lengths, 1.0)
