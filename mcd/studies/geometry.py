"""Small clouds of points whose sample covariance is exactly what is asked for."""

import numpy as np
import pandas as pd
from scipy.stats import norm, qmc

from mcd.core.runtime.arrays import Floats, center_columns, sample_covariance
from mcd.data.dataset import Dataset


def round_cloud(n: int, p: int) -> Floats:
    """Return n evenly scattered points with mean zero and the identity as their covariance."""
    points = center_columns(norm.ppf(qmc.Halton(p, scramble=False).random(n + 1)[1:]))
    return points @ np.linalg.inv(np.linalg.cholesky(sample_covariance(points))).T


def cloud_with(covariance: Floats, names: list[str], n: int) -> Dataset:
    values = round_cloud(n, len(names)) @ np.linalg.cholesky(covariance).T
    return Dataset("A cloud of points", pd.DataFrame(values, columns=names))
