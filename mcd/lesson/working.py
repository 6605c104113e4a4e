"""The default estimate, which the lessons set beside the paper's on real data."""

from mcd.core.runtime.arrays import to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import DEFAULT_METHOD
from mcd.lesson import blocks, matrices
from mcd.lesson.blocks import Block
from mcd.lesson.lab import Lab, pairs_of
from mcd.plots.heatmaps import colour_limit

TITLE = "Our working estimate"


def tile(lab: Lab, data: Dataset, limit: float) -> Block:
    fit = lab.fit(data, DEFAULT_METHOD)
    correlation = to_correlation(fit.covariance)
    return matrices.heatmap("working", TITLE, correlation, data.names, limit, pairs_of(fit))


def explanation(lab: Lab, data: Dataset) -> str:
    if not lab.fit(data, DEFAULT_METHOD).loadings.size:
        return "These variables share no broad trend, so **our working estimate** is sparse too."
    return (
        "The paper's estimate assumes that most pairs are unrelated, but these variables share "
        "broad trends. **Our working estimate** takes those out first, applies the paper's "
        "averaging to the rest, and adds them back."
    )


def beside(lab: Lab, data: Dataset, fit: Fit) -> list[Block]:
    """Show both estimates if the data are real."""
    return [both(lab, data, fit)] if data.truth is None else []


def both(lab: Lab, data: Dataset, fit: Fit) -> Block:
    """Show the paper's `fit` and the working estimate on one scale."""
    paper = to_correlation(fit.covariance)
    limit = colour_limit([paper, to_correlation(lab.fit(data, DEFAULT_METHOD).covariance)])
    words = blocks.text(explanation(lab, data)), matrices.colour_key(limit, "Correlation")
    parts = [
        matrices.heatmap("papers", "The paper's estimate", paper, data.names, limit, pairs_of(fit)),
        tile(lab, data, limit),
        blocks.column(*words, span=3),
    ]
    return blocks.row(parts, least=130, across=5)
