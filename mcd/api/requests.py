"""What `analyse`, `explore` and `fit` ask of the one engine."""

from typing import Any

from mcd.analysis.differences import check_compared
from mcd.api.analysis import Analysis
from mcd.api.choosing import PARTS, apply_choices, is_analysis
from mcd.api.lookup import find_genes
from mcd.data.preparation import MAX_VARIABLES
from mcd.data.recipe import Recipe
from mcd.pipeline.choices import RECORDED, among, with_recorded
from mcd.pipeline.pipeline import with_choices
from mcd.pipeline.stages import DATA
from mcd.reading.keywords import READING

FEW_GENES = 100
"""How many genes `explore` keeps of a wide table, and `fit` when it screens."""


def choose(data: object, recipe: Recipe | None = None, /, **choices: Any) -> Analysis:
    """Return the analysis of these data with the given choices; None leaves a choice open."""
    return apply_choices(Analysis, data, recipe, choices)


def choose_to_explore(data: object, recipe: Recipe | None = None, /, **choices: Any) -> Analysis:
    """Return the analysis of 100 genes of a wide table, with their estimate."""
    found = choose(data, recipe, **choices)
    is_open = recipe is None and not is_analysis(data) and choices.get("count") is None
    if is_open and (len(found.raw.names) > MAX_VARIABLES or choices.get("screening")):
        found = with_recorded(found, {"count": FEW_GENES})
    if found.estimate is None:
        found = with_choices(found, estimate=len(found.data.names) <= MAX_VARIABLES)
    return with_choices(found, with_png=True)


def choose_to_fit(data: object, **choices: Any) -> Analysis:
    """Return the analysis that estimates the covariance of every variable, as the paper does."""
    if not is_analysis(data):
        paper = {"penalty_rule": "bic", "rescale": False, "screening": "all", "count": FEW_GENES}
        reading = among(choices, [*READING, *PARTS, "adjust_for", "include", "names"])
        data = with_recorded(choose(data, **reading), paper)
        choices = among(choices, RECORDED)
    return with_choices(choose(data, **choices), estimate=True, with_png=True)


def check_before_work(analysis: Analysis) -> None:
    """Prepare the data, and refuse now what would otherwise fail after the slow stages."""
    check_compared(analysis.data, analysis.compare)
    if analysis.genes:
        find_genes(analysis, analysis.genes)
    if analysis.second is not None:
        analysis.second[DATA]
