"""The five measures of error in Kang and Deng's section 5."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import linalg

from mcd.core.runtime.arrays import Floats, is_positive_definite
from mcd.core.runtime.checks import as_square_matrix
from mcd.errors import DataError

LOSS_MEANINGS = {
    "F": "Frobenius norm: the root of the summed squared errors",
    "EN": "Entropy loss: undefined unless the estimate is positive definite",
    "L1": "The largest column sum of absolute errors",
    "MAE": "The summed absolute errors, divided by p",
    "FSL": "False selection loss: the percentage of entries wrongly zero or wrongly non-zero",
}

# The paper's figures for Model 2 are reproduced only if true entries below this count as zero.
NEGLIGIBLE = 1e-3


def losses(estimate: ArrayLike, truth: ArrayLike) -> dict[str, float]:
    """Return F, EN, L1, MAE and FSL. EN is NaN unless both matrices are positive definite."""
    estimate, truth = as_square_matrix("estimate", estimate), as_square_matrix("truth", truth)
    if estimate.shape != truth.shape:
        raise DataError(
            "The estimate and the truth must have one size; "
            f"got shapes {estimate.shape} and {truth.shape}."
        )
    if np.diag(truth).min() < 0:
        raise DataError("truth has a negative variance on its diagonal. Pass a covariance matrix.")
    errors = np.abs(estimate - truth)
    return {
        "F": float(np.linalg.norm(errors)),
        "EN": _entropy_loss(estimate, truth),
        "L1": float(errors.sum(axis=0).max()),
        "MAE": float(errors.sum() / len(truth)),
        "FSL": float(100 * np.mean((estimate != 0) != true_support(truth))),
    }


def true_support(truth: Floats) -> np.ndarray:
    """Mark the entries of a true covariance whose correlation is not negligible."""
    scale = np.sqrt(np.diag(truth))
    return np.abs(truth) >= NEGLIGIBLE * np.outer(scale, scale)


def _entropy_loss(estimate: Floats, truth: Floats) -> float:
    if not (is_positive_definite(estimate) and is_positive_definite(truth)):
        return np.nan
    # With Σ = AA' and the estimate BB', Σ⁻¹ times the estimate is similar to (A⁻¹B)(A⁻¹B)'.
    ratio = linalg.solve_triangular(
        np.linalg.cholesky(truth), np.linalg.cholesky(estimate), lower=True
    )
    return float(np.sum(ratio**2) - 2 * np.log(np.diag(ratio)).sum() - len(truth))
