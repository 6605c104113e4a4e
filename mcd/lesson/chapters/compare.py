"""The methods side by side."""

from collections.abc import Sequence
from math import isclose

import numpy as np
import pandas as pd

from mcd.core.losses import LOSS_MEANINGS, true_support
from mcd.core.runtime.arrays import Floats, soft_threshold
from mcd.data.dataset import Dataset
from mcd.errors import DataError
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import DEFAULT_METHOD, METHODS, PAPER_METHOD
from mcd.lesson import blocks, matrices, real_data
from mcd.lesson.blocks import Block, View, escaped
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link, as_shown, labels_of, nearest_value, pairs_of, quantity_shown
from mcd.plots.heatmaps import colour_limit
from mcd.studies import comparison
from mcd.studies.comparison import score

CLAIM = "Every method bets on a kind of truth"
FIRST_METHODS = ["sample", PAPER_METHOD, "hard_threshold", "soft_threshold", "banding"]
ON_REAL_DATA = ["sample", PAPER_METHOD, DEFAULT_METHOD, "hard_threshold", "banding"]
VIEWS = {"estimate": "Estimate", "error": "Error", "support": "Support"}
VIEWS_OF_REAL_DATA = {"estimate": "Estimate", "error": "Difference from S"}
SHUFFLED = "The methods saw the variables shuffled, so any band they keep is scattered here."
_FACTOR_RIVALS = [PAPER_METHOD, "poet"]
_SHARP_RISE = 0.3
_FORMATS = {"Zeros (%)": ".0f", "Smallest eigenvalue": ".3g"}


def heading(fits: Sequence[Fit]) -> str:
    broken = [fit.label for fit in fits if fit.definiteness == "indefinite"]
    if not broken:
        return CLAIM
    who = f"{broken[0]} breaks" if len(broken) == 1 else f"{len(broken)} methods break"
    ours = _order_averaged(fits)
    return f"{who} the matrix" + (f"; {ours.label} cannot" if ours else " here")


def view(fits: Sequence[Fit], data: Dataset, layout: list[str], name: str) -> list[Block]:
    """Show one of `VIEWS`, with the variables in the order of the names in `layout`."""
    places = data.values.columns.get_indexer(layout)
    names = np.array(labels_of(data))[places].tolist()

    def shown(matrix: Floats) -> Floats:
        return as_shown(matrix, data)[np.ix_(places, places)]

    estimates = [shown(fit.covariance) for fit in fits]
    truth = None if data.truth is None else shown(data.truth)
    if name == "support" and truth is not None:
        parts = _supports(fits, estimates, truth, names)
    elif name == "error":
        reference = shown(comparison.sample_of(data)) if truth is None else truth
        quantity = "Estimate − sample" if truth is None else "Estimate − truth"
        errors = [matrix - reference for matrix in estimates]
        parts = _heatmaps(fits, errors, data, truth, names, quantity)
    else:
        parts = _heatmaps(fits, estimates, data, truth, names, quantity_shown(data))
    if ours := _order_averaged(fits):
        parts += real_data.warning(ours, data)
    parts += real_data.own_order(data)
    if data.truth is not None:
        parts.append(blocks.text(_account(fits, data.truth)))
    if layout != data.names:
        parts.append(blocks.aside(SHUFFLED))
    return parts


def scores(fits: Sequence[Fit], data: Dataset) -> list[Block]:
    table = comparison.comparison_table(fits, data.truth)
    forms = {name: _FORMATS.get(name, ".2f") for name in table}
    cells = table.apply(lambda column: column.apply(_printed, form=forms[column.name]))
    return [blocks.heading("The scores"), blocks.table(cells, "Each method's scores")]


def score_notes(knows_truth: bool) -> list[Block]:
    explanation = blocks.prose(
        "An **indefinite** matrix has a negative eigenvalue: it gives some mix of the variables a "
        "negative variance, so it cannot be a covariance. A **singular** one gives some mix no "
        "variance at all, and has no inverse."
    )
    meanings = "\n".join(f"**{name}** · {meaning}." for name, meaning in LOSS_MEANINGS.items())
    return [blocks.aside(meanings), explanation] if knows_truth else [explanation]


def read(lab: Lab, data: Dataset) -> View:
    knows_truth = data.truth is not None
    titles, options = VIEWS if knows_truth else VIEWS_OF_REAL_DATA, {}
    first = FIRST_METHODS if knows_truth else ON_REAL_DATA
    for label, given in (("As they come", data), ("Shuffled", data.shuffled(lab.seed))):
        fits, failures = [], []
        for method in first:
            try:
                fits.append(lab.fit(given, method))
            except DataError as error:
                failures.append(blocks.warning(f"{METHODS[method].label} failed. {escaped(error)}"))
        views = {title: view(fits, given, data.names, name) for name, title in titles.items()}
        parts = [*failures, blocks.choice("view", "View", views), *scores(fits, given)]
        options[label] = View(heading(fits), parts)
    methods = (METHODS[name] for name in first)
    return View(
        CLAIM,
        [
            blocks.choice("shuffle", "Variables", options),
            *score_notes(knows_truth),
            *(blocks.prose(f"**{method.label}.** {method.explanation}") for method in methods),
        ],
    )


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    given = data.shuffled(lab.seed) if "shuffle" in link else data
    methods = link["methods"].split(",") if "methods" in link else FIRST_METHODS
    fits = [_near(lab.fit(given, name), link.get(f"set_{name}")) for name in methods]
    return View(heading(fits), view(fits, given, data.names, "estimate"))


def _near(fit: Fit, text: str | None) -> Fit:
    """Return the fit at a link's value, if it has one."""
    return fit if text is None else fit.at(nearest_value(fit, float(text)))


def _printed(value: float | str, form: str) -> str:
    if isinstance(value, str):
        return value
    return "–" if pd.isna(value) else format(value, form).replace("-", "−")


def _account(fits: Sequence[Fit], truth: Floats) -> str:
    """Name the winner and, if that is not the order-averaged estimate, say what its zeros cost."""
    results = {fit.label: score(fit.covariance, truth) for fit in fits}
    least = min(each.error for each in results.values())
    best = [label for label, each in results.items() if isclose(each.error, least)]
    verb = "has" if len(best) == 1 else "share"
    text = f"**{', '.join(best)}** {verb} the least error here, {least:.2f}."
    ours = _order_averaged(fits)
    if ours is None or ours.label in best:
        return text
    own, mean = results[ours.label], score(ours.ensemble.average_, truth)
    place = 1 + sum(other.error < own.error for other in results.values())
    text += f" The order-averaged estimate is number {place} of {len(fits)}, with {own.error:.2f}."
    if mean.error < own.error and own.spurious < mean.spurious:
        text += (
            f" It gives up error for zeros: before its penalty λ it had an error of "
            f"{mean.error:.2f}, but {mean.spurious:,} spurious pairs instead of {own.spurious:,}."
        )
    return f"{text} Its promises are to need no order, and always to be positive definite."


def _order_averaged(fits: Sequence[Fit]) -> Fit | None:
    return next((fit for fit in fits if METHODS[fit.method].has_variants), None)


def _heatmaps(
    fits: Sequence[Fit],
    shown: Sequence[Floats],
    data: Dataset,
    truth: Floats | None,
    names: list[str],
    quantity: str,
) -> list[Block]:
    limit = colour_limit([*shown] if truth is None else [truth, *shown])
    tiles = [] if truth is None else [matrices.heatmap("truth", "Truth", truth, names, limit)]
    for fit, matrix in zip(fits, shown, strict=True):
        caption = pairs_of(fit)
        if data.truth is not None:
            caption += f" · error **{score(fit.covariance, data.truth).error:.2f}**"
        flaw = _flaw(fit)
        tiles.append(
            matrices.heatmap(fit.method, fit.label, matrix, names, limit, caption, warning=flaw)
        )
    return [matrices.colour_key(limit, quantity), _row(tiles)]


def _flaw(fit: Fit) -> str:
    if fit.definiteness == "indefinite":
        return f"⚠ indefinite: an eigenvalue is −{-fit.min_eigenvalue:.2g}"
    return "singular" if fit.definiteness == "singular" else ""


def _supports(
    fits: Sequence[Fit], shown: Sequence[Floats], truth: Floats, names: list[str]
) -> list[Block]:
    tiles = [matrices.support_map("truth", "Truth", true_support(truth), truth, names)]
    for fit, matrix in zip(fits, shown, strict=True):
        counts = score(matrix, truth)
        caption = f"{counts.found} found · {counts.missed} missed · {counts.spurious} spurious"
        tiles.append(
            matrices.support_map(fit.method, fit.label, matrix != 0, truth, names, caption)
        )
    meaning = blocks.aside("The **support** is the set of pairs that are not zero.")
    return [matrices.support_key(), _row(tiles), meaning]


def _row(tiles: list[Block]) -> Block:
    """One row while it fits the window, so that every method is in view at once."""
    return blocks.row(tiles, across=max(len(tiles), 4) if len(tiles) <= 6 else 5)


def _errors(lab: Lab, data: Dataset, methods: list[str]) -> list[float]:
    assert data.truth is not None
    return [score(lab.fit(data, method).covariance, data.truth).error for method in methods]


def _shuffled(lab: Lab, data: Dataset) -> Answer:
    methods = ["banding", PAPER_METHOD]
    before, after = (_errors(lab, each, methods) for each in (data, data.shuffled(lab.seed)))
    banding, ours = (new > (1 + _SHARP_RISE) * old for old, new in zip(before, after, strict=True))
    evidence = (
        f"Banding's error goes from {before[0]:.2f} to {after[0]:.2f}, and the order-averaged "
        f"estimate's from {before[1]:.2f} to {after[1]:.2f}."
    )
    return banding + 2 * ours, evidence


def _low_threshold(lab: Lab, data: Dataset) -> Answer:
    fit = _near(lab.fit(data, "hard_threshold"), "0.2")
    evidence = (
        f"Its smallest eigenvalue is {fit.min_eigenvalue:.2g}. Zeroing entries one by one pays no "
        "heed to the matrix as a whole."
    )
    return int(fit.definiteness == "indefinite"), evidence


def _dense_truth(lab: Lab, data: Dataset) -> Answer:
    ours, poet = _errors(lab, data, _FACTOR_RIVALS)
    evidence = f"Its error is {min(ours, poet):.1f}, against {max(ours, poet):.1f}."
    return int(ours < poet), f"{evidence} Each method is a bet on the truth."


LESSON = Lesson(
    formula=(
        r"\text{hard: } \hat{\sigma}_{ij} = s_{ij}\, \mathbf{1}(|s_{ij}| > t)",
        r"\text{soft: } \hat{\sigma}_{ij} = \operatorname{sign}(s_{ij}) \max(|s_{ij}| - t, 0)",
        r"\text{banding: } \hat{\sigma}_{ij} = s_{ij}\, \mathbf{1}(|i - j| \leq k)",
    ),
    symbols={
        "s_{ij}": "the sample covariance of variables i and j",
        r"\hat{\sigma}_{ij}": "the estimate; the diagonal is left alone",
        r"\mathbf{1}(\cdot)": "one if the condition holds, and otherwise zero",
        "t": "the *threshold*, chosen by cross-validation",
        "k": "the *bandwidth*: how many places apart a pair may be",
    },
    code=soft_threshold,
    code_guide="Clipping finds how far each entry must move; the variances are then put back.",
    set_up=_set_up,
    experiments=(
        Experiment(
            f"Take 30 variables, and shuffle them. Whose error rises by over {_SHARP_RISE:.0%}?",
            ("Nobody's", "Banding's", "The order-averaged estimate's", "Both"),
            {"shuffle": "1"},
            _shuffled,
        ),
        Experiment(
            "With 60 variables, zero every entry below 0.2. Is the result a valid covariance?",
            ("Yes", "No, it is indefinite"),
            {"p": "60", "set_hard_threshold": "0.2", "method": "hard_threshold"},
            _low_threshold,
        ),
        Experiment(
            "Three hidden factors link every pair. POET looks for such factors. Which is nearer?",
            tuple(METHODS[name].label for name in reversed(_FACTOR_RIVALS)),
            {"model": "factor", "n": "100", "methods": ",".join(_FACTOR_RIVALS)},
            _dense_truth,
        ),
    ),
)
