"""Where the chapters get their fits. The app's subclass adds its cache and its settings."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeVar

import numpy as np

from mcd.core.additions.shortfalls import shortfall
from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, to_correlation
from mcd.data.dataset import Dataset
from mcd.data.models import draw_sample
from mcd.estimators.fitting import Fit, FitOptions, fit_data, variant_of
from mcd.estimators.methods import METHODS, PAPER_METHOD
from mcd.genes.symbols import figure_labels, find_symbols
from mcd.lesson.matrices import packed
from mcd.studies.comparison import Score, estimates_along, score
from mcd.studies.orders import OrderStudy, study_orders
from mcd.wording import counted

T = TypeVar("T")
Key = tuple[Hashable, ...]
Link = Mapping[str, str]
"""Settings, as an address holds them."""

MODEL, SAMPLES, VARIABLES = "1", 50, 30
"""The data that the lesson opens on."""
CV_ORDERS = 100
"""Cross-validating λ costs about as much as fitting so many orders."""


class Lab:
    """Fits with the paper's settings and one seed, doing each piece of work once."""

    n_jobs: int | None = None

    def __init__(self, seed: int) -> None:
        self.seed = seed
        self._results: dict[Key, Any] = {}

    def options(self) -> FitOptions:
        return FitOptions(self.seed)

    def recall(self, key: Key) -> Any:
        return self._results.get(key)

    def remember(self, key: Key, label: str, compute: Callable[[Progress | None], T]) -> T:
        """Return the result stored under `key`, or compute it; `label` names the work."""
        if key not in self._results:
            self._results[key] = compute(None)
        return self._results[key]

    def before_orders(self, data: Dataset, count: int, key: Key) -> None:
        """Called before so many orders are fitted, so that the app can ask if that is slow."""

    def key(self, data: Dataset, method: str = PAPER_METHOD, **changes: Any) -> Key:
        """Name a fit by the options that its method uses, so that the others can change freely."""
        options = replace(self.options(), **changes)
        if METHODS[method].has_variants:
            return ("fit", method, data.digest, options)
        values = vars(options) | {"random_state": options.seed}
        used = filter(METHODS[method].takes, ("random_state", "n_orders", "standardize"))
        return ("fit", method, data.digest, *(values[name] for name in used))

    def fit(self, data: Dataset, method: str = PAPER_METHOD, **changes: Any) -> Fit:
        """Return a method's tuned fit, with `changes` to its options, or raise DataError.

        Cross-validation builds on the paper's fit and a refit on either: they share the average.
        """
        options, key = replace(self.options(), **changes), self.key(data, method, **changes)
        if known := self.recall(key):
            return known
        has_variants, rule = METHODS[method].has_variants, options.penalty_rule
        if has_variants and options.refit:
            simpler = self.fit(data, method, **changes | {"refit": False})
            return self.remember(key, "Refitting", partial(variant_of, simpler, rule, True))
        if has_variants and rule == "cv":
            simpler = self.fit(data, method, **changes | {"penalty_rule": "bic"})
            self.before_orders(data, CV_ORDERS, key)
            vary = partial(variant_of, simpler, rule, False)
            return self.remember(key, "Cross-validating λ", vary)
        if METHODS[method].takes("n_orders"):
            own = options.orders if has_variants else None
            self.before_orders(data, len(own) if own else options.n_orders, key)
        fit = partial(fit_data, method, data, options, n_jobs=self.n_jobs)
        return self.remember(key, f"Fitting: {METHODS[method].label}", lambda p: fit(progress=p))

    def orders(self, data: Dataset, count: int, lasso: bool = True) -> OrderStudy:
        """Return the first `count` single orders, continuing the longest shorter study."""
        standardize = self.options().standardize
        key = ("orders", data.digest, self.seed, standardize, lasso)
        shorter = (self.recall((*key, fewer)) for fewer in range(count, 0, -1))
        start = next(filter(None, shorter), None)
        self.before_orders(data, count - (start.count if start else 0), (*key, count))
        study = partial(study_orders, data, count, self.seed, lasso=lasso, standardize=standardize)
        return self.remember(
            (*key, count),
            "Fitting orders",
            lambda progress: study(start=start, n_jobs=self.n_jobs, progress=progress),
        )

    def sample(self, link: Link) -> Dataset:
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
    shortfall: str | None
    """How it would mislead, if there is no truth to score it by."""


def as_shown(matrix: Floats, data: Dataset) -> Floats:
    """Real variables have unlike units, so their matrices are shown as correlations."""
    return to_correlation(matrix) if data.truth is None else matrix


def labels_of(data: Dataset) -> list[str]:
    """Return what figures call the variables: their symbols, if they have any."""
    return list(figure_labels(find_symbols(data)).values())


def quantity_shown(data: Dataset) -> str:
    return "Correlation" if data.truth is None else "Covariance"


def pairs_of(fit: Fit) -> str:
    """Count the non-zero pairs, and any trends that they are added to."""
    k, pairs = fit.loadings.shape[1], counted(fit.nonzero_pairs, "pair")
    return f"{counted(k, 'trend')} + {pairs}" if k else pairs


def place_of(fit: Fit) -> int:
    """Return the place of the fit's λ on its grid."""
    return int(np.argmin(np.abs(fit.curve.values - (fit.value or 0.0))))


def nearest_value(fit: Fit, wanted: float) -> float:
    """Return the value on the fit's tuning grid that is nearest to one set by hand."""
    return fit.curve.values[np.argmin(np.abs(fit.curve.values - wanted))].item()


def stop_at(estimate: Floats, data: Dataset) -> Stop:
    values, pairs = packed(as_shown(estimate, data)), count_nonzero_pairs(estimate)
    if data.truth is None:
        return Stop(values, pairs, None, shortfall(estimate, data.values.to_numpy(dtype=float)))
    return Stop(values, pairs, score(estimate, data.truth), None)


def stops_along(lab: Lab, data: Dataset, **changes: Any) -> list[Stop]:
    def compute(progress: Progress | None) -> list[Stop]:
        return [stop_at(estimate, data) for estimate in estimates_along(fit, progress)]

    fit = lab.fit(data, **changes)
    return lab.remember(("stops", *lab.key(data, **changes)), "Solving at each λ", compute)
