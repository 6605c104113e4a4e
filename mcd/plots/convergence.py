"""Figures on ADMM's iterations."""

import numpy as np
import plotly.graph_objects as go

from mcd.core.admm import AdmmResult
from mcd.plots.style import BLUE, GREY, ORANGE, axis, cursor, level, series_line, xy_figure
from mcd.studies.convergence import MAX_ITERATIONS, AdmmTrace


def residual_figure(result: AdmmResult, index: int) -> go.Figure:
    iterations = np.arange(1, result.n_iter + 1)
    residuals = {"Gap (primal)": result.primal_residuals, "Move (dual)": result.dual_residuals}
    traces = [
        go.Scatter(
            x=iterations,
            # A log axis has no place for a residual of exactly zero.
            y=np.maximum(values, result.tolerance / 100),
            name=name,
            mode="lines" if result.n_iter > 1 else "markers",
            line=series_line(number),
        )
        for number, (name, values) in enumerate(residuals.items())
    ]
    traces.append(level("Tolerance", [0, result.n_iter + 1], result.tolerance))
    y = axis("Residual", type="log")
    return xy_figure(traces, axis("Iteration"), y, height=260, shapes=[cursor(index + 1)])


def eigenvalue_figure(trace: AdmmTrace, index: int, floor: float) -> go.Figure:
    """Σ's and Φ's eigenvalues, on an axis that stays still from one half step to the next."""
    steps = trace.half_steps
    sigma, phi = steps[index].sigma_eigenvalues, steps[index].phi_eigenvalues
    ranks = np.arange(1, len(sigma) + 1)
    ring = {"color": BLUE, "symbol": "circle-open", "size": 9}
    traces = [
        go.Scatter(x=ranks, y=sigma, name="Σ", mode="markers", marker={"color": ORANGE, "size": 5}),
        go.Scatter(x=ranks, y=phi, name="Φ", mode="markers", marker=ring),
        level("Floor ν", [0, len(sigma) + 1], floor),
    ]
    lowest = min(0.0, float(trace.result.min_eigenvalues.min()))
    # A few large eigenvalues would flatten the ones that meet the floor.
    spectra = (steps[0].phi_eigenvalues, steps[-1].phi_eigenvalues)
    highest = max(min(values.max(), 3 * np.quantile(values, 0.75)) for values in spectra)
    margin = 0.06 * (highest - lowest)
    y = axis("Eigenvalue", range=[lowest - margin, highest + margin])
    return xy_figure(traces, axis("Rank, smallest first"), y, height=260)


def tau_figure(counts: dict[float, int | None], tau: float) -> go.Figure:
    finished = {value: count for value, count in counts.items() if count is not None}
    cut_short = [value for value in counts if value not in finished]
    traces = [
        go.Scatter(
            x=list(finished), y=list(finished.values()), name="Converged", line={"color": BLUE}
        ),
        go.Scatter(
            x=cut_short,
            y=[MAX_ITERATIONS] * len(cut_short),
            name=f"Not within {MAX_ITERATIONS}",
            mode="markers",
            marker={"color": GREY, "symbol": "x", "size": 9},
        ),
    ]
    x = axis("Step size τ", type="log", tickvals=list(counts))
    y = axis("Iterations to converge", rangemode="tozero")
    return xy_figure(traces, x, y, height=260, shapes=[cursor(tau)])
