"""What a reader should know before quoting a result, and the change of recipe that answers it."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from mcd.analysis.pairs import FoundPairs
from mcd.analysis.samples import SampleCheck
from mcd.core.additions.linear_model import residuals, unit_columns
from mcd.core.runtime.arrays import center_columns, off_diagonal
from mcd.data.covariates import as_groups, basis_for
from mcd.data.dataset import Dataset
from mcd.data.preparation import (
    AMPLE_VARIABLES,
    MAX_VARIABLES,
    Recipe,
    groupings_of,
    recommend_recipe,
)
from mcd.data.robust import without_outlying_cells
from mcd.data.scales import some_correlations
from mcd.data.screening import rank_descending
from mcd.data.validation import list_names
from mcd.estimators.fitting import Fit, shortfall_of

_STRONGEST = 100
_LEAST_MOVED_SHARE, _LEAST_MOVE = 0.1, 0.2
_ALIKE_IN_SEQUENCE = 0.3
_LEAST_FOR_LEVEL, _COMMON_LEVEL = 10, 0.25
_LOOKS = {"returns": "prices", "log_ratio": "shares of a whole"}
_LEVELLING = {"none": "center_samples", "log2": "log_depth", "log_floor": "log_depth"}
_COPY = 0.995
_REPEAT = re.compile(r" \(\d+\)$")


@dataclass(frozen=True)
class Caution:
    text: str
    action: str = ""
    """The remedy in a few words, if a change of recipe is one."""
    changes: Mapping[str, object] = field(default_factory=dict)
    """The fields of the recipe that it sets."""

    def for_python(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.changes.items())
        remedy = f" {self.action}: explore again with replace(found.recipe, {arguments})."
        return self.text + remedy * bool(arguments)


def of_preparation(
    raw: Dataset, whole: Dataset, data: Dataset, recipe: Recipe
) -> Iterator[Caution]:
    """`whole` is `data` before screening."""
    is_as_read = not raw.steps and raw.truth is None
    wanted = recommend_recipe(raw) if is_as_read else recipe
    if recipe.transform == "none" != wanted.transform:
        look = _LOOKS.get(wanted.transform, "counts or intensities without logarithms")
        text = f"The values look like {look}, whose correlations mislead."
        yield Caution(text, "Transform them", _transforming(wanted))
    elif is_as_read and recipe.transform != "returns":
        yield from _of_common_level(whole, recipe, wanted)
    kept, p = len(data.names), len(whole.names)
    if recipe.screening == "variance" and kept < p:
        yield Caution(
            f"Only the {kept:,} most variable of {p:,} variables were analysed, so nothing is "
            "said of the others. Keep more, or list those that you care about.",
            f"Keep {min(p, AMPLE_VARIABLES):,}",
            {"count": min(p, AMPLE_VARIABLES)} if kept < AMPLE_VARIABLES else {},
        )
    if recipe.screening in ("class", "top_bottom") and data.uncentered is None:
        yield Caution(
            "The variables were chosen for differing between the classes, so their correlations "
            "find the classes again.",
            "Centre within class",
            {"center_classes": True},
        )


def _transforming(recipe: Recipe) -> dict[str, object]:
    filters = {"drop_failed": recipe.drop_failed, "min_detected": recipe.min_detected}
    return {"transform": recipe.transform, **{name: on for name, on in filters.items() if on}}


def _of_common_level(whole: Dataset, recipe: Recipe, wanted: Recipe) -> Iterator[Caution]:
    """Before screening, which may well keep one family of genes."""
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
    if wanted.transform == "log_depth" != recipe.transform:
        yield Caution(text, "Scale for depth", _transforming(wanted))
    elif recipe.transform in _LEVELLING:
        yield Caution(text, "Level the samples", {"transform": _LEVELLING[recipe.transform]})
    else:
        yield Caution(text)


def of_samples(check: SampleCheck, recipe: Recipe) -> Iterator[Caution]:
    if outliers := check.outliers:
        subject = "sample lies" if len(outliers) == 1 else "samples lie"
        yield Caution(
            f"{len(outliers):,} {subject} far from the others: {list_names(outliers)}. That can "
            "make or hide a correlation, though less so on the ranks that are tested.",
            "Exclude, if faulty",
            {"exclude": (*recipe.exclude, *outliers)},
        )
    if twins := check.twins:
        listed = "; ".join(f"'{first}' and '{second}'" for first, second in twins[:5])
        more = f", and {len(twins) - 5:,} more pairs" if len(twins) > 5 else ""
        yield Caution(
            f"Some samples are near twins: {listed}{more}. If they are one specimen measured "
            "twice, it counts double, and the q-values are a little too small.",
            "Exclude one of each",
            {"exclude": tuple(dict.fromkeys([*recipe.exclude, *(second for _, second in twins)]))},
        )


def of_cells(data: Dataset, recipe: Recipe) -> Iterator[Caution]:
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
        count = np.count_nonzero(replaced != X)
        yield Caution(
            f"Outlying cells ({count:,}, or {count / X.size:.1%}) sway the sample correlations "
            f"and the estimate: without them, {moved} of the {len(top)} strongest correlations "
            f"change by more than {move:g}. The test, on ranks, resists them.",
            "Replace outlying cells",
            {"robust": "cells"},
        )


def of_sequence(data: Dataset) -> Iterator[Caution]:
    """Samples that follow one another, as in a time course, are fewer than they seem."""
    n = len(data.values)
    facts = [*data.removed_facts, *([] if data.classes is None else [as_groups(data.classes)])]
    unit = unit_columns(residuals(data.values.to_numpy(dtype=float), basis_for(facts, n)))
    likeness = np.median(np.sum(unit[1:] * unit[:-1], axis=0))
    if likeness > max(_ALIKE_IN_SEQUENCE, 4 / np.sqrt(n * min(unit.shape[1], 3))):
        yield Caution(
            f"Neighbouring samples in the table are alike (correlation {likeness:.2f}), as in a "
            "time course, or with replicates or groups side by side. The test takes samples to be "
            "independent, so the q-values are too small and the intervals too narrow."
        )


def of_pairs(found: FoundPairs, data: Dataset) -> Iterator[Caution]:
    if not found.n_found:
        yield Caution(_nothing_found(found, data))
    if (kept := len(found.table)) < found.n_found:
        yield Caution(
            f"Of the {found.n_found:,} pairs found, only the {kept:,} strongest are kept."
        )


def of_copies(found: FoundPairs) -> Iterator[Caution]:
    top = found.table.head(_STRONGEST)
    if top.empty:
        return
    source, target = (top[end].str.replace(_REPEAT, "", regex=True) for end in ("source", "target"))
    copies = top[(source == target) | (top["sample_correlation"] > _COPY)]
    if len(copies):
        yield Caution(
            f"Among the first pairs, {len(copies)} may be one thing measured twice, having the "
            f"same name or all but the same values: '{copies['source'].iloc[0]}' and "
            f"'{copies['target'].iloc[0]}'{', for one' * (len(copies) > 1)}."
        )


def of_one_pattern(data: Dataset, whole: Dataset) -> Iterator[Caution]:
    unit = unit_columns(center_columns(data.values.to_numpy(dtype=float)))
    (n, p), freedom = unit.shape, data.degrees_of_freedom
    lengths, patterns = np.linalg.eigh(unit @ unit.T if n <= p else unit.T @ unit)
    pattern = patterns[:, -1] if n <= p else unit @ patterns[:, -1]
    by_chance = (1 / np.sqrt(freedom) + 1 / np.sqrt(p)) ** 2
    if p < 10 or (share := lengths[-1] / p) < max(0.5, 1.5 * by_chance):
        return
    text = (
        f"One pattern across the samples carries {share:.0%} of the variation, so most pairs "
        "reflect it, and not a link between their two variables."
    )
    level = center_columns(whole.values.to_numpy(dtype=float)).mean(axis=1)
    pattern, level = unit_columns(np.column_stack([pattern, level])).T
    if len(whole.names) >= 5 * p and abs(pattern @ level) > 0.9:
        text += " It follows each sample's overall level: check that the samples are normalised."
    yield Caution(text)


def of_estimate(fit: Fit | None, data: Dataset) -> list[str]:
    """About the recommended estimate, or its absence."""
    if fit is None:
        return [
            f"The covariance of these {len(data.names):,} variables is slow to estimate, and is "
            "left out unless it is asked for. The pairs do not depend on it."
        ]
    shortfall = shortfall_of(fit, data)
    advice = " Quote a pair's sample correlation and its interval instead."
    return [*fit.warnings, *([shortfall + advice * bool(fit.nonzero_pairs)] if shortfall else [])]


def _nothing_found(found: FoundPairs, data: Dataset) -> str:
    among = f"With {len(data.values):,} samples and {found.n_tested:,} pairs to test"
    reach = (
        "not even a perfect correlation could be detected on its own"
        if found.detectable is None
        else f"a lone correlation must reach about {found.detectable:.2f} to be detected"
    )
    return (
        f"No pair was found at a false discovery rate of {100 * found.fdr:g}%, which does not "
        f"show that there is none. {among}, {reach}. More samples, or fewer variables chosen "
        "beforehand, would lower that bar."
    )
