"""The stages that apply the design, prepare the data, label the genes and check the samples."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import pandas as pd

from mcd.analysis.design import Design, apply_design, describe_design
from mcd.analysis.nouns import choose_noun, with_labels, with_noun
from mcd.analysis.samples import SampleCheck, check_samples, classes_and_covariates
from mcd.data.dataset import Dataset
from mcd.data.preparation import Recipe, after_screening, before_screening
from mcd.data.selection import expressed_genes
from mcd.data.validation import without_cut_lists
from mcd.genes.symbols import find_symbols
from mcd.pipeline.pipeline import Finding, Pipeline, Stage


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


@dataclass(frozen=True)
class Wording:
    """Puts a sentence into the reader's words."""

    noun: str
    labels: Mapping[str, str]

    def __call__(self, text: str) -> str:
        return with_labels(with_noun(text, self.noun), self.labels)


def _wording(study: Dataset, noun: str, labels: Mapping[str, str]) -> Wording:
    """An id that is also the name of a sample, a covariate or a group is left as it is."""
    described = classes_and_covariates(study)
    groups = described.select_dtypes(exclude="number").to_numpy().ravel()
    others = set(map(str, [*study.values.index, *described.columns, *pd.unique(groups)]))
    return Wording(noun, {k: v for k, v in labels.items() if k != v and k not in others})


WORDING = Stage("wording", _wording, (STUDY, NOUN, LABELS))


def _analysed(whole: Dataset, recipe: Recipe, study: Dataset, reword: Wording) -> Dataset:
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


def samples_verdict(check: SampleCheck) -> str:
    if not check.flags:
        return "No sample is an outlier or a near twin of another."
    counts = {"outliers": len(check.outliers), "pairs of near twins": len(check.twins)}
    found = ", ".join(f"{kind}: {count:,}" for kind, count in counts.items() if count)
    verb = "is" if len(check.flags) == 1 else "are"
    return f"{len(check.flags):,} of the {len(check.table):,} samples {verb} flagged ({found})."


def _sample_methods(run: Pipeline) -> Iterator[str]:
    check = run[SAMPLES]
    outcome = "none was flagged"
    if check.flags:
        outcome = f"flagged samples ({len(check.flags):,}) were kept"
    yield (
        f"The {len(check.table):,} samples were checked for outliers and near twins by their "
        f"distances to their neighbours, over {check.scaled.shape[1]:,} standardised variables; "
        f"{outcome}."
    )


SAMPLES: Stage[SampleCheck] = Stage(
    "samples",
    check_samples,
    (WHOLE,),
    tables={"samples": lambda check: check.table.reset_index()},
    summary=lambda run: [Finding(samples_verdict(run[SAMPLES]))],
    methods=_sample_methods,
)
