"""What the lessons add on real data: where the paper's estimate falls short, and ours beside it."""

from mcd.core.runtime.arrays import to_correlation
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit, shortfall_of
from mcd.estimators.methods import DEFAULT_METHOD
from mcd.lesson import blocks, matrices
from mcd.lesson.blocks import Block
from mcd.lesson.lab import Lab, labels_of, pairs_of
from mcd.plots.heatmaps import colour_limit
from mcd.studies.comparison import score
from mcd.studies.orders import nearest_to_a_neighbour
from mcd.wording import counted

TITLE = "Our working estimate"


def caution(shortfall: str | None) -> str:
    return f"⚠ **The paper's method on these data.** {shortfall}" if shortfall else ""


def warning(fit: Fit, data: Dataset) -> list[Block]:
    """Say how the fit would mislead, in a block that a player can patch; a truth needs no words."""
    if data.truth is not None:
        return []
    return [blocks.warning(caution(shortfall_of(fit, data)), "shortfall")]


def own_order(data: Dataset) -> list[Block]:
    """Say so if real variables come in an order that means something."""
    if data.truth is not None or not (count := nearest_to_a_neighbour(data)):
        return []
    return [
        blocks.text(
            f"**These variables have an order of their own**, as times or frequencies do: {count} "
            f"of the {len(data.names)} are most correlated with the one just before or after. "
            "That is when banding can win: it uses the order, which averaging throws away."
        )
    ]


def tile(lab: Lab, data: Dataset, limit: float) -> Block:
    return _correlations("working", TITLE, lab.fit(data, DEFAULT_METHOD), data, limit)


def _correlations(key: str, title: str, fit: Fit, data: Dataset, limit: float) -> Block:
    caption, shown = pairs_of(fit), to_correlation(fit.covariance)
    if data.truth is not None:
        caption += f"\nerror **{score(fit.covariance, data.truth).error:.1f}**"
    return matrices.heatmap(key, title, shown, labels_of(data), limit, caption)


def explanation(lab: Lab, data: Dataset) -> str:
    if not (count := lab.fit(data, DEFAULT_METHOD).loadings.shape[1]):
        return (
            "**Our working estimate** looks for broad trends before it applies the paper's "
            "averaging. It finds none to take out of these variables."
        )
    return (
        "The paper's estimate assumes that most pairs are unrelated, but these variables share "
        f"{counted(count, 'broad trend')}. **Our working estimate** takes the trends out first, "
        "applies the paper's averaging to the rest, and adds them back."
    )


def both(lab: Lab, data: Dataset, fit: Fit) -> Block:
    """Show the paper's `fit` and the working estimate on one scale."""
    fits = fit, lab.fit(data, DEFAULT_METHOD)
    limit = colour_limit(to_correlation(each.covariance) for each in fits)
    words = blocks.text(explanation(lab, data)), matrices.colour_key(limit, "Correlation")
    parts = [
        _correlations("papers", "The paper's estimate", fit, data, limit),
        tile(lab, data, limit),
        blocks.column(*words, *warning(fit, data), span=3),
    ]
    return blocks.row(parts, least=130, across=5)
