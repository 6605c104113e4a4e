"""Linear shrinkage of correlations toward zero, and of variances toward their median.

Each weight is the sampling variance of what is shrunk, over its squared distance from the target
(Schäfer and Strimmer 2005; Opgen-Rhein and Strimmer 2007). X is always centred.
"""

import numpy as np

from mcd.core.runtime.arrays import Floats, off_diagonal, sample_covariance


def correlation_shrinkage(X: Floats) -> float:
    """Return the weight on the identity that has the least estimated squared error."""
    standardized = X / np.sqrt(np.mean(X**2, axis=0))
    squared = off_diagonal(sample_covariance(standardized)) ** 2
    product_variances = off_diagonal(sample_covariance(standardized**2)) - squared
    return _share(product_variances.sum() / (len(X) - 1), squared.sum())


def variance_shrinkage(X: Floats) -> float:
    """Return the weight on the median variance that has the least estimated squared error."""
    squares = (X / np.abs(X).max()) ** 2  # fourth powers of large units would overflow
    variances = squares.mean(axis=0)
    distance = np.sum((variances - np.median(variances)) ** 2)
    return _share(squares.var(axis=0).sum() / (len(X) - 1), distance)


def toward_identity(correlation: Floats, weight: float) -> Floats:
    return (1 - weight) * correlation + weight * np.eye(len(correlation))


def toward_median(variances: Floats, weight: float) -> Floats:
    return (1 - weight) * variances + weight * np.median(variances)


def _share(noise: float, distance: float) -> float:
    return 1.0 if noise >= distance else float(max(noise, 0) / distance)
