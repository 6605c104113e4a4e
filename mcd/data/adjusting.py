"""Removes the effects of covariates and of classes, which would pass for correlation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.utils.extmath import randomized_svd

from mcd.core.additions.linear_model import basis_of, overlap, residuals, unit_columns
from mcd.core.runtime.arrays import Floats
from mcd.data.cleaning import drop_constant
from mcd.data.covariates import as_groups, basis_for, center_within_classes, is_grouping
from mcd.data.dataset import Dataset
from mcd.data.dependence import Dependence, time_points
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.reading.notes import counted
from mcd.reading.samples.classes import UNLABELLED

LEAST_DEGREES_OF_FREEDOM = 4  # as many as the fewest samples that can be fitted have
CONFOUNDED = 0.95  # the canonical correlation from which one grouping all but tells another
BROAD = 0.25  # a factor is broad if it touches more than this share of the variables
_TOUCHED_BY_CHANCE = 0.05  # the level of the test of whether a factor touches a variable


def take_as_covariates(data: Dataset, names: Sequence[str]) -> Dataset:
    """Move those of the names that are variables, and no covariates, out of the measurements."""
    moved = [
        name for name in names if name not in data.covariate_table and name in data.values.columns
    ]
    if not moved:
        return data
    columns = {name: _whole_as_integers(data.values[name]) for name in moved}
    step = f"Took as covariates, and not as measurements: {list_names(moved)}."
    data = data.after(step, data.values.drop(columns=moved))
    return replace(data, covariates=data.covariate_table.assign(**columns))


def adjust(data: Dataset, names: Sequence[str]) -> Dataset:
    """Replace each variable by its mean and its residuals on the covariates."""
    if not names:
        return data
    check_adjustable(data, names)
    adjusted = replace(data, adjusted_for=(*data.adjusted_for, *names))
    X = np.ascontiguousarray(data.values, dtype=float)  # rounding depends on the layout
    values = residuals(X, adjusted.removed_basis) + X.mean(axis=0)
    lost = data.degrees_of_freedom - adjusted.degrees_of_freedom
    described = " and ".join(_describe(data.covariate_table[name]) for name in names)
    step = (
        f"Adjusted every variable by least squares for {described}, which takes "
        f"{counted(lost, 'degree')} of freedom."
    )
    adjusted = adjusted.after(step, pd.DataFrame(values, *data.values.axes))
    return drop_constant(adjusted, "explained wholly by the covariates")


def check_adjustable(data: Dataset, names: Sequence[str]) -> None:
    """Raise DataError, with the reason, unless the data can be adjusted for these covariates."""
    for name in names:
        _check_known(data, name)
    if data.classes is not None:
        known = data.classes.notna().to_numpy()
        classes = basis_for([as_groups(data.classes[known])], known.sum())
        every = list(dict.fromkeys([*data.adjusted_for, *names]))
        for some in [*([name] for name in names), every]:
            covariates = [data.covariate_table[name][known] for name in some]
            if overlap(basis_for(covariates, known.sum()), classes) >= CONFOUNDED:
                subject = "is" if len(some) == 1 else "together are"
                raise DataError(
                    f"{list_names(some)} {subject} confounded with the classes: knowing the one "
                    "all but tells the other, so adjusting would remove differences between the "
                    "classes too, and no analysis can tell the two apart. Leave the adjustment "
                    "out, and centre within class if you want correlations free of both."
                )
    _check_enough_left(replace(data, adjusted_for=(*data.adjusted_for, *names)), list_names(names))


def center_classes(data: Dataset) -> Dataset:
    classes = require_classes(data, "Centring within class")
    X, centered = data.values.to_numpy(), replace(data, uncentered=data.values)
    if data.adjusted_for:
        _check_enough_left(centered, "the classes and the covariates")
        # Jointly: centring alone would bring back part of what the adjustment removed.
        values = residuals(X, centered.removed_basis)
    else:
        values = center_within_classes(X, classes)
    step = f"Centred each variable within each of the {classes.nunique()} classes."
    data = centered.after(step, pd.DataFrame(values, *data.values.axes))
    if len(alone := classes[~classes.duplicated(keep=False)]):
        data = data.cautioned(
            f"Centring leaves only zeros of a sample alone in its class: {list_names(alone.index)}."
        )
    return drop_constant(data, "constant within every class")


def require_classes(data: Dataset, purpose: str) -> pd.Series:
    """Return a class for every sample; under a design, the unlabelled ones stand together."""
    if data.classes is None:
        raise DataError(f"{purpose} needs classes. Choose the column that holds them.")
    if data.design is not None and data.classes.hasnans:
        return as_groups(data.classes).map(str, na_action="ignore").fillna(UNLABELLED)
    if (unknown := data.classes.isna()).any():
        raise DataError(
            f"{purpose} needs a class for every sample, and there is none for "
            f"{list_names(data.classes.index[unknown])}. Fill them in, or do without classes."
        )
    return data.classes


def _check_known(data: Dataset, name: str) -> None:
    if name not in data.covariate_table:
        if data.classes is not None and name == data.classes.name:
            raise DataError(
                f"'{name}' holds the classes, so adjusting for it is confounded with them. To "
                "remove their differences, centre within class; or read the table without "
                "classes (classes=False, --no-classes), which makes it a covariate."
            )
        choice = "These data have none: add a sample sheet, or columns that describe the samples."
        if len(data.covariate_table.columns):
            choice = f"Choose from {list_names(data.covariate_table.columns, most=20)}."
        raise DataError(f"There is no covariate '{name}' to adjust for. {choice}")
    covariate = data.covariate_table[name]
    if (unknown := covariate.isna() | covariate.isin([np.inf, -np.inf])).any():
        raise DataError(
            f"Adjusting for '{name}' needs its value for every sample, and there is none for "
            f"{list_names(covariate.index[unknown])}. Fill them in, or exclude those samples."
        )


def _check_enough_left(data: Dataset, removed: str) -> None:
    if (left := data.degrees_of_freedom) < LEAST_DEGREES_OF_FREEDOM:
        raise DataError(
            f"Too few samples: removing {removed} leaves {left} of the {len(data.values)} samples' "
            f"degrees of freedom, and {LEAST_DEGREES_OF_FREEDOM} are needed. Adjust for less, or "
            "add samples."
        )


def _describe(covariate: pd.Series) -> str:
    how = f"{covariate.nunique()} groups" if is_grouping(covariate) else "a straight line"
    return f"'{covariate.name}' ({how})"


def _whole_as_integers(column: pd.Series) -> pd.Series:
    is_whole = np.isfinite(column).all() and (column == column.round()).all()
    return column.astype(int) if is_whole else column


@dataclass(frozen=True, eq=False)
class BroadFactors:
    scores: Floats
    """Samples × factors, of length one."""
    reach: Floats
    """The share of the variables that each factor touches, beyond those that chance would give."""


def find_broad_factors(data: Dataset) -> BroadFactors:
    """Return the factors that beat parallel analysis and, after varimax, touch many variables.

    They are sought in what the classes and the time points leave, so that the comparison of
    interest is never one.
    """
    n, p = data.values.shape
    most = min(2000, max(4_000_000 // n, 200))  # a broad factor shows in any part of the table
    X = data.values.iloc[:, :: -(-p // most)].to_numpy(dtype=float)
    classes = [] if data.classes is None else [as_groups(data.classes)]
    basis = basis_for([*data.removed_effects, *classes, *time_points(data)], n)
    if data.depth_basis is not None:
        basis = basis_of(np.column_stack([basis, data.depth_basis]))
    freedom = n - 1 - basis.shape[1]
    count = min(15, freedom // 3, X.shape[1] // 3)
    nothing = BroadFactors(np.empty((n, 0)), np.empty(0))
    if p < 10 or count < 1:
        return nothing

    unit, dependence = unit_columns(residuals(X, basis)), Dependence.of(data)
    noise = dependence.noise_like(unit, basis, np.random.default_rng(0))
    patterns, lengths, _ = randomized_svd(unit, count, random_state=0)
    by_chance = randomized_svd(unit_columns(noise), count, random_state=0)[1]
    patterns = patterns[:, np.cumprod(lengths > 1.03 * by_chance).astype(bool)]
    if not patterns.size:
        return nothing
    patterns = patterns @ _varimax(unit.T @ patterns)
    least = np.sqrt(stats.beta.isf(_TOUCHED_BY_CHANCE, 0.5, (freedom - 1) / 2))
    # Any two slow series look related, so compare what is new at each time.
    first, second = (unit_columns(dependence.whiten(each)) for each in (unit, patterns))
    touched = np.mean(np.abs(first.T @ second) > max(least, 0.1), axis=0)
    reach = (touched - _TOUCHED_BY_CHANCE) / (1 - _TOUCHED_BY_CHANCE)
    broad = [k for k in np.argsort(-reach) if reach[k] > BROAD]
    return BroadFactors(patterns[:, broad], reach[broad])


def adjust_hidden(data: Dataset) -> Dataset:
    """Add the broad factors to the covariates, and adjust for them."""
    factors = find_broad_factors(data).scores
    if not factors.size:
        return data.after("Looked for broad hidden factors to remove, and found none.", data.values)
    first = 1 + sum(str(name).startswith("hidden factor") for name in data.covariate_table)
    names = [f"hidden factor {first + k}" for k in range(factors.shape[1])]
    columns = pd.DataFrame(factors * np.sqrt(len(factors)), data.values.index, names)
    data = adjust(replace(data, covariates=data.covariate_table.join(columns)), names)
    return data.cautioned(
        "Broad hidden factors were removed on request. If one was biology, such as the mix of "
        "cell types, its pairs and modules went with it."
    )


def _varimax(loadings: Floats) -> Floats:
    """Return the rotation that makes each factor's loadings most nearly zero or large."""
    rotation, best = np.eye(loadings.shape[1]), 0.0
    for _ in range(100):
        turned = loadings @ rotation
        squares = np.square(turned)
        gradient = loadings.T @ (turned * (squares - squares.mean(axis=0)))
        left, values, right = np.linalg.svd(gradient)
        rotation = left @ right
        if values.sum() <= best * (1 + 1e-8):
            break
        best = values.sum()
    return rotation
