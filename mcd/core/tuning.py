"""The record of how a parameter, such as λ, was chosen."""

from dataclasses import dataclass, field

from mcd.core.runtime.arrays import Floats


@dataclass(frozen=True)
class TuningCurve:
    """How a parameter was chosen: a score for each value tried, lower being better."""

    parameter: str
    criterion: str
    values: Floats
    scores: Floats
    best_index: int
    notes: list[str] = field(default_factory=list)

    @property
    def best_value(self) -> float:
        return self.values[self.best_index].item()

    @property
    def on_edge(self) -> bool:
        """Whether the choice is the first or last of several values."""
        return len(self.values) > 1 and self.best_index in (0, len(self.values) - 1)
