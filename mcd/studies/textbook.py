"""The method's steps as a beginner would write them. The library gives the same, much faster."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.stats import norm, qmc
from sklearn.linear_model import Lasso, LinearRegression

from mcd.core.runtime.arrays import Floats, Integers, center_columns, sample_covariance
from mcd.data.dataset import Dataset


def modified_cholesky(X: Floats, penalty: float) -> tuple[Floats, Floats]:
    """Return L and D for centred X, with the variables in the order of its columns."""
    model = Lasso(penalty) if penalty else LinearRegression()
    L, residuals = np.eye(X.shape[1]), X.copy()
    for j in range(1, X.shape[1]):
        earlier = residuals[:, :j]
        L[j, :j] = model.fit(earlier, X[:, j]).coef_  # regress
        residuals[:, j] = X[:, j] - earlier @ L[j, :j]  # take the residual
    return L, np.diag(residuals.var(axis=0))


def mean_of_orders(X: Floats, orders: Sequence[Integers], penalty: float) -> Floats:
    estimates = []
    for order in orders:
        L, D = modified_cholesky(X[:, order], penalty)  # shuffle, and regress
        back = np.argsort(order)
        estimates.append((L @ D @ L.T)[back][:, back])  # put the variables back
    return np.mean(estimates, axis=0)


def bic(estimate: Floats, S: Floats, n: int) -> float:
    misfit = np.linalg.slogdet(estimate).logabsdet + np.trace(np.linalg.inv(estimate) @ S)
    k = np.count_nonzero(np.triu(estimate))  # the variances, and each pair once
    return misfit + np.log(n) / n * k


def benjamini_hochberg(p_values: Floats, fdr: float) -> np.ndarray:
    ranked = np.sort(p_values)
    bars = fdr * np.arange(1, len(ranked) + 1) / len(ranked)  # the bar for each rank
    largest = ranked[ranked <= bars].max(initial=-1)  # the last p-value under its bar
    return p_values <= largest


def inverse_from_regressions(X: Floats, penalty: float) -> Floats:
    """Return T′D⁻¹T for centred X, with the variables in the order of its columns."""
    model = Lasso(penalty) if penalty else LinearRegression()
    T = np.eye(X.shape[1])
    for j in range(1, X.shape[1]):
        T[j, :j] = -model.fit(X[:, :j], X[:, j]).coef_  # on the variables, not their residuals
    variances = (X @ T.T).var(axis=0)  # of the residuals
    return T.T @ np.diag(1 / variances) @ T


def round_cloud(n: int, p: int) -> Floats:
    """Return n evenly scattered points with mean zero and the identity as their covariance."""
    points = center_columns(norm.ppf(qmc.Halton(p, scramble=False).random(n + 1)[1:]))
    return points @ np.linalg.inv(np.linalg.cholesky(sample_covariance(points))).T


def cloud_with(covariance: Floats, names: list[str], n: int) -> Dataset:
    values = round_cloud(n, len(names)) @ np.linalg.cholesky(covariance).T
    return Dataset("A cloud of points", pd.DataFrame(values, columns=names))
