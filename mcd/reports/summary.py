"""The summary that the commands print and `Analysis.summary` returns."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from mcd.analysis.study import NOUN, with_noun
from mcd.data.dataset import Dataset
from mcd.data.export import printable
from mcd.errors import Caution, as_keywords
from mcd.pipeline.findings import (
    checked_cautions,
    data_cautions,
    findings_of,
    reworded,
    steps_for_estimate,
    steps_of,
)
from mcd.pipeline.pipeline import Finding, Pipeline
from mcd.pipeline.stages import DATA

Spelling = Callable[[Mapping[str, object]], str]
"""Writes choices as the user would give them: as keywords, or as flags."""


class Text(str):
    """Text that a notebook or Python's prompt shows with its line breaks."""

    __slots__ = ()

    def __repr__(self) -> str:
        return str(self)


def full_summary(run: Pipeline) -> str:
    parts = (describe_reading, describe_preparation, describe_results)
    return as_text(finding for part in parts for finding in part(run, python_remedy))


def describe_reading(run: Pipeline, spell: Spelling) -> Iterator[Finding]:
    offers = {each.text: f" {each.action}: {spell(each.keywords)}" for each in run.remedies}
    notes = tuple(note + offers.get(note, "") for note in run.notes)
    yield Finding(f"Read {run.raw.title}: {with_noun(_size(run.raw), run[NOUN])}.", notes)


def describe_preparation(run: Pipeline, spell: Spelling) -> Iterator[Finding]:
    data = run[DATA]
    steps = tuple(_with_undo(step, spell) for step in steps_of(run, data))
    yield Finding(reworded(run, f"Prepared {_size(data)}."), steps or ("No value was changed.",))
    for text in data_cautions(data):
        yield _as_finding(Caution(text), spell)


def describe_results(run: Pipeline, spell: Spelling) -> Iterator[Finding]:
    for headline, details, offer in findings_of(run):
        more = f" {offer.action}: {spell(offer.keywords)}" if offer else ""
        yield Finding(headline + more, details)
    for step in steps_for_estimate(run):
        if step.keywords:
            yield Finding(_with_undo(step, spell))
    for caution in checked_cautions(run):
        yield _as_finding(caution, spell)


def as_text(findings: Iterable[Finding]) -> str:
    return "\n".join(
        "\n  - ".join(map(printable, (each.headline, *each.details))) for each in findings
    )


def python_remedy(changes: Mapping[str, object]) -> str:
    return f"analyse again with {as_keywords(changes)}"


def _as_finding(caution: Caution, spell: Spelling) -> Finding:
    remedy = (f"{caution.action}: {spell(caution.keywords)}",) if caution.keywords else ()
    return Finding(f"Caution: {caution.text}", remedy)


def _with_undo(step: Caution, spell: Spelling) -> str:
    return f"{step.text} {step.action}: {spell(step.keywords)}" if step.keywords else step.text


def _size(data: Dataset) -> str:
    return "{:,} samples × {:,} variables".format(*data.values.shape)
