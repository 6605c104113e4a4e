"""The talk. Each slide has a claim, a live figure in steps, and what to say about it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice

import numpy as np

from mcd.analysis.network import arrange
from mcd.core.admm import DEFAULT_TAU
from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, to_correlation
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.dataset import Dataset
from mcd.data.examples import load_srbct
from mcd.data.models import draw_sample
from mcd.data.preparation import Recipe, prepare
from mcd.estimators.fitting import Fit, FitOptions, fit_data, succeeded
from mcd.estimators.methods import PAPER_METHOD
from mcd.lesson import sketches
from mcd.lesson.chapters.admm import RAISED_FLOOR
from mcd.lesson.sketches import Frame, Sketch
from mcd.lesson.words import CITATION, TAKE_HOME, TAKE_HOME_HEADING, TITLE
from mcd.plots.heatmaps import colour_limit
from mcd.reading.notes import counted
from mcd.studies.comparison import estimates_along, sample_of, score
from mcd.studies.convergence import trace_admm
from mcd.studies.orders import OrderStudy, study_orders
from mcd.studies.regressions import hand_example, walk_order
from mcd.studies.textbook import cloud_with

# The data of the Compare page's scene, so that a question from the floor can be tried there.
MODEL, SAMPLES, VARIABLES = 1, 50, 40
GENES = Recipe(screening="variance", count=50, center_classes=True)
_LIMIT = 0.7
_ESTIMATE = "Order-averaged estimate"


@dataclass(frozen=True)
class Slide:
    claim: str
    sketch: Sketch
    notes: str
    name: str = ""
    """How an address refers to it."""


@dataclass(frozen=True)
class Example:
    """The simulated data that run through the talk."""

    seed: int

    @cached_property
    def data(self) -> Dataset:
        return draw_sample(MODEL, SAMPLES, VARIABLES, self.seed)

    @cached_property
    def fit(self) -> Fit:
        return self.fitted(PAPER_METHOD, self.data)

    @cached_property
    def genes(self) -> Dataset:
        return prepare(load_srbct(), GENES)

    @property
    def truth(self) -> Floats:
        assert self.data.truth is not None
        return self.data.truth

    def fitted(self, method: str, data: Dataset) -> Fit:
        return succeeded(fit_data(method, data, FitOptions(self.seed)))

    def note(self, matrix: Floats) -> str:
        return f"{_pairs(matrix)} · error {score(matrix, self.truth).error:.2f}"


def build_slides(seed: int, progress: Progress | None = None) -> list[Slide]:
    example, slides = Example(seed), []
    for name, build in BUILDERS.items():
        slides.append(replace(build(example), name=name))
        if progress:
            progress(len(slides), len(BUILDERS))
    return slides


def _pairs(matrix: Floats) -> str:
    return counted(count_nonzero_pairs(matrix), "pair")


def _support(matrix: Floats, truth: Floats) -> str:
    result = score(matrix, truth)
    return f"{result.spurious} spurious · {result.missed} missed"


def _penalty_caption(fit: Fit, place: int) -> str:
    chosen = ", the choice of BIC" if place == fit.curve.best_index else ""
    return f"λ = {fit.curve.values[place]:.2f}{chosen}"


def _title(_: Example) -> Slide:
    lines = {"The order-averaged modified Cholesky estimator": "of Kang and Deng", "": CITATION}
    return Slide(
        TITLE,
        sketches.statements(lines),
        "The method is Kang and Deng's. Every figure here is computed by an "
        "independent implementation, from data that you can change. One click is one step; "
        "the dots at the bottom count those left on the slide.",
    )


def _question(example: Example) -> Slide:
    data = example.genes
    n, p = data.values.shape
    unrelated = generator(example.seed, Stream.SHUFFLE).permuted(data.values.to_numpy(), axis=0)
    matrices = [to_correlation(sample_of(data)), np.corrcoef(unrelated.T)]
    notes = [f"{_pairs(matrix)}, none zero" for matrix in matrices]
    frames = [
        Frame(f"The correlations of {p} genes in {n} childhood tumours", matrices[:1], notes),
        Frame("Shuffled, no genes are related, yet no cell is blank", matrices, notes),
    ]
    titles = ["Real genes", "Each gene shuffled"]
    return Slide(
        "Which genes really move together?",
        sketches.frames("Data", titles, frames, data.names, _LIMIT, quantity="Correlation"),
        f"A cell for each pair of genes: {_pairs(matrices[0])} from only {n} samples. Ask the "
        "room which are real. Then shuffle each gene's values, so that none is. We want an "
        "estimate with zeros where there is nothing, that is still a valid covariance matrix, and "
        "that does not depend on the order in which the genes are listed.",
    )


def _cloud(_: Example) -> Slide:
    return Slide(
        "A covariance is the shape of a cloud",
        sketches.cloud(),
        "Each point is one sample of two variables. The diagonal of the matrix says how wide and "
        "how tall the cloud is, and the other cell how it leans. Drag one point far out: with few "
        "samples, one is enough to change the answer.",
    )


def _noise(example: Example) -> Slide:
    frames, truth = [], example.truth
    sizes = (2000, 1000, 500, 200, 100, SAMPLES)
    for n in sizes:
        sample = sample_of(draw_sample(MODEL, n, VARIABLES, example.seed))
        notes = [_pairs(truth), example.note(sample)]
        frames.append(Frame(f"{n:,} samples of {VARIABLES} variables", [truth, sample], notes))
    titles, stops = ["Truth", "Sample covariance S"], (0, 3, len(sizes) - 1)
    return Slide(
        "With few samples, noise fills every cell",
        sketches.frames("Samples", titles, frames, example.data.names, _LIMIT, stops),
        f"Now {VARIABLES} variables, with a cell for each pair. These data are simulated, so we "
        f"know the truth: only {_pairs(truth)} covary. As the samples dwindle, S shows "
        f"{_pairs(sample)}. Error is the root of the summed squared differences from the truth.",
    )


def _zeroing(_: Example) -> Slide:
    return Slide(
        "Zeroing a weak pair can break the matrix",
        sketches.triangle(),
        "The obvious cure is to set the small cells to zero. But if A follows B and B follows C, "
        "A must follow C a little. As that correlation goes to zero, the possible region leaves "
        "our point outside, and a mix of the variables gets a negative variance.",
    )


def _regressions(_: Example) -> Slide:
    by_hand = hand_example()
    data = cloud_with(sample_of(by_hand), by_hand.names, 24)
    walk = walk_order(data, [0, 1, 2], 0, lasso=False, standardize=False)
    return Slide(
        "Regressions always build a valid one: L D L′",
        sketches.regressions(walk, 1),
        "This is the modified Cholesky decomposition. Regress each variable on the residuals "
        "before it: the slopes go in L, and the residual variances in D. Whatever the slopes, "
        "L D L′ is positive definite while D is positive. So the lasso may zero weak slopes.",
    )


def _orders(example: Example) -> Slide:
    data = example.data
    singles = study_orders(data, 3, example.seed).latest
    notes = [example.note(single.covariance) for single in singles]
    return Slide(
        "With the lasso, each order gives another answer",
        sketches.shuffle(sample_of(data), singles, notes, data.names, _LIMIT),
        "A chain of regressions needs an order, and genes have none. The data are the same three "
        "times: shuffle, regress, and put the rows and columns back. Least squares would give S "
        "every time. The lasso drops weak slopes, and which depends on what came first.",
    )


def _averaging(example: Example) -> Slide:
    study: OrderStudy | None = None
    frames, errors = [], []
    counts = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 50, 70, 100)
    for count in counts:
        study = study_orders(example.data, count, example.seed, start=study)
        matrices = [study.latest[-1].covariance, study.average]
        frames.append(Frame(counted(count, "order"), matrices, [*map(example.note, matrices)]))
        errors.append(study.average_errors[-1])
    assert study is not None
    titles, curves = ["The newest order", "The mean so far"], {"Error of the mean": errors}
    stops = [counts.index(count) for count in (1, 2, 8, 100)]
    return Slide(
        "The mean of many orders beats a typical one",
        sketches.frames(
            "Orders", titles, frames, example.data.names, _LIMIT, stops, curves, counts
        ),
        f"So do not choose: average. The orders' mistakes differ, and partly cancel. Here the mean "
        f"is nearer to the truth than {study.orders_beaten} of the {study.count} orders. The price "
        "is the zeros: a pair stays zero only if every order agrees.",
    )


def _penalty(example: Example) -> Slide:
    fit, truth = example.fit, example.truth
    best = fit.curve.best_index
    count = 2 * best + 6  # far beyond BIC's choice, only the diagonal is left
    estimates = list(islice(estimates_along(fit), count))
    frames = [
        Frame(_penalty_caption(fit, place), [matrix], [_support(matrix, truth)])
        for place, matrix in enumerate(estimates)
    ]
    mean, chosen = score(fit.ensemble.average_, truth), score(fit.covariance, truth)
    curves = {
        "BIC": fit.curve.scores[:count].tolist(),
        "Error": [score(matrix, truth).error for matrix in estimates],
    }
    stops, penalties = (0, best // 2, len(frames) - 1, best), fit.curve.values[:count].tolist()
    names = example.data.names
    return Slide(
        "A penalty λ buys zeros, and pays in error",
        sketches.frames("Penalty λ", [_ESTIMATE], frames, names, _LIMIT, stops, curves, penalties),
        "Move every pair toward zero by λ, and let BIC, which charges for each pair kept, say "
        f"where to stop. Spurious pairs go from {mean.spurious} to {chosen.spurious}, and the "
        f"error from {mean.error:.2f} to {chosen.error:.2f}, and {chosen.missed} true pairs "
        "are lost. BIC seeks a short description, not the least error.",
    )


def _visible(matrix: Floats) -> Floats:
    return np.round(matrix, 3)


def _admm(example: Example) -> Slide:
    fit = example.fit
    steps = trace_admm(
        fit.ensemble.scaled_average_, fit.ensemble.penalty_, RAISED_FLOOR, DEFAULT_TAU
    )
    frames = [
        Frame(
            f"Iteration {step.iteration}: "
            + (f"lift Φ's eigenvalues to {RAISED_FLOOR}" if step.moved_phi else "threshold Σ"),
            [_visible(step.phi), step.sigma, _visible(step.phi - step.sigma)],
            [
                f"least eigenvalue {step.phi_eigenvalues[0]:.2f}",
                f"least eigenvalue {step.sigma_eigenvalues[0]:.2f}",
                f"gap {step.gap:.2g}",
            ],
        )
        for step in (*steps.half_steps[:-1][:10], steps.half_steps[-1])
    ]
    titles = ["Φ: positive definite", "Σ: sparse", "The gap, Φ − Σ"]
    stops = [*range(min(4, len(frames))), len(frames) - 1]
    return Slide(
        "Two copies meet in one matrix, sparse and valid",
        sketches.frames("Half step", titles, frames, example.data.names, _LIMIT, stops),
        "Zeroing could break the matrix again, so ADMM keeps two copies. One has its eigenvalues "
        "lifted to a floor, the other is thresholded, and their running disagreement pulls them "
        f"together. The floor is {RAISED_FLOOR} here so that there is something to see; the "
        "paper's 0.0001 is a guarantee that is seldom called on. Φ and the gap are drawn to three "
        "decimals, because they only tend to their zeros.",
    )


def _rivals(example: Example) -> Slide:
    frames, names = [], example.data.names
    cases = {
        "The variables come in their true order": example.data,
        "The variables come shuffled": example.data.shuffled(example.seed),
    }
    for caption, data in cases.items():
        fits = [example.fitted(name, data) for name in ("banding", "hard_threshold", PAPER_METHOD)]
        places = data.values.columns.get_indexer(names)
        matrices = [fit.covariance[np.ix_(places, places)] for fit in fits]
        notes = [
            f"error {score(matrix, example.truth).error:.2f} · "
            + ("✓ valid" if fit.definiteness == "positive definite" else f"✗ {fit.definiteness}")
            for fit, matrix in zip(fits, matrices, strict=True)
        ]
        frames.append(Frame(caption, matrices, notes))
    titles = [*(fit.label for fit in fits[:-1]), _ESTIMATE]
    return Slide(
        "Order-averaged: any order, and always valid",
        sketches.frames("Order", titles, frames, names, _LIMIT),
        "Banding keeps the cells near the diagonal: hard to beat when the order is right, and lost "
        "when it is not. Hard thresholding needs no order, but promises no covariance matrix. Do "
        "not claim the least error: soft thresholding, on the Compare page, often has less.",
    )


def _genes(example: Example) -> Slide:
    data = example.genes
    fit = succeeded(fit_data(PAPER_METHOD, data, FitOptions(example.seed, rescale=True)))
    places = arrange(to_correlation(fit.covariance), data.names, "clustered", data.values.columns)
    names, (n, p) = [data.names[place] for place in places], data.values.shape
    sample, *estimates = (
        to_correlation(matrix)[np.ix_(places, places)]
        for matrix in (sample_of(data), *estimates_along(fit))
    )
    frames = [
        Frame(
            f"{p} genes in {n} childhood tumours · {_penalty_caption(fit, place)}",
            [sample, estimate],
            [_pairs(sample), _pairs(estimate)],
        )
        for place, estimate in enumerate(estimates)
    ]
    titles, limit = ["Sample correlation", _ESTIMATE], colour_limit([sample])
    stops = (0, len(frames) // 3, fit.curve.best_index)
    return Slide(
        "Real genes have no order, but move in groups",
        sketches.frames("Penalty λ", titles, frames, names, limit, stops, quantity="Correlation"),
        f"The {p} most variable genes of Khan et al. (2001), centred within tumour type, and "
        "sorted only after the fit. Raise λ, and the firmest groups are the last to go. This "
        "estimate keeps the sample's variances, which is our addition to Kang and Deng (2021). "
        "A pair that is kept is not thereby significant: the Analyse route tests each one.",
    )


def _take_home(_: Example) -> Slide:
    return Slide(
        TAKE_HOME_HEADING,
        sketches.statements(TAKE_HOME, in_steps=True),
        "If they remember one thing, let it be the heading. The first three lines are Kang and "
        "Deng's method. The fourth is its price: it is an estimate of the whole matrix, and a "
        "claim about one pair needs a test with a stated false discovery rate.",
    )


BUILDERS: dict[str, Callable[[Example], Slide]] = {
    "title": _title,
    "question": _question,
    "cloud": _cloud,
    "noise": _noise,
    "zeroing": _zeroing,
    "regressions": _regressions,
    "orders": _orders,
    "averaging": _averaging,
    "penalty": _penalty,
    "admm": _admm,
    "rivals": _rivals,
    "genes": _genes,
    "take-home": _take_home,
}
NUMBERED = {
    "1": "cloud", "2": "noise", "3": "zeroing", "4": "regressions", "5": "orders",
    "6": "averaging", "7": "penalty", "8": "admm", "9": "rivals", "10": "genes",
}  # fmt: skip
"""Released links name these slides by number."""
