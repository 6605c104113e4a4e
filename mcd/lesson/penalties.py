"""The order-averaged estimate at every λ, ready for a slider that needs no server."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.lesson.lab import Lab
from mcd.lesson.matrices import packed
from mcd.studies.comparison import Score, estimates_along, score


@dataclass(frozen=True)
class Stop:
    """The estimate at one λ."""

    values: str
    """Packed, on the scale on which it is shown."""
    pairs: int
    score: Score | None


def as_shown(matrix: Floats, data: Dataset) -> Floats:
    """Real variables have unlike units, so their matrices are shown as correlations."""
    return to_correlation(matrix) if data.truth is None else matrix


def quantity_shown(data: Dataset) -> str:
    return "Correlation" if data.truth is None else "Covariance"


def place_of(fit: Fit) -> int:
    """Return the place of the fit's λ on its grid."""
    return int(np.argmin(np.abs(fit.curve.values - (fit.value or 0.0))))


def stop_at(estimate: Floats, data: Dataset) -> Stop:
    result = None if data.truth is None else score(estimate, data.truth)
    return Stop(packed(as_shown(estimate, data)), count_nonzero_pairs(estimate), result)


def stops_along(lab: Lab, data: Dataset, **changes: Any) -> list[Stop]:
    def compute(progress: Progress | None) -> list[Stop]:
        return [stop_at(estimate, data) for estimate in estimates_along(fit, progress)]

    fit = lab.fit(data, **changes)
    return lab.remember(("stops", *lab.key(data, **changes)), "Solving at each λ", compute)
