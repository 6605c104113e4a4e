"""`analyse`, `explore`, `fit` and the rest: what each asks of the one engine."""

import os
import warnings
from collections.abc import Callable, Iterable, Sequence
from typing import IO, Any, Literal

from mcd.analysis.differences import check_compared
from mcd.analysis.gene import find_genes
from mcd.api.analysis import Analysis
from mcd.api.choosing import apply_choices, is_analysis, take_in
from mcd.api.progress import is_watched, run_with_bar
from mcd.choice import documents
from mcd.core.runtime.checks import check_jobs
from mcd.data import preparation
from mcd.data.dataset import Dataset
from mcd.data.preparation import MAX_VARIABLES, Recipe
from mcd.errors import DataError, EstimateWarning
from mcd.estimators.base import RandomState
from mcd.pipeline.choices import CHOICES, DESIGNING, RECORDED, among, with_recorded
from mcd.pipeline.pipeline import run_quietly, with_choices
from mcd.pipeline.saved import read_saved
from mcd.pipeline.stages import DATA
from mcd.reading.keywords import READING

Column = str | Literal[False] | None
Names = str | Iterable[str] | None
FEW_GENES = 100
"""How many genes `explore` keeps of a wide table, and `fit` when it screens."""


@documents(CHOICES)
def analyse(
    data: object,
    recipe: Recipe | None = None,
    *,
    # The design
    sample_sheet: object = None,
    classes: Column = None,
    subject: Column = None,
    time: Column = None,
    positions: Names | Literal[False] = None,
    species: str | None = None,
    design: object = None,
    # The tests
    fdr: float | None = None,
    gene_sets: object = None,
    replicate: object = None,
    genes: Names = None,
    compare: Names = None,
    all_pairs: bool | None = None,
    random_state: RandomState = None,
    # The preparation
    from_ct: bool | None = None,
    transform: str | None = None,
    drop_failed: bool | None = None,
    min_detected: float | None = None,
    infinite_as_missing: bool | None = None,
    missing: str | None = None,
    robust: str | None = None,
    exclude: Names = None,
    adjust_for: Names = None,
    adjust_technical: bool | None = None,
    adjust_hidden: bool | None = None,
    center_classes: bool | None = None,
    screening: str | None = None,
    count: int | None = None,
    names: Names = None,
    pathway: str | None = None,
    include: Names = None,
    # The estimate
    estimate: bool | None = None,
    method: str | None = None,
    value: float | None = None,
    n_orders: int | None = None,
    standardize: bool | None = None,
    keep_gross: bool | None = None,
    penalty_rule: str | None = None,
    rescale: bool | None = None,
    refit: bool | None = None,
    orders: Iterable[Iterable[str | int]] | None = None,
    groups: Iterable[Iterable[str | int]] | None = None,
    # The reading
    samples_in: str | None = None,
    sheet: str | None = None,
    section: str | None = None,
    quantity: Column = None,
    pivot: Names | Literal[False] = None,
    header: bool | None = None,
    first_line: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    na_values: Names = None,
    missing_codes: Sequence[float] | None = None,
    id_column: Column = None,
    annotations: Names = None,
    annotation_table: object = None,
    set_aside: Names = None,
    measurements: Names = None,
    keep_controls: bool | None = None,
    exact_labels: bool | None = None,
    cls_order: str | None = None,
    memory: float | None = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
) -> Analysis:
    """Find the modules, tight groups and correlated pairs of an expression study.

    Whatever you leave as None is worked out from the data, and a keyword changes that one choice.
    The suggestions are the best known, and may improve in a later release; a saved analysis
    fixes every choice.

    Parameters
    ----------
    data : path, table, Dataset, data frame, AnnData or Analysis
        A file that `read_table` reads, a saved analysis, or an example's name, such as "pbmc".
        A pandas or polars frame is read as the same table in a file would be. Of an analysis,
        the choices are kept, and so are the results that do not depend on a change.
    recipe : Recipe or None
        The whole preparation. None normalises and takes logarithms where the values call for it,
        allows for batches, drops failed samples and what is not expressed, and keeps up to 5,000
        genes that vary most for their level.
    design : another analysis's design, or False
        The whole design. With False, the samples are taken to be independent.
    {choices}
    n_jobs : int or None
        Threads; -1 is one a core. The results do not depend on it.
    progress : bool
        Whether to show progress bars. The default is in a notebook or a terminal.

    Returns
    -------
    Analysis
        Start with its `summary()`. Each result is computed when it is first asked for.

    Raises
    ------
    DataError
        If the data cannot be read or prepared, the design cannot be tested, or a choice is wrong.

    Examples
    --------
    >>> import mcd
    >>> found = mcd.analyse("pbmc")
    >>> found.data.values.shape[0]
    700
    >>> bool(found.modules["CD79A"] == found.modules["CD79B"] > 0)
    True
    >>> within_types = mcd.analyse(found, center_classes=True)
    """
    return _start(choose, **locals())


@documents(CHOICES)
def explore(
    data: object,
    recipe: Recipe | None = None,
    *,
    fdr: float | None = None,
    random_state: RandomState = None,
    gene_sets: object = None,
    sample_sheet: object = None,
    classes: Column = None,
    subject: Column = None,
    time: Column = None,
    adjust_for: Names = None,
    adjust_hidden: bool | None = None,
    design: object = None,
    estimate: bool | None = None,
    n_jobs: int | None = -1,
    progress: bool | None = None,
) -> Analysis:
    """Analyse 100 genes of a wide table, and estimate their covariance.

    This is `analyse(data, count=100, estimate=True)`, except that a table of up to 500 variables
    is not cut to 100, and that more than 500 get no estimate unasked.

    Parameters
    ----------
    data, recipe, design, n_jobs, progress
        As for `analyse`.
    {choices}

    Returns
    -------
    Analysis
        Its results are computed when they are first asked for.

    Raises
    ------
    DataError
        If the data cannot be read or prepared, or an argument is wrong.

    Examples
    --------
    >>> import mcd
    >>> found = mcd.explore(mcd.load_srbct())
    >>> found.data.values.shape
    (83, 100)
    """
    return _start(choose_to_explore, **locals())


def load_analysis(path: str | os.PathLike[str] | IO[bytes]) -> Analysis:
    """Open an analysis that the app, a command or `Analysis.save` saved.

    Parameters
    ----------
    path : path or binary file object
        An `analysis.mcd` file, or the folder or `results.zip` that holds it.

    Returns
    -------
    Analysis
        With the data as they were read (`raw`), and every choice that was made (`recipe`, `fdr`
        and others). Its results are computed again when they are asked for.

    Raises
    ------
    DataError
        If the file is missing, damaged, too large, or from a later version.

    Warns
    -----
    EstimateWarning
        If another version saved it, so that the results may differ from those that it gave.
    """
    analysis = read_saved(path, Analysis)
    if analysis.notice:
        warnings.warn(analysis.notice, EstimateWarning, stacklevel=2)
    return analysis


def prepare(raw: object, recipe: Recipe) -> Dataset:
    """Clean, transform and screen a table, as a recipe says.

    Parameters
    ----------
    raw : Dataset, or anything else that `analyse` takes
        Of an analysis, the data as they were read are used.
    recipe : Recipe
        The steps to apply.

    Returns
    -------
    Dataset
        Its `values` are ready to fit, its `steps` say what changed, and its `cautions` say what
        to keep in mind.

    Raises
    ------
    DataError
        If a step cannot be applied, or leaves too little.

    Examples
    --------
    >>> import mcd
    >>> data = mcd.prepare(mcd.load_srbct(), mcd.Recipe(screening="variance", count=50))
    >>> data.steps
    ('Kept the 50 most variable of 2,308 variables.',)
    """
    if not isinstance(recipe, Recipe):
        raise DataError(f"recipe must be an mcd.Recipe; got {recipe!r}.")
    if is_analysis(raw):
        raw = choose(raw).raw
    return preparation.prepare(raw if isinstance(raw, Dataset) else take_in(raw, {})[0], recipe)


def _start(
    request: Callable[..., Analysis],
    data: object,
    recipe: Recipe | None,
    n_jobs: int | None,
    progress: bool | None,
    **choices: Any,
) -> Analysis:
    check_jobs(n_jobs)
    runner = run_with_bar if (is_watched() if progress is None else progress) else run_quietly
    analysis = with_choices(request(data, recipe, **choices), n_jobs=n_jobs, runner=runner)
    check_before_work(analysis)
    if analysis.notice and not isinstance(data, Analysis):
        warnings.warn(analysis.notice, EstimateWarning, stacklevel=3)
    return analysis


def choose(data: object, recipe: Recipe | None = None, /, **choices: Any) -> Analysis:
    """Return the analysis of these data with the given choices; None leaves a choice open."""
    return apply_choices(Analysis, data, recipe, choices)


def choose_to_explore(data: object, recipe: Recipe | None = None, /, **choices: Any) -> Analysis:
    """Return the analysis of 100 genes of a wide table, with their estimate."""
    found = choose(data, recipe, **choices)
    is_open = recipe is None and not is_analysis(data) and choices.get("count") is None
    if is_open and (len(found.raw.names) > MAX_VARIABLES or choices.get("screening")):
        found = with_recorded(found, {"count": FEW_GENES})
    if found.estimate is None:
        found = with_choices(found, estimate=len(found.data.names) <= MAX_VARIABLES)
    return with_choices(found, with_png=True)


def choose_to_fit(data: object, **choices: Any) -> Analysis:
    """Return the analysis that estimates the covariance of every variable."""
    if not is_analysis(data):
        every = {"screening": "all", "count": FEW_GENES}
        reading = among(choices, [*READING, *DESIGNING, "adjust_for", "include", "names"])
        data = with_recorded(choose(data, **reading), every)
        choices = among(choices, [*RECORDED, "pathway"])
    return with_choices(choose(data, **choices), estimate=True, with_png=True)


def check_before_work(analysis: Analysis) -> None:
    """Prepare the data, and refuse now what would otherwise fail after the slow stages."""
    check_compared(analysis.data, analysis.compare)
    if analysis.genes:
        find_genes(analysis, analysis.genes)
    if analysis.second is not None:
        analysis.second[DATA]
