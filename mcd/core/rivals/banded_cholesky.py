"""L D L' with a banded L (Rothman, Levina and Zhu, 2010)."""

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.jit import kernel

# A residual with less than this share of its variable's variance is rounding error.
_EXACT_FIT = 1e-20


def banded_cholesky(X: Floats, bandwidth: int) -> Floats:
    """Regress each column of X on the `bandwidth` latest residuals, and return L D L'."""
    residuals = np.array(X.T, dtype=np.float64, order="C")
    root = np.zeros((len(residuals), len(residuals)))
    _orthogonalize_within_band(residuals, int(bandwidth), root)
    return root @ root.T / len(X)


@kernel
def _orthogonalize_within_band(residuals: Floats, bandwidth: int, root: Floats) -> None:
    """Turn the rows into residuals of unit length, and fill `root` with L·√(nD).

    Residuals within a band of one another are orthogonal, so least squares on them is one
    projection after another.
    """
    p, n = residuals.shape
    for j in range(p):
        current = residuals[j]
        explained = 0.0
        for k in range(max(j - bandwidth, 0), j):
            earlier = residuals[k]
            projection = 0.0
            for i in range(n):
                projection += current[i] * earlier[i]
            for i in range(n):
                current[i] -= projection * earlier[i]
            root[j, k] = projection
            explained += projection**2
        left = 0.0
        for i in range(n):
            left += current[i] ** 2
        root[j, j] = np.sqrt(left) if left > _EXACT_FIT * explained else 0.0
        shrink = 1.0 / root[j, j] if root[j, j] > 0.0 else 0.0
        for i in range(n):
            current[i] *= shrink
