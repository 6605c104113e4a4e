"""What a column that describes the samples looks like, by its heading and by its values."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from itertools import product
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from mcd.core.runtime.arrays import Integers
from mcd.core.runtime.threads import ignore_warnings
from mcd.data.covariates import TIME_LABEL, as_groups, number_in
from mcd.data.dataset import Dataset, Design
from mcd.data.dependence import codes_of, crossed
from mcd.data.preparation import MIN_SAMPLES
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.reading.samples.classes import UNLABELLED
from mcd.reading.vocabulary import BATCH, CONTROL_GROUP, DATE, NUMBERING, Words, is_id_name

_UNIT = "(in)?(s|sec|min|minutes?|h|hrs?|hours?|d|days?|w|wks?|weeks?|mo|months?|y|years?)?"
FAMILY = Words(f"(family|household|litter|dam|mother|cage|pen|tank){NUMBERING}|fid|famid")
# These hold subjects only if their labels look like ids: "sample" may say tumour or normal.
SPECIMEN = Words(f"(bio)?(sample|specimen|biopsy){NUMBERING}|origident|id")
TIME = Words(
    "(characteristics|sampling|collection|study|elapsed|treatment|culture)?"
    f"(time|timepoint|tp|visit|minutes?|hours?|days?|weeks?|months?|years?|zt){NUMBERING}{_UNIT}",
    "[hd]p[if]|(hours?|days?|weeks?|time)(post|after).*|timestamp|datetime|avisit",
    "t|elapsed",
)
_ROW_NUMBER = Words("row|no|nr|num|number|index|x|unnamed\\d*|column\\d+|")
_REMARKS = Words("comments?|notes?|remarks?")
_ORDERED = Words(".*(order|age|dose|rank|score)")
_ID_LABEL = re.compile(r"[^\W\d_][\w .-]*\d[a-zA-Z]?")
_BATCH_LABEL = re.compile(r"(?i)(batch|plate|lane|run|flowcell|chip|pool)[ _.-]?(\d+|\w)|GSE\d+")
# The headings of a pair of positions are alike but for these words.
_AXES = (("x", "y"), ("col", "row"), ("column", "row"), ("1", "2"), ("0", "1"))
POSITION = Words(
    "(array|image|pxl|pixel|spot|cell|spatial|coord(inate)?s?|pos(ition)?|loc(ation)?|cent(er|roid))*"
    "(x|y|col|column|row)(centroid|coord(inate)?|pos(ition)?|loc(ation)?|global|px|pixel|um|infullres)*",
    "spatial\\d",
)
_FEWEST_SPOTS = 30
_SOURCE = Words(f"(cohort|source|series|experiment|origin|center|centre|project){NUMBERING}")
_FEWEST_LACKING = 5  # variables
_STARTS = Words("baseline|bl|pre.*|before|screening|start")
_ENDS = Words("post.*|after|end|followup|final")
_NUMBERED = "(samples?)?s?\\d*[a-h]?"
_EMPTY = Words(
    "(solvent|extraction|process|procedural|method|media|reagent|water|pcr|kit)?(blank|blk)"
    + _NUMBERED,
    f"neg(ative)?(control|ctrl|ctl){_NUMBERED}|(ntc|notemplate(control)?){_NUMBERED}",
)
_POOLED = Words(
    f"(pool(ed)?)?(qc|qualitycontrol)(pool(ed)?)?{_NUMBERED}",
    f"(study|reference|ref)?pool(ed)?{_NUMBERED}",
    f"(platecontrol|samplecontrol|interplatecontrol|calibrator){_NUMBERED}",
)
# As Olink writes them. In other spellings, a "control sample" is a subject of the study.
_OLINK_NAME = r"(CONTROL_SAMPLE|SAMPLE_CONTROL|(NEG|NEGATIVE|PLATE)_(CTRL|CONTROL))|IPC[ _-]?\d*$"
_OLINK_TYPES = {"SAMPLE", "CONTROL", "SAMPLE_CONTROL", "PLATE_CONTROL", "NEGATIVE_CONTROL"}
_SAMPLE_TYPE = Words("sampletype")
_MOST_CONTROLS = 0.6  # a larger share of the samples is the study itself
_LOW_RANK = 0.25  # blanks rank lower than the others by this share of the samples
# Every figure asks for these and dates are slow to read, so they last as long as their data.
_DESCRIBED: WeakKeyDictionary[Dataset, pd.DataFrame] = WeakKeyDictionary()


def described_by(data: Dataset) -> dict[str, pd.Series]:
    """Return the classes and the covariates by name; unlabelled samples are NaN in the classes."""
    columns = {str(name): column for name, column in data.covariate_table.items()}
    if data.classes is None:
        return columns
    classes = data.classes
    if (is_unlabelled := classes == UNLABELLED).any():
        classes = classes.mask(is_unlabelled)
    if classes.dtype.kind in "iuf":
        classes = as_groups(classes)
    name = class_name(data)
    return {name: classes} | {key: column for key, column in columns.items() if key != name}


def class_name(data: Dataset) -> str:
    """Return the heading of the classes, which may have none."""
    return "class" if data.classes is None or data.classes.name is None else str(data.classes.name)


def cells_of(columns: Mapping[str, pd.Series], names: Iterable[str | None]) -> Integers:
    """Number the combinations of the named columns' values; at least one must be named."""
    return reduce(crossed, (codes_of(columns[name]) for name in names if name))


def repeats(column: pd.Series) -> bool:
    """Whether the column has several values, of which some are shared by samples."""
    return bool(1 < column.nunique() < column.count())


def labels_are_ids(column: pd.Series) -> bool:
    """Whether the labels are like P01 or N61311."""
    return _all_match(_ID_LABEL, column) and not _all_match(TIME_LABEL, column)


def is_batch(name: str, column: pd.Series) -> bool:
    """Whether the column records a step of processing, with several samples to a batch."""
    is_named = name in BATCH or _all_match(_BATCH_LABEL, column)
    is_label = column.dtype.kind != "f" or bool((column.dropna() % 1 == 0).all())
    return is_named and is_label and 1 < column.nunique() <= column.count() / 2


def is_data_set(name: str, column: pd.Series, values: pd.DataFrame) -> bool:
    """Whether the column tells data sets that were joined with zeros for what each lacks."""
    if (
        name not in _SOURCE
        or not is_batch("batch", column)
        or any(str(label) in CONTROL_GROUP for label in column.unique())
    ):
        return False
    zeros = (values == 0).groupby(column.to_numpy()).mean()
    return bool((zeros.isin([0, 1]).all() & (zeros.min() < zeros.max())).sum() >= _FEWEST_LACKING)


def is_date(column: pd.Series) -> bool:
    return column.dtype.kind == "M" or _all_match(DATE, column)


def find_positions(raw: Dataset) -> tuple[str, ...]:
    """Return the two columns that say where in a tissue each sample lies, if there are any."""
    variables = raw.names if len(raw.names) > _FEWEST_SPOTS else []  # or x and y are the subject
    names = {name.lower(): name for name in [*described_by(raw), *variables] if name in POSITION}
    for name, (first, second) in product(names, _AXES):
        other = second.join(name.rsplit(first, 1))
        if other != name and other in names and len(raw.values) >= _FEWEST_SPOTS:
            pair = names[name], names[other]
            if are_positions([column_named(raw, each, "positions") for each in pair]):
                return pair
    return ()


def are_positions(columns: Sequence[pd.Series]) -> bool:
    numbers = [pd.to_numeric(column, errors="coerce").astype(float) for column in columns]
    return len(numbers) == 2 and all(np.isfinite(x).all() and x.nunique() > 2 for x in numbers)


def is_time(name: str, column: pd.Series) -> bool:
    """Whether the heading or the labels say that the column is a time, and it has an order."""
    is_named = name in TIME or _all_match(TIME_LABEL, column)
    return is_named and column.nunique() > 1 and as_times(column) is not None


def is_identifier(name: str, column: pd.Series) -> bool:
    """Whether the column only names, numbers or remarks on the samples."""
    if name in _REMARKS:
        return True
    known = column.dropna()
    if not known.is_unique or len(known) < len(column) / 2:
        return False
    if column.dtype.kind not in "iuf":
        return not is_date(column)
    if (known % 1 != 0).any() or name in _ORDERED:
        return False
    return is_id_name(name) or name in _ROW_NUMBER or known.max() - known.min() == len(known) - 1


def as_times(column: pd.Series) -> pd.Series | None:
    """Return numbers in the order of time, or None if the labels do not give one."""
    if column.dtype.kind in "iuf":
        return column.astype(float).where(np.isfinite(column.astype(float)))
    if column.dtype.kind == "m":
        return column.dt.total_seconds()
    if is_date(column):
        dates = _as_dates(column)
        days = (dates - dates.min()).dt.total_seconds() / 86400
        return days if days.count() == column.count() else None
    labels = column.dropna().unique()
    numbers = {label: number_in(str(label)) for label in labels}
    known = [number for number in numbers.values() if number is not None] or [0.0]
    for label in labels:
        if numbers[label] is None and str(label) in _STARTS:
            numbers[label] = min(known) - 1
        elif numbers[label] is None and str(label) in _ENDS:
            numbers[label] = max(known) + 1
    if None not in numbers.values():
        return column.astype(object).map(numbers).astype(float)
    if isinstance(column.dtype, pd.CategoricalDtype) and column.cat.ordered:
        return column.cat.codes.astype(float).where(column.notna())
    return None


def as_years(column: pd.Series) -> pd.Series:
    """Return dates as years with a fraction, such as 2019.5; NaN for any that cannot be read."""
    dates = _as_dates(column).dt
    return dates.year + (dates.day_of_year - 1) / 366


def _as_dates(column: pd.Series) -> pd.Series:
    with ignore_warnings(UserWarning):  # pandas remarks on guessing a format
        dates = pd.to_datetime(column.astype(object), errors="coerce", utc=True)
        if dates.count() < column.count():
            turned = pd.to_datetime(column.astype(object), errors="coerce", utc=True, dayfirst=True)
            dates = max(dates, turned, key=pd.Series.count)
    return dates


def _all_match(pattern: re.Pattern[str], column: pd.Series) -> bool:
    if column.dtype.kind in "iufb" or not column.count():
        return False
    return all(pattern.fullmatch(str(label)) for label in column.dropna().unique())


def find_controls(values: pd.DataFrame, columns: Iterable[pd.Series]) -> list[str]:
    """Return the samples that their name, or their label in any of the columns, marks."""
    names = values.index.astype(str).to_series()
    stems = names.str.replace(r"[\W_]*\d+$", "", regex=True)
    labels = [column for column in columns if column.dtype.kind == "O"]
    marked = _olink_controls(names, labels)
    for column in (stems, *labels):
        sizes = column.value_counts()
        empty = [label for label in sizes.index if str(label) in _EMPTY]
        pooled = [label for label in sizes.index if str(label) in _POOLED]
        others = sizes.drop([*empty, *pooled])
        if others.empty:
            continue
        # A knock-down's "negative control" is an arm of the study: as large as one, and not empty.
        is_empty = column.isin(empty).to_numpy()
        is_arm = 1 < others[others > 0].min() <= is_empty.sum() and not _are_low(values, is_empty)
        marked |= column.isin(pooled if is_arm else [*empty, *pooled]).to_numpy()
    if marked.mean() > _MOST_CONTROLS or (~marked).sum() < MIN_SAMPLES:
        return []
    return names[marked].tolist()


def _olink_controls(names: pd.Series, labels: list[pd.Series]) -> np.ndarray:
    for column in labels:
        if str(column.name) in _SAMPLE_TYPE and {"SAMPLE"} <= {*column.dropna()} <= _OLINK_TYPES:
            return (column.notna() & (column != "SAMPLE")).to_numpy(copy=True)
    is_named = names.str.match(_OLINK_NAME).to_numpy()
    # CONTROL_SAMPLE_1 beside TREATED_SAMPLE_1 is an arm of the study.
    return is_named & (
        is_named.mean() < 1 / 3 and not names[~is_named].str.contains("_SAMPLE").any()
    )


def _are_low(values: pd.DataFrame, rows: np.ndarray) -> bool:
    some = values.iloc[:, :: values.shape[1] // 500 + 1]
    some = some.loc[:, some.nunique(dropna=False) > 1]
    ranks = some.rank(pct=True, na_option="top").to_numpy()
    return bool(ranks.size and ranks[~rows].mean() - ranks[rows].mean() > _LOW_RANK)


def classes_and_covariates(data: Dataset) -> pd.DataFrame:
    """Return the classes, if any, and the covariates. Dates are a quantity, and no groups."""
    if data not in _DESCRIBED:
        _DESCRIBED[data] = _classes_and_covariates(data)
    return _DESCRIBED[data]


def _classes_and_covariates(data: Dataset) -> pd.DataFrame:
    design, table = data.design or Design(), data.covariate_table
    others = table.drop(columns=[design.time, design.subject, *design.batches], errors="ignore")
    table = table.assign(**{name: as_years(each) for name, each in others.items() if is_date(each)})
    if data.classes is None:
        return table
    name = str(data.classes.name or "class")
    if name in table:
        name += " (classes)"
    return pd.concat([as_groups(data.classes).rename(name), table], axis=1)


def column_named(raw: Dataset, name: object, part: str) -> pd.Series:
    """Return the classes, covariate or variable of this name, to serve as `part` of the design."""
    if not isinstance(name, str):
        raise DataError(f"{part} must be a column's name, False or None; got {name!r}.")
    columns = described_by(raw)
    if name in columns:
        return columns[name].rename(name)
    if name in raw.values.columns:
        column = raw.values[name]
        return column if part in ("time", "positions") else as_labels(column)
    choice = "These data have none: add a sample sheet, or columns that describe the samples."
    if columns:
        choice = f"Choose from {list_names(list(columns), most=20)}."
    problem = (
        f"There is no column '{name}' to take the {part} from; one that has the same label in "
        f"every sample, or another in each, is not kept, as it groups nothing. {choice}"
    )
    if part == "subject":
        raise DataError(
            f"{problem} If there is only one subject, nothing can be tested about subjects in "
            "general. Add subjects, or leave the subject out to describe this one alone."
        ).offering("Take no subject column", subject=False)
    raise DataError(problem)


def known_groups(columns: Mapping[str, pd.Series], design: Design) -> list[pd.Series]:
    """Return the groups that make samples alike without making them replicates."""
    names = [name for name in (design.classes, design.time, *design.batches) if name]
    groups = [as_groups(columns[name]) for name in names if name in columns]
    return [each for each in groups if repeats(each)]


def as_labels(column: pd.Series) -> pd.Series:
    write = "{:.15g}".format if column.dtype.kind == "f" else str
    return column.astype(object).map(write, na_action="ignore")
