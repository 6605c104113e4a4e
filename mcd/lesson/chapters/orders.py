"""Single-order estimates, how they differ, and their average."""

from dataclasses import replace

import numpy as np

from mcd.core.runtime.arrays import count_nonzero_pairs, largest_off_diagonal
from mcd.data.dataset import Dataset
from mcd.lesson import blocks, matrices, sketches
from mcd.lesson.blocks import Block, View
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link, as_shown, labels_of, quantity_shown
from mcd.plots.heatmaps import MAGNITUDE, colour_limit
from mcd.plots.lesson import error_spread_figure
from mcd.studies.comparison import sample_of
from mcd.studies.orders import OrderStudy, SingleOrder
from mcd.studies.textbook import mean_of_orders
from mcd.wording import counted

CLAIM = "Each order gives another answer, and their mean settles"
SHUFFLES = 20
"""The orders that the page opens on."""
_COUNTS_READ = (1, 2, 3, SHUFFLES, 100)


def view(data: Dataset, study: OrderStudy, lasso: bool) -> View:
    names, sample = labels_of(data), as_shown(sample_of(data), data)
    limit = colour_limit([sample])

    def note(single: SingleOrder) -> str:
        pairs = counted(count_nonzero_pairs(single.covariance), "non-zero pair")
        if data.truth is None:
            return pairs
        return f"{pairs} · error {study.single_errors[single.number - 1]:.2f}"

    newest, *earlier = (
        replace(single, covariance=as_shown(single.covariance, data))
        for single in reversed(study.latest)
    )
    tiles = [
        matrices.heatmap("sample", "Sample covariance S", sample, names, limit),
        blocks.sketch(sketches.shuffle(sample, [newest], [note(newest)], names, limit)),
        *(
            matrices.heatmap(
                f"earlier-{age}", f"Order {each.number}", each.covariance, names, limit, note(each)
            )
            for age, each in enumerate(earlier)
        ),
    ]
    parts = [
        blocks.row(tiles, least=150, across=4),
        matrices.colour_key(limit, quantity_shown(data)),
        blocks.prose(
            "The data never change here, only the order of the regressions. Each estimate is "
            "mapped back to the original layout, so a cell is the same pair in every picture. The "
            "**lasso** drops weak predictors, and which ones it can drop depends on what came "
            "before."
        ),
    ]
    if study.count > 1:
        parts += _across_orders(data, study, limit)
    return View(_claim(study, lasso), parts)


def read(lab: Lab, data: Dataset) -> View:
    counts = {
        counted(count, "order"): view(data, lab.orders(data, count), True) for count in _COUNTS_READ
    }
    options = {**counts, "Without the lasso": view(data, lab.orders(data, 3, False), False)}
    first = _COUNTS_READ.index(SHUFFLES)
    return View(CLAIM, [blocks.choice("shuffles", "Shuffle", options, index=first)])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    lasso = link.get("lasso") != "0"
    return view(data, lab.orders(data, int(link.get("shuffles", SHUFFLES)), lasso), lasso)


def _claim(study: OrderStudy, lasso: bool) -> str:
    if not lasso:
        return "Without the lasso, every order gives the sample covariance"
    if len(study.average) == 1:
        return "One variable has only one order"
    if study.count == 1:
        return "One order gives one answer: shuffle to see another"
    return CLAIM if study.orders_differ else "Here every order gives the same answer"


def _across_orders(data: Dataset, study: OrderStudy, limit: float) -> list[Block]:
    mean, names = as_shown(study.average, data), labels_of(data)
    pairs, newest = map(count_nonzero_pairs, (mean, study.latest[-1].covariance))
    filled = ": averaging fills in the zeros" if pairs > newest else ""
    average = matrices.heatmap(
        "average", "Their mean", mean, names, limit, f"{counted(pairs, 'non-zero pair')}{filled}."
    )
    units = np.diag(study.average) ** 0.5 if data.truth is None else np.ones(len(names))
    deviations = study.spread / np.outer(units, units)
    widest = largest_off_diagonal(deviations) or 1.0
    spread = matrices.heatmap(
        "spread", "Which entries change", deviations, names, widest, scale=MAGNITUDE, signed=False
    )
    target = "S" if data.truth is None else "the truth"
    measure = f"Distance from {target}"
    errors = blocks.chart("errors", error_spread_figure(study, measure), measure, measure)
    columns = [
        blocks.column(average),
        blocks.column(spread, matrices.colour_key(widest, "Standard deviation", MAGNITUDE)),
        blocks.column(errors, span=2),
    ]
    subject = "What" if study.orders_differ else "Nothing"
    return [
        blocks.heading(f"{subject} changes across {study.count} orders"),
        blocks.row(columns, least=150, across=4),
        blocks.text(_gain(study, target)),
    ]


def _gain(study: OrderStudy, target: str) -> str:
    if not study.orders_differ:
        return "The orders all agree, so averaging them gains nothing."
    errors = study.single_errors
    caveat = " S is not the truth, so this does not say which is more accurate." * (target == "S")
    return (
        f"The mean ({study.average_errors[-1]:.3g}) is nearer to {target} than "
        f"**{study.orders_beaten} of {study.count}** single orders ({errors.min():.3g} to "
        f"{errors.max():.3g}).{caveat} Each new order weighs less, so a few dozen are usually "
        "enough."
    )


def _without_lasso(lab: Lab, data: Dataset) -> Answer:
    free, penalized = (lab.orders(data, SHUFFLES, lasso).spread.max() for lasso in (False, True))
    evidence = (
        f"The largest standard deviation of an entry is {free:.2g}, against {penalized:.2g} with "
        "the lasso. Every order gives S."
    )
    return int(free > 0) + int(free > penalized), evidence


def _orders_beaten(lab: Lab, data: Dataset) -> Answer:
    study = lab.orders(data, 100)
    evidence = (
        f"It beats {study.orders_beaten} of {study.count}. Their mistakes differ, and so partly "
        "cancel."
    )
    return int(study.orders_beaten > 33) + int(study.orders_beaten > 66), evidence


def _zeros(lab: Lab, data: Dataset) -> Answer:
    study = lab.orders(data, 50)
    single, average = map(count_nonzero_pairs, (study.latest[-1].covariance, study.average))
    evidence = (
        f"The mean has {average} non-zero pairs, and the last order {single}. A pair stays zero "
        "only if every order agrees. That is why the next step thresholds the mean."
    )
    return int(average > single), evidence


LESSON = Lesson(
    formula=(
        r"\hat{\Sigma}_k = P_k\, L_k D_k L_k'\, P_k'",
        r"\bar{\Sigma} = \frac{1}{M} \sum_{k=1}^{M} \hat{\Sigma}_k",
    ),
    symbols={
        "L_k, D_k": "the coefficients and residual variances in order k",
        "P_k": "the *permutation* that puts the variables back in place",
        "M": "the number of orders, drawn at random",
        r"\bar{\Sigma}": "their mean",
    },
    code=mean_of_orders,
    code_guide="`modified_cholesky` is on the Cholesky page. The app fits the orders in parallel.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "Switch the lasso off. How much do the orders then disagree?",
            ("Not at all", "Less than before", "More than before"),
            {"lasso": "0"},
            _without_lasso,
        ),
        Experiment(
            "Average 100 orders. How many of them is their mean more accurate than?",
            ("Under a third", "About half", "Over two thirds"),
            {"shuffles": "100"},
            _orders_beaten,
            figure="errors",
        ),
        Experiment(
            "Each order has many zeros. How many has the mean of 50?",
            ("At least as many", "Fewer"),
            {"shuffles": "50"},
            _zeros,
            figure="average",
        ),
    ),
)
