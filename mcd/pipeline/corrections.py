"""The stored results that later releases have corrected."""

from collections.abc import Iterator

import numpy as np

from mcd.analysis.differences import class_scores, testable_classes
from mcd.analysis.samples import is_checked_in_parts
from mcd.data.dataset import Dataset
from mcd.data.depth import are_cells_with_few_references, are_sparse_counts
from mcd.data.preparation import SCALED_FOR_DEPTH
from mcd.estimators.methods import PAPER_METHOD
from mcd.pipeline.pipeline import Pipeline, has_tests


def corrections(run: Pipeline) -> Iterator[str]:
    """Say how a reopened analysis now differs from what it showed when it was saved."""
    options, is_tuned = run.options, run.method == PAPER_METHOD and run.value is None
    if run.saved_version == 1 and is_tuned and options.penalty_rule == "cv" and options.refit:
        yield (
            "This analysis's estimate has been corrected since it was saved. Cross-validation "
            "chose λ for the estimate before its refit, and now chooses it for the refitted one, "
            "so λ and the estimate may differ from your earlier files."
        )
    was_scaled = run.saved_version in (1, 2) and run.recipe.transform == "log_depth"
    if was_scaled and are_cells_with_few_references(run.raw.values):
        yield (
            "The scaling for depth has been corrected since this analysis was saved. It rested on "
            "the few genes that nearly every cell shows, and now on each cell's total, so the "
            "values and the estimate may differ from your earlier files."
        )
    if run.saved_version in (1, 2) and has_tests(run):
        yield from _corrected_tests(run)


def _corrected_tests(run: Pipeline) -> Iterator[str]:
    values, recipe = run.raw.values, run.recipe
    if recipe.missing in ("auto", "impute") and values.isna().any(axis=None):
        yield (
            "The tests have been corrected since this analysis was saved. They took filled-in "
            "means for measurements, and now use the observed values alone, so the pairs, modules "
            "and differences of variables with gaps may differ from your earlier files."
        )
    if recipe.transform in SCALED_FOR_DEPTH:
        some = values.iloc[:: len(values) // 1000 + 1]
        if are_sparse_counts(some.loc[:, (some > 0).mean() >= max(recipe.min_detected, 1e-9)]):
            yield (
                "The tests have been corrected since this analysis was saved. In sparse counts, "
                "uneven depth gave many false pairs, and is now removed, so the pairs, modules "
                "and differences may differ from your earlier files."
            )
    if is_checked_in_parts(*values.shape):
        yield (
            "The check of samples has been corrected since this analysis was saved. Each of so "
            "many is now compared only with those near it, so distances and flags may differ."
        )
    if _has_tied_class(run.raw):
        yield (
            "The differences between classes have been corrected since this analysis was saved. "
            "Where a variable is nearly always tied in a class, that class now has no correlation "
            "and is left out of the pair's difference."
        )


def _has_tied_class(raw: Dataset) -> bool:
    """With two classes, such a pair was never listed."""
    if raw.classes is None or raw.classes.nunique() < 3:
        return False
    large = testable_classes(raw.classes)[0].values()
    values = np.nan_to_num(raw.values.to_numpy(), posinf=0, neginf=0)
    return len(large) > 2 and any((~class_scores(values[rows]).any(axis=0)).any() for rows in large)
