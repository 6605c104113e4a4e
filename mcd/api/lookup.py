"""Finds the genes that a user means, or says what could have been meant."""

from collections.abc import Iterable

import pandas as pd

from mcd.analysis.gene import best_row
from mcd.analysis.study import SYMBOLS
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.pipeline.pipeline import Pipeline
from mcd.pipeline.stages import DATA, MODULES, SUBMODULES


def module_members(run: Pipeline, number: object) -> list[str]:
    """Return a module's variables, hubs first."""
    return run[MODULES].members(_checked(number, "module", run[MODULES].table))


def group_members(run: Pipeline, number: object) -> list[str]:
    return run[SUBMODULES].members(_checked(number, "submodule", run[SUBMODULES].table))


def find_genes(run: Pipeline, names: Iterable[object]) -> list[str]:
    """Return an id for each of these ids or symbols; all of them must be known."""
    matches = {str(name): best_row(run, str(name)) for name in names}
    absent = [name for name, found in matches.items() if found is None]
    if absent or not matches:
        problem = "The list of genes is empty"
        if absent:
            problem = f"Not in the table, or removed in preparing it: {list_names(absent, 20)}"
        examples = run[SYMBOLS][run[DATA].names[:3]].tolist()
        raise DataError(f"{problem}. Names here are like {list_names(examples)}.")
    return list(dict.fromkeys(filter(None, matches.values())))


def find_gene(run: Pipeline, name: object) -> str:
    return find_genes(run, [name])[0]


def _checked(number: object, kind: str, table: pd.DataFrame) -> int:
    numbers = table.index.tolist()
    if isinstance(number, bool) or number not in numbers:
        choice = f"Choose from 1 to {len(numbers)}." if numbers else "None was found."
        raise DataError(f"There is no {kind} {number!r}. {choice}")
    return numbers[numbers.index(number)]
