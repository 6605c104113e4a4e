"""Removes the effects of covariates and of classes, which would pass for correlation."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from mcd.core.additions.linear_model import CONFOUNDED, overlap, residuals
from mcd.data.cleaning import drop_constant
from mcd.data.covariates import (
    as_groups,
    basis_for,
    center_within_classes,
    is_grouping,
    slopes_where_observed,
)
from mcd.data.dataset import Dataset
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.reading.samples.classes import UNLABELLED
from mcd.wording import counted

LEAST_DEGREES_OF_FREEDOM = 4  # as many as the fewest samples that can be fitted have
KEEP_TECHNICAL = {"adjust_technical": False}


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
    """Remove the effects of covariates that the user named, or say why that cannot be done."""
    if not names:
        return data
    for name in names:
        _check_known(data, name)
    _check_unconfounded(data, names)
    _check_enough_left(_allowing_for(data, names), list_names(names))
    return remove_effects(data, names)


def adjust_batches(data: Dataset, spare: int = 0) -> Dataset:
    """Remove what can be of the design's batches, and leave `spare` more degrees of freedom."""
    batches, names = data.design.batches if data.design else (), list[str]()
    for name in sorted(batches, key=lambda name: data.covariate_table[name].nunique()):
        before, left = (_allowing_for(data, x).degrees_of_freedom for x in (names, [*names, name]))
        if left < min(before, LEAST_DEGREES_OF_FREEDOM + spare):
            data = data.cautioned(
                f"The samples are too few to allow for the batches in '{name}', so a correlation "
                "may be theirs. Add samples, or analyse one batch."
            )
        elif left < before:
            names.append(name)
    return remove_effects(data, names, KEEP_TECHNICAL) if names else data


def remove_effects(
    data: Dataset, names: Sequence[str], undo: Mapping[str, object] | None = None
) -> Dataset:
    """Subtract the covariates' part of a fit that has the comparison in it too.

    That is limma's `removeBatchEffect`. Such values are for figures and scores; a test has
    `removed_basis` in its own model, since the part that was subtracted is only an estimate.
    """
    adjusted = _allowing_for(data, names)
    removed, protected = adjusted.removed_basis, adjusted.protected_basis
    X, means = data.observed_values.to_numpy(float), data.values.mean().to_numpy()
    terms = np.column_stack([removed, protected, np.full(len(X), len(X) ** -0.5)])
    values = X - removed @ slopes_where_observed(X - means, terms)[: removed.shape[1]]
    is_explained = ~residuals(data.values.to_numpy(float), removed).any(axis=0)
    values = np.where(np.isnan(values) | is_explained, np.nanmean(values, axis=0), values)
    lost = data.degrees_of_freedom - adjusted.degrees_of_freedom
    described = " and ".join(_describe(data.covariate_table[name]) for name in names)
    step = (
        f"Adjusted every variable by least squares for {described}, which takes "
        f"{counted(lost, 'degree')} of freedom."
    )
    if protected.size:
        step += " The groups that are compared were in the model, so their differences stay whole."
    if data.counts is not None:
        counts = replace(data.counts, removed=pd.DataFrame(removed, data.values.index))
        adjusted = replace(adjusted, counts=counts)
    adjusted = adjusted.after(step, pd.DataFrame(values, *data.values.axes), undo=undo)
    return drop_constant(adjusted, "explained wholly by the covariates")


def _allowing_for(data: Dataset, names: Sequence[str]) -> Dataset:
    return replace(data, adjusted_for=tuple(dict.fromkeys([*data.adjusted_for, *names])))


def are_confounded(data: Dataset, names: Sequence[str]) -> bool:
    """Whether the covariates together tell some difference between the classes wholly."""
    if data.classes is None:
        return False
    known = data.classes.notna().to_numpy()
    classes = basis_for([as_groups(data.classes[known])], known.sum())
    covariates = basis_for([data.covariate_table[name][known] for name in names], known.sum())
    return overlap(covariates, classes) >= CONFOUNDED


def _check_unconfounded(data: Dataset, names: Sequence[str]) -> None:
    for some in [*([name] for name in names), names]:
        if are_confounded(data, some):
            subject = "is" if len(some) == 1 else "together are"
            raise DataError(
                f"{list_names(some)} {subject} confounded with the classes: knowing the one "
                "tells the other, so adjusting would remove differences between the classes "
                "too, and no analysis can tell the two apart. Leave the adjustment out, and "
                "read the specific pairs, which are free of the classes."
            )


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
                "classes, which makes it a covariate."
            ).offering("Take no classes", classes=False)
        choice = "These data have none: add a sample sheet, or columns that describe the samples."
        if len(data.covariate_table.columns):
            choice = f"Choose from {list_names(data.covariate_table.columns, most=20)}."
        raise DataError(f"There is no covariate '{name}' to adjust for. {choice}")
    covariate = data.covariate_table[name]
    if (unknown := covariate.isna() | covariate.isin([np.inf, -np.inf])).any():
        raise DataError(
            f"Adjusting for '{name}' needs its value for every sample, and there is none for "
            f"{list_names(covariate.index[unknown])}. Fill them in, or leave those samples out."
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
