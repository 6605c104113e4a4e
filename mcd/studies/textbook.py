"""The decomposition as a beginner would write it. The library gives the same, much faster."""

import numpy as np
from sklearn.linear_model import Lasso, LinearRegression

from mcd.core.runtime.arrays import Floats


def modified_cholesky(X: Floats, penalty: float) -> tuple[Floats, Floats]:
    """Return L and D for centred X, with the variables in the order of its columns."""
    model = Lasso(penalty) if penalty else LinearRegression()
    L, residuals = np.eye(X.shape[1]), X.copy()
    for j in range(1, X.shape[1]):
        earlier = residuals[:, :j]
        L[j, :j] = model.fit(earlier, X[:, j]).coef_  # regress
        residuals[:, j] = X[:, j] - earlier @ L[j, :j]  # take the residual
    return L, np.diag(residuals.var(axis=0))
