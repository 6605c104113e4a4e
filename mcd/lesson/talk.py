"""The talk. Each slide has a claim, a live figure in steps, and what to say about it."""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from itertools import islice

import numpy as np

from mcd.analysis.network import clustered_order
from mcd.core.admm import DEFAULT_TAU
from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, to_correlation
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.dataset import Dataset
from mcd.data.examples import load_srbct
from mcd.data.preparation import Recipe, prepare
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import PAPER_METHOD
from mcd.lesson import CITATION, TITLE, sketches
from mcd.lesson.chapters import genes, recap
from mcd.lesson.lab import SAMPLES, Lab
from mcd.lesson.sketches import Frame, Sketch
from mcd.lesson.web import asset, one_file
from mcd.studies.comparison import estimates_along, sample_of, score
from mcd.studies.convergence import trace_admm
from mcd.studies.orders import hand_example, walk_order
from mcd.studies.textbook import cloud_with
from mcd.studies.trends import least_shown
from mcd.wording import counted

GENES = Recipe(screening="variance", count=50, center_classes=True)
VARIABLES = 40
"""With so many, hard thresholding breaks the matrix for nearly every seed."""
RAISED_FLOOR = 0.5
"""A floor for ADMM that binds, so that there is something to watch."""
_LIMIT = 0.7  # the end of the colour scale, the same on every slide
_ESTIMATE = "Order-averaged estimate"


@dataclass(frozen=True)
class Slide:
    claim: str
    sketch: Sketch
    notes: str
    name: str = ""
    """How an address refers to it."""


def build_slides(lab: Lab, progress: Progress | None = None) -> list[Slide]:
    slides = []
    for name, build in BUILDERS.items():
        slides.append(replace(build(lab), name=name))
        if progress:
            progress(len(slides), len(BUILDERS))
    return slides


def offline_talk(slides: Sequence[Slide]) -> str:
    """Return the slides as one HTML file that needs nothing else."""
    content = [asdict(slide) for slide in slides]
    style = asset("sketches.css", "talk/deck.css")
    return one_file(
        "talk/talk.html.jinja", "talk/file.js", title=TITLE, slides=content, style=style
    )


def _example(lab: Lab) -> tuple[Dataset, Floats]:
    """Return the data of most slides, and their truth."""
    data = lab.sample({"p": str(VARIABLES)})
    assert data.truth is not None
    return data, data.truth


def _note(matrix: Floats, truth: Floats) -> str:
    return f"{_pairs(matrix)} · error {score(matrix, truth).error:.2f}"


def _pairs(matrix: Floats) -> str:
    return counted(count_nonzero_pairs(matrix), "pair")


def _support(matrix: Floats, truth: Floats) -> str:
    result = score(matrix, truth)
    return f"{result.spurious} spurious · {result.missed} missed"


def _penalty_caption(fit: Fit, place: int) -> str:
    chosen = ", the choice of BIC" if place == fit.curve.best_index else ""
    return f"λ = {fit.curve.values[place]:.2f}{chosen}"


def _title(_: Lab) -> Slide:
    lines = {"The order-averaged modified Cholesky estimator": "of Kang and Deng", "": CITATION}
    return Slide(
        TITLE,
        sketches.statements(lines),
        "The method is Kang and Deng's. Every figure here is computed by an "
        "independent implementation, from data that you can change. One click is one step; "
        "the dots at the bottom count those left on the slide.",
    )


def _question(lab: Lab) -> Slide:
    data = prepare(load_srbct(), GENES)
    n, p = data.values.shape
    unrelated = generator(lab.seed, Stream.SHUFFLE).permuted(data.values.to_numpy(), axis=0)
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


def _cloud(_: Lab) -> Slide:
    return Slide(
        "A covariance is the shape of a cloud",
        sketches.cloud(),
        "Each point is one sample of two variables. The diagonal of the matrix says how wide and "
        "how tall the cloud is, and the other cell how it leans. Drag one point far out: with few "
        "samples, one is enough to change the answer.",
    )


def _noise(lab: Lab) -> Slide:
    data, truth = _example(lab)
    frames, p = [], len(truth)
    sizes = (2000, 1000, 500, 200, 100, SAMPLES)
    for n in sizes:
        sample = sample_of(lab.sample({"n": str(n), "p": str(p)}))
        notes = [_pairs(truth), _note(sample, truth)]
        frames.append(Frame(f"{n:,} samples of {p} variables", [truth, sample], notes))
    titles, stops = ["Truth", "Sample covariance S"], (0, 3, len(sizes) - 1)
    return Slide(
        "With few samples, noise fills every cell",
        sketches.frames("Samples", titles, frames, data.names, _LIMIT, stops),
        f"Now {p} variables, with a cell for each pair. These data are simulated, so we "
        f"know the truth: only {_pairs(truth)} covary. As the samples dwindle, S shows "
        f"{_pairs(sample)}. Error is the root of the summed squared differences from the truth.",
    )


def _zeroing(_: Lab) -> Slide:
    return Slide(
        "Zeroing a weak pair can break the matrix",
        sketches.TRIANGLE,
        "The obvious cure is to set the small cells to zero. But if A follows B and B follows C, "
        "A must follow C a little. As that correlation goes to zero, the possible region leaves "
        "our point outside, and a mix of the variables gets a negative variance.",
    )


def _regressions(_: Lab) -> Slide:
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


def _orders(lab: Lab) -> Slide:
    data, truth = _example(lab)
    singles = lab.orders(data, 3).latest
    notes = [_note(single.covariance, truth) for single in singles]
    return Slide(
        "With the lasso, each order gives another answer",
        sketches.shuffle(sample_of(data), singles, notes, data.names, _LIMIT),
        "A chain of regressions needs an order, and genes have none. The data are the same three "
        "times: shuffle, regress, and put the rows and columns back. Least squares would give S "
        "every time. The lasso drops weak slopes, and which depends on what came first.",
    )


def _averaging(lab: Lab) -> Slide:
    data, truth = _example(lab)
    frames, errors = [], []
    counts = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 50, 70, 100)
    for count in counts:
        study = lab.orders(data, count)
        matrices = [study.latest[-1].covariance, study.average]
        notes = [_note(matrix, truth) for matrix in matrices]
        frames.append(Frame(counted(count, "order"), matrices, notes))
        errors.append(study.average_errors[-1])
    titles, curves = ["The newest order", "The mean so far"], {"Error of the mean": errors}
    stops = [counts.index(count) for count in (1, 2, 8, 100)]
    return Slide(
        "The mean of many orders beats a typical one",
        sketches.frames("Orders", titles, frames, data.names, _LIMIT, stops, curves, counts),
        f"So do not choose: average. The orders' mistakes differ, and partly cancel. Here the mean "
        f"is nearer to the truth than {study.orders_beaten} of the {study.count} orders. The price "
        "is the zeros: a pair stays zero only if every order agrees.",
    )


def _penalty(lab: Lab) -> Slide:
    data, truth = _example(lab)
    fit = lab.fit(data)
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
    names = data.names
    return Slide(
        "A penalty λ buys zeros, and pays in error",
        sketches.frames("Penalty λ", [_ESTIMATE], frames, names, _LIMIT, stops, curves, penalties),
        "Move every pair toward zero by λ, and let BIC, which charges for each pair kept, say "
        f"where to stop. Spurious pairs go from {mean.spurious} to {chosen.spurious}, and the "
        f"error from {mean.error:.2f} to {chosen.error:.2f}, and {chosen.missed} true pairs "
        "are lost. BIC seeks a short description, not the least error.",
    )


def _admm(lab: Lab) -> Slide:
    data, _ = _example(lab)
    fit = lab.fit(data)
    steps = trace_admm(
        fit.ensemble.scaled_average_, fit.ensemble.penalty_, RAISED_FLOOR, DEFAULT_TAU
    )
    frames = [
        Frame(
            f"Iteration {step.iteration}: "
            + (f"lift Φ's eigenvalues to {RAISED_FLOOR}" if step.moved_phi else "threshold Σ"),
            [
                step.phi.matrix.round(3),
                step.sigma.matrix,
                (step.phi.matrix - step.sigma.matrix).round(3),
            ],
            [
                f"least eigenvalue {step.phi.smallest_eigenvalue:.2f}",
                f"least eigenvalue {step.sigma.smallest_eigenvalue:.2f}",
                f"gap {step.gap:.2g}",
            ],
        )
        for step in (*steps.half_steps[:-1][:10], steps.half_steps[-1])
    ]
    titles = ["Φ: positive definite", "Σ: sparse", "The gap, Φ − Σ"]
    stops = [*range(min(4, len(frames))), len(frames) - 1]
    return Slide(
        "Two copies meet in one matrix, sparse and valid",
        sketches.frames("Half step", titles, frames, data.names, _LIMIT, stops),
        "Zeroing could break the matrix again, so ADMM keeps two copies. One has its eigenvalues "
        "lifted to a floor, the other is thresholded, and their running disagreement pulls them "
        f"together. The floor is {RAISED_FLOOR} here so that there is something to see; the "
        "paper's 0.0001 is a guarantee that is seldom called on. Φ and the gap are drawn to three "
        "decimals, because they only tend to their zeros.",
    )


def _rivals(lab: Lab) -> Slide:
    ordered, truth = _example(lab)
    frames, names = [], ordered.names
    cases = {
        "The variables come in their true order": ordered,
        "The variables come shuffled": ordered.shuffled(lab.seed),
    }
    for caption, data in cases.items():
        fits = [lab.fit(data, name) for name in ("banding", "hard_threshold", PAPER_METHOD)]
        places = data.values.columns.get_indexer(names)
        matrices = [fit.covariance[np.ix_(places, places)] for fit in fits]
        notes = [
            f"error {score(matrix, truth).error:.2f} · "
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


def _trends(lab: Lab) -> Slide:
    data = genes.blood_cells()
    steps, sample = genes.steps_of(lab, data), to_correlation(sample_of(data))
    order, (n, p) = clustered_order(sample), data.values.shape
    cells, least = np.ix_(order, order), least_shown(n)
    frames = [
        Frame(
            f"{p} genes in {n} blood cells · {counted(k, 'trend')} taken out",
            [step.trends[cells], step.rest[cells]],
            [
                f"{np.mean(np.diag(step.trends)):.0%} of the variance",
                f"{_pairs(step.rest)} reach ±{least:g}",
            ],
        )
        for k, step in enumerate(steps)
    ]
    titles, names = (
        ["The trends", "The rest, thresholded"],
        [data.names[place] for place in order],
    )
    stops = [k for k in (0, 1, 2, 4) if k < len(steps)] + [len(steps) - 1]
    groups = "; ".join(", ".join(group.symbols) for group in steps[-1].groups[:4])
    return Slide(
        genes.CLAIM,
        sketches.frames("Trends", titles, frames, names, 1, stops, quantity="Correlation"),
        "Cell type makes every marker go with every other, so the paper's method has few zeros to "
        "find. Take those trends out one at a time, and the rest turns sparse. Groups like these "
        f"stay: {groups}. Our default estimate is the trends plus the order-averaged rest, which "
        "is our addition to Kang and Deng (2021). The cells are from Zheng et al. (2017).",
    )


def _take_home(_: Lab) -> Slide:
    return Slide(
        recap.CLAIM,
        sketches.statements(recap.TAKE_HOME, in_steps=True),
        "If they remember one thing, let it be the heading. The first three lines are Kang and "
        "Deng's method. The fourth is its price: it is an estimate of the whole matrix, and a "
        "claim about one pair needs a test with a stated false discovery rate.",
    )


BUILDERS: dict[str, Callable[[Lab], Slide]] = {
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
    "genes": _trends,
    "take-home": _take_home,
}
