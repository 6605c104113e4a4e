"""Chooses which variables to analyse."""

import re
from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from mcd.core.runtime.arrays import Floats, Integers, center_columns
from mcd.data.adjusting import require_classes
from mcd.data.cleaning import marks_a_group
from mcd.data.covariates import center_within_classes
from mcd.data.dataset import Dataset
from mcd.data.depth import (
    LARGEST_PANEL,
    LOW_COUNT,
    MANY_CELLS,
    are_unlogged,
    are_whole,
    one_per_million,
)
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
_LEAST_COUNT = 10  # a count that shows expression, as in edgeR's filter


def screen(
    data: Dataset, screening: str, count: int, names: str = "", raw: Dataset | None = None
) -> Dataset:
    """Keep the variables that one of `SCREENINGS` chooses.

    They stay in the table's order, which may mean something, except that a list gives its own and
    "top_bottom" makes the paper's two blocks. `raw` is the table before any transform, by which
    "informative" judges what is expressed.
    """
    if screening == "all":
        return data
    if screening == "list":
        return keep_listed(data, names)
    if screening == "informative":
        return _most_informative(expressed_genes(raw or data, data), count)
    data = _one_row_a_gene(data)
    values, p = data.values.to_numpy(), data.values.shape[1]
    count = min(count, p)
    if screening == "variance":
        kept = rank_descending(values.var(axis=0))[:count]
        step = f"Kept the {count:,} most variable of {p:,} variables."
        return data.after(step, data.values.iloc[:, np.sort(kept)])
    classes = require_classes(data, "Ranking by class")
    ranking = rank_descending(f_statistics(values, classes))
    bottom = count // 2 if screening == "top_bottom" else 0
    kept = np.concatenate([ranking[: count - bottom], ranking[p - bottom :]])
    least = f" and the {bottom:,} least" if bottom else ""
    step = (
        f"Kept the {count - bottom:,} most{least} class-related of {p:,} variables, by "
        f"{'t' if classes.nunique() == 2 else 'F'} test."
    )
    return data.after(step, data.values.iloc[:, kept if bottom else np.sort(kept)])


def expressed_genes(raw: Dataset, whole: Dataset) -> Dataset:
    """Return every expressed gene of `whole`, in one row each, and without control probes.

    `whole` is `raw` after every step of preparation before screening. A table that is not of
    genes usually comes back as it is.
    """
    data, is_control = whole, find_controls(whole)
    if is_control.mean() < 0.5:  # a table that is mostly controls is about them
        data = _set_aside(data, is_control, f"controls: {list_names(is_control.index[is_control])}")
    measured = raw.values.loc[data.values.index, data.values.columns].to_numpy(dtype=float)
    return _one_row_a_gene(_without_unexpressed(data, measured))


def _set_aside(data: Dataset, unwanted: pd.Series | np.ndarray, reason: str) -> Dataset:
    step = f"Set aside {unwanted.sum():,} of {len(unwanted):,} variables as {reason}."
    return data.after(step, data.values.loc[:, ~unwanted]) if unwanted.any() else data


def repeated_genes(data: Dataset) -> pd.Series | None:
    """Return each variable's gene, if some gene has several rows."""
    genes = find_symbols(data)
    # So few names are kinds of variable, not genes.
    return None if genes.is_unique or genes.nunique() < 5 else genes


def is_one_gene(data: Dataset, rows: Integers, columns: Integers) -> np.ndarray:
    """Mark the pairs of variables, given by position, that are rows of the same gene."""
    genes = repeated_genes(data)
    codes = np.arange(len(data.names)) if genes is None else pd.factorize(genes)[0]
    return codes[rows] == codes[columns]


def _one_row_a_gene(data: Dataset) -> Dataset:
    """Keep each gene's brightest row, which is least noisy; among ratios, its most variable."""
    genes, values = repeated_genes(data), data.values
    if genes is None:
        return data
    by_level = has_levels(values, data.are_amounts)
    order = rank_descending((values.mean() if by_level else values.var()).to_numpy())
    is_spare = np.empty(len(genes), bool)
    is_spare[order] = genes.iloc[order].duplicated()
    repeated = [gene for gene, _ in Counter(genes[is_spare]).most_common()]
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
    excess = excess_variation(data).fillna(0)
    is_noise = pd.Series(False, values.columns)
    step = f"Kept the {count:,} most variable of {p:,} variables."
    if has_trend(data):
        # Among the dimmest genes the usual variation is all noise, so being usual is not enough.
        is_noise = (values.mean().rank(pct=True) <= 0.25) & (excess < 2)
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


def find_controls(data: Dataset) -> pd.Series:
    """Flag control probes, spike-ins and the tallies that read counters add."""
    names = data.values.columns
    flags = np.array([bool(_CONTROL_NAME.fullmatch(name)) for name in data.names])
    if data.aliases is not None:
        for header, column in data.aliases.reindex(names).items():
            if marks := _CONTROL_COLUMNS.get(re.sub(r"[\W_]", "", str(header).lower())):
                flags |= column.astype(str).str.lower().isin(marks).to_numpy()
    return pd.Series(flags, names)


def _without_unexpressed(data: Dataset, X: Floats) -> Dataset:
    """Set aside the genes that too few samples raise above the noise; `X` is before any transform.

    None goes from a panel, from single cells, or where the values have no floor to judge by.
    """
    n, p = X.shape
    # Even the well-detected genes of cells are mostly tiny counts.
    are_cells = n >= MANY_CELLS and (
        np.mean(X == 0) > 0.5 or np.isin(X, range(LOW_COUNT + 1)).mean() > 0.6
    )
    if p <= LARGEST_PANEL or are_cells or (least := _least_expressed(X)) is None:
        return data
    # A fifth of the samples, as a group may have no label; ten are enough in a large study.
    enough = int(np.clip(np.ceil(n / 5), 3, 10))
    is_expressed = ((least <= X).sum(axis=0) >= enough) | marks_a_group(least <= X, data)
    if is_expressed.sum() < ((X > 0).sum(axis=0) >= enough).sum() / 4:
        return data  # shallow counts, or another unit
    reason = f"not expressed, for reaching {least:,.4g} in fewer than {enough} samples"
    return _set_aside(data, ~is_expressed, reason)


def _least_expressed(X: Floats) -> float | None:
    """Return the least value that shows expression, on the table's own scale."""
    finite, values = X[np.isfinite(X)], pd.DataFrame(X)
    if (noise := background_noise(values)) is not None:
        return noise
    if finite.min() < 0:
        return None
    if are_whole(finite):
        return _LEAST_COUNT if finite.max() > 30 else None  # ratings and genotypes stay lower
    if np.mean(finite == 0) < 0.01:
        return None
    # In logarithms a TPM of 1 is about a quarter of the typical value.
    return one_per_million(X) if are_unlogged(values) else float(np.median(finite[finite > 0]) / 4)


def has_levels(values: pd.DataFrame, are_amounts: bool = False) -> bool:
    """Whether the means tell how strongly genes are expressed; ratios and z-scores do not."""
    means = values.mean()
    # Ratios have means of either sign, which may well differ as much as the samples do.
    least = 0.5 if are_amounts or means.min() >= 0 else 2
    return bool(means.std() > least * values.std().median())


def has_trend(data: Dataset) -> bool:
    """Whether there are levels, and enough variables to learn how the variance follows them."""
    return len(data.names) > LARGEST_PANEL and has_levels(data.values, data.are_amounts)


def excess_variation(data: Dataset) -> pd.Series:
    """Return each variable's variance over the median variance of variables at its level."""
    variances = data.observed_values.var()
    if not has_trend(data):
        return variances / variances.median()
    means = data.values.mean()
    n_bins = min(len(means) // 100, 40)  # a median needs about 100 genes
    bins = (means.rank() * n_bins // (len(means) + 1)).to_numpy()
    levels, usual = means.groupby(bins).median(), np.log(variances.groupby(bins).median())
    return variances / np.exp(np.interp(means, levels, usual))
