"""`mcd.simulate`: scores methods on simulated data, as the paper's tables do."""

import sys
from collections.abc import Generator, Iterable, Mapping
from contextlib import closing
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
from tqdm import tqdm

from mcd.api.progress import is_watched
from mcd.core.runtime.checks import check_choice, check_jobs
from mcd.core.runtime.compilation import compile_with_notice
from mcd.core.runtime.threads import diverting_warnings, one_blas_thread, warn
from mcd.errors import DataError
from mcd.reports.folder import Destination
from mcd.studies.simulation.design import CONTENDERS, Design, Outcome, Task, run_tasks
from mcd.studies.simulation.own import by_name
from mcd.studies.simulation.store import JOURNAL, RunFolder
from mcd.studies.simulation.tables import FILES, Results

_RECORD = ".mcd-tables.json"


def simulate(
    methods: Any = Design.methods,
    *,
    models: int | str | Iterable[int | str] = Design.models,
    n: int | Iterable[int] = Design.n,
    p: int | Iterable[int] = Design.p,
    orders: int | Iterable[int] = Design.orders,
    replicates: int = Design.replicates,
    seed: int = Design.seed,
    as_published: bool = False,
    out: str | PathLike[str] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Score covariance estimators on simulated data, beside the figures of Kang and Deng.

    Every combination of the models and sizes is run, and all methods get the same samples. The
    defaults are the paper's whole study, which takes minutes. A fit that fails is counted, left out
    of the means, and explained in a warning.

    Parameters
    ----------
    methods : name, estimator, list or dict, default the paper's nine
        A name is a key of `METHODS`, "order_averaged_refit" or "order_averaged_cv". An estimator
        is any object whose `fit(X)` sets `covariance_`, as scikit-learn's do. Each fit is on a
        copy, whose `random_state`, if it is None, follows `seed`. In the table an estimator has
        the name of its class, or its key in a dict.
    models : int, str or list, default the paper's five
        The true matrices, as for `draw_sample`.
    n, p : int or list, default 50 and (30, 50, 100)
        The numbers of samples and of variables.
    orders : int or list, default 100
        M, for the methods that are given by name and average over orders.
    replicates : int, default 100
        The number of samples drawn for each model and size.
    seed : int, default 0
        Fixes the table, however the work is shared out.
    as_published : bool, default False
        Run the methods that are given by name as the paper did: no standardising, Cholesky banding
        at bandwidth 1, and the sample covariance divided by n − 1.
    out : path or None, default None
        A folder that keeps each fit as it finishes, and gets the tables. The same call resumes
        the run. It takes methods by name only.
    n_jobs : int or None, default None
        The number of threads; -1 is one a core. Inside `joblib.parallel_config(backend="loky")`
        they are processes, and with `backend="dask"` the cluster does the work.
    progress : bool or None, default None
        Whether to show a progress bar. The default is in a notebook or a terminal.

    Returns
    -------
    DataFrame
        A row for each `model`, `n`, `p`, `method` and `orders`. Each measure of `losses` has its
        mean (`F`), its standard error (`F_se`) and, if the paper has that row, the published ones
        (`paper_F`, `paper_F_se`). `replicates`, `failures` and `positive_definite` count fits.

    Raises
    ------
    DataError
        If a setting cannot be used, or an estimator has a mistake in its code.

    Examples
    --------
    >>> import mcd
    >>> from sklearn.covariance import LedoitWolf
    >>> table = mcd.simulate(["sample", LedoitWolf()], models=1, p=30, replicates=20)
    >>> table[["method", "F", "paper_F"]].round(1)
           method    F  paper_F
    0      sample  4.4      4.4
    1  LedoitWolf  3.1      NaN
    """
    named = by_name(methods if isinstance(methods, Mapping) else _listed(methods))
    names = _table_names(named)
    own = {name: method for name, method in named.items() if not isinstance(method, str)}
    design = Design(
        tuple(map(str, _listed(models))),
        _listed(n),
        _listed(p),
        tuple(names),
        _listed(orders),
        replicates,
        seed,
        as_published,
    )
    check_jobs(n_jobs)
    shown = is_watched() if progress is None else progress
    if out is None:
        results = Results.collect(design, dict(_fits(design, {}, own, n_jobs, shown)))
    elif own:
        raise DataError(
            "out takes methods by name only, as a resumed run could not tell whether the code of "
            f"{next(iter(own))} has changed. Leave it out, and save the table with its to_csv."
        )
    else:
        results = _run_in_folder(Path(out).expanduser(), design, n_jobs, shown)
    for problem in results.problems():
        warn(problem, UserWarning, stacklevel=2)
    return results.summary.assign(method=results.summary["method"].map(names))


def _listed(value: Any) -> tuple[Any, ...]:
    return tuple(value) if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


def _table_names(named: Mapping[str, Any]) -> dict[str, str]:
    """Return the user's name for each of the design's methods. Ours keep their own in a design."""
    names: dict[str, str] = {}
    for name, method in named.items():
        if isinstance(method, str):
            check_choice("Each of the methods", method, CONTENDERS)
        elif name in CONTENDERS:
            raise DataError(f"{name!r} is a built-in method. Give your estimator another name.")
        if names.setdefault(method if isinstance(method, str) else name, name) != name:
            raise DataError(f"The methods hold {method!r} twice. Leave one out.")
    return names


def _fits(
    design: Design,
    finished: Mapping[Task, Outcome],
    own: Mapping[str, Any],
    n_jobs: int | None,
    shown: bool,
) -> Generator[tuple[Task, Outcome], None, None]:
    """Do the design's fits that are not finished, and yield each."""
    compile_with_notice()  # once for all processes, and before the bar predicts
    pending = [task for task in design.tasks() if task not in finished]
    done = design.size - len(pending)
    bar = tqdm(total=design.size, initial=done, unit="fit", smoothing=0, disable=not shown)
    # Fits that overlap in threads would undo each other's settings, unless these enclose them.
    with bar, one_blas_thread(), diverting_warnings():
        for fit in run_tasks(pending, design, own, n_jobs):
            yield fit
            bar.update()


def _run_in_folder(path: Path, design: Design, n_jobs: int | None, shown: bool) -> Results:
    folder = RunFolder(path, design)
    if folder.damaged_lines:
        _say(f"Skipped {folder.damaged_lines} unreadable line(s) of {JOURNAL}.")
    if done := sum(map(design.includes, folder.outcomes)):
        _say(f"Resuming: {done:,} of {design.size:,} fits are finished.")
    try:
        with closing(_fits(design, folder.outcomes, {}, n_jobs, shown)) as fits:
            for task, outcome in fits:
                folder.record(task, outcome)
    except KeyboardInterrupt:
        _write_tables(folder, design)
        _say(f"The finished fits are kept in {path}. Run the same command to go on.")
        raise
    return _write_tables(folder, design)


def _write_tables(folder: RunFolder, design: Design) -> Results:
    """Replace the run's tables. One that the user has changed stays, and ours is renamed."""
    results = Results.collect(design, folder.outcomes)
    texts = {name: write(results) for name, write in FILES.items()}
    destination = Destination(folder.path, tuple(texts), force=True, record=_RECORD)
    names = destination.check()
    moved = destination.write((names[name], text.encode()) for name, text in texts.items())
    _say(f"Wrote {', '.join(names.values())} to {folder.path}. {moved or ''}".strip())
    return results


def _say(message: str) -> None:
    print(message, file=sys.stderr)
