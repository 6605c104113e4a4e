"""Works out a study's design from the columns that describe its samples, and from the values."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np
import pandas as pd
from sklearn.metrics import adjusted_rand_score

from mcd.analysis.design import columns as looks
from mcd.analysis.design.likeness import (
    are_in_sequence,
    are_stretches,
    find_groups,
    find_specimens,
    follow_their_neighbours,
    intraclass_correlation,
    is_series,
    likeness_along_courses,
    order_of_names,
    places_in_table,
    profiles_of,
)
from mcd.analysis.design.survival import find_survival
from mcd.core.runtime.arrays import Floats, Integers
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.data.dependence import SAME_GROUPS, codes_of, crossed, group_means
from mcd.errors import DataError
from mcd.reading.cells.sheet import as_text
from mcd.reading.samples.classes import FROM_NAMES, FROM_TITLES, Field, choose_classes
from mcd.reading.vocabulary import BACKGROUND, SUBJECT, ends_like_class

Part = str | Literal[False] | None
"""A column's name; False for none; None to work it out."""
Columns = dict[str, pd.Series]

_LEAST_SUBJECTS = 3  # two may as well be classes
_LEAST_GROUPS = 5  # for the likeness within them to be measured
_MOST_VISITS = 8  # larger groups under an unknown heading are more likely kinds of sample
_MANY_IDS = 8  # labels like ids, for a column to be tried as the subjects
_ALIKE = 0.1  # the correlation within groups at which they must be allowed for
_SHORTEST_COURSE = 4  # time points
_MOST_COURSES = 20  # that the order of the rows can tell apart


def suggest_design(
    raw: Dataset,
    classes: Part = None,
    subject: Part = None,
    time: Part = None,
    *,
    positions: Sequence[str] | Literal[False] | None = None,
    adjust_for: Sequence[str] = (),
    keep_controls: bool = False,
) -> Design:
    """Work out which columns hold the classes, the subjects, time, batches and positions.

    The classes of `raw` are only a guess, unless `classes` names them; those in `adjust_for` are
    never taken. Blanks, pools and negative controls are set aside, unless `keep_controls`.
    Raise DataError if a named column is absent, or cannot play its part.
    """
    chosen = {"classes": classes, "subject": subject, "time": time}
    named = {part: name for part, name in chosen.items() if name is not None and name is not False}
    columns = looks.described_by(raw)
    controls = [] if keep_controls else looks.find_controls(raw.values, columns.values())
    columns |= {name: looks.column_named(raw, name, part) for part, name in named.items()}
    is_sample = ~raw.values.index.astype(str).isin(controls)
    columns = {name: column[is_sample] for name, column in columns.items()}
    _check_choices(named, columns)

    positions = _positions(raw, positions)
    outcomes = find_survival({name: each for name, each in columns.items() if name != time})
    taken = [*named.values(), *positions, *(n for each in outcomes.values() for n in each.columns)]
    free = {name: column for name, column in columns.items() if name not in taken}
    if time is None:
        time = next((name for name in free if looks.is_time(name, free[name])), None)
    batches = [name for name in free if name != time and looks.is_batch(name, free[name])]
    samples = raw.after("", raw.values[is_sample]) if controls else raw
    batches += [
        name
        for name, column in free.items()
        if name not in (time, *batches) and looks.is_data_set(name, column, samples.values)
        if classes or any(map(ends_like_class, free.keys() - {name}))  # or it is the comparison
    ]
    free = {name: column for name, column in free.items() if name not in (time, *batches)}
    samples = replace(samples, values=samples.values.drop(columns=taken, errors="ignore"))
    if subject is None:
        subject = subject_by_labels(free, columns, samples)
    if classes is None:
        options = {name: free[name] for name in free if name not in (subject, *adjust_for)}
        classes = _best_classes(options, raw)
        if not classes and time and raw.classes is not None and time not in adjust_for:
            classes = time if time == looks.class_name(raw) else None
    ignored = [
        name
        for name, column in free.items()
        if name not in (classes, subject, *adjust_for) and looks.is_identifier(name, column)
    ]
    design = Design(
        classes or None,
        subject or None,
        time or None,
        tuple(batches),
        tuple(controls),
        tuple(ignored),
        positions=positions,
    )
    if positions:  # neighbours are alike, and are no replicates or series
        return design
    if not subject and None in (subject, time):
        free = {name: free[name] for name in free if name not in (classes, *ignored)}
        design = _by_values(design, samples, columns, free, subject is None, time is None)
    return with_specimens(design, columns, samples)


def _positions(raw: Dataset, names: Sequence[str] | Literal[False] | None) -> tuple[str, ...]:
    if names is None:
        return looks.find_positions(raw)
    if names and not looks.are_positions([looks.column_named(raw, n, "positions") for n in names]):
        raise DataError(
            "The positions must be two columns that have a number for every sample. Fill them in, "
            "or say that there are none."
        ).offering("Take no positions", positions=False)
    return tuple(names or ())


def _by_values(
    design: Design,
    samples: Dataset,
    columns: Columns,
    free: Columns,
    seeks_subject: bool,
    seeks_time: bool,
) -> Design:
    """Add the subjects or the time that no heading declares."""
    profiles = profiles_of(samples, looks.known_groups(columns, design))
    if profiles is None:
        return design
    in_time = (
        _time_by_values(design, profiles, free, samples.values.index) if seeks_time else design
    )
    if not seeks_subject:
        return in_time
    times = np.arange(len(profiles), dtype=float)
    if in_time.names_in_order:
        times[order_of_names(samples.values.index)] = times.copy()
    if in_time.time:
        times = np.asarray(looks.as_times(columns[in_time.time]), dtype=float)
    classes = codes_of(columns[design.classes] if design.classes else np.zeros(len(times)))
    return subject_by_values(design, profiles, free, classes, times) or in_time


def _check_choices(named: dict[str, str], columns: Columns) -> None:
    if "time" in named and looks.as_times(columns[named["time"]]) is None:
        raise DataError(
            f"The labels of '{named['time']}' cannot be put in order of time. Write them as "
            "numbers, dates or labels such as 'day 3', or leave the time out."
        )
    if (name := named.get("subject")) is None:
        return
    if name == named.get("classes"):
        raise DataError(
            f"'{name}' cannot hold both the classes and the subjects: with one subject a class, "
            "a difference between classes is a difference between two individuals. Name it as "
            "only one of the two."
        )
    if columns[name].nunique() < 2 and "time" not in named:
        raise DataError(
            f"'{name}' shows only one subject, so nothing can be tested about subjects in general. "
            "Add subjects, or say that there is no subject column to describe this one alone."
        ).offering("Take no subject column", subject=False)


def _best_classes(options: Columns, raw: Dataset) -> str | None:
    """Return the reader's classes. If they play another part, let it choose among the rest."""
    guess = looks.class_name(raw)
    if raw.classes is not None and guess in options and options[guess].nunique() > 1:
        return guess
    groupings = {name: as_text(each) for name, each in options.items() if is_grouping(each)}
    fields = [Field(name, cells) for name, cells in groupings.items() if len({*cells} - {""}) > 1]
    return chosen.name if (chosen := choose_classes(fields)) else None


def _order_of(times: pd.Series) -> Integers:
    return np.argsort(np.asarray(looks.as_times(times)), kind="stable")


def _time_by_values(design: Design, profiles: Floats, free: Columns, names: pd.Index) -> Design:
    """Return the design with the column, or the order of rows or names, that makes a series."""
    for name, column in free.items():
        has_order = column.is_unique and column.notna().all() and looks.as_times(column) is not None
        if has_order and is_series(profiles, _order_of(column)):
            return replace(design, time=name)
    is_along_rows = is_series(profiles, np.arange(len(profiles)))
    if are_in_sequence(names) or (is_along_rows and follow_their_neighbours(profiles)):
        return replace(design, rows_in_order=is_along_rows)
    return replace(design, names_in_order=is_series(profiles, order_of_names(names)))


def subject_by_labels(free: Columns, columns: Columns, samples: Dataset) -> str | None:
    """Return the column of subjects, by its heading or by ids that are laid out as subjects are.

    `free` are those of the `columns` that play no other part.
    """
    subject = _named_or_laid_out(free, columns) or _many_ids_alike(free, samples)
    return subject and (_family_of(subject, free, samples) or subject)


def subject_by_values(
    design: Design, profiles: Floats, free: Columns, classes: Integers, times: Floats
) -> Design | None:
    """Return the design with the groups whose samples are alike, if there are any.

    `times` may be the rows' numbers: neighbours in a slow series are alike too.
    """
    groupings = {name: column for name, column in free.items() if _groups_most(column)}
    if design.time:
        if course := _course_column(profiles, groupings, classes, times):
            return replace(design, subject=course)
        places = pd.Series(places_in_table(classes, times))
        if places.max() < _MOST_COURSES and _course_column(
            profiles, {"row": places}, classes, times
        ):
            return replace(design, infer_courses=True)
    groups, rows = find_groups(profiles), np.arange(len(times), dtype=float)
    orders = [times, rows]
    if np.mean(profiles[1:] * profiles[:-1]) < -_ALIKE:  # a series that alternates
        orders.append(rows + len(rows) * (rows % 2))
    if groups is not None and not any(are_stretches(profiles, groups, classes, t) for t in orders):
        for name, column in groupings.items():
            if adjusted_rand_score(groups, codes_of(column)) > SAME_GROUPS:
                return replace(design, subject=name)
        return replace(design, infer_groups=True)
    small = {
        name: column
        for name, column in groupings.items()
        if max(_LEAST_GROUPS, column.count() / _MOST_VISITS) <= column.nunique()
        and column.nunique() <= 0.7 * column.count()
    }
    best = _most_alike(profiles, small)
    return replace(design, subject=best) if best else None


def with_specimens(design: Design, columns: Columns, samples: Dataset) -> Design:
    """Add the groups within subjects that a column names, or else that the values show."""
    if design.subject is None:
        return design
    cells = looks.cells_of(columns, [design.subject, design.classes, design.time])
    if np.bincount(cells).max() < 3:
        return design
    subjects = columns[design.subject]
    within = [
        name
        for name, column in columns.items()
        if name not in design.batches
        and _groups_most(column)
        and _lies_within(column, subjects)
        and cells.max() < crossed(cells, codes_of(column)).max() < len(cells) - 1
    ]
    if within:
        return replace(design, specimen=min(within, key=lambda name: columns[name].nunique()))
    return replace(design, infer_groups=find_specimens(samples, cells) is not None)


def _groups_most(column: pd.Series) -> bool:
    is_known = column.count() > len(column) / 2
    return is_grouping(column) and looks.repeats(column) and is_known and not looks.is_date(column)


def _lies_within(inner: pd.Series, outer: pd.Series) -> bool:
    """Whether `inner` has more groups than `outer`, and each is inside one of those."""
    spans = outer.groupby(inner.to_numpy()).nunique()
    return inner.nunique() > outer.nunique() and bool((spans <= 1).all())


def _named_or_laid_out(free: Columns, columns: Columns) -> str | None:
    groupings = {name: column for name, column in free.items() if looks.repeats(column)}
    named = [
        name
        for name, column in groupings.items()
        if name in SUBJECT and (column.nunique() >= _LEAST_SUBJECTS or looks.labels_are_ids(column))
    ]
    laid_out = [
        name
        for name, column in groupings.items()
        if column.nunique() >= _LEAST_SUBJECTS
        and looks.labels_are_ids(column)
        and name not in BACKGROUND
        and name not in (FROM_NAMES, FROM_TITLES)
        and (name in looks.SPECIMEN or _is_laid_out_as_subjects(name, columns))
    ]
    return min(named or laid_out, key=lambda name: groupings[name].nunique(), default=None)


def _is_laid_out_as_subjects(name: str, columns: Columns) -> bool:
    """Whether each id has one sample in each group of another column, or several ids share one."""
    ids = columns[name]
    for other, groups in columns.items():
        is_factor = is_grouping(groups) and 1 < groups.nunique() < ids.nunique()
        if not is_factor or other in BACKGROUND or looks.is_batch(other, groups):
            continue
        cells = pd.crosstab(ids.to_numpy(), groups.to_numpy()).to_numpy()
        is_paired = cells.max(initial=0) == 1 and cells.mean() > 0.7
        is_nested = ((cells > 0).sum(axis=1) == 1).all() and ((cells > 0).sum(axis=0) > 1).all()
        if is_paired or (is_nested and not ends_like_class(name)):
            return True
    return False


def _many_ids_alike(free: Columns, samples: Dataset) -> str | None:
    """Return a column of many ids whose samples are alike: families or cell lines, for example."""
    candidates = [
        name
        for name, column in free.items()
        if _MANY_IDS <= column.nunique() <= column.count() / 2
        and looks.labels_are_ids(column)
        and not ends_like_class(name)
        and name not in (FROM_NAMES, FROM_TITLES)
    ]
    if not candidates or (profiles := profiles_of(samples, [])) is None:
        return None
    return _most_alike(profiles, {name: free[name] for name in candidates})


def _family_of(subject: str, free: Columns, samples: Dataset) -> str | None:
    """Return the column of families, litters or cages, if the subjects in one are alike."""
    codes = codes_of(free[subject])
    first = np.unique(codes, return_index=True)[1]
    families = {
        name: column.iloc[first]
        for name, column in free.items()
        if name in looks.FAMILY
        and column.nunique() >= _LEAST_GROUPS
        and column.notna().all()
        and _lies_within(free[subject], column)
    }
    if not families or (profiles := profiles_of(samples, [])) is None:
        return None
    return _most_alike(group_means(profiles, codes), families)


def _course_column(
    profiles: Floats, groupings: Columns, classes: Integers, times: Floats
) -> str | None:
    """Return the column that tells apart time courses of one class, if each goes its own way."""
    cells = crossed(classes, codes_of(times))
    if len(np.unique(times)) < _SHORTEST_COURSE or cells.max() >= len(cells) / 1.5:
        return None
    likeness = {
        name: likeness_along_courses(profiles, codes_of(column), classes, times)
        for name, column in groupings.items()
        if crossed(cells, codes_of(column)).max() == len(cells) - 1
    }
    return _best(likeness)


def _most_alike(profiles: Floats, groupings: Columns) -> str | None:
    """Return the column whose samples are most alike, if that is enough to matter."""
    return _best({name: intraclass_correlation(profiles, each) for name, each in groupings.items()})


def _best(likeness: dict[str, float]) -> str | None:
    best = max(likeness, key=likeness.__getitem__, default=None)
    return best if best and likeness[best] > _ALIKE else None
