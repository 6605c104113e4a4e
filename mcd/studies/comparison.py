"""Scores fitted methods against the truth."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mcd.core.losses import losses, true_support
from mcd.core.runtime.arrays import (
    Floats,
    Progress,
    center_columns,
    off_diagonal,
    sample_covariance,
)
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit, FitOptions, fit_method
from mcd.estimators.tuning import shuffled_folds

N_FOLDS = 5


def sample_of(data: Dataset) -> Floats:
    return sample_covariance(center_columns(data.values.to_numpy()))


def comparison_table(fits: Sequence[Fit], truth: Floats | None) -> pd.DataFrame:
    """Return a row for each fit: its losses if the truth is known, sparsity and validity."""
    rows = {}
    for fit in fits:
        pairs = len(fit.covariance) * (len(fit.covariance) - 1) // 2
        rows[fit.label] = {
            **({} if truth is None else losses(fit.covariance, truth)),
            "Zeros (%)": 100 * (1 - fit.nonzero_pairs / pairs) if pairs else 0.0,
            "Smallest eigenvalue": 0.0 if fit.definiteness == "singular" else fit.min_eigenvalue,
            "Matrix": fit.definiteness,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Method")


@dataclass(frozen=True)
class Score:
    error: float
    """The Frobenius distance from the truth."""
    found: int
    missed: int
    spurious: int

    @property
    def false_share(self) -> float:
        """The share of the pairs kept that are spurious; 0 if none is kept."""
        return self.spurious / max(self.found + self.spurious, 1)


def score(estimate: Floats, truth: Floats) -> Score:
    real, kept = off_diagonal(true_support(truth)), off_diagonal(estimate) != 0
    counts = (int(pairs.sum()) for pairs in (real & kept, real & ~kept, ~real & kept))
    return Score(float(np.linalg.norm(estimate - truth)), *counts)


def estimates_along(fit: Fit, progress: Progress | None = None) -> Iterator[Floats]:
    values = fit.curve.values.tolist()
    for done, value in enumerate(values, start=1):
        yield fit.at(value).covariance
        if progress:
            progress(done, len(values))


def held_out_risk(
    method: str,
    values: pd.DataFrame,
    options: FitOptions,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Floats:
    """Return ‖Σ − xx'‖² / p² for each sample x, where Σ is the fit that left it out.

    Their mean differs from the squared error of Σ by a constant. The method's centring, scaling and
    tuning see the training rows alone.
    """
    X = values.to_numpy(dtype=float)
    risks = np.empty(len(X))
    for done, (train, test) in enumerate(shuffled_folds(len(X), N_FOLDS, options.seed), start=1):
        # A variable that is constant in this fold cannot be fitted; no method is scored on it.
        varying = np.ptp(X[train], axis=0) > 0
        training = X[train][:, varying]
        fit = fit_method(method, values.iloc[train, varying], options, n_jobs=n_jobs)
        scale = training.std(axis=0) if options.standardize else np.ones(varying.sum())
        rows = (X[test][:, varying] - training.mean(axis=0)) / scale
        risks[test] = _squared_errors(fit.covariance / np.outer(scale, scale), rows)
        if progress:
            progress(done, N_FOLDS)
    return risks


def rank_methods(risks: Mapping[str, Floats]) -> pd.DataFrame:
    """Sort the methods by their mean risk above the best one's, with its standard error.

    The gaps are paired by sample, which removes the noise that all methods share.
    """
    table = pd.DataFrame(risks)
    gaps = table.sub(table[table.mean().idxmin()], axis=0)
    ranking = pd.DataFrame({"excess": gaps.mean(), "excess_se": gaps.sem()})
    return ranking.sort_values("excess", kind="stable")


def _squared_errors(covariance: Floats, rows: Floats) -> Floats:
    cross = np.sum(rows @ covariance * rows, axis=1)
    return (np.sum(covariance**2) - 2 * cross + np.sum(rows**2, axis=1) ** 2) / covariance.size
