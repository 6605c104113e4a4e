"""Cautions about how the values were transformed, and which variables were kept."""

from collections.abc import Iterator

import numpy as np

from mcd.core.additions.linear_model import residuals, unit_columns
from mcd.core.runtime.arrays import off_diagonal
from mcd.data.cleaning import without_outlying_cells
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_VARIABLES, Recipe, groupings_of
from mcd.data.selection import rank_descending
from mcd.data.suggestions import some_correlations, suggest_recipe
from mcd.data.transforms import BY_DEPTH, HIGHEST_LOGARITHM
from mcd.errors import Caution

_STRONGEST = 100  # correlations that are checked for the sway of outlying cells
_LEAST_MOVE = 0.2  # the change in one of them that counts
_LEAST_MOVED_SHARE = 0.1  # of those checked, for a caution
_LEAST_FOR_LEVEL = 10  # variables; fewer may well all be related
_COMMON_LEVEL = 0.25  # the median correlation that suggests uneven depth or loading
_LOOKS = {"returns": "prices", "log_ratio": "shares of a whole"}
_LEVELLING = {"none": "center_samples", "log2": "log_depth", "log_floor": "log_depth"}


def preparation_cautions(raw: Dataset, whole: Dataset, recipe: Recipe) -> Iterator[Caution]:
    """`raw` is the table as read, and `whole` is prepared up to screening."""
    is_as_read = raw.is_as_read
    wanted = suggest_recipe(raw) if is_as_read else recipe
    if wanted.transform == "recover_counts" and raw.values.max(axis=None) <= HIGHEST_LOGARITHM:
        wanted = recipe  # these cells are logged already
    if recipe.transform == "none" and wanted.transform != "none":
        look = _LOOKS.get(wanted.transform, "counts or intensities without logarithms")
        text = f"The values look like {look}, whose correlations mislead."
        yield Caution(text, "Transform them", _transforming(wanted))
    elif is_as_read and recipe.transform != "returns":
        yield from _common_level_cautions(whole, recipe, wanted)
    if recipe.screening in ("class", "top_bottom") and not recipe.center_classes:
        yield Caution(
            "The variables were chosen for differing between the classes, so their correlations "
            "find the classes again.",
            "Centre within class",
            {"center_classes": True},
        )


def _transforming(recipe: Recipe) -> dict[str, object]:
    filters = {"drop_failed": recipe.drop_failed, "min_detected": recipe.min_detected}
    return {"transform": recipe.transform, **{name: on for name, on in filters.items() if on}}


def _common_level_cautions(whole: Dataset, recipe: Recipe, wanted: Recipe) -> Iterator[Caution]:
    """Warn if all variables rise together; judged before screening, which may keep one family."""
    if len(whole.names) < _LEAST_FOR_LEVEL:
        return
    correlations = some_correlations(whole.values)
    typical, share = np.median(correlations), np.mean(correlations > 0)
    if typical < _COMMON_LEVEL or share < 0.9:
        return
    text = (
        f"After preparation, {share:.0%} of the pairs are positively correlated (median "
        f"{typical:.2f}). One factor moves all variables together; if that is sequencing depth or "
        "the amount loaded, the pairs say little about the variables."
    )
    if wanted.transform in BY_DEPTH and recipe.transform not in BY_DEPTH:
        yield Caution(text, "Scale for depth", _transforming(wanted))
    elif recipe.transform in _LEVELLING:
        yield Caution(text, "Level the samples", {"transform": _LEVELLING[recipe.transform]})
    else:
        yield Caution(text)


def outlying_value_cautions(data: Dataset, recipe: Recipe) -> Iterator[Caution]:
    """Suggest robust input if outlying cells move the strongest correlations."""
    if recipe.robust != "none":
        return
    X = (data.values if data.uncentered is None else data.uncentered).to_numpy(dtype=float)
    X = X[:, rank_descending(X.var(axis=0))[:MAX_VARIABLES]]
    replaced = without_outlying_cells(X, groupings_of(data, recipe))
    before, after = (unit_columns(residuals(Y, data.removed_basis)) for Y in (X, replaced))
    before, after = off_diagonal(before.T @ before), off_diagonal(after.T @ after)
    top = rank_descending(np.maximum(np.abs(before), np.abs(after)))[:_STRONGEST]
    move = max(_LEAST_MOVE, round(1.5 / np.sqrt(len(X)), 1))
    moved = np.count_nonzero(np.abs(before - after)[top] > move)
    if moved and moved >= _LEAST_MOVED_SHARE * len(top):
        yield Caution(
            "Outlying cells sway the sample correlations and the estimate: without them, "
            f"{moved} of the {len(top)} strongest correlations that were checked change by more "
            f"than {move:g}. The test, on ranks, resists them.",
            "Replace outlying cells",
            {"robust": "cells"},
        )
