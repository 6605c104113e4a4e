"""Relates modules and single genes to each trait, in a table."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.traits.testing import TraitTest, observed_means
from mcd.core.runtime.arrays import Floats, in_blocks
from mcd.core.runtime.seeds import Stream, generator
from mcd.core.runtime.threads import one_blas_thread
from mcd.data.covariates import is_grouping
from mcd.data.dataset import Dataset, Design
from mcd.data.preparation import Recipe

_STREAM_OF_TRAITS = 2
_RESULTS = ["fact", "relation", "explained", "q", "correlation"]
_MOST_NAMED_TIMES = 6  # more labels of time are tested as a curve, and not as groups


def module_traits(
    scores: pd.DataFrame, data: Dataset, recipe: Recipe, seed: int = 0
) -> pd.DataFrame:
    """Test each module's score against the classes and every covariate.

    The table has a row for each module and trait, lowest `q` first: `module`, `fact` (the trait),
    `relation` in words, `explained` (adjusted R² of the ranks), `q` over all the rows, and
    Pearson's `correlation`. For two groups that is with being in the one that sorts last; for more
    it is NaN, unless they are levels of a number, such as a score.
    """
    return _relate(scores, "module", data, recipe, seed)


@one_blas_thread()
def gene_traits(data: Dataset, recipe: Recipe) -> pd.DataFrame:
    """As `module_traits`, for each `variable`'s observed values, with `q` trait by trait."""
    values = data.values if data.uncentered is None else data.uncentered
    observed = values if data.is_filled is None else values.mask(data.is_filled)
    return _relate(observed, "variable", data, recipe, seed=None)


def _relate(
    values: pd.DataFrame, kind: str, data: Dataset, recipe: Recipe, seed: int | None
) -> pd.DataFrame:
    """Modules are few, and are tested by permutation from `seed`; genes come without one."""
    X, parts = values.to_numpy(dtype=float), []
    correlate, layout, ranks = _Correlator(X), None, X
    tests = []
    for number, column, is_time in _traits_of(data, recipe) if X.size else ():
        if (test := TraitTest.of(column, data, is_time)) is not None:
            tests.append((number, column, is_time, test))
    # Traits that are known for the same samples share their ranks, which are slow to compute.
    for number, column, is_time, test in sorted(tests, key=lambda each: each[-1].layout):
        if test.layout != layout:
            layout, ranks = test.layout, in_blocks(test.ranks, X)
        if seed is None:
            explained, p = in_blocks(test.test, ranks)
            p = stats.false_discovery_control(p)
        else:
            random = generator(seed, Stream.MODULES, _STREAM_OF_TRAITS, number)
            explained, p = test.test(ranks, random)
        relations = _relations(X, ranks, test, _time_labels(data) if is_time else None)
        results = [column.name, relations, explained, p, correlate(_as_numbers(column, data))]
        parts.append(
            pd.DataFrame({kind: values.columns} | dict(zip(_RESULTS, results, strict=True)))
        )
    if not parts:
        return pd.DataFrame(columns=[kind, *_RESULTS])
    table = pd.concat(parts, ignore_index=True)
    if seed is not None:
        table["q"] = stats.false_discovery_control(table["q"])
    return table.sort_values(["q", "explained"], ascending=[True, False], ignore_index=True)


def _traits_of(data: Dataset, recipe: Recipe) -> Iterator[tuple[int, pd.Series, bool]]:
    """Yield each trait's number, its values, and whether they are times."""
    columns = classes_and_covariates(data)
    if recipe.screening in ("class", "top_bottom"):  # variables chosen by class must differ by it
        columns = columns.iloc[:, 1:]
    subject, time = (data.design.subject, data.design.time) if data.design else (None, None)
    for number, (name, column) in enumerate(columns.drop(columns=list(data.adjusted_for)).items()):
        if name == time and (not is_grouping(column) or column.nunique() > _MOST_NAMED_TIMES):
            yield number, pd.Series(data.time_values, column.index, name=name), True
        elif name != subject:
            yield number, column, False


def _time_labels(data: Dataset) -> dict[float, str]:
    """Return each time as the user wrote it."""
    assert data.design is not None
    written = classes_and_covariates(data)[data.design.time]
    labels = written.map("{:g}".format if written.dtype.kind == "f" else str)
    return dict(zip(np.asarray(data.time_values), labels, strict=True))


def _relations(
    X: Floats, ranks: Floats, test: TraitTest, time_labels: dict[float, str] | None
) -> np.ndarray:
    """Put each column's relation to the trait in words."""
    trait = test.trait
    if is_grouping(trait):
        codes, groups = pd.factorize(trait.astype(str), sort=True)
        means = in_blocks(lambda part: observed_means(test.values(part), codes), X)
        means = np.nan_to_num(means, nan=-np.inf)
        return ("highest in " + groups).to_numpy()[means.argmax(axis=0)]
    order = trait.rank().to_numpy() - (len(trait) + 1) / 2
    trends = order @ ranks / np.linalg.norm(order)
    words = np.where(trends > 0, "rises with it", "falls with it").astype(object)
    if time_labels:
        curves = test.basis @ (test.basis.T @ ranks)
        turns = trends**2 < np.square(curves).sum(axis=0) / 2
        times, peaks, dips = trait.to_numpy(), curves.argmax(axis=0), curves.argmin(axis=0)
        is_peak = (times.min() < times[peaks]) & (times[peaks] < times.max())
        for verb, fits, at in (("peaks", is_peak, peaks), ("dips", ~is_peak, dips)):
            words[turns & fits] = [f"{verb} at {time_labels[t]}" for t in times[at[turns & fits]]]
    return words


def _as_numbers(trait: pd.Series, data: Dataset) -> Floats:
    """Return the numbers to correlate with: all NaN for several groups that have no order."""
    if not is_grouping(trait):
        return trait.to_numpy(dtype=float)
    labels = trait.astype(str).where(trait.notna())
    numbers = pd.to_numeric(labels, errors="coerce").to_numpy(dtype=float)
    design = data.design or Design()
    is_coded = trait.name in (design.classes, *design.batches) and trait.name != design.time
    if np.isfinite(numbers).sum() == trait.count() and not is_coded:
        return numbers
    if trait.nunique() > 2:
        return np.full(len(trait), np.nan)
    return np.where(trait.notna(), labels == labels.dropna().max(), np.nan)


class _Correlator:
    """Gives Pearson's correlation of every column with a trait, where both are known."""

    def __init__(self, X: Floats) -> None:
        self.is_seen = (~np.isnan(X)).astype(float)
        self.values = np.nan_to_num(X - observed_means(X, np.zeros(len(X), np.int64)))
        self.squares = np.square(self.values)

    def __call__(self, trait: Floats) -> Floats:
        is_known = np.isfinite(trait)
        y = np.where(is_known, trait - (trait[is_known].mean() if is_known.any() else 0), 0)
        counts, y_sums, y_squares = np.array([is_known, y, y**2]) @ self.is_seen
        sums, products = np.array([is_known, y]) @ self.values
        spreads = (counts * (is_known @ self.squares) - sums**2) * (counts * y_squares - y_sums**2)
        lengths = np.sqrt(np.where(spreads > 0, spreads, np.nan))
        return np.clip((counts * products - sums * y_sums) / lengths, -1, 1)
