"""The paper's simulation study, rerun, and its consistency theorem at work."""

from functools import cache

import numpy as np
import pandas as pd

from mcd.core.losses import LOSS_MEANINGS, losses
from mcd.data.dataset import Dataset
from mcd.data.models import MODELS
from mcd.estimators.methods import PAPER_METHOD
from mcd.lesson import blocks
from mcd.lesson.blocks import Block, View
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link
from mcd.plots.lesson import rate_figure, trend_figure
from mcd.studies.simulation import tables
from mcd.studies.simulation.design import Design
from mcd.studies.simulation.store import shipped_results
from mcd.studies.simulation.tables import Results

CLAIM = "The paper's tables can be rerun, and most of their rows hold"
# Slopes this near to the theorem's −1/2 are called the same.
_SLOPE_MARGIN = 0.07


def _lines_of(results: Results, **fixed: object) -> pd.DataFrame:
    """Return the lines of the summary that have these values."""
    summary = results.summary
    return summary[(summary[list(fixed)] == pd.Series(fixed)).all(axis=1)]


@cache
def the_tables(model: str, p: int, short_labels: bool = False) -> list[Block]:
    paper = shipped_results("paper")
    return [
        blocks.aside(MODELS[model].description),
        *table(paper.design, _lines_of(paper, model=model, p=p), short_labels),
        blocks.aside(" ".join(f"**{name}** · {text}." for name, text in LOSS_MEANINGS.items())),
        blocks.prose(
            "A **replicate** draws fresh samples from a known matrix, and scores every method's "
            "estimate against it. The **standard error** is about how far a mean would move in "
            "another such study. The grey columns are Kang and Deng's; the others come from this "
            "command:"
        ),
        _command(paper.design),
    ]


@cache
def the_trends(model: str) -> list[Block]:
    against_n = blocks.column(
        blocks.heading("More samples bring the error down"),
        *_trend(model, "n"),
    )
    against_m = blocks.column(
        blocks.heading("A few dozen orders are enough"),
        *_trend(model, "orders"),
        blocks.prose("More orders remove the chance of the order, and leave that of the sample."),
    )
    return [blocks.row([against_n, against_m], least=340), *_theorem(model)]


def read(lab: Lab, data: Dataset) -> View:
    design = shipped_results("paper").design
    models = {
        MODELS[model].label: [
            blocks.choice("p", "Variables", {str(p): the_tables(model, p) for p in design.p}),
            *the_trends(model),
        ]
        for model in design.models
    }
    return View(CLAIM, [blocks.choice("model", "True matrix", models)])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    return View(CLAIM, the_tables(link.get("sim_model", "1"), int(link.get("sim_table_p", 30))))


def table(design: Design, lines: pd.DataFrame, short_labels: bool = False) -> list[Block]:
    """Show the summary's lines for one model, n and p."""
    cells = tables.beside_published(lines, "short" if short_labels else "full")
    published = [column for column in cells if column.endswith("paper")]
    agreement = tables.describe_agreement(lines)
    parts = [
        blocks.table(cells, "Each method's mean errors, and the paper's", muted=published),
        *([blocks.text(agreement)] if agreement else []),
        blocks.note(
            f"{_describe_run(design, lines)} Means (standard errors); lower is better, and "
            "the best two are bold. A dash: undefined in at least one replicate."
        ),
    ]
    if agreement and not design.as_published:
        advice = "The paper tuned differently: switch on **As published** to do as it did."
        return [*parts, blocks.note(advice)]
    return [*parts, *map(blocks.prose, tables.explain_departures(lines))]


def _trend(model: str, against: str) -> list[Block]:
    """Show the error against "n" or "orders"."""
    results = shipped_results(f"against_{against}")
    design, lines = results.design, _lines_of(results, model=model)
    figure = trend_figure(lines, design, against)
    alt = f"Mean error against {figure.layout.xaxis.title.text}"
    return [
        blocks.chart(f"against-{against}", figure, alt),
        blocks.note(_describe_run(design, lines)),
        _command(design),
    ]


def _theorem(model: str) -> list[Block]:
    run = shipped_results("consistency")
    lines = _lines_of(run, model=model)
    sizes, errors = lines["n"].to_numpy(), lines["F"].to_numpy()
    slope = np.polyfit(np.log(sizes[-3:]), np.log(errors[-3:]), 1)[0]
    pace = "keeps to that rate"
    if abs(slope + 0.5) > _SLOPE_MARGIN:
        pace = f"falls {'more slowly' if slope > -0.5 else 'faster'} than that rate"
    explanation = blocks.column(
        blocks.text(
            f"The error goes from **{errors[0]:.2f}** at n = {sizes[0]} to **{errors[-1]:.2f}** at "
            f"n = {sizes[-1]:,}. From n = {sizes[-3]} on, its slope is **−{-slope:.2f}** against "
            f"the rate's −0.50, so here it {pace}."
        ),
        blocks.prose(
            "An estimator is **consistent** if its error tends to zero as samples accumulate, and "
            "the paper's Theorem 2 says that this one is. Its proof bounds each order's error by a "
            "multiple of √((s + p) log p / n), where s counts the slopes in L that are not zero. "
            "For fixed p that is 1/√n: four times the samples, half the error. On these "
            "logarithmic axes it is a straight line. The theorem does not give the multiple, so "
            "the line is drawn through the last point."
        ),
        blocks.aside(
            "The theorem takes a λ that shrinks like √(log p / n), whereas BIC chooses it here, as "
            f"in the paper's tables. {_describe_run(run.design, lines)}"
        ),
        _command(run.design),
    )
    chart = blocks.chart("rate", rate_figure(lines), "The error against n, beside the rate 1/√n")
    return [
        blocks.heading("The paper's theorem at work: the error tends to zero", "theorem"),
        blocks.row([blocks.column(chart), explanation], least=340),
    ]


def _command(design: Design) -> Block:
    return blocks.aside(f"`{design.command()}`")


def _describe_run(design: Design, lines: pd.DataFrame) -> str:
    case = lines.iloc[0]
    n = f"n = {case.n}, " if len(design.n) == 1 else ""
    tuning = "as published" if design.as_published else "standardised, and every method tuned"
    return (
        f"{MODELS[case.model].label}, {n}p = {case.p}; {tables.describe_count(lines)} from seed "
        f"{design.seed}; {tuning}."
    )


def _row(model: str, p: int, method: str) -> pd.Series:
    return _lines_of(shipped_results("paper"), model=model, p=p, method=method).iloc[0]


def _hidden_band(lab: Lab, data: Dataset) -> Answer:
    banded, averaged = (_row("3", 30, name)["F"] for name in ("cholesky_banding", PAPER_METHOD))
    evidence = (
        f"Its mean F is {min(banded, averaged):.2f}, against {max(banded, averaged):.2f}. RLZ "
        f"scored {_row('1', 30, 'cholesky_banding')['F']:.2f} with the band in view."
    )
    return int(averaged < banded), evidence


def _more_variables(lab: Lab, data: Dataset) -> Answer:
    few, many = (_row("1", p, "sample")["F"] for p in (30, 100))
    ours = _row("1", 100, PAPER_METHOD)["F"] / _row("1", 30, PAPER_METHOD)["F"]
    evidence = (
        f"It goes from {few:.1f} to {many:.1f}, as each of p² entries adds its noise. That of "
        f"the order-averaged estimate grows {ours:.1f} times."
    )
    return int(np.argmin(np.abs(np.log(many / few / np.array([1, 3, 10]))))), evidence


def _entropy_loss(lab: Lab, data: Dataset) -> Answer:
    sample, proposed = (_row("1", 100, name) for name in ("sample", PAPER_METHOD))
    evidence = (
        f"S was positive definite in {sample['positive_definite']:.0f} of "
        f"{sample['replicates']:.0f} replicates, and the order-averaged estimate in "
        f"{proposed['positive_definite']:.0f}."
    )
    return int(not np.isnan(sample["EN"])), evidence


LESSON = Lesson(
    formula=(
        r"\mathrm{F} = \sqrt{\sum_{ij} (\hat{\sigma}_{ij} - \sigma_{ij})^2}",
        r"\mathrm{EN} = \operatorname{tr}(\Sigma^{-1}\hat{\Sigma})"
        r" - \log\det(\Sigma^{-1}\hat{\Sigma}) - p",
        r"\text{standard error} = s / \sqrt{R}",
    ),
    symbols={
        r"\Sigma, \sigma_{ij}": "the true matrix of p variables, and its entries",
        r"\hat{\Sigma}, \hat{\sigma}_{ij}": "the estimate, and its entries",
        r"\det, \operatorname{tr}": "the product and the sum of the eigenvalues",
        "s": "the standard deviation of a loss over R replicates",
    },
    code=losses,
    code_guide="Every estimate in every replicate is scored by this function.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "RLZ bands the Cholesky factor, and does well on Model 1. Which has the lower F once "
            "the variables are shuffled?",
            ("RLZ", "The order-averaged estimate"),
            {"sim_model": "3"},
            _hidden_band,
        ),
        Experiment(
            "Go from 30 variables to 100. How does the F of the sample covariance change?",
            ("It stays level", "It about triples", "It grows about tenfold"),
            {"sim_table_p": "100"},
            _more_variables,
        ),
        Experiment(
            "With 100 variables and 50 samples, what is the sample covariance's entropy loss?",
            ("Undefined", "Large"),
            {"sim_table_p": "100"},
            _entropy_loss,
        ),
    ),
)
