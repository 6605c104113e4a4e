"""Says what was understood of the design, and what it cannot show."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mcd.analysis.design import columns as looks
from mcd.analysis.design.columns import class_name
from mcd.analysis.traits.testing import has_own_replicates, least_p_value
from mcd.core.additions.linear_model import overlap, residuals, unit_columns
from mcd.data.adjusting import CONFOUNDED
from mcd.data.covariates import as_groups, basis_for, is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.data.dependence import Dependence
from mcd.data.validation import list_names
from mcd.errors import Caution
from mcd.reading.notes import counted

_MOST_LISTED = 6  # classes
_ALIKE_IN_SEQUENCE = 0.3  # the correlation of neighbouring rows that gets a caution
_USUAL_RATE = 0.05  # the p-value that a design should be able to reach


def describe_design(data: Dataset) -> str:
    """Return one line on the samples, classes, subjects, time, batches and quantities."""
    design, dependence = data.design or Design(), Dependence.of(data)
    kind = "independent samples" if dependence.is_independent else "samples"
    parts = [f"{len(data.values):,} {kind}", _classes(data)]
    if data.subject_codes is not None:
        parts.append(_subjects(data, design))
        if data.specimen_codes is not None:
            source = f"from '{design.specimen}'" if design.specimen else "inferred from the values"
            parts.append(f"{data.specimen_codes.max() + 1:,} groups within subjects, {source}")
    if design.time:
        n_points = pd.Series(data.time_values).nunique()
        how = "as a series" if dependence.series else f"{n_points} points"
        parts.append(f"time from '{design.time}' ({how})")
    elif dependence.series:
        parts.append("a series in the order of the rows")
    if design.batches:
        parts.append(f"batches in {list_names(design.batches, most=3)}")
    quantities = [
        name
        for name, column in data.covariate_table.items()
        if not is_grouping(column) and name not in (design.time, design.subject)
    ]
    if quantities:
        parts.append(f"quantities {list_names(quantities, most=3)}")
    if design.controls:
        parts.append(f"{len(design.controls):,} set aside as controls")
    return "; ".join(parts) + "."


def describe_tests(data: Dataset) -> Iterator[str]:
    """Yield the sentences of a methods paragraph on how the tests allow for the design."""
    dependence = Dependence.of(data)
    if dependence.is_whitened:
        yield "Before ranking, each variable was whitened by its own first-order autoregression."
    if not dependence.is_independent:
        bands = ["between and within subjects"] if dependence.nests else []
        if dependence.series:
            bands.append("among frequencies in time")
        yield (
            "Each pair had its own effective sample size, from how its variables' variance is "
            f"shared {' and '.join(bands)}. Tests of classes and traits, resamples and folds kept "
            f"{'stretches of time' if data.subject_codes is None else 'subjects'} whole."
        )
    if data.counts is not None:
        yield (
            "As many counts are low, the tests used normal scores of the raw counts, less a "
            "cubic in each sample's log depth (the sum of the square roots of its counts)."
        )
    if data.has_gaps:
        yield (
            "Each pair was tested, and its sample correlation computed, on the samples in which "
            "both variables were observed; no test used a value that was filled in."
        )


def is_paired(data: Dataset) -> bool:
    """Whether most subjects have samples in more than one class."""
    if data.classes is None or data.subject_codes is None:
        return False
    return bool((data.classes.groupby(data.subject_codes).nunique() > 1).mean() > 0.5)


def _classes(data: Dataset) -> str:
    if data.classes is None:
        return "no classes"
    sizes = data.classes.astype(object).value_counts(sort=False)
    listed = [f"{label} {size:,}" for label, size in sizes.items()]
    if len(listed) > _MOST_LISTED:
        listed = [f"{len(listed):,} of them"]
    if unlabelled := data.classes.isna().sum():
        listed.append(f"{unlabelled:,} without one")
    return f"classes from '{class_name(data)}' ({', '.join(listed)})"


def _subjects(data: Dataset, design: Design) -> str:
    count = pd.Series(data.subject_codes).nunique()
    if design.infer_courses:
        return f"{count:,} separate time courses, told apart by the order of the rows"
    if design.subject is None:
        sizes = pd.Series(data.subject_codes).value_counts()
        grouped = sizes[sizes > 1]
        groups = f"{counted(len(grouped), 'group')} of similar samples ({grouped.sum():,} in all)"
        return f"{groups}, inferred from the values"
    text = f"{count:,} subjects from '{design.subject}'"
    if data.classes is None:
        return text
    return f"{text}, {'paired across' if is_paired(data) else 'nested in'} the classes"


def design_cautions(data: Dataset) -> Iterator[Caution]:
    """Say what the design cannot show."""
    for name, column in data.covariate_table.items():
        if str(name) in looks.SUBJECT and column.nunique() == 1 and column.count() > 1:
            yield Caution(
                f"'{name}' shows only one subject, so the findings describe that subject alone. "
                "To learn about others, add subjects."
            )
    if data.classes is None or data.classes.nunique() < 2:
        return
    is_known = data.classes.notna().to_numpy()
    classes, n = as_groups(data.classes[is_known]), is_known.sum()
    for name in data.design.batches if data.design else ():
        batches = data.covariate_table[name][is_known]
        is_same = overlap(basis_for([batches], n), basis_for([classes], n)) >= CONFOUNDED
        if is_same and batches.nunique() < 2 * classes.nunique():
            yield Caution(
                f"The batches ('{name}') are confounded with the classes, so no analysis can tell "
                "a difference between classes from one between batches. Centre within class for "
                "correlations free of both; to compare the classes, run some of each in one batch."
            )
    if has_own_replicates(data.classes, data):
        return
    subjects = np.arange(n) if data.subject_codes is None else data.subject_codes[is_known]
    if len(set(subjects)) <= classes.nunique() and not is_paired(data):
        yield Caution(
            "Each class has about one subject or specimen, so a difference between classes cannot "
            "be told from one between individuals. To compare classes, add subjects to each."
        )
    elif (least := least_p_value(classes, subjects)) > _USUAL_RATE:
        yield Caution(
            f"With {len(set(subjects))} subjects, no p-value can be under {least:.2g}, however "
            "many samples each gives. To show that a module goes with the classes takes at least "
            "6 paired subjects, or 4 a class. Read the modules' scores by class as description, "
            "and test single genes for differential expression, as limma and DESeq2 do."
        )


def dependence_cautions(data: Dataset) -> Iterator[Caution]:
    """Say if the samples were taken to depend on each other unasked, or seem to and were not."""
    design = data.design or Design()
    if Dependence.of(data).is_independent:
        yield from _sequence_cautions(data)
    elif data.subject_codes is None:
        where = f"'{design.time}'" if design.time else "the order of the rows"
        yield Caution(
            f"The samples are not independent: they form a series in {where}. The tests allow for "
            "that, so a slow trend that two variables share may be no finding. If they are no "
            "series, say that there is no time (time=False)."
        )
    elif design.infers_subjects:
        yield Caution(
            f"The samples are not independent: they hold {_subjects(data, design)}. The tests "
            "take each for one subject. Name the column of subjects, or say that there is none "
            "(subject=False)."
        )


def _sequence_cautions(data: Dataset) -> Iterator[Caution]:
    n = len(data.values)
    known = [*data.removed_effects, *([] if data.classes is None else [as_groups(data.classes)])]
    unit = unit_columns(residuals(data.values.to_numpy(dtype=float), basis_for(known, n)))
    likeness = np.median(np.sum(unit[1:] * unit[:-1], axis=0))
    if likeness > max(_ALIKE_IN_SEQUENCE, 4 / np.sqrt(n * min(unit.shape[1], 3))):
        yield Caution(
            f"Neighbouring samples in the table are alike (correlation {likeness:.2f}), as in a "
            "time course, or with replicates or groups side by side. The test takes samples to be "
            "independent, so the q-values are too small and the intervals too narrow. Name the "
            "column that holds the subject or the time, or adjust for the groups."
        )


def gap_cautions(data: Dataset) -> Iterator[Caution]:
    """Warn if the missing values seem to be the low ones."""
    if data.is_filled is None or not _gaps_look_low(data):
        return
    yield Caution(
        f"The missing values ({data.is_filled.mean():.0%} of all values) look like low ones, as "
        "under a limit of detection. The tests use the observed values alone, so they understate "
        "correlations, and cannot see a variable that is present in some samples and absent in "
        "others."
    )


def _gaps_look_low(data: Dataset) -> bool:
    """Whether gaps fall in the variables with low values, or where a close partner is low."""
    step = len(data.names) // 1000 + 1
    values = data.observed_values.iloc[:, ::step]
    gaps = values.isna().to_numpy()
    if gaps.mean() < 0.01:
        return False
    levels = (values if data.uncentered is None else data.uncentered.iloc[:, ::step]).mean()
    shares = pd.Series(gaps.mean(axis=0), levels.index)
    p = len(levels)
    both_vary = shares.nunique() > 1 and levels.nunique() > 1
    if both_vary and levels.corr(shares, "spearman") < -max(0.3, 3 / np.sqrt(p)):
        return True
    unit = unit_columns((values - values.mean()).fillna(0).to_numpy())
    links = unit.T @ unit - np.eye(p)
    has_partner = links.max(axis=1) > 3 / np.sqrt(len(unit))
    at_gaps = unit[:, links.argmax(axis=1)][gaps & has_partner] * np.sqrt(len(unit))
    # A partner's gap counts as its mean, which hides nothing but adds no evidence either.
    if np.sum(at_gaps) < -4 * np.sqrt(np.square(at_gaps).sum()):
        return True
    # Values that were cut off from below are left skewed to the right.
    gappy = values.loc[:, shares > 0.1]
    whole_skew = values.loc[:, shares <= 0.1].skew().mean() if (shares <= 0.1).sum() > 5 else 0
    excess = gappy.skew().dropna() - whole_skew
    return bool(len(excess) > 5 and excess.mean() > max(0.25, 4 * excess.sem()))
