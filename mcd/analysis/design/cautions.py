"""Cautions about samples that are not independent, and about what the design cannot show."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from mcd.analysis.cautions import Caution
from mcd.analysis.design import columns as looks
from mcd.analysis.design.application import apply_design
from mcd.analysis.design.description import describe_design, describe_inferred, is_paired
from mcd.analysis.design.suggestion import suggest_design
from mcd.analysis.pairs.search import FoundPairs
from mcd.analysis.traits import has_own_replicates, least_p_value
from mcd.core.additions.linear_model import overlap, residuals, unit_columns
from mcd.core.runtime.arrays import center_columns
from mcd.data.adjusting import BROAD, CONFOUNDED, find_broad_factors
from mcd.data.covariates import as_groups, basis_for
from mcd.data.dataset import Dataset, Design
from mcd.data.dependence import Dependence

_ALIKE_IN_SEQUENCE = 0.3
_USUAL_RATE = 0.05
# Above the share at which a factor is removed, so that one large module is not called a batch.
_WORTH_OFFERING = 0.3
_MATCHES = 0.5


def design_cautions(data: Dataset) -> Iterator[Caution]:
    """Say what the design costs, and what it cannot show.

    Parameters
    ----------
    data : Dataset
        After `apply_design` and preparation.
    """
    yield from _untestable_cautions(data)
    yield from _dependence_cautions(data)
    yield from _gap_cautions(data)


def unrecorded_design_cautions(raw: Dataset) -> Iterator[Caution]:
    """Warn where an analysis that was saved without a design is now known to mislead.

    Parameters
    ----------
    raw : Dataset
        The saved data, to which no design is applied.
    """
    design = suggest_design(raw)
    data, faults = apply_design(raw, design), []
    if not Dependence.of(data.after("", data.values.fillna(data.values.mean()))).is_independent:
        faults.append("its samples are not independent, so its q-values are too small")
    if design.controls:
        faults.append("it counts blanks, pools or negative controls as samples")
    if raw.classes is not None and design.subject == looks.class_name(raw):
        faults.append("it takes the subjects for the classes")
    if faults:
        yield Caution(
            f"This analysis was saved without a design, and reopens as it was: "
            f"{', and '.join(faults)}. Analyse the table afresh to allow for its design: "
            f"{describe_design(data)}"
        )


def sequence_cautions(data: Dataset) -> Iterator[Caution]:
    """Warn if neighbouring rows are alike although the samples are tested as independent."""
    if not Dependence.of(data).is_independent:
        return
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


def pattern_cautions(
    data: Dataset, whole: Dataset, pairs: FoundPairs, drivers: Sequence[Caution]
) -> Iterator[Caution]:
    """Name a pattern that carries most of the variation, or that matches nothing known.

    `whole` is `data` before screening. `drivers` are the cautions that name a known cause.
    """
    dominance = None if drivers else _describe_dominance(data, whole)
    paired = pd.concat([pairs.table["source"], pairs.table["target"]]).nunique()
    has_many_pairs = paired > BROAD * len(data.names) or len(pairs.table) < pairs.n_found
    reach = _unexplained_reach(whole) if has_many_pairs else 0
    if reach <= _WORTH_OFFERING:
        if dominance:
            yield Caution(dominance)
        return
    text = dominance or (
        f"A broad pattern runs through {reach:.0%} of the variables, so many pairs reflect it, and "
        "not a link between their two variables."
    )
    yield Caution(
        f"{text} It matches no known covariate, and may be an unrecorded batch, or biology. If it "
        "is the comparison that you study, give it as the classes, and do not remove it.",
        "Remove hidden factors, if they are a nuisance",
        {"adjust_hidden": True},
    )


def _unexplained_reach(whole: Dataset) -> float:
    """Return the share of variables that the broadest factor touches; 0 if its cause is known."""
    if any(name.startswith("hidden factor") for name in whole.adjusted_for):
        return 0.0
    factors, n = find_broad_factors(whole), len(whole.values)
    columns = [basis_for([column], n) for column in looks.described_by(whole).values()]
    # The factors are free of the classes; any other known column may be what is studied.
    is_unknown = all(
        _adjusted_share(basis, scores) < _MATCHES
        for basis in columns
        for scores in factors.scores.T
    )
    return float(factors.reach.max(initial=0)) if is_unknown else 0.0


def _adjusted_share(basis: np.ndarray, unit: np.ndarray) -> float:
    """Return the adjusted R² of a centred column of length one."""
    left = len(unit) - 1 - basis.shape[1]
    return float(1 - (1 - np.square(unit @ basis).sum()) * (len(unit) - 1) / left) if left else 0.0


def _describe_dominance(data: Dataset, whole: Dataset) -> str | None:
    """Say so if one pattern carries most of the variation."""
    unit = unit_columns(center_columns(data.values.to_numpy(dtype=float)))
    (n, p), freedom = unit.shape, data.degrees_of_freedom
    lengths, patterns = np.linalg.eigh(unit @ unit.T if n <= p else unit.T @ unit)
    pattern = patterns[:, -1] if n <= p else unit @ patterns[:, -1]
    by_chance = (1 / np.sqrt(freedom) + 1 / np.sqrt(p)) ** 2
    if p >= 10 and (share := lengths[-1] / p) >= max(0.5, 1.5 * by_chance):
        return (
            f"One pattern across the samples carries {share:.0%} of the variation, so most pairs "
            "reflect it, and not a link between their two variables."
            + _level_remark(pattern, data, whole)
        )
    return None


def _level_remark(pattern: np.ndarray, data: Dataset, whole: Dataset) -> str:
    level = center_columns(whole.values.to_numpy(dtype=float)).mean(axis=1)
    pattern, level = unit_columns(np.column_stack([pattern, level])).T
    if len(whole.names) >= 5 * len(data.names) and abs(pattern @ level) > 0.9:
        return " It follows each sample's overall level: check that the samples are normalised."
    return ""


def _untestable_cautions(data: Dataset) -> Iterator[Caution]:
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
    subjects = (np.arange(len(is_known)) if data.subject_codes is None else data.subject_codes)[
        is_known
    ]
    if len(set(subjects)) <= classes.nunique() and not is_paired(data):
        yield Caution(
            "Each class has about one subject or specimen, so a difference between classes cannot "
            "be told from one between individuals. To compare classes, add subjects to each."
        )
    elif (least := least_p_value(classes, subjects)) > _USUAL_RATE:
        count, needed, how = len(set(subjects)), "4 subjects a class", ""
        if is_paired(data):
            needed, how = "6 paired subjects", ", with the subject in the model"
        elif count < n:
            how = ", with one summed sample a subject"
        yield Caution(
            f"With {count} subjects there are too few to show that a module goes with the classes, "
            f"however many samples each gives: no p-value can be under {least:.2g}. That takes at "
            f"least {needed}. Instead, read the modules' scores by class as description, and test "
            f"single genes for differential expression, as limma and DESeq2 do{how}."
        )


def _dependence_cautions(data: Dataset) -> Iterator[Caution]:
    dependence, n = Dependence.of(data), len(data.values)
    if dependence.is_independent:
        return
    X = data.values.iloc[:, :: len(data.names) // 500 + 1].to_numpy(dtype=float)
    shares = dependence.energies(unit_columns(residuals(X, data.removed_basis))).mean(axis=0)
    dimensions = np.maximum(dependence.dimensions(data.removed_basis), 1e-6)
    worth = min(round(1 / np.sum(shares**2 / dimensions)) + 1, n)
    design = data.design or Design()
    if data.subject_codes is None:
        where = f"'{design.time}'" if design.time else "the order of the rows"
        how = (
            "Pairs and modules are tested on what each variable's previous value does not predict, "
            "so a slow trend that two variables share is no finding."
            if dependence.is_whitened
            else f"The tests allow for that, and count them as about {worth:,}."
        )
        yield Caution(
            f"The samples are not independent: they form a series in {where}. {how} If they are "
            "no series, say that there is no time (time=False)."
        )
    elif design.infer_courses:
        yield Caution(
            "The samples are not independent: the first row at each time is like the first at the "
            "next, and so on, as if each came from one culture or animal. The tests allow for "
            "that. Name the column of subjects, or say that there is none (subject=False)."
        )
    elif design.infer_groups:
        groups, remedy = data.specimen_codes, "If they are runs of one specimen, add its column."
        if design.infers_subjects:
            groups = data.subject_codes
            remedy = "Name the column of subjects, or say that there is none (subject=False)."
        yield Caution(
            f"The samples are not independent: they hold {describe_inferred(groups)}, as with "
            "technical replicates or repeated visits, though no column says so. The tests allow "
            f"for that, and count the {n:,} samples as about {worth:,}. {remedy}"
        )
    elif worth < 0.8 * data.degrees_of_freedom:
        yield Caution(
            f"The samples are not independent: those of one subject ('{design.subject}') are "
            f"alike. The tests allow for that, and count the {n:,} samples as about {worth:,}. "
            "More subjects would add more power than more samples of each."
        )


def _gap_cautions(data: Dataset) -> Iterator[Caution]:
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
