"""Chooses which variables to analyse."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcd.core.runtime.arrays import Floats, Integers, center_columns
from mcd.data.adjusting import require_classes
from mcd.data.covariates import center_within_classes
from mcd.data.dataset import Dataset
from mcd.data.depth import MANY_CELLS
from mcd.data.gene_lists import keep_listed
from mcd.data.transforms import background_noise
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.genes.symbols import find_symbols

SCREENINGS = {
    "all": "All of them",
    "informative": "The expressed that vary most for their level",
    "variance": "The most variable",
    "class": "The most class-related (t or F test)",
    "top_bottom": "The most and least class-related",
    "list": "Those on my list",
}
_DIM_SHARE, _CLEAR_EXCESS = 0.25, 2
_FEWEST_GENES = 5


def screen(
    data: Dataset, screening: str, count: int, names: str = "", raw: Dataset | None = None
) -> Dataset:
    """Keep the variables that one of `SCREENINGS` chooses.

    `raw` is the table before any transform, by which "informative" judges what is expressed.
    """
    if screening == "all":
        return data
    if screening == "list":
        return keep_listed(data, names)
    if screening == "informative":
        return _most_informative(expressed_genes(raw or data, data), count)
    values, p = data.values.to_numpy(), data.values.shape[1]
    count = min(count, p)
    if screening == "variance":
        kept = rank_descending(values.var(axis=0))[:count]
        step = f"Kept the {count:,} most variable of {p:,} variables."
        return data.after(step, data.values.iloc[:, kept])
    classes = require_classes(data, "Ranking by class")
    ranking = rank_descending(f_statistics(values, classes))
    bottom = count // 2 if screening == "top_bottom" else 0
    kept = np.concatenate([ranking[: count - bottom], ranking[p - bottom :]])
    least = f" and the {bottom:,} least" if bottom else ""
    step = (
        f"Kept the {count - bottom:,} most{least} class-related of {p:,} variables, by "
        f"{'t' if classes.nunique() == 2 else 'F'} test."
    )
    return data.after(step, data.values.iloc[:, kept])


def expressed_genes(raw: Dataset, whole: Dataset) -> Dataset:
    """Return every expressed gene of `whole`, in one row each, and without control probes.

    `whole` is `raw` after every step of preparation before screening. A table that is not of
    genes usually comes back as it is.
    """
    data = _without_controls(whole)
    measured = raw.values.loc[data.values.index, data.values.columns]
    is_unexpressed, rule = find_unexpressed(measured)
    if is_unexpressed.any():
        step = (
            f"Set aside {is_unexpressed.sum():,} of {len(is_unexpressed):,} variables as not "
            f"expressed, for {rule}."
        )
        data = data.after(step, data.values.loc[:, ~is_unexpressed])
    return _one_row_a_gene(data)


def _without_controls(data: Dataset) -> Dataset:
    is_control = find_controls(data)
    # A table that is mostly controls is about them.
    if not 0 < is_control.mean() < 0.5:
        return data
    step = (
        f"Set aside {is_control.sum():,} of {len(is_control):,} variables as controls: "
        f"{list_names(is_control.index[is_control])}."
    )
    return data.after(step, data.values.loc[:, ~is_control])


def _one_row_a_gene(data: Dataset) -> Dataset:
    """Keep each gene's brightest row, which is least noisy; among ratios, its most variable."""
    genes, values = find_symbols(data), data.values
    if genes.is_unique or genes.nunique() < _FEWEST_GENES:
        return data
    by_level = has_levels(values)
    order = rank_descending((values.mean() if by_level else values.var()).to_numpy())
    is_spare = np.empty(len(genes), bool)
    is_spare[order] = genes.iloc[order].duplicated()
    repeated = genes[is_spare].value_counts(sort=False)
    repeated = repeated.sort_values(ascending=False, kind="stable").index
    step = (
        f"Set aside {is_spare.sum():,} of {len(genes):,} rows that repeat a gene or a name, as "
        f"they may measure one thing. The {'highest' if by_level else 'most variable'} row was "
        f"kept for {list_names(repeated)}."
    )
    return data.after(step, values.loc[:, ~is_spare], caution=True)


def _most_informative(data: Dataset, count: int) -> Dataset:
    values, p = data.values, data.values.shape[1]
    if p <= count:
        return data
    excess = excess_variation(data.observed_values).fillna(0)
    is_noise = pd.Series(False, values.columns)
    step = f"Kept the {count:,} most variable of {p:,} variables."
    if has_trend(values):
        # Among the dimmest genes the usual variation is all noise, so being usual is not enough.
        is_noise = (values.mean().rank(pct=True) <= _DIM_SHARE) & (excess < _CLEAR_EXCESS)
        step = (
            f"Kept the {count:,} of {p:,} variables that vary most against others at their level. "
            "The dimmest quarter came last, unless they had twice the usual variance."
        )
    kept = np.lexsort((-excess, is_noise))[:count]
    return data.after(step, values.iloc[:, np.sort(kept)])


def f_statistics(X: Floats, classes: ArrayLike) -> Floats:
    """Return each variable's one-way F statistic; for two classes it is the pooled t, squared.

    scikit-learn's `f_classif` loses all precision on variables with large means.
    """
    n, n_classes = len(X), len(np.unique(np.asarray(classes)))
    if not 2 <= n_classes < n:
        raise DataError(
            "Ranking by class needs at least two classes, and more samples than classes; there "
            f"are {n_classes} among {n} samples. Choose other classes, or rank by variance."
        )
    within = center_within_classes(X, classes)
    between = np.sum((center_columns(X) - within) ** 2, axis=0) / (n_classes - 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(between / (np.sum(within**2, axis=0) / (n - n_classes)))


def rank_descending(scores: Floats) -> Integers:
    """Return positions from the highest score to the lowest; ties keep their order."""
    return np.argsort(-scores, kind="stable")


_CONTROL_NAME = re.compile(
    r"""AFFX[-._].* | ERCC[-._]\d{5} | SIRV\d+ | Spike[-_ ]?in.*     # Affymetrix; spike-ins
      | (POS_[A-F]|NEG_[A-H])(\(.*\))? | NegPrb\d+ | SystemControl\d+   # NanoString
      | NegControl(Probe|Codeword)_\w+ | (Unassigned|Deprecated)Codeword_\d+   # Xenium
      | GE_BrightCorner | DarkCorner | \([-+]\)(E1A|3xSLv1|eQC).*       # Agilent
      | (Inc|Det|Ext|Amp)\ Ctrl.* | (Incubation|Amplification|Extension)\ control.*   # Olink
      | (CON|REV)__.*                                                # MaxQuant
      | __(no_feature|ambiguous|too_low_aQual|not_aligned|alignment_not_unique)   # HTSeq
      | N_(unmapped|multimapping|noFeature|ambiguous)                # STAR
    """,
    re.VERBOSE | re.IGNORECASE,
)
_CONTROL_COLUMNS = {"codeclass": ("positive", "negative"), "controltype": ("1", "-1", "pos", "neg")}
# A table with no more variables than this is a panel: each was chosen for a reason.
_LARGEST_PANEL = 500
_LEAST_COUNT, _LEAST_PER_MILLION = 10, 1
_HIGHEST_RATING, _MOST_PER_MILLION = 30, 2e6
_LEAST_ZEROS, _LEAST_EXPRESSED_SHARE = 0.01, 0.25
_TINY_COUNTS, _MOSTLY_TINY = (0, 1, 2, 3), 0.6
_GENES_A_BIN, _MOST_BINS = 100, 40


def find_controls(data: Dataset) -> pd.Series:
    """Flag control probes, spike-ins and the tallies that read counters add."""
    names = data.values.columns
    flags = np.array([bool(_CONTROL_NAME.fullmatch(name)) for name in data.names])
    if data.aliases is not None:
        for header, column in data.aliases.reindex(names).items():
            if marks := _CONTROL_COLUMNS.get(re.sub(r"[\W_]", "", str(header).lower())):
                flags |= column.astype(str).str.lower().isin(marks).to_numpy()
    return pd.Series(flags, names)


def find_unexpressed(measured: pd.DataFrame) -> tuple[pd.Series, str]:
    """Flag the genes that too few samples raise above the noise, and give that rule in words.

    `measured` holds the values before any transform. Nothing is flagged in a panel, in single
    cells, or where the values have no floor to judge by.
    """
    X, nothing = measured.to_numpy(dtype=float), (pd.Series(False, measured.columns), "")
    n, p = X.shape
    if p <= _LARGEST_PANEL or (n >= MANY_CELLS and _are_cells(X)):
        return nothing
    if (least := _least_expressed(X)) is None:
        return nothing
    # A fifth of the samples, so that a gene of one class stays; ten are enough in a large study.
    enough = int(np.clip(np.ceil(n / 5), 3, 10))
    is_expressed = (least <= X).sum(axis=0) >= enough
    if is_expressed.sum() < _LEAST_EXPRESSED_SHARE * ((X > 0).sum(axis=0) >= enough).sum():
        return nothing  # shallow counts, or another unit
    rule = f"reaching {least:,.4g} in fewer than {enough} samples"
    return pd.Series(~is_expressed, measured.columns), rule


def _are_cells(X: Floats) -> bool:
    """Whether most values are zero or, among the well-detected genes of cells, tiny counts."""
    return bool(np.mean(X == 0) > 0.5 or np.mean(np.isin(X, _TINY_COUNTS)) > _MOSTLY_TINY)


def _least_expressed(X: Floats) -> float | None:
    """Return the least value that shows expression, on the table's own scale."""
    finite = X[np.isfinite(X)]
    if (noise := background_noise(finite)) is not None:
        return noise
    if finite.min() < 0:
        return None
    if np.array_equal(finite, np.round(finite)):
        return _LEAST_COUNT if finite.max() > _HIGHEST_RATING else None
    if np.mean(finite == 0) < _LEAST_ZEROS:
        return None
    # Estimated counts add up to far more than TPM do. After log2(x + 1), 1 is still 1.
    are_counts = np.median(np.nansum(X, axis=1)) > _MOST_PER_MILLION
    return _LEAST_COUNT if are_counts else _LEAST_PER_MILLION


def has_levels(values: pd.DataFrame) -> bool:
    """Whether the means tell how strongly genes are expressed; ratios and z-scores do not."""
    means = values.mean()
    # Ratios have means of either sign, which may well differ as much as the samples do.
    least = 0.5 if means.min() >= 0 else 2
    return bool(means.std() > least * values.std().median())


def has_trend(values: pd.DataFrame) -> bool:
    """Whether there are levels, and enough variables to learn how the variance follows them."""
    return values.shape[1] > _LARGEST_PANEL and has_levels(values)


def excess_variation(values: pd.DataFrame) -> pd.Series:
    """Return each variable's variance over the median variance of variables at its level."""
    variances = values.var()
    if not has_trend(values):
        return variances / variances.median()
    means = values.mean()
    n_bins = min(len(means) // _GENES_A_BIN, _MOST_BINS)
    bins = (means.rank() * n_bins // (len(means) + 1)).to_numpy()
    levels, usual = means.groupby(bins).median(), np.log(variances.groupby(bins).median())
    return variances / np.exp(np.interp(means, levels, usual))
