"""What the estimators with a lasso penalty on the matrix share."""

from typing import ClassVar

import numpy as np

from mcd.core.runtime.arrays import Floats
from mcd.core.runtime.checks import check_number
from mcd.estimators.base import TunedEstimator


class PenalizedEstimator(TunedEstimator):
    """A family whose `penalty` is a number, or the name of the rule by which `_tune` chooses it."""

    _parameter = "penalty"
    _tuning_rule: ClassVar[str] = "bic"
    penalty: float | str

    def _check_value(self, value: object, also: tuple[str, ...] = ()) -> None:
        check_number("penalty", value, also=also)

    def _check_parameters(self) -> None:
        self._check_value(self.penalty, also=(self._tuning_rule,))


def geometric_grid(largest: float, size: int) -> Floats:
    """Rise in equal ratios from a hundredth of the largest useful penalty to that penalty."""
    return largest * np.geomspace(0.01, 1, size) if largest > 0 else np.zeros(1)
