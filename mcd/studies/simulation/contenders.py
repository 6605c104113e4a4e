"""What can be a row of a simulation table: every method, and variants of the order average."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from types import MappingProxyType
from typing import Any

from mcd.estimators.methods import METHODS, PAPER_METHOD


@dataclass(frozen=True)
class Contender:
    method: str
    label: str
    explanation: str
    abbreviation: str | None = None
    """Its name in the paper's tables, if it is there."""
    params: Mapping[str, Any] = field(default_factory=dict)

    @property
    def published_label(self) -> str:
        """For tables that are to be laid beside the paper's."""
        return self.abbreviation or self.label

    @property
    def short_label(self) -> str:
        """Away from the paper's tables, "Proposed" would be one more name for its method."""
        return self.label if self.method == PAPER_METHOD else self.published_label

    @property
    def full_label(self) -> str:
        return f"{self.abbreviation}: {self.label}" if self.abbreviation else self.label

    @property
    def averages_orders(self) -> bool:
        return METHODS[self.method].takes("n_orders")


CONTENDERS: Mapping[str, Contender] = MappingProxyType(
    {
        name: Contender(name, method.label, method.explanation, method.abbreviation)
        for name, method in METHODS.items()
    }
    | {
        "order_averaged_refit": Contender(
            PAPER_METHOD,
            "Order-averaged, refitted (ours)",
            "Keeps the zeros that BIC chose, and undoes the shrinkage of the other entries.",
            params={"refit": True},
        ),
        "order_averaged_cv": Contender(
            PAPER_METHOD,
            "Order-averaged, λ by CV (ours)",
            "Chooses the penalty by cross-validated likelihood instead of BIC.",
            params={"penalty": "cv"},
        ),
    }
)

PAPER_METHODS = (
    "sample",
    "bic_order",
    "best_permutation",
    "covariance_lasso",
    "hard_threshold",
    "pd_threshold",
    "isoband",
    "cholesky_banding",
    PAPER_METHOD,
)
"""In the order of the paper's rows."""

FIRST_RELEASED = frozenset(
    [
        "sample",
        "order_averaged",
        "order_mean",
        "cholesky",
        "bic_order",
        "best_permutation",
        "hard_threshold",
        "soft_threshold",
        "scad_threshold",
        "adaptive_threshold",
        "banding",
        "tapering",
        "cholesky_banding",
        "isoband",
        "pd_threshold",
        "covariance_lasso",
        "poet",
        "ledoit_wolf",
        "graphical_lasso",
        "order_averaged_refit",
        "order_averaged_cv",
    ]
)
"""What "all" meant in the first release."""
