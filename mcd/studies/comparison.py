"""Scores fitted methods against the truth."""

from collections.abc import Sequence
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
from mcd.estimators.fitting import Fit
from mcd.studies.sweep import estimates_along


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


def support_counts(estimate: Floats, truth: Floats) -> dict[str, int]:
    """Count the pairs found, missed and spurious, and the true zeros left at zero."""
    real, kept = off_diagonal(true_support(truth)), off_diagonal(estimate) != 0
    kinds = {
        "found": real & kept,
        "missed": real & ~kept,
        "spurious": ~real & kept,
        "zero": ~real & ~kept,
    }
    return {kind: int(pairs.sum()) for kind, pairs in kinds.items()}


def support_rates(estimate: Floats, truth: Floats) -> tuple[float, float]:
    counts = support_counts(estimate, truth)
    zeros, pairs = counts["spurious"] + counts["zero"], counts["found"] + counts["missed"]
    return counts["spurious"] / max(zeros, 1), counts["found"] / max(pairs, 1)


def roc_path(fit: Fit, truth: Floats, progress: Progress | None = None) -> Floats:
    """Return `support_rates` along the method's tuning grid; a single point if it has none."""
    tuned = fit.is_tuned
    estimates = estimates_along(fit, progress) if tuned else [fit.covariance]
    return np.array([support_rates(estimate, truth) for estimate in estimates])
