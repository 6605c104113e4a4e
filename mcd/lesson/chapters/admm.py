"""ADMM, one half step at a time."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from mcd.core.admm import DEFAULT_FLOOR, DEFAULT_TAU, iterate
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.lesson import blocks, matrices
from mcd.lesson.blocks import Block, Patches, View, escaped
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link, labels_of
from mcd.plots.heatmaps import FADING, colour_limit
from mcd.plots.lesson import residual_figure
from mcd.studies import convergence
from mcd.studies.convergence import MAX_ITERATIONS, SHOWN_VARIABLES, AdmmTrace, HalfStep
from mcd.wording import counted

CLAIM = "Two copies negotiate: one has the zeros, the other meets the floor"
_TERMS_OF_MIX = 3
_ROUNDING = 1e-9  # of an eigenvalue, relative to the largest variance


def run(lab: Lab, data: Dataset, fit: Fit, floor: float, tau: float = DEFAULT_TAU) -> AdmmTrace:
    """Trace ADMM on the fit's mean of the orders, at the fit's λ."""
    penalty = fit.value or 0.0
    trace = partial(convergence.trace_admm, fit.ensemble.scaled_average_, penalty, floor, tau)
    return lab.remember(("admm", *lab.key(data), penalty, floor, tau), "Iterating, at most", trace)


def view(trace: AdmmTrace, names: Sequence[str], index: int = 1, standardized: bool = True) -> View:
    """Show half step `index`, under a player of them all."""
    result, step, limit = trace.result, trace.half_steps[index], colour_limit([trace.center])
    heatmap = partial(matrices.heatmap, names=names, limit=limit)
    gap = heatmap("gap", "The gap, Φ − Σ", step.phi.matrix - step.sigma.matrix, scale=FADING)
    residuals = residual_figure(result, step.iteration)
    tiles = [
        heatmap("phi", "Φ meets the floor", step.phi.matrix, scale=FADING),
        heatmap("sigma", "Σ has the zeros", step.sigma.matrix),
        gap | {"between": ["phi", "sigma"]},
        blocks.column(blocks.chart("residuals", residuals, "Residuals by iteration"), span=2),
    ]
    quantity = "Standardised" if standardized else "Covariance"
    frames = [(_caption(trace, each), _patches(each)) for each in trace.half_steps]
    parts = [
        blocks.player("half-step", "Half step", frames, index),
        blocks.row(tiles, across=5),
        matrices.colour_key(limit, quantity, blank="exactly zero in Σ; tiny in Φ and the gap"),
    ]
    if len(names) > SHOWN_VARIABLES:
        parts.append(blocks.note(f"The heatmaps show the first {SHOWN_VARIABLES} variables."))
    parts.append(blocks.text(_verdict(trace, names)))
    if not result.converged:
        iterations = counted(result.n_iter, "iteration")
        parts.append(blocks.warning(f"Not converged after {iterations}. Try another τ."))
    parts += [
        blocks.prose(
            "The first page found the **steadiest mix** of three variables, and a matrix broke "
            "when that mix's variance fell below zero. That variance is the smallest "
            "**eigenvalue**; the next is that of the steadiest mix uncorrelated with the first, "
            "and so on. So a floor ν under the eigenvalues says that no mix may vary less than ν, "
            "and any floor above zero makes the matrix **positive definite**."
        ),
        blocks.prose(
            "**ADMM**, the alternating direction method of multipliers, keeps two copies: Φ has "
            "its eigenvalues raised to the floor, and Σ has its entries shrunk toward zero. It "
            "stops when they agree (the *primal* residual) and have stopped moving (the *dual* "
            "residual)."
        ),
        blocks.aside(
            "This page opens on a floor that binds, so that there is something to watch. The "
            "others use the paper's ν and τ, 0.0001 and 2. A mean of orders seldom comes near so "
            "low a floor, which is there as a guarantee. Late iterations differ little, so the "
            "player skips ever more of them."
        ),
    ]
    return View(_claim(trace), parts)


def opening(tuned: Fit) -> tuple[Fit, list[Block]]:
    """Return the tuned fit or, if that keeps no pair or has no penalty, another and the reason."""
    path = tuned.ensemble.bic_path_
    if (tuned.nonzero_pairs and tuned.value) or path is None or not path.nonzero_pairs.any():
        return tuned, []
    keeps_half = path.nonzero_pairs >= path.nonzero_pairs.max() / 2
    fit = tuned.at(float(path.penalties[keeps_half].max()))
    reason = (
        f"The tuned λ {'is zero' if tuned.nonzero_pairs else 'keeps no pair'} here, which leaves "
        f"little to watch, so this page opens on λ = {fit.value:.3g}."
    )
    return fit, [blocks.note(reason)]


def binding_floor(fit: Fit) -> float:
    return convergence.binding_floor(fit.ensemble.scaled_average_, fit.value or 0.0)


def read(lab: Lab, data: Dataset) -> View:
    fit, reason = opening(lab.fit(data))
    floors = {"A floor that binds": binding_floor(fit), "The paper's": DEFAULT_FLOOR}
    options = {
        f"{name}: ν = {floor:g}": view(run(lab, data, fit, floor), labels_of(data))
        for name, floor in floors.items()
    }
    return View(CLAIM, [*reason, blocks.choice("floor", "Floor", options)])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    trace = run(lab, data, lab.fit(data), float(link["nu"]), float(link.get("tau", DEFAULT_TAU)))
    return view(trace, data.names, len(trace.half_steps) - 1 if "iteration" in link else 1)


def _claim(trace: AdmmTrace) -> str:
    if not trace.result.floor_binds:
        return "Here thresholding alone meets the floor, so there is no conflict"
    if not trace.penalty or len(trace.center) == 1:
        return "With nothing to set to zero, the copies need only meet the floor"
    return CLAIM


def _verdict(trace: AdmmTrace, names: Sequence[str]) -> str:
    weights = trace.steadiest_mix
    largest = np.argsort(-np.abs(weights))[:_TERMS_OF_MIX]
    weights = weights * np.sign(weights[largest[0]])
    terms = [f"{weights[j]:.2f} {escaped(names[j])}" for j in largest]
    if len(weights) > _TERMS_OF_MIX:
        terms.append("…")
    lowest = (
        f"After thresholding alone, the steadiest mix, {' + '.join(terms).replace('+ -', '− ')}, "
        f"has a variance of {trace.unconstrained_eigenvalue:.3g}: the smallest eigenvalue. That is"
    )
    if trace.result.floor_binds:
        return (
            f"**The floor binds.** {lowest} below ν = {trace.floor:g}, so the steps must "
            "compromise."
        )
    return (
        f"**The floor does not bind.** {lowest} above ν = {trace.floor:g}, so thresholding is "
        "the answer, and the iterations merely walk to it."
    )


def _patches(step: HalfStep) -> Patches:
    return {
        "phi": {"values": matrices.packed(step.phi.matrix)},
        "sigma": {"values": matrices.packed(step.sigma.matrix)},
        "gap": {},
        "residuals": {"cursor": step.iteration},
    }


def _caption(trace: AdmmTrace, step: HalfStep) -> str:
    moved, move = step.sigma, "Σ is thresholded"
    if step.moved_phi:
        is_lifted = step.phi.smallest_eigenvalue <= trace.floor + _ROUNDING * trace.center.max()
        moved, move = step.phi, "Φ is lifted to the floor" if is_lifted else "Φ needs no lifting"
    return (
        f"Iteration {step.iteration} of {trace.result.n_iter} · {move}: "
        f"{counted(moved.pairs, 'pair')}, smallest eigenvalue {moved.smallest_eigenvalue:.3g} · "
        f"gap {step.gap:.2g}"
    )


def _raised_floor(lab: Lab, data: Dataset) -> Answer:
    trace = run(lab, data, lab.fit(data), 0.6)
    smallest = trace.half_steps[-1].sigma.smallest_eigenvalue
    evidence = (
        f"Σ ends at {smallest:.3g}, where thresholding alone gives "
        f"{trace.unconstrained_eigenvalue:.3g}. The nearest allowed matrix rests on the floor, and "
        "ADMM stops within a tolerance of it."
    )
    return int(smallest > 0.55) + int(smallest > 0.65), evidence


def _small_steps(lab: Lab, data: Dataset) -> Answer:
    at_tau = partial(run, lab, data, lab.fit(data), DEFAULT_FLOOR)
    slow, usual = at_tau(0.1).result, at_tau(DEFAULT_TAU).result
    change = np.abs(slow.covariance - usual.covariance).max()
    evidence = (
        f"It takes {slow.n_iter} iterations instead of {usual.n_iter}, and the largest "
        f"difference in an entry is {change:.1g}. The problem is *convex*: it has one solution."
    )
    return int(change >= 1e-3), evidence


def _few_samples(lab: Lab, data: Dataset) -> Answer:
    trace = run(lab, data, lab.fit(data), DEFAULT_FLOOR)
    evidence = (
        f"Thresholding alone leaves a smallest eigenvalue of {trace.unconstrained_eigenvalue:.2g}. "
        "Unlike S, an average of lasso decompositions is far from singular."
    )
    return int(not trace.result.floor_binds), evidence


LESSON = Lesson(
    formula=(
        r"\min_{\Sigma \succeq \nu I}\ \frac{1}{2} \Vert \Sigma - \bar{\Sigma} \Vert^2"
        r" + \lambda \sum_{i \neq j} |\sigma_{ij}|",
        r"\Phi \leftarrow (\Sigma + \tau\Lambda)_+",
        r"\Sigma \leftarrow s(\tau(\bar{\Sigma} - \Lambda) + \Phi,\ \lambda\tau) / (\tau + 1)",
        r"\Lambda \leftarrow \Lambda - (\Phi - \Sigma) / \tau",
    ),
    symbols={
        r"\bar{\Sigma}": "the mean of the orders",
        r"\lambda": "the penalty on each entry σ off the diagonal",
        r"\Sigma \succeq \nu I": "no eigenvalue is below the floor ν",
        r"(\cdot)_+": "raises the low eigenvalues to ν",
        r"s(\cdot, t)": "*soft thresholding*: moves pairs toward zero by t",
        r"\Lambda": "the running sum of the copies' disagreement",
        r"\tau": "the step size",
    },
    code=iterate,
    code_guide="The loop is the formula's last three lines; `multiplier` is Λ.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "Raise the floor ν to 0.6. Where does the variance of the steadiest mix end up?",
            ("Well below 0.6", "About 0.6", "Well above 0.6"),
            {"nu": "0.6", "iteration": str(MAX_ITERATIONS)},
            _raised_floor,
        ),
        Experiment(
            "At the paper's floor, make the step size τ twenty times smaller. What changes?",
            ("Only the number of iterations", "The estimate"),
            {"nu": str(DEFAULT_FLOOR), "tau": "0.1"},
            _small_steps,
            figure="residuals",
        ),
        Experiment(
            "With 20 samples of 50 variables, S is singular. Does the paper's floor bind?",
            ("Yes", "No"),
            {"nu": str(DEFAULT_FLOOR), "n": "20", "p": "50"},
            _few_samples,
        ),
    ),
)
