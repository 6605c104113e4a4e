"""A look at the samples before their variables: components, outliers, twins and labels."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.neighbors import NearestNeighbors
from sklearn.utils.extmath import randomized_svd

from mcd.analysis.labels import contradicted_labels
from mcd.analysis.study import WHOLE
from mcd.core.additions.linear_model import unit_columns
from mcd.core.runtime.arrays import Floats, Integers, center_columns, variable_blocks
from mcd.data.cleaning import robust_spread
from mcd.data.covariates import basis_for
from mcd.data.dataset import Dataset
from mcd.data.dependence import codes_of, crossed
from mcd.data.preparation import Recipe
from mcd.data.selection import rank_descending
from mcd.data.validation import list_names
from mcd.errors import Caution
from mcd.pipeline.pipeline import Finding, Pipeline, Stage

MOST_VARIABLES = 2000
N_COMPONENTS = 4
_MOST_NAMED = 8  # samples in a sentence
# A group smaller than this share of the samples, or this number, is no group but outliers.
_GROUP_SHARE, _MOST_NEIGHBOURS = 0.1, 20
_LARGEST_SCORE = 6  # standard deviations, so that one wild value makes no outlier
# The spread allowed to one component, as a share of the typical distance across the others.
_DOMINANT = 0.4
_RARE = 1e-4  # twins are sought only if a copy by chance is rarer
# A flag takes both a multiple of the typical distance, and a robust z-score of that multiple.
_OUTLIER_RATIO, _OUTLIER_SCORE = 1.3, 3.5
_TWIN_RATIO, _TWIN_SCORE = 0.6, 4.0
_LEAST_FOR_OWN_SPREAD = 3  # samples, for a class to have a typical distance of its own
_MOST_STEPS = 5e10  # comparing every two samples takes samples² × variables steps
_LARGEST_PART = 2500  # samples that are compared with each other, where that would be too many


@dataclass(frozen=True, eq=False)
class SampleCheck:
    table: pd.DataFrame
    """A row for each sample: `flag`, `distance`, `nearest`, `nearest_distance`, `PC1`, …

    Both distances are multiples of the typical one: from the sample's neighbours, and from the
    nearest of them.
    """
    explained: Floats
    """Each component's share of the variance."""
    outliers: tuple[str, ...]
    twins: tuple[tuple[str, str], ...]
    mislabelled: dict[str, str]
    """How each of these samples contradicts its label."""

    @property
    def flags(self) -> dict[str, str]:
        return {str(sample): flag for sample, flag in self.table["flag"].items() if flag}


def check_samples(data: Dataset) -> SampleCheck:
    """Compare the samples on the most variable of these variables, each on the same scale."""
    X = data.values.to_numpy(dtype=float)
    X = center_columns(X[:, np.sort(rank_descending(X.var(axis=0))[:MOST_VARIABLES])])
    names = data.values.index.astype(str)
    classes, ranks = _groups_and_neighbour_ranks(data)
    count = max(ranks.max(), 3)
    scores = _without_dominance(_resistant_scores(X))
    distances, neighbours = _find_neighbours(scores, count)
    distance, is_outlier = _outliers(distances[np.arange(len(X)), ranks - 1], classes)
    if (times := data.time_values) is not None and not data.time_points:
        is_outlier &= _leave_the_course(scores, times)
    nearest_distance, is_twin = _twins(distances, classes)
    # Many samples on few variables come close by chance.
    is_twin &= len(X) * np.minimum(nearest_distance, 1) ** X.shape[1] < 0.01
    is_twin &= _chance_of_copy(X) < _RARE

    outliers = tuple(names[is_outlier])
    flags = np.full(len(X), "", dtype=object)
    flags[is_outlier] = [
        f"outlier: {d:.1f} times as far out as usual" for d in distance[is_outlier]
    ]
    flags[is_twin] = [f"near twin of {name}" for name in names[neighbours[is_twin, 0]]]
    mislabelled = contradicted_labels(data, X)
    flags[names.get_indexer(list(mislabelled))] = list(mislabelled.values())
    ends = np.unique(np.sort([np.flatnonzero(is_twin), neighbours[is_twin, 0]], axis=0), axis=1)

    scaled = X / X.std(axis=0)
    left, lengths, _ = randomized_svd(scaled, min(N_COMPONENTS, *X.shape), random_state=0)
    columns = {
        "flag": flags,
        **({} if data.classes is None else {"class": data.classes.to_numpy()}),
        "distance": distance,
        "nearest": names[neighbours[:, 0]],
        "nearest_distance": nearest_distance,
        **{f"PC{number}": scores for number, scores in enumerate((left * lengths).T, start=1)},
    }
    table = pd.DataFrame(columns, index=data.values.index).rename_axis("sample")
    twins = tuple(zip(names[ends[0]], names[ends[1]], strict=True))
    return SampleCheck(table, lengths**2 / X.size, outliers, twins, mislabelled)


def shares_explained(check: SampleCheck, covariates: pd.DataFrame) -> pd.DataFrame:
    """Return covariates × principal components: the share of each that it explains."""
    components = check.table.filter(regex=r"^PC\d")
    unit = unit_columns(components.to_numpy())
    shares = {name: adjusted_r_squared(unit, column) for name, column in covariates.items()}
    return pd.DataFrame(shares, components.columns).T


def adjusted_r_squared(unit: Floats, covariate: pd.Series) -> Floats:
    """Return the share of each centred column, of length one, that it explains beyond chance."""
    basis = basis_for([covariate], n := len(unit))
    left, unexplained = n - 1 - basis.shape[1], 1 - np.square(basis.T @ unit).sum(axis=0)
    return np.clip(1 - unexplained * (n - 1) / left, 0, 1) if left else 0 * unexplained


def _resistant_scores(X: Floats) -> Floats:
    """Standardise so that an outlier cannot hide behind the spread that it causes."""
    scores = np.empty(X.shape)
    for block in variable_blocks(*X.shape):
        deviations = X[:, block] - np.median(X[:, block], axis=0)
        # The median deviation is erratic in few samples, and zero where most values are tied.
        least = np.abs(deviations).mean(axis=0) * np.sqrt(np.pi / 2)
        scores[:, block] = deviations / np.maximum(robust_spread(X[:, block]), least)
    return scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE, out=scores)


def _without_dominance(scores: Floats) -> Floats:
    """Flatten, in place, a pattern through all samples whose ends would look like outliers."""
    if not (count := min(N_COMPONENTS, min(scores.shape) // 5)):
        return scores
    directions = randomized_svd(center_columns(scores), count, random_state=0)[2]
    along = scores @ directions.T
    blocks = variable_blocks(*scores.T.shape)  # of samples, here
    across = [np.linalg.norm(scores[rows] - along[rows] @ directions, axis=1) for rows in blocks]
    allowed = _DOMINANT * np.median(np.concatenate(across))
    excess = 1 - allowed / np.maximum(robust_spread(along), max(allowed, 1e-300))
    if allowed > 1e-6:
        for rows in blocks:
            scores[rows] -= (along[rows] * excess) @ directions
    return scores


def _find_neighbours(scores: Floats, count: int) -> tuple[Floats, Integers]:
    """Return the distances to each sample's nearest neighbours, and their places.

    Many thousands of cells are first divided into parts that lie together, and each is compared
    within its part, so that the time grows only in proportion to their number.
    """
    parts = [np.arange(len(scores))]
    if len(scores) * scores.size > _MOST_STEPS:
        left, lengths, _ = randomized_svd(scores, min(20, *scores.shape), random_state=0)
        while len(parts[0]) > _LARGEST_PART:
            parts = [half for part in parts for half in _halve(part, left[part] * lengths)]
    distances, neighbours = np.empty((len(scores), count)), np.empty((len(scores), count), np.int64)
    for part in parts:
        search = NearestNeighbors(n_neighbors=count, algorithm="brute").fit(scores[part])
        distances[part], found = search.kneighbors()
        neighbours[part] = part[found]
    return distances, neighbours


def _halve(samples: Integers, components: Floats) -> list[Integers]:
    """Split the samples at the median of the component in which they vary most."""
    return np.array_split(samples[np.argsort(components[:, components.var(axis=0).argmax()])], 2)


def _chance_of_copy(X: Floats) -> float:
    """That a sample equals another by chance, as it may when a few variables take few values."""
    shares = (np.unique(column, return_counts=True)[1] / len(X) for column in X.T[:50])
    return float(len(X) * np.prod([np.square(share).sum() for share in shares]))


def _groups_and_neighbour_ranks(data: Dataset) -> tuple[Integers, Integers]:
    """Return each sample's class or time point, and which neighbour says how far out it is.

    That is one which its group can supply; in a series, the next in time.
    """
    groups = np.zeros(n := len(data.values), np.int64)
    for comparison in reversed(data.comparisons):
        finer = crossed(groups, codes_of(comparison))
        groups = finer if not groups.any() or finer.max() < n / 2 else groups
    usual = np.clip(round(_GROUP_SHARE * n), 2, _MOST_NEIGHBOURS)
    if data.times is not None and not data.time_points:
        usual = 1
    return groups, np.clip(np.bincount(groups)[groups] // 2, 1, usual)


def _outliers(distances: Floats, classes: Integers) -> tuple[Floats, np.ndarray]:
    ratios = _against_typical(distances, classes, np.maximum)
    has_company = np.bincount(classes)[classes] > 1
    is_far = (ratios > _OUTLIER_RATIO) & _stands_out(ratios, _OUTLIER_SCORE)
    return ratios, is_far & has_company


def _leave_the_course(scores: Floats, times: Floats) -> np.ndarray:
    """Whether each sample is further from the ones before and after than those are apart.

    Where a course changes fast its samples lie far out too, but in line. Its ends never leave it.
    """
    order, leaves = np.argsort(times), np.zeros(len(times), bool)
    steps = np.linalg.norm(np.diff(scores[order], axis=0), axis=1)
    shortcuts = np.linalg.norm(scores[order[2:]] - scores[order[:-2]], axis=1)
    leaves[order[1:-1]] = np.minimum(steps[1:], steps[:-1]) > shortcuts
    return leaves | np.isnan(times)


def _twins(distances: Floats, classes: Integers) -> tuple[Floats, np.ndarray]:
    nearest = distances[:, 0]
    ratios = _against_typical(nearest, classes, np.minimum)
    # Samples in a tight cluster are all close to each other, and are no twins.
    is_close = (ratios < _TWIN_RATIO) & (nearest <= _TWIN_RATIO * distances[:, 2])
    return ratios, is_close & _stands_out(ratios, _TWIN_SCORE)


def _against_typical(distances: Floats, classes: Integers, choose: np.ufunc) -> Floats:
    """Divide by the median of all or by that of the sample's class, whichever `choose` picks."""
    overall, by_class = float(np.median(distances)), pd.Series(distances).groupby(classes)
    is_large = by_class.transform("size") >= _LEAST_FOR_OWN_SPREAD
    typical = choose(overall, by_class.transform("median").where(is_large, overall).to_numpy())
    return np.divide(distances, typical, out=np.ones(len(distances)), where=typical > 1e-6)


def _stands_out(ratios: Floats, score: float) -> np.ndarray:
    """Whether a ratio is further from one than the others' scatter allows, on a log scale."""
    logs = np.log(np.maximum(ratios, 1e-9))
    allowed = stats.t.isf(stats.norm.sf(score), len(ratios))
    return np.abs(logs) > allowed * robust_spread(logs)


def label_cautions(check: SampleCheck, recipe: Recipe) -> Iterator[Caution]:
    if found := check.mislabelled:
        listed = "; ".join(f"'{name}' {found[name]}" for name in list(found)[:_MOST_NAMED])
        more = f"; and {len(found) - _MOST_NAMED:,} more" * (len(found) > _MOST_NAMED)
        yield Caution(
            f"Some labels contradict the values: {listed}{more}. Check the records, and correct "
            "the sheet if samples were swapped.",
            "Leave out, if in doubt",
            {"exclude": (*recipe.exclude, *found)},
        )


def samples_verdict(check: SampleCheck) -> str:
    if not check.flags:
        return "No sample is an outlier or a near twin of another."
    counts = {
        "outliers": len(check.outliers),
        "pairs of near twins": len(check.twins),
        "at odds with their label": len(check.mislabelled),
    }
    found = ", ".join(f"{kind}: {count:,}" for kind, count in counts.items() if count)
    verb = "is" if len(check.flags) == 1 else "are"
    return f"{len(check.flags):,} of the {len(check.table):,} samples {verb} flagged ({found})."


def _summary(run: Pipeline) -> Iterator[Finding]:
    check, lines = run[SAMPLES], []
    if check.outliers:
        lines.append(
            f"Far from the others, and kept, as ranks resist them: "
            f"{list_names(check.outliers, _MOST_NAMED)}"
        )
    if check.twins:
        twins = (f"'{first}' and '{second}'" for first, second in check.twins[:_MOST_NAMED])
        lines.append(f"Near twins, which may be one specimen: {'; '.join(twins)}")
    yield Finding(samples_verdict(check), tuple(lines))


def _sample_methods(run: Pipeline) -> Iterator[str]:
    yield (
        "The samples were checked for outliers, near twins and wrong labels by their distances to "
        f"each other, over up to {MOST_VARIABLES:,} variables; none was removed for that. "
        + samples_verdict(run[SAMPLES])
    )


SAMPLES: Stage[SampleCheck] = Stage(
    "samples",
    check_samples,
    (WHOLE,),
    tables={"samples": lambda check: check.table.reset_index()},
    summary=_summary,
    methods=_sample_methods,
)
