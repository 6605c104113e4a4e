"""Warns of correlations that come from something other than a link between two variables.

That may be the scale, depth, outlying cells, the classes, a covariate or an unrecorded factor.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.design.columns import described_by
from mcd.analysis.pairs.search import FoundPairs
from mcd.analysis.samples import adjusted_r_squared
from mcd.core.additions.linear_model import residuals, unit_columns
from mcd.core.runtime.arrays import Floats, in_blocks, off_diagonal, variable_blocks
from mcd.data.adjusting import BROAD, LEAST_DEGREES_OF_FREEDOM, check_adjustable, find_broad_factors
from mcd.data.cleaning import without_outlying_cells
from mcd.data.covariates import as_groups, basis_for
from mcd.data.dataset import Dataset
from mcd.data.dependence import codes_of, time_points
from mcd.data.depth import some_samples
from mcd.data.gene_lists import without_repeat_mark
from mcd.data.preparation import MAX_VARIABLES, Recipe, groupings_of
from mcd.data.selection import rank_descending
from mcd.data.suggestions import some_correlations, suggest_recipe
from mcd.data.transforms import BY_DEPTH, HIGHEST_LOGARITHM, are_normalised_counts
from mcd.data.validation import list_names
from mcd.errors import Caution, DataError
from mcd.reading.vocabulary import ends_like_class

_STRONGEST = 100  # correlations that are checked for the sway of outlying cells
_LEAST_MOVE = 0.2  # the change in one of them that counts
_LEAST_MOVED_SHARE = 0.1  # of those checked, for a caution
_LEAST_FOR_LEVEL = 10  # variables; fewer may well all be related
_COMMON_LEVEL = 0.25  # the median correlation that suggests uneven depth or loading
_LOOKS = {"returns": "prices", "log_ratio": "shares of a whole"}
_LEVELLING = {"none": "center_samples", "log2": "log_depth", "log_floor": "log_depth"}
_MOST_EXAMINED = 2000  # pairs, evenly spaced among those found
_FIRST = 100  # the leading pairs are examined by themselves too, as they get read
_RELATED = 0.01  # the p-value at which a covariate explains a variable
_LEAST_SHARE = 0.15  # of the pairs, which a covariate must halve to be named
_MOST_NAMED = 3
_COPY = 0.995  # a higher correlation is more likely one thing measured twice
_LEAST_UNDETECTED = 0.1  # the share of values at their variable's floor that suggests a limit
_LEAST_FOR_SHARES = 50  # variables, for a sample's share of such values to mean something
_WEAKEST = 0.1  # a pair that falls among this share of the weakest counts as lost
_LEAST_LOST = 0.2  # the share of lost pairs that gets a caution
# Above the share at which a factor is removed, so that one large module is not called a batch.
_WORTH_OFFERING = 0.3
_MATCHES = 0.5  # the adjusted R² at which a known column accounts for a pattern


def preparation_cautions(raw: Dataset, whole: Dataset, recipe: Recipe) -> Iterator[Caution]:
    """`raw` is the table as read, and `whole` is prepared up to screening."""
    wanted = suggest_recipe(raw) if raw.is_as_read else recipe
    if wanted.transform == "recover_counts" and raw.values.max(axis=None) <= HIGHEST_LOGARITHM:
        wanted = recipe  # these cells are logged already
    if recipe.transform == "none" and wanted.transform != "none":
        look = _LOOKS.get(wanted.transform, "counts or intensities without logarithms")
        text = f"The values look like {look}, whose correlations mislead."
        yield Caution(text, "Transform them", _transforming(wanted))
    elif raw.is_as_read and recipe.transform != "returns":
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
            "Outlying cells sway the sample correlations: without them, "
            f"{moved} of the {len(top)} strongest correlations that were checked change by more "
            f"than {move:g}. The test, on ranks, resists them.",
            "Replace outlying cells",
            {"robust": "cells"},
        )


def driver_cautions(
    raw: Dataset, data: Dataset, found: FoundPairs, recipe: Recipe
) -> Iterator[Caution]:
    """Name each covariate whose removal takes over half the correlation from many of the pairs."""
    if (pairs := found.table).empty:
        return
    spaced = pairs.iloc[:: -(-len(pairs) // _MOST_EXAMINED)]
    examined = [_Examined(data, some) for some in (spaced, pairs.head(_FIRST))]

    def effect(covariate: pd.Series) -> tuple[float, str]:
        overall, first = (some.share_explained(covariate) for some in examined)
        if overall >= _LEAST_SHARE:
            return overall, f"{overall:.0%} of the pairs found lose over half of their correlation"
        return first, f"{first:.0%} of the first {_FIRST} pairs lose over half of their correlation"

    if data.classes is not None and data.uncentered is None:
        share, what = effect(as_groups(data.classes))
        if share >= _LEAST_SHARE:
            named = f" ('{data.classes.name}')" if data.classes.name else ""
            yield Caution(
                f"The classes{named} drive the correlations: within a class, {what}. Such "
                "variables mark the same classes, and need not move together otherwise.",
                "Centre within class",
                {"center_classes": True} if data.classes.notna().all() else {},
            )
    # Among many cells a slight bias makes pairs, though it is far from half of a correlation.
    undetected = _undetected_shares(raw, data)
    if undetected is not None and (share := examined[0].share_lost(undetected)) >= _LEAST_LOST:
        yield _undetected_caution(raw, share)
    covariates = data.covariate_table.drop(columns=list(data.adjusted_for))
    if data.design and data.design.time in covariates:  # a response need not be a straight line
        for points in time_points(data):
            covariates[data.design.time] = points.set_axis(covariates.index)
    subject = data.design.subject if data.design else None  # the tests allow for that one
    alike = [same for same in _same_groupings(covariates) if subject not in same]
    effects = sorted(((*effect(covariates[same[0]]), same) for same in alike), reverse=True)
    for share, what, same in effects[:_MOST_NAMED]:
        if share >= _LEAST_SHARE:
            yield _covariate_caution(data, same, what, recipe)


def _undetected_shares(raw: Dataset, data: Dataset) -> pd.Series | None:
    """Return each sample's share of values at their variable's floor, against its class's.

    None if there are few such values, or if they are counts, whose depth is known.
    """
    if data.counts is not None or len(data.names) < _LEAST_FOR_SHARES:
        return None
    values = raw.values.loc[data.values.index, data.values.columns]
    shares = (values == values.min()).mean(axis=1)
    is_common = shares.mean() >= max(_LEAST_UNDETECTED, 3 / len(values))
    if not is_common or (values.iloc[some_samples(len(values))].fillna(0) % 1 == 0).all(axis=None):
        return None
    if data.classes is None:
        return shares
    return shares - shares.groupby(codes_of(data.classes)).transform("mean")


def _undetected_caution(raw: Dataset, share: float) -> Caution:
    text = (
        "Many values are their variable's lowest, as if nothing was detected, and a sample's share "
        f"of those drives the correlations: allowing for it, about {share:.0%} of the pairs would "
        "not be found. That is usually depth or a limit of detection, and such pairs are false."
    )
    if are_normalised_counts(raw.values):
        return Caution(text, "Recover the counts", {"transform": "recover_counts"})
    return Caution(f"{text} Give the raw counts, or leave blank what was not detected.")


def _covariate_caution(data: Dataset, same: list[str], what: str, recipe: Recipe) -> Caution:
    name, others = same[0], f" (and so {list_names(same[1:], most=3)})" if same[1:] else ""
    text = f"The covariate '{name}'{others} drives the correlations: allowing for it, {what}."
    try:
        check_adjustable(data, [name])
    except DataError as refusal:
        return Caution(f"{text} {refusal}")
    time = data.design.time if data.design else None
    if any(each == time or ends_like_class(each) for each in same):
        return Caution(
            f"{text} It looks like what you study, so those variables respond to it alike, and "
            "need not move together otherwise."
        )
    changes = {"adjust_for": (*recipe.adjust_for, name)}
    return Caution(f"{text} If it is not what you study, remove it.", "Adjust for it", changes)


class _Examined:
    """Some pairs, with their correlations before any further covariate is removed."""

    def __init__(self, data: Dataset, pairs: pd.DataFrame) -> None:
        ends = np.array(
            [data.values.columns.get_indexer(pairs[end]) for end in ("source", "target")]
        )
        variables, places = np.unique(ends, return_inverse=True)
        X = data.values.to_numpy(dtype=float)[:, variables]
        self.data, self.places = data, places.reshape(ends.shape)
        self.unit = in_blocks(lambda part: unit_columns(residuals(part, data.removed_basis)), X)
        self.correlations = self._products(self.unit)

    def share_explained(self, covariate: pd.Series) -> float:
        """Return the share of the pairs that lose over half of their correlation to it."""
        return float(np.mean(self._remains(covariate) < np.abs(self.correlations) / 2))

    def share_lost(self, covariate: pd.Series) -> float:
        """Return the share of the pairs that it pulls down among the weakest found, or below."""
        sizes = np.abs(self.correlations)
        is_clear = sizes > (bar := np.quantile(sizes, _WEAKEST))
        return float(np.sum(is_clear & (self._remains(covariate) < bar)) / max(is_clear.sum(), 10))

    def _remains(self, covariate: pd.Series) -> Floats:
        """Return what it leaves of each correlation's size; a change of sign is negative."""
        n, freedom = len(self.unit), self.data.degrees_of_freedom
        basis = basis_for([*self.data.removed_effects, covariate], n)
        left = n - 1 - basis.shape[1]
        if left < LEAST_DEGREES_OF_FREEDOM or left == freedom:
            return np.abs(self.correlations)
        # The basis spans the removed effects too, so its part can simply be subtracted.
        explained = basis.T @ self.unit
        unexplained = np.maximum(1 - np.square(explained).sum(axis=0), 1e-9)
        remains = self.correlations - self._products(explained)
        remains /= np.sqrt(unexplained[self.places].prod(axis=0))
        # In few samples any covariate changes a correlation, so it must explain both variables too.
        related = unexplained < stats.beta.ppf(_RELATED, left / 2, (freedom - left) / 2)
        remains = np.where(related[self.places].all(axis=0), remains, self.correlations)
        return remains * np.sign(self.correlations)

    def _products(self, columns: Floats) -> Floats:
        blocks = variable_blocks(len(columns), len(self.places.T))
        parts = (self.places[:, block] for block in blocks)
        return np.hstack([np.einsum("ij,ij->j", columns[:, a], columns[:, b]) for a, b in parts])


def _same_groupings(covariates: pd.DataFrame) -> list[list[str]]:
    """Gather the covariates that say the same in other words, such as a drug's name and number."""
    found: dict[object, list[str]] = {}
    for name, covariate in covariates.items():
        key = name if covariate.dtype.kind == "f" else tuple(pd.factorize(covariate)[0])
        found.setdefault(key, []).append(name)
    return list(found.values())


def pattern_cautions(data: Dataset, whole: Dataset, pairs: FoundPairs) -> Iterator[Caution]:
    """Warn of a broad pattern that matches nothing known. `whole` is `data` before screening."""
    paired = pd.concat([pairs.table["source"], pairs.table["target"]]).nunique()
    has_many_pairs = paired > BROAD * len(data.names) or len(pairs.table) < pairs.n_found
    if not has_many_pairs or any(name.startswith("hidden factor") for name in whole.adjusted_for):
        return
    factors = find_broad_factors(whole)
    # The factors are free of the classes; any other known column may be what is studied.
    shares = (adjusted_r_squared(factors.scores, each) for each in described_by(whole).values())
    reach = factors.reach.max(initial=0)
    if reach > _WORTH_OFFERING and all(np.all(share < _MATCHES) for share in shares):
        yield Caution(
            f"A broad pattern runs through {reach:.0%} of the variables, so many pairs reflect it, "
            "and not a link between their two variables. It matches no known covariate, and may "
            "be an unrecorded batch, or biology. If it is the comparison that you study, give it "
            "as the classes, and do not remove it.",
            "Remove hidden factors, if they are a nuisance",
            {"adjust_hidden": True},
        )


def copy_cautions(found: FoundPairs, symbols: pd.Series) -> Iterator[Caution]:
    """Warn if leading pairs are rows of one gene; `symbols` has each variable's symbol or id."""
    top = found.table.head(_FIRST)
    if top.empty:
        return
    source, target = (
        top[end].map(symbols).map(without_repeat_mark) for end in ("source", "target")
    )
    copies = top[(source == target) | (top["sample_correlation"] > _COPY)]
    if len(copies):
        example = f"'{copies['source'].iloc[0]}' and '{copies['target'].iloc[0]}'"
        text = (
            f"Of the first {len(top)} pairs, {len(copies)} may be one thing measured twice, having "
            f"the same name or all but the same values, such as {example}."
        )
        if len(shared := source[source == target].unique()):
            text += f" Several rows stand for {list_names(shared)}."
        yield Caution(text)
