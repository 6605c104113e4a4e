"""How modules go with the classes and traits, put so that no number contradicts its test."""

import pandas as pd

from mcd.analysis.gene import gene_stage
from mcd.analysis.heatmaps import TraitMap
from mcd.analysis.traits.stage import (
    TRENDS,
    UNPROVEN,
    describe_relation,
    is_hidden,
    leanings,
    main_groups,
    related_traits,
)
from mcd.pipeline.pipeline import Pipeline
from mcd.pipeline.stages import DATA, MODULES, NAMES


def default_module(run: Pipeline) -> int:
    """Return the module to show first: the largest with a name, or that follows the classes."""
    names, traits, followers = run[NAMES], related_traits(run), set(leanings(run))
    if (classes := main_groups(run)) is not None:
        followers.update(traits.loc[traits["fact"] == classes.name, "module"])
    telling = (number for number, name in names.items() if name or number in followers)
    return int(next(telling, min(len(names), 1)))


def traits_of(run: Pipeline, number: int) -> list[tuple[str, str]]:
    """Return the traits to show beside a module, strongest first, each with its words."""
    related = related_traits(run)
    own = related[related["module"] == number]
    found = [(row.fact, describe_relation(row)) for row in own.itertuples()]
    if (classes := main_groups(run)) is not None and (leaning := leanings(run).get(number)):
        found.append((classes.name, f"Perhaps {leaning}, {UNPROVEN}"))
    return found


def trait_to_plot(run: Pipeline, gene: str) -> str | None:
    """Return what to plot a gene against: the classes, or else the trait that it goes with most."""
    traits, groups = run[gene_stage(gene)].traits, main_groups(run)
    related = traits.loc[traits["q"] <= run.fdr, "fact"]
    if run[DATA].classes is None and len(related):
        return str(related.iloc[0])
    return None if groups is None else str(groups.name)


def trait_marks(run: Pipeline, shown: TraitMap) -> pd.DataFrame:
    """Return what to write in each cell that passes its test: r, or an arrow if r misses it."""
    digits = shown.correlations.map(lambda r: f"{r:.2f}".replace("0.", ".").replace("-", "−"))
    traits = run[MODULES].traits
    for row in filter(is_hidden, traits.itertuples()):
        if row.module in digits.index and row.fact in digits:
            digits.loc[row.module, row.fact] = "↑" if TRENDS[row.relation] > 0 else "↓"
    return digits.where(shown.q <= run.fdr, "")
