"""BIC along λ, with the estimate following."""

from functools import partial

import numpy as np

from mcd.core.losses import losses
from mcd.core.penalty_path import BicPath
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit, variance_ratio
from mcd.lesson import blocks, matrices, real_data
from mcd.lesson.blocks import Patches, View
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import (
    Lab,
    Link,
    Stop,
    as_shown,
    labels_of,
    place_of,
    quantity_shown,
    stops_along,
)
from mcd.plots.heatmaps import colour_limit
from mcd.plots.lesson import bic_figure
from mcd.studies.comparison import sample_of
from mcd.studies.textbook import bic
from mcd.wording import counted

CLAIM = "λ trades fit for zeros, and BIC picks a point on the way"
MOST_DRAGGED = 150
"""With more variables the frames would be too large to send, and the heatmap follows at rest."""


def view(lab: Lab, data: Dataset, fit: Fit) -> View:
    """Show `fit`, at any λ of its grid."""
    path = fit.ensemble.bic_path_
    assert path is not None  # the lesson never gives the estimator a fixed λ
    curve, is_dragged = path.as_curve(), len(data.names) <= MOST_DRAGGED
    along = partial(stops_along, lab, data, refit=fit.ensemble.refit)
    errors = [] if data.truth is None else _errors(along())
    frames = _frames(path, along() if is_dragged else [], errors)
    choices = {"BIC minimum": curve.best_index}
    if errors:
        choices["Least error"] = int(np.argmin(errors))
    marks = {f"{name}: λ = {path.penalties[i]:.3g}": i for name, i in choices.items()}

    is_real = data.truth is None
    limit = colour_limit([as_shown(sample_of(data) if is_real else fit.ensemble.average_, data)])
    estimate = as_shown(fit.covariance, data)
    # The player moves each figure's cursor, so a figure need not change with λ, or be drawn twice.
    figure = bic_figure(path, choices)
    top = [
        blocks.column(blocks.chart("bic", figure, "BIC and its two terms along λ"), span=2),
        matrices.heatmap("estimate", "Order-averaged estimate", estimate, labels_of(data), limit),
        *([real_data.tile(lab, data, limit)] if is_real else []),
    ]
    parts = [
        blocks.player("penalty", "Penalty λ", frames, place_of(fit), marks),
        blocks.row(top, least=220, across=len(top) + 1),
        matrices.colour_key(limit, quantity_shown(data)),
        *real_data.warning(fit, data),
        *map(blocks.warning, curve.notes),
    ]
    parts.append(
        blocks.text(real_data.explanation(lab, data) if is_real else _cost_of_zeros(path, errors))
    )
    parts += [
        blocks.prose(
            "The **penalty λ** moves every covariance toward zero by that much. **BIC**, the "
            "Bayesian information criterion, adds the *misfit* to the data and a charge for "
            "*complexity*, which counts the entries that are not zero. It looks for a short "
            "description, not the least error. **Cross-validation** would instead pick "
            "the λ that best predicts samples left out of the fit."
        ),
        blocks.aside(
            f"The estimated variances average {variance_ratio(fit.covariance, data.values):.0%} of "
            "the sample variances. L D L′ tends to lose some, because lasso residuals are "
            "correlated; our refit and rescaling restore it."
        ),
    ]
    return View(_claim(path), parts)


def read(lab: Lab, data: Dataset) -> View:
    return view(lab, data, lab.fit(data))


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    return view(lab, data, lab.fit(data, refit="refit" in link))


def _claim(path: BicPath) -> str:
    if not path.nonzero_pairs.any():
        return "Here there is no pair for λ to set to zero"
    if not path.nonzero_pairs[path.best_index]:
        return "λ trades fit for zeros, and here BIC keeps no pair at all"
    return CLAIM if path.best_index else "λ trades fit for zeros, and here BIC wants no penalty"


def _errors(stops: list[Stop]) -> list[float]:
    return [stop.score.error for stop in stops if stop.score]


def _frames(path: BicPath, stops: list[Stop], errors: list[float]) -> list[tuple[str, Patches]]:
    """Return a frame for each λ. The stops and the errors may be lacking."""
    frames: list[tuple[str, Patches]] = []
    for i, penalty in enumerate(path.penalties.tolist()):
        parts = [
            f"λ = {penalty:.3g}",
            counted(path.nonzero_pairs[i], "non-zero pair"),
            "all but singular" if path.singular[i] else f"BIC {path.bic[i]:.2f}",
        ]
        if errors:
            parts.append(f"error {errors[i]:.2f}")
        patches: dict[str, dict[str, object]] = {"bic": {"cursor": penalty}}
        if stops:
            patches["estimate"] = {"values": stops[i].values}
            patches["shortfall"] = {"text": real_data.caution(stops[i].shortfall)}
        frames.append((" · ".join(parts), patches))
    return frames


def _cost_of_zeros(path: BicPath, errors: list[float]) -> str:
    chosen, at_least = path.nonzero_pairs[[path.best_index, int(np.argmin(errors))]]
    trade = " BIC has given up some error for zeros." if chosen < at_least else ""
    return (
        f"At BIC's choice the error is **{errors[path.best_index]:.2f}** with "
        f"{counted(chosen, 'pair')}. The least error on the path is **{min(errors):.2f}**, with "
        f"{at_least:,}.{trade}"
    )


def _least_error(lab: Lab, data: Dataset) -> Answer:
    fit, errors = lab.fit(data), _errors(stops_along(lab, data))
    best, chosen = fit.curve.values[np.argmin(errors)], fit.ensemble.penalty_
    evidence = (
        f"BIC picks λ = {chosen:.3g}, and the error is least at {best:.3g}. BIC pays for zeros "
        "with shrinkage of the true pairs."
    )
    return int(np.sign(chosen - best)) + 1, evidence


def _more_samples(lab: Lab, data: Dataset) -> Answer:
    few = lab.fit(lab.sample({})).ensemble.penalty_
    many = lab.fit(data).ensemble.penalty_
    evidence = f"It goes from {few:.3g} to {many:.3g}: there is less noise to remove."
    return int(many >= few), evidence


def _refit(lab: Lab, data: Dataset) -> Answer:
    assert data.truth is not None
    plain, refitted = (lab.fit(data, refit=refit) for refit in (False, True))
    before, after = (losses(fit.covariance, data.truth)["F"] for fit in (plain, refitted))
    evidence = (
        f"The error goes from {before:.2f} to {after:.2f}, with {plain.nonzero_pairs} pairs before "
        f"and {refitted.nonzero_pairs} after."
    )
    return int(after < before), evidence


LESSON = Lesson(
    formula=(
        r"\mathrm{BIC}(\lambda) = \text{misfit} + \text{complexity}",
        r"\text{misfit} = \log\det\hat{\Sigma} + \operatorname{tr}(\hat{\Sigma}^{-1} S)",
        r"\text{complexity} = \frac{\log n}{n}\, k",
    ),
    symbols={
        r"\hat{\Sigma}": "the estimate at penalty λ",
        "S": "the sample covariance of the n samples",
        r"\det, \operatorname{tr}": "the product and the sum of the eigenvalues",
        "k": "the count of variances and non-zero pairs",
    },
    code=bic,
    code_guide="The app scores the estimate at each of 50 values of λ, and keeps the lowest.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "With 50 variables, where is BIC's λ, compared with the λ of least error?",
            ("Smaller", "The same", "Larger"),
            {"p": "50"},
            _least_error,
        ),
        Experiment(
            "Go from 50 samples to 500. What happens to the λ that BIC picks?",
            ("It shrinks", "It grows"),
            {"n": "500"},
            _more_samples,
        ),
        Experiment(
            "Keep BIC's zeros, but undo the shrinkage of the rest (our *refit*). And the error?",
            ("It rises", "It falls"),
            {"refit": "1"},
            _refit,
        ),
    ),
)
