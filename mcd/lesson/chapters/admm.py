"""ADMM, one half step at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from mcd.core import admm
from mcd.core.runtime.arrays import Floats, soft_threshold
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.lesson import blocks, matrices
from mcd.lesson.blocks import Block, Patches, View, escaped
from mcd.lesson.chapters import RAISED_FLOOR
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Key, Lab
from mcd.plots.heatmaps import FADING, colour_limit
from mcd.plots.steps import eigenvalue_figure, residual_figure, tau_figure
from mcd.reading.notes import counted
from mcd.studies import convergence
from mcd.studies.convergence import MAX_ITERATIONS, SHOWN_VARIABLES, AdmmTrace, HalfStep

CLAIM = "Two copies negotiate: one has the zeros, the other meets the floor"
_TERMS_OF_MIX = 3
_ITERATIONS_READ = 14


@dataclass(frozen=True)
class Problem:
    """What ADMM is asked to solve. `key` names it among the lab's results."""

    lab: Lab
    center: Floats
    penalty: float
    floor: float
    key: Key

    @classmethod
    def of(cls, lab: Lab, data: Dataset, fit: Fit, floor: float) -> "Problem":
        penalty = fit.value or 0.0
        key = (*lab.key(data), penalty, floor)
        return cls(lab, fit.ensemble.scaled_average_, penalty, floor, key)

    def trace(self, tau: float = admm.DEFAULT_TAU) -> AdmmTrace:
        run = partial(convergence.trace_admm, self.center, self.penalty, self.floor, tau)
        return self.lab.remember(("admm", *self.key, tau), "Iterating, at most", run)

    def iterations_against_tau(self) -> dict[float, int | None]:
        run = partial(convergence.iterations_against_tau, self.center, self.penalty, self.floor)
        return self.lab.remember(("taus", *self.key), "Trying each τ", run)


def view(
    problem: Problem,
    trace: AdmmTrace,
    names: Sequence[str],
    index: int = 0,
    standardized: bool = True,
    places: Iterable[int] | None = None,
) -> View:
    """Show half step `index` under a player, which has the half steps in `places`, or all."""
    result, floor = trace.result, problem.floor
    step, limit = trace.half_steps[index], colour_limit([problem.center])
    steps = trace.half_steps if places is None else [trace.half_steps[place] for place in places]
    heatmap = partial(matrices.heatmap, names=names, limit=limit)
    gap = heatmap("gap", "The gap, Φ − Σ", step.phi - step.sigma, scale=FADING)
    spectra = eigenvalue_figure(trace, index, floor)
    tiles = [
        heatmap("phi", "Φ meets the floor", step.phi, scale=FADING),
        heatmap("sigma", "Σ has the zeros", step.sigma),
        gap | {"between": ["phi", "sigma"]},
        blocks.chart("eigenvalues", spectra, "The lowest eigenvalues", "Their lowest eigenvalues")
        | {"height": None},
    ]
    quantity = "Standardised" if standardized else "Covariance"
    parts = [
        blocks.player("half-step", "Half step", _frames(steps, result.n_iter, floor), index),
        blocks.row(tiles, least=160),
        matrices.colour_key(limit, quantity, blank="exactly zero in Σ; tiny in Φ and the gap"),
    ]
    if len(names) > SHOWN_VARIABLES:
        parts.append(blocks.note(f"The heatmaps show the first {SHOWN_VARIABLES} variables."))
    parts.append(blocks.text(_verdict(problem, trace, names)))
    if not result.converged:
        iterations = counted(result.n_iter, "iteration")
        parts.append(blocks.warning(f"Not converged after {iterations}. Try another τ."))
    residuals = residual_figure(result, step.iteration - 1)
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
            "ν and τ apply to this page; the others use the paper's values, 0.0001 and 2. A mean "
            "of orders seldom comes near so low a floor, which is there as a guarantee."
        ),
        blocks.heading("The gap closes" if result.converged else "The gap has not closed yet"),
        blocks.chart("residuals", residuals, "Residuals against the tolerance"),
        blocks.heading("τ changes the speed, not the answer"),
    ]
    return View(_claim(problem, trace), parts)


def speeds(problem: Problem, tau: float) -> Block:
    figure = tau_figure(problem.iterations_against_tau(), tau)
    return blocks.chart("taus", figure, "Iterations to converge against the step size")


def read(lab: Lab, data: Dataset) -> View:
    fit = lab.fit(data)
    binding = convergence.binding_floor(fit.ensemble.scaled_average_, fit.value or 0.0)
    floors = {"A floor that binds": max(binding, RAISED_FLOOR), "The paper's": admm.DEFAULT_FLOOR}
    options = {}
    for name, floor in floors.items():
        problem = Problem.of(lab, data, fit, floor)
        trace = problem.trace()
        # Late iterations differ little, so a few of them keep the file small.
        iterations = np.unique(np.geomspace(1, trace.result.n_iter, _ITERATIONS_READ).round())
        places = [int(2 * iteration - back) for iteration in iterations for back in (2, 1)]
        shown = view(problem, trace, data.names, places=places)
        shown.blocks.append(speeds(problem, admm.DEFAULT_TAU))
        options[f"{name}: ν = {floor:g}"] = shown
    return View(CLAIM, [blocks.choice("floor", "Floor", options)])


def _claim(problem: Problem, trace: AdmmTrace) -> str:
    if not trace.result.floor_binds:
        return "Here thresholding alone meets the floor, so there is no conflict"
    if not problem.penalty or len(problem.center) == 1:
        return "With nothing to set to zero, the copies need only meet the floor"
    return CLAIM


def _verdict(problem: Problem, trace: AdmmTrace, names: Sequence[str]) -> str:
    weights = np.linalg.eigh(soft_threshold(problem.center, problem.penalty)).eigenvectors[:, 0]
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
            f"**The floor binds.** {lowest} below ν = {problem.floor:g}, so the steps must "
            "compromise."
        )
    return (
        f"**The floor does not bind.** {lowest} above ν = {problem.floor:g}, so thresholding is "
        "the answer, and the iterations merely walk to it."
    )


def _frames(steps: Sequence[HalfStep], n_iter: int, floor: float) -> list[tuple[str, Patches]]:
    known: dict[int, str] = {}

    def packed(values: np.ndarray) -> str:
        """Half steps share the arrays that did not change."""
        if id(values) not in known:
            known[id(values)] = matrices.packed(values) if values.ndim == 2 else blocks.pack(values)
        return known[id(values)]

    return [
        (
            _caption(step, n_iter, floor),
            {
                "phi": {"values": packed(step.phi)},
                "sigma": {"values": packed(step.sigma)},
                "gap": {},
                "eigenvalues": {
                    "ys": [packed(step.sigma_eigenvalues), packed(step.phi_eigenvalues)]
                },
                "residuals": {"cursor": step.iteration},
            },
        )
        for step in steps
    ]


def _caption(step: HalfStep, n_iter: int, floor: float) -> str:
    if step.moved_phi:
        move = "Φ is lifted to the floor" if step.rests_on(floor) else "Φ needs no lifting"
        pairs, spectrum = step.phi_pairs, step.phi_eigenvalues
    else:
        move, pairs, spectrum = "Σ is thresholded", step.sigma_pairs, step.sigma_eigenvalues
    return (
        f"Iteration {step.iteration} of {n_iter} · {move}: {counted(pairs, 'pair')}, smallest "
        f"eigenvalue {spectrum[0]:.3g} · gap {step.gap:.2g}"
    )


def _raised_floor(lab: Lab, data: Dataset) -> Answer:
    problem = Problem.of(lab, data, lab.fit(data), 0.6)
    trace = problem.trace()
    smallest = np.linalg.eigvalsh(trace.result.covariance)[0]
    evidence = (
        f"It ends at {smallest:.2f}, where thresholding alone gives "
        f"{trace.unconstrained_eigenvalue:.2f}. The nearest allowed matrix rests on the floor."
    )
    return int(smallest > problem.floor - 1e-3) + int(smallest > problem.floor + 1e-3), evidence


def _small_steps(lab: Lab, data: Dataset) -> Answer:
    problem = Problem.of(lab, data, lab.fit(data), admm.DEFAULT_FLOOR)
    slow, usual = problem.trace(0.1).result, problem.trace().result
    change = np.abs(slow.covariance - usual.covariance).max()
    evidence = (
        f"It takes {slow.n_iter} iterations instead of {usual.n_iter}, and the largest "
        f"difference in an entry is {change:.1g}. The problem is *convex*: it has one solution."
    )
    return int(change >= 1e-3), evidence


def _few_samples(lab: Lab, data: Dataset) -> Answer:
    trace = Problem.of(lab, data, lab.fit(data), admm.DEFAULT_FLOOR).trace()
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
    code=admm.iterate,
    code_guide="The loop is the formula's last three lines; `multiplier` is Λ.",
    experiments=(
        Experiment(
            "Raise the floor ν to 0.6. Where does the variance of the steadiest mix end up?",
            ("Below 0.6", "At 0.6", "Above 0.6"),
            {"nu": "0.6", "iteration": str(MAX_ITERATIONS)},
            _raised_floor,
        ),
        Experiment(
            "At the paper's floor, make the step size τ twenty times smaller. What changes?",
            ("Only the number of iterations", "The estimate"),
            {"tau": "0.1"},
            _small_steps,
            figure="taus",
        ),
        Experiment(
            "With 20 samples of 50 variables, S is singular. Does the paper's floor bind?",
            ("Yes", "No"),
            {"n": "20", "p": "50"},
            _few_samples,
        ),
    ),
)
