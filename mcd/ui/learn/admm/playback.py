"""ADMM's half steps under a player."""

import streamlit as st

from mcd.plots.convergence import eigenvalue_figure, residual_figure
from mcd.plots.heatmaps import colour_limit, fading_heatmap, heatmap
from mcd.studies.convergence import MAX_ITERATIONS, SHOWN_VARIABLES, AdmmTrace, HalfStep
from mcd.ui.framework import settings
from mcd.ui.framework.chart import chart
from mcd.ui.framework.player import array_track, cursor_track, difference_track, player
from mcd.ui.framework.text import counted
from mcd.ui.learn.admm.problem import Problem
from mcd.ui.shared.fit_settings import STANDARDIZE
from mcd.ui.shared.heatmap_tiles import Tile, colour_key, tiles

ITERATION = settings.integer("iteration", 1, 1, MAX_ITERATIONS)
HALFWAY = settings.flag("half")


def play_half_steps(problem: Problem, trace: AdmmTrace, names: list[str]) -> None:
    steps, n_iter = trace.half_steps, trace.result.n_iter
    index = 2 * min(ITERATION.value, n_iter) - 1 - HALFWAY.value

    def rest_at(frame: int) -> None:
        ITERATION.set(steps[frame].iteration)
        HALFWAY.set(steps[frame].moved_phi)

    tracks = [
        array_track("phi", [step.phi for step in steps]),
        array_track("sigma", [step.sigma for step in steps]),
        difference_track("gap", 0, 1),
        array_track("eigenvalues", [step.sigma_eigenvalues for step in steps], trace=0),
        array_track("eigenvalues", [step.phi_eigenvalues for step in steps], trace=1),
        cursor_track("residuals", [step.iteration for step in steps]),
    ]
    captions = [_caption(step, n_iter, problem.floor) for step in steps]
    player("Half step", captions, index, tracks, rest_at)

    step, limit = steps[index], colour_limit([problem.center])
    eigenvalues = eigenvalue_figure(trace, index, problem.floor)
    tiles(
        [
            Tile("phi", "Φ meets the floor", fading_heatmap(step.phi, names, limit)),
            Tile("sigma", "Σ has the zeros", heatmap(step.sigma, names, limit)),
            Tile("gap", "The gap, Φ − Σ", fading_heatmap(step.phi - step.sigma, names, limit)),
            Tile("eigenvalues", "Their lowest eigenvalues", eigenvalues),
        ]
    )
    quantity = "Standardised" if STANDARDIZE.value else "Covariance"
    colour_key(limit, quantity, blank="exactly zero in Σ; tiny in Φ and the gap")
    if len(names) > SHOWN_VARIABLES:
        st.caption(f"The heatmaps show the first {SHOWN_VARIABLES} variables.")


def show_residuals(trace: AdmmTrace) -> None:
    figure = residual_figure(trace.result, min(ITERATION.value, trace.result.n_iter) - 1)
    chart(figure, "residuals", "Residuals against the tolerance")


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
