"""The stages that apply the design, prepare the data, and choose what to call the variables."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import PurePath

import pandas as pd

from mcd.analysis.design.application import apply_design
from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.design.description import describe_design
from mcd.data.dataset import Dataset, Design
from mcd.data.preparation import Recipe, after_screening, before_screening
from mcd.data.selection import expressed_genes
from mcd.data.validation import without_cut_lists
from mcd.genes.symbols import UNIPROT, find_symbols, recognise
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

_OF_PROTEINS = re.compile(r"protein|proteom|uniprot|olink|npx|peptide", re.IGNORECASE)
_OF_OTHERS = re.compile(r"metabol|lipid|compound|taxonom|\botu\b", re.IGNORECASE)
_FEWEST_UNNAMED_GENES = 50  # fewer variables of unknown kind are called features
# What is in quotes is the user's own text, and "the most variable" is an adjective.
_QUOTED = re.compile(r"(?<!\w)'(.*?)'(?!\w)")
_WORD = re.compile(r"(?<!\w)'.*?'(?!\w)|\b(?:most|more|less) variable\b|\b([Vv])ariable(s?)\b")


def _with_design(raw: Dataset, design: Design | None) -> Dataset:
    return raw if design is None else apply_design(raw, design)


STUDY = Stage("study", _with_design, ("raw", "design"))
"""The data as they were read, with their classes, subjects and times."""
WHOLE = Stage("whole", before_screening, (STUDY, "recipe"))
"""Every usable variable, cleaned and adjusted."""
EXPRESSED = Stage("expressed", expressed_genes, (STUDY, WHOLE))
"""Those of them that are expressed genes, in one row each."""
SECOND = Stage("second", lambda second: second[WHOLE], ("second",))
"""The same of a second table."""


def _design_summary(run: Pipeline) -> Iterator[Finding]:
    if run.design is not None:
        yield Finding(f"Design: {describe_design(run[DATA])}")


def _preparation_methods(run: Pipeline) -> Iterator[str]:
    if run.design is not None:
        yield f"The study had {describe_design(run[DATA])}"
    yield from map(without_cut_lists, run[DATA].steps)  # a manuscript has no use for five examples


def choose_noun(data: Dataset, recipe: Recipe) -> str:
    """Return "gene", "protein" or "feature", by the ids, the file's name and its headings."""
    headings = () if data.aliases is None else map(str, data.aliases.columns)
    stem, naming = PurePath(data.title).stem, recognise(data)
    words = " ".join([stem, *headings])
    # A table of genes often has a column of protein ids; one of proteins has theirs as its ids.
    own_words = words if naming.kind is None else f"{stem} {data.values.columns.name or ''}"
    if naming.kind == UNIPROT or _OF_PROTEINS.search(own_words):
        return "protein"
    if naming.kind is not None:
        return "gene"
    is_other = _OF_OTHERS.search(words) or recipe.transform in ("returns", "log_ratio")
    return "feature" if is_other or len(data.names) < _FEWEST_UNNAMED_GENES else "gene"


NOUN = Stage("noun", choose_noun, (STUDY, "recipe"))
"""What the reader calls a variable, such as "gene"."""


SYMBOLS = Stage("symbols", find_symbols, (WHOLE,))


def _labels(symbols: pd.Series) -> dict[str, str]:
    return {
        name: f"{symbol} ({name})" if symbol not in name else name
        for name, symbol in zip(symbols.index.tolist(), symbols.tolist(), strict=True)
    }


LABELS = Stage("labels", _labels, (SYMBOLS,))
"""What to call each variable in a sentence or a figure: its symbol, and its id."""


def _wording(study: Dataset, noun: str, labels: Mapping[str, str]) -> Callable[[str], str]:
    """Return what puts a sentence in the reader's words: their noun, and labels for quoted ids."""
    described = classes_and_covariates(study)
    groups = described.select_dtypes(exclude="number").to_numpy().ravel()
    # An id that is also the name of a sample, a covariate or a group is left as it is.
    others = set(map(str, [*study.values.index, *described.columns, *pd.unique(groups)]))
    return partial(_reword, noun, {k: v for k, v in labels.items() if k != v and k not in others})


def _reword(noun: str, labels: Mapping[str, str], text: str) -> str:
    return _QUOTED.sub(lambda match: f"'{labels.get(match[1], match[1])}'", with_noun(text, noun))


WORDING = Stage("wording", _wording, (STUDY, NOUN, LABELS))


def _analysed(
    whole: Dataset, recipe: Recipe, study: Dataset, reword: Callable[[str], str]
) -> Dataset:
    data = after_screening(whole, recipe, study)
    steps, cautions = (tuple(map(reword, texts)) for texts in (data.steps, data.cautions))
    return replace(data, steps=steps, cautions=cautions)


DATA: Stage[Dataset] = Stage(
    "data",
    _analysed,
    (WHOLE, "recipe", STUDY, WORDING),
    summary=_design_summary,
    methods=_preparation_methods,
)
"""The variables that are analysed."""


def with_noun(text: str, noun: str) -> str:
    """Put the noun in place of "variable"."""

    def replacement(match: re.Match[str]) -> str:
        if match[1] is None:
            return match[0]
        return (noun.capitalize() if match[1] == "V" else noun) + match[2]

    return _WORD.sub(replacement, text)
