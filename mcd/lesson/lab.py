"""Where the chapters get their fits. The app's subclass adds its cache and its settings."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, to_correlation
from mcd.data.dataset import Dataset
from mcd.data.models import draw_sample
from mcd.estimators.fitting import Fit, FitOptions, fit_data, succeeded, variant_of
from mcd.estimators.methods import PAPER_METHOD
from mcd.lesson.matrices import packed
from mcd.studies.comparison import Score, estimates_along, score
from mcd.studies.orders import OrderStudy, study_orders

T = TypeVar("T")
Key = tuple[Hashable, ...]

MODEL, SAMPLES, VARIABLES = "1", 50, 30
"""The data that the lesson opens on."""


class Lab:
    """Fits with the paper's settings and one seed, doing each piece of work once."""

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self._results: dict[Key, Any] = {}

    def remember(self, key: Key, label: str, compute: Callable[[Progress | None], T]) -> T:
        """Return the result stored under `key`, or compute it; `label` names the work."""
        if key not in self._results:
            self._results[key] = compute(None)
        return self._results[key]

    def key(self, data: Dataset, method: str = PAPER_METHOD, **changes: Any) -> Key:
        """Name the fit that `fit` returns for the same arguments."""
        return (method, data.digest, replace(FitOptions(self.seed), **changes))

    def fit(self, data: Dataset, method: str = PAPER_METHOD, **changes: Any) -> Fit:
        """Return a method's tuned fit, with `changes` to its options, or raise DataError."""
        options = replace(FitOptions(self.seed), **changes)

        def compute(_: Progress | None) -> Fit:
            if options.refit or options.penalty_rule != "bic":
                plain = self.fit(data, method, **changes | {"refit": False, "penalty_rule": "bic"})
                return succeeded(variant_of(plain, options.penalty_rule, options.refit))
            return succeeded(fit_data(method, data, options))

        return self.remember(self.key(data, method, **changes), "Fitting", compute)

    def orders(self, data: Dataset, count: int, lasso: bool = True) -> OrderStudy:
        """Return the first `count` single orders, continuing the longest shorter study."""
        key = ("orders", data.digest, lasso)
        shorter = (self._results.get((*key, fewer)) for fewer in range(count, 0, -1))
        start = next(filter(None, shorter), None)
        return self.remember(
            (*key, count),
            "Fitting orders",
            lambda _: study_orders(data, count, self.seed, lasso=lasso, start=start),
        )

    def sample(self, link: Mapping[str, str]) -> Dataset:
        """Draw the data that the settings of a link ask for."""
        n, p = int(link.get("n", SAMPLES)), int(link.get("p", VARIABLES))
        return draw_sample(link.get("model", MODEL), n, p, self.seed)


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
