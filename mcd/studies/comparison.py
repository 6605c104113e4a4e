"""Scores fitted methods against the truth."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import linalg

from mcd.core.losses import losses, true_support
from mcd.core.runtime.arrays import (
    Floats,
    Progress,
    center_columns,
    is_positive_definite,
    off_diagonal,
    sample_covariance,
)
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit, FitOptions, fit_method
from mcd.estimators.tuning import shuffled_folds


@dataclass(frozen=True)
class RocCurve:
    """Points are (share of true zeros kept, share of true non-zeros kept)."""

    path: Floats
    chosen: tuple[float, float]


def sample_of(data: Dataset) -> Floats:
    return sample_covariance(center_columns(data.values.to_numpy()))


def comparison_table(fits: Sequence[Fit], truth: Floats | None) -> pd.DataFrame:
    """Return a row for each fit: its losses if the truth is known, sparsity, eigenvalue, time."""
    rows = {}
    for fit in fits:
        pairs = len(fit.covariance) * (len(fit.covariance) - 1) // 2
        rows[fit.label] = {
            **({} if truth is None else losses(fit.covariance, truth)),
            "Zeros (%)": 100 * (1 - fit.nonzero_pairs / pairs) if pairs else 0.0,
            "Smallest eigenvalue": 0.0 if fit.definiteness == "singular" else fit.min_eigenvalue,
            "Matrix": fit.definiteness,
            "Seconds": fit.seconds,
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Method")


def roc_path(fit: Fit, truth: Floats, progress: Progress | None = None) -> Floats:
    """Return the `rates` along the method's tuning grid; a single point if it has none."""
    estimates = estimates_along(fit, progress) if fit.is_tuned else [fit.covariance]
    return np.array([score(estimate, truth).rates for estimate in estimates])


@dataclass(frozen=True)
class Score:
    error: float
    """The Frobenius distance from the truth."""
    found: int
    missed: int
    spurious: int
    true_zeros: int

    @property
    def rates(self) -> tuple[float, float]:
        """The share of true zeros kept as pairs, and the share of true pairs kept."""
        true_pairs = self.found + self.missed
        return self.spurious / max(self.true_zeros, 1), self.found / max(true_pairs, 1)

    @property
    def finds_most_pairs(self) -> bool:
        return self.found >= self.missed

    @property
    def is_mostly_true(self) -> bool:
        return self.found >= self.spurious


def score(estimate: Floats, truth: Floats) -> Score:
    real, kept = off_diagonal(true_support(truth)), off_diagonal(estimate) != 0
    counts = (int(pairs.sum()) for pairs in (real & kept, real & ~kept, ~real & kept, ~real))
    return Score(float(np.linalg.norm(estimate - truth)), *counts)


def estimates_along(fit: Fit, progress: Progress | None = None) -> Iterator[Floats]:
    values = fit.curve.values.tolist()
    for done, value in enumerate(values, start=1):
        yield fit.at(value).covariance
        if progress:
            progress(done, len(values))


def losses_along(fit: Fit, truth: Floats, progress: Progress | None = None) -> pd.DataFrame:
    """Return the five losses, with a row for each value on the grid."""
    rows = [losses(estimate, truth) for estimate in estimates_along(fit, progress)]
    return pd.DataFrame(rows, index=fit.curve.values)


@dataclass(frozen=True)
class Calls:
    """One rule's calls on several samples from one truth."""

    kept: np.ndarray
    """Of shape (samples, p, p): whether each cell was called non-zero."""
    truth: Floats

    @property
    def found(self) -> np.ndarray:
        """For each sample, the number of true pairs called."""
        return np.triu(self.kept & true_support(self.truth), 1).sum(axis=(1, 2))

    @property
    def spurious(self) -> np.ndarray:
        return np.triu(self.kept & ~true_support(self.truth), 1).sum(axis=(1, 2))

    @property
    def false_shares(self) -> Floats:
        """For each sample, the share of its calls that are false; 0 if it has none."""
        return self.spurious / np.maximum(self.found + self.spurious, 1)

    @property
    def spurious_repeats(self) -> float:
        """The chance that a spurious pair of one sample is called in another."""
        times = np.triu(self.kept & ~true_support(self.truth), 1).sum(axis=0)
        return float(np.sum(times * (times - 1)) / max(times.sum() * (len(self.kept) - 1), 1))


def call_pairs(samples: Sequence[Dataset], rule: Callable[[Dataset], np.ndarray]) -> Calls:
    """Apply `rule`, which marks the cells that it keeps, to samples that share a truth."""
    assert samples[0].truth is not None
    return Calls(np.array([rule(sample) for sample in samples]), samples[0].truth)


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
) -> HeldOutRisk:
    """Cross-validate a method. Its centring, scaling and tuning see the training rows alone."""
    X = values.to_numpy(dtype=float)
    squared_error, deviance = np.empty(len(X)), np.empty(len(X))
    for done, (train, test) in enumerate(shuffled_folds(len(X), N_FOLDS, options.seed), start=1):
        # A variable that is constant in this fold cannot be fitted; no method is scored on it.
        varying = np.ptp(X[train], axis=0) > 0
        training = X[train][:, varying]
        fit = fit_method(method, values.iloc[train, varying], options, n_jobs=n_jobs)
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
