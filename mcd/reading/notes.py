"""The record of what was guessed, and the wording that messages share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from mcd.errors import Caution


@dataclass
class Notes:
    """What a reading has to say, and the choices that it has made so far.

    `warnings` are those of the `sentences` that the file could not settle. `settled` holds the
    choices by the names of `Table`'s attributes, so that a failure can report them too.
    """

    sentences: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    remedies: list[Caution] = field(default_factory=list)
    settled: dict[str, Any] = field(default_factory=dict)

    def add(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def warn(self, sentence: str, action: str = "", **keywords: object) -> None:
        """Add a warning, and with `keywords` the other reading."""
        self.sentences.append(sentence)
        self.warnings.append(sentence)
        if keywords:
            self.offer(sentence, action, **keywords)

    def offer(self, reason: str, action: str, **keywords: object) -> None:
        self.remedies.append(Caution(reason, action, keywords))

    def warn_of_orientation(self, taken: str, other: str) -> None:
        self.warn(
            f"Cannot tell whether samples are in rows or in columns; they were read from the "
            f"{taken}. If that is the wrong orientation, choose samples in {other}.",
            f"Take samples from the {other}",
            samples_in=other,
        )

    def settle(self, **choices: object) -> None:
        self.settled.update(choices)

    def extend(self, other: "Notes") -> None:
        self.sentences += other.sentences
        self.warnings += other.warnings
        self.remedies += other.remedies
        self.settled |= other.settled


def quoted(text: str, longest: int = 60) -> str:
    return f"'{text}'" if len(text) <= longest else f"'{text[:longest]}…'"


def listed(names: Sequence[str], most: int = 6) -> str:
    shown = ", ".join(quoted(name) for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def describe_q(q: float) -> str:
    """Write a q-value for a sentence. No approximation holds in the farthest tail."""
    return "q < 1e-20" if q < 1e-20 else f"q = {q:.1g}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
