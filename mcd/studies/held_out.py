"""Ranks methods without a truth, by how well they predict samples that they have not seen."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg

from mcd.core.runtime.arrays import Floats, Progress, is_positive_definite
from mcd.estimators.base import shuffled_folds
from mcd.estimators.fitting import Failure, FitOptions, fit_method

N_FOLDS = 5
RISKS = {"squared_error": "Squared error", "deviance": "Gaussian deviance"}


@dataclass(frozen=True)
class HeldOutRisk:
    """A loss for each sample, from the fit that left it out."""

    squared_error: Floats
    """‖Σ − xx'‖² / p², whose mean differs from the squared error of Σ by a constant."""
    deviance: Floats
    """(log det Σ + x'Σ⁻¹x) / p; infinite unless Σ is positive definite."""


def held_out_risk(
    method: str,
    values: pd.DataFrame,
    options: FitOptions,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> HeldOutRisk | Failure:
    """Cross-validate a method. Its centring, scaling and tuning see the training rows alone."""
    X = values.to_numpy(dtype=float)
    squared_error, deviance = np.empty(len(X)), np.empty(len(X))
    for done, (train, test) in enumerate(shuffled_folds(len(X), N_FOLDS, options.seed), start=1):
        # A variable that is constant in this fold cannot be fitted; no method is scored on it.
        varying = np.ptp(X[train], axis=0) > 0
        training = X[train][:, varying]
        fit = fit_method(method, values.iloc[train, varying], options, n_jobs=n_jobs)
        if isinstance(fit, Failure):
            return Failure(method, f"In a training fold of {len(train)} samples: {fit.reason}")
        scale = training.std(axis=0) if options.standardize else np.ones(varying.sum())
        rows = (X[test][:, varying] - training.mean(axis=0)) / scale
        covariance = fit.covariance / np.outer(scale, scale)
        squared_error[test] = _squared_errors(covariance, rows)
        deviance[test] = _deviances(covariance, rows)
        if progress:
            progress(done, N_FOLDS)
    return HeldOutRisk(squared_error, deviance)


def rank_methods(risks: Mapping[str, HeldOutRisk], risk: str) -> pd.DataFrame:
    """Sort the methods whose risk is finite, with the standard error of each gap to the best.

    The gaps are paired by sample, which removes the noise that all methods share.
    """
    table = pd.DataFrame({name: getattr(result, risk) for name, result in risks.items()})
    table = table.loc[:, np.isfinite(table).all()]
    if table.empty:
        return pd.DataFrame(columns=["risk", "excess", "excess_se"])
    gaps = table.sub(table[table.mean().idxmin()], axis=0)
    ranking = pd.DataFrame({"risk": table.mean(), "excess": gaps.mean(), "excess_se": gaps.sem()})
    return ranking.sort_values("risk", kind="stable")


def tied_with_best(ranking: pd.DataFrame) -> list[str]:
    """Return the runners-up that lie within two standard errors of the winner."""
    others = ranking.iloc[1:]
    return others.index[others["excess"] <= 2 * others["excess_se"]].tolist()


def _squared_errors(covariance: Floats, rows: Floats) -> Floats:
    cross = np.sum(rows @ covariance * rows, axis=1)
    return (np.sum(covariance**2) - 2 * cross + np.sum(rows**2, axis=1) ** 2) / covariance.size


def _deviances(covariance: Floats, rows: Floats) -> Floats:
    if not is_positive_definite(covariance):
        return np.full(len(rows), np.inf)
    factor = np.linalg.cholesky(covariance)
    distances = np.sum(linalg.solve_triangular(factor, rows.T, lower=True) ** 2, axis=0)
    return (2 * np.log(np.diag(factor)).sum() + distances) / len(covariance)
