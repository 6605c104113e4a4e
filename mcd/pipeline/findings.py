"""Gathers what the stages say: the tables, the summary, the cautions and the methods."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from mcd import __version__
from mcd.analysis.modules.names import GROUP_NAMES, NAMES
from mcd.analysis.study import DATA, LABELS, SYMBOLS, WORDING
from mcd.data.dataset import Dataset
from mcd.errors import Caution
from mcd.pipeline.pipeline import Finding, Pipeline, Stage, includes
from mcd.pipeline.stages import CHECKS, COMPLETE, ESTIMATE, STAGES

SOFTWARE = f"mcd-covariance {__version__}"
_LEAST_PARAGRAPH = 600
_NAMED_TABLES = {
    "module_summary": ("module", NAMES),
    "replication": ("module", NAMES),
    "submodule_summary": ("submodule", GROUP_NAMES),
}
_SYMBOL_COLUMNS = {"variable": "symbol", "source": "source_symbol", "target": "target_symbol"}


def stages_of(run: Pipeline) -> Iterator[Stage[Any]]:
    return (stage for stage in STAGES if includes(run, stage))


def table_names(run: Pipeline | None = None) -> list[str]:
    """Return the names of this analysis's tables, or of all that any can have."""
    return [name for stage in (STAGES if run is None else stages_of(run)) for name in stage.tables]


def table_of(run: Pipeline, name: str) -> pd.DataFrame:
    stage = next(stage for stage in STAGES if name in stage.tables)
    table = with_symbols(run, stage.tables[name](run[stage]))
    if name in _NAMED_TABLES:
        column, names = _NAMED_TABLES[name]
        return table.assign(name=table[column].map(run[names]))
    return table


def with_symbols(run: Pipeline, table: pd.DataFrame) -> pd.DataFrame:
    """Add a column of symbols for each column of ids, where the ids are not symbols already."""
    labels = run[LABELS]
    if all(name == label for name, label in labels.items()):
        return table
    added = {
        new: table[ids].map(run[SYMBOLS]) for ids, new in _SYMBOL_COLUMNS.items() if ids in table
    }
    if "hubs" in table:
        hubs = table["hubs"].str.split(", ") if len(table) else []
        added["hubs"] = [", ".join(labels.get(hub, hub) for hub in some) for some in hubs]
    return table.assign(**added)


def findings_of(run: Pipeline) -> list[Finding]:
    return [each for stage in stages_of(run) for each in findings_of_stage(run, stage)]


def findings_of_stage(run: Pipeline, stage: Stage[Any]) -> list[Finding]:
    found = stage.summary(run) if stage.summary else ()
    return [each._replace(headline=reworded(run, each.headline)) for each in found]


def reworded(run: Pipeline, text: str) -> str:
    """Say "genes" or "proteins" in place of "variables", and symbols beside ids."""
    return run[WORDING](text)


def checked_cautions(run: Pipeline) -> list[Caution]:
    """Return the cautions about the results, gravest first."""
    found = [caution for check in CHECKS if includes(run, check) for caution in run[check]]
    worded = (replace(caution, text=reworded(run, caution.text)) for caution in found)
    return [Caution(run.notice), *worded] if run.notice else list(worded)


def data_cautions(data: Dataset) -> list[str]:
    """Return the cautions about reading and preparing the data. A step that was taken is none."""
    return [text for text in data.cautions if text not in data.steps]


def cautions_of(run: Pipeline) -> list[Caution]:
    """Return those about reading and preparing the data too."""
    texts = data_cautions(run[DATA])
    remedies = {reworded(run, each.text): each for each in run.remedies}
    of_data = (replace(remedies.get(text, Caution(text)), text=text) for text in texts)
    return [*of_data, *checked_cautions(run)]


def steps_of(run: Pipeline, data: Dataset, start: int = 0) -> list[Caution]:
    """Return what was done to the data, each step with the choice that undoes it, if one does."""
    undoable = {step.text: step for step in data.undoable}
    steps = (undoable.get(text, Caution(text)) for text in data.steps[start:])
    return [replace(step, text=reworded(run, step.text)) for step in steps]


def steps_for_estimate(run: Pipeline) -> list[Caution]:
    """Return what was done for the estimate alone, to gross values and gaps."""
    return steps_of(run, run[COMPLETE], len(run[DATA].steps)) if includes(run, ESTIMATE) else []


def methods_of_stage(run: Pipeline, stage: Stage[Any]) -> list[str]:
    return [reworded(run, text) for text in (stage.methods(run) if stage.methods else ())]


def methods_paragraphs(run: Pipeline) -> list[str]:
    """Return the methods, broken between stages into paragraphs of a readable length."""
    paragraphs = [""]
    for stage in stages_of(run):
        paragraphs[-1] += "".join(f"{text} " for text in methods_of_stage(run, stage))
        if len(paragraphs[-1]) > _LEAST_PARAGRAPH:
            paragraphs.append("")
    paragraphs[-1] += f"Computed with {SOFTWARE}, with seed {run.seed}."
    return [each.strip() for each in paragraphs]


def methods_paragraph(run: Pipeline) -> str:
    return " ".join(methods_paragraphs(run))
