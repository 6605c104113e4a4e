"""The choices of preparation, and the way from a table as read to data that can be fitted."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from mcd.choice import Choice, Kind, by_name, documents
from mcd.data import cleaning
from mcd.data.adjusting import (
    KEEP_TECHNICAL,
    adjust,
    adjust_batches,
    center_classes,
    take_as_covariates,
)
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset
from mcd.data.depth import (
    SparseCounts,
    are_low_counts_of_a_panel,
    are_sparse_counts,
    uneven_detection,
)
from mcd.data.gene_lists import keep_also
from mcd.data.hidden_factors import adjust_hidden
from mcd.data.selection import SCREENINGS, screen
from mcd.data.transforms import TRANSFORMS, as_counts, from_ct, transform
from mcd.data.validation import as_matrix, is_covariance_matrix

MIN_SAMPLES = 5
MAX_VARIABLES = 500  # the most whose covariance the app estimates
MAX_ANALYSED = 5000  # the most whose pairs the app tests

PREPARING = by_name(
    Choice(
        "transform", Kind.OPTION, "Transform", "How the values are scaled and logged.", TRANSFORMS
    ),
    Choice(
        "infinite_as_missing",
        Kind.SWITCH,
        "Infinite values are missing",
        "Whether an infinite value counts as missing, and not as an error.",
    ),
    Choice(
        "missing",
        Kind.OPTION,
        "Missing values",
        "'auto' drops variables with over 20% missing, 'keep' those with over 60%, and 'impute' "
        "none; the tests and the estimate then use the observed values. The others leave no gap.",
        cleaning.MISSING_RULES,
    ),
    Choice(
        "screening", Kind.OPTION, "Keep", "Which variables to analyse.", SCREENINGS, short="keep"
    ),
    Choice("count", Kind.COUNT, "How many", "How many variables to keep."),
    Choice(
        "names",
        Kind.LINES,
        "Your list",
        "The variables to keep, separated by line ends, commas, semicolons or spaces.",
    ),
    Choice(
        "center_classes",
        Kind.SWITCH,
        "Centre within class",
        "Whether to subtract each class's own means.",
    ),
    Choice(
        "adjust_for",
        Kind.NAMES,
        "Remove the effect of",
        "Covariates, such as a batch, whose effects are removed from every variable.",
    ),
    Choice("exclude", Kind.NAMES, "Leave out", "Samples to leave out."),
    Choice(
        "robust",
        Kind.OPTION,
        "Outlying values",
        "Against bad cells and outliers: 'cells' replaces the outlying ones, and 'ranks' all.",
        cleaning.ROBUST_RULES,
    ),
    Choice(
        "drop_failed",
        Kind.SWITCH,
        "Set aside failed samples",
        "Whether to set aside the samples that have far less of everything than the others.",
    ),
    Choice(
        "min_detected",
        Kind.SHARE,
        "Detected in at least",
        "The share of samples in which a variable must be above zero, unless it marks a class.",
    ),
    Choice("include", Kind.NAMES, "Always keep", "Variables to keep besides those chosen."),
    Choice(
        "adjust_hidden",
        Kind.SWITCH,
        "Remove hidden factors",
        "Whether to remove broad factors that no covariate records. The classes are spared.",
    ),
    Choice(
        "adjust_technical",
        Kind.SWITCH,
        "Allow for batches",
        "Whether to allow for the columns that record a batch, plate or run, and for samples "
        "that detect less than others.",
    ),
    Choice(
        "from_ct",
        Kind.SWITCH,
        "Values are Ct",
        "Whether to subtract each value from 40, as a higher Ct is less RNA.",
    ),
)


@documents(PREPARING)
@dataclass(frozen=True)
class Recipe:
    """The steps of preparation.

    They are applied in this order: `exclude`, `from_ct`, `drop_failed`, `transform`,
    `min_detected`, `missing`, `robust`, `adjust_for`, `adjust_technical`, `adjust_hidden`,
    `screening`, `center_classes`.

    Parameters
    ----------
    {choices}
    """

    transform: str = "none"
    infinite_as_missing: bool = False
    missing: str = "auto"
    screening: str = "all"
    count: int = 100
    names: str = ""
    center_classes: bool = False
    adjust_for: tuple[str, ...] = ()
    exclude: tuple[str, ...] = ()
    robust: str = "none"
    drop_failed: bool = False
    min_detected: float = 0.0
    include: tuple[str, ...] = ()
    adjust_hidden: bool = False
    adjust_technical: bool = False
    from_ct: bool = False

    def __post_init__(self) -> None:
        for name, choice in PREPARING.items():
            object.__setattr__(self, name, choice.checked(getattr(self, name)))


PAPER_RECIPE = Recipe(screening="top_bottom", count=100, center_classes=True)
"""Kang and Deng's section 6: the 50 most and 50 least class-related genes, centred within class."""


def prepare(raw: Dataset, recipe: Recipe) -> Dataset:
    """Apply the recipe. The result's `steps` say what changed, and its `cautions` what to mind."""
    return after_screening(before_screening(raw, recipe), recipe, raw)


def after_screening(whole: Dataset, recipe: Recipe, raw: Dataset) -> Dataset:
    """Return the chosen variables of `whole`, which is `before_screening(raw, recipe)`."""
    screened = screen(whole, recipe.screening, recipe.count, recipe.names, raw)
    data = keep_also(screened, whole, recipe.include)
    if recipe.names.strip() and recipe.screening != "list":
        data = data.cautioned(
            f"Your list of names was not used, as the variables to keep are "
            f"“{SCREENINGS[recipe.screening].lower()}”. Choose the list instead, or clear it."
        )
    if recipe.center_classes:
        data = center_classes(data)
    as_matrix(data.values, MIN_SAMPLES)
    if (n := len(data.values)) < 20:
        data = data.cautioned(
            f"With {n} samples, a correlation is uncertain by about ±{2 / np.sqrt(n):.1f}. "
            "Treat any estimate as a sketch."
        )
    return data


def before_screening(raw: Dataset, recipe: Recipe) -> Dataset:
    """Return every usable variable, cleaned and adjusted."""
    if is_covariance_matrix(raw.values.to_numpy()):
        raw = raw.cautioned(
            "This table is square and symmetric, like a covariance or correlation matrix. The "
            "methods need the measurements themselves: one row or column for each sample."
        )
    data = clean(raw, recipe)
    data = cleaning.make_robust(data, recipe.robust, _groupings_of(data, recipe))
    data = adjust(data, recipe.adjust_for)
    if recipe.adjust_technical:
        n_classes = 1 if data.classes is None else data.classes.nunique()
        data = adjust_batches(_with_detection(data), (n_classes - 1) * recipe.center_classes)
    return adjust_hidden(data) if recipe.adjust_hidden else data


def _with_detection(data: Dataset) -> Dataset:
    if data.counts is not None or (detected := uneven_detection(data.values)) is None:
        return data
    step = (
        "Many values are their variable's lowest, as if nothing was detected. The tests allow for "
        "how much each sample detects, as they do for the depth of counts."
    )
    return replace(data, counts=detected).after(step, data.values, undo=KEEP_TECHNICAL)


def _groupings_of(data: Dataset, recipe: Recipe) -> list[pd.Series]:
    """Return the known groups of samples: the classes, and those that are adjusted for."""
    names = [*recipe.adjust_for, *(data.design.batches if data.design else ())]
    covariates = (column for _, column in data.covariate_table.filter(names).items())
    return [*([] if data.classes is None else [data.classes]), *filter(is_grouping, covariates)]


def clean(raw: Dataset, recipe: Recipe) -> Dataset:
    """Apply the steps before any adjustment: exclusions, transform, missing values, constants."""
    data = take_as_covariates(cleaning.exclude_samples(raw, recipe.exclude), recipe.adjust_for)
    data = cleaning.resolve_infinite(data, recipe.infinite_as_missing)
    if recipe.from_ct:
        data = from_ct(data)
    if recipe.transform == "recover_counts":
        data = as_counts(data)
        are_low = are_low_counts_of_a_panel(data.values)
        recipe = replace(recipe, transform="log_counts" if are_low else "log_depth")
    if recipe.drop_failed:
        data = cleaning.drop_failed(data)
    if recipe.adjust_technical:
        data = cleaning.mark_absent(data, KEEP_TECHNICAL)
    measured, data = data.values, transform(data, recipe.transform)
    if recipe.min_detected:
        data = cleaning.drop_undetected(data, recipe.min_detected, measured)
    data = cleaning.resolve_missing(data, recipe.missing)
    if len(data.values) < MIN_SAMPLES:
        as_matrix(data.values, MIN_SAMPLES)
    data = cleaning.drop_constant(data)
    if not _are_tested_as_counts(measured, data.values, recipe.transform):
        return data
    roots = None if data.depth is None else data.depth["root"]
    if (measured.min() < 0).any():  # the transform has raised these, and said so
        measured = measured.clip(lower=0)
    return replace(data, counts=SparseCounts(measured, roots))


def _are_tested_as_counts(measured: pd.DataFrame, kept: pd.DataFrame, transform: str) -> bool:
    if transform not in ("log_depth", "log_cpm", "log_ratio"):
        return transform == "log_counts"
    return are_sparse_counts(measured.loc[kept.index[:: len(kept) // 1000 + 1], kept.columns])
