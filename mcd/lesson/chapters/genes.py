"""Why real genes need their trends taken out before they can be sparse."""

from functools import cache

import numpy as np

from mcd.analysis.network import clustered_order
from mcd.core.additions.trends import Spectrum
from mcd.core.runtime.arrays import count_nonzero_pairs, to_correlation
from mcd.data.dataset import Dataset
from mcd.data.examples import load_pbmc
from mcd.data.preparation import Recipe, prepare
from mcd.data.selection import screen
from mcd.estimators.fitting import Fit
from mcd.estimators.methods import DEFAULT_METHOD
from mcd.genes.symbols import find_symbols
from mcd.lesson import blocks, matrices, real_data
from mcd.lesson.blocks import Block, Patches, View, escaped
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link, labels_of
from mcd.plots.heatmaps import colour_limit
from mcd.plots.network import network_figure
from mcd.reports.covariance import rest_network
from mcd.studies.comparison import sample_of, score
from mcd.studies.trends import Group, Step, least_shown, take_out_trends
from mcd.wording import counted

CLAIM = "Real genes are not sparse, but what their trends leave is"
NO_TREND = "No trend stands out among these variables, so none is taken out"
_MOST_STEPS, _MOST_VARIABLES = 12, 100  # more make the frames too large to send
_MOST_GROUPS, _MOST_NAMED = 8, 10


@cache
def blood_cells() -> Dataset:
    """Return 50 genes with real names, for the talk and the one-file lesson."""
    return prepare(load_pbmc(), Recipe(screening="informative", count=50))


def steps_of(lab: Lab, data: Dataset) -> list[Step]:
    """Take out as many trends as the working estimate has, up to a dozen."""
    count = min(lab.fit(data, DEFAULT_METHOD).loadings.shape[1], _MOST_STEPS)
    key = ("trends out", data.digest, count)
    return lab.remember(key, "Taking out the trends", lambda _: take_out_trends(_few(data), count))


def view(lab: Lab, data: Dataset, paper: Fit) -> View:
    """Show the trends coming out, then the `paper`'s fit beside ours, and our sparse part."""
    steps, fit, few = steps_of(lab, data), lab.fit(data, DEFAULT_METHOD), _few(data)
    notes = (blocks.note(escaped(step)) for step in few.steps[len(data.steps) :])
    parts = [
        *notes,
        *_taking_out(few, steps),
        blocks.heading("The paper's estimate, and ours"),
        real_data.both(lab, data, paper),
    ]
    if fit.nonzero_pairs:
        network = rest_network(fit, data, find_symbols(data).to_dict())
        chart = blocks.chart("rest-network", network_figure(network), network.caption)
        explanation = blocks.prose(
            "A line joins two that move together more than any trends explain. Among genes, the "
            "parts of one protein complex often do, as a cell makes them together. A line is no "
            "test."
        )
        side = blocks.column(blocks.text(f"{network.caption}."), explanation)
        parts += [
            blocks.heading("The sparse part, as a network"),
            blocks.row([blocks.column(chart, span=2), side], least=220, across=3),
        ]
    return View(_claim(steps), parts)


def read(lab: Lab, data: Dataset) -> View:
    if data.truth is None:
        return view(lab, data, lab.fit(data))
    shown = view(lab, blood_cells(), lab.fit(blood_cells()))
    which = "This page needs real genes, so it shows 50 genes in 700 blood cells."
    return View(shown.claim, [blocks.note(which), *shown.blocks])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    return view(lab, data, lab.fit(data))


def _claim(steps: list[Step]) -> str:
    if len(steps) == 1:
        return NO_TREND
    before, after = (count_nonzero_pairs(step.rest) for step in (steps[0], steps[-1]))
    trends = counted(len(steps) - 1, "trend")
    return f"Take out {trends}, and the strong pairs go from {before:,} to {after:,}"


def _few(data: Dataset) -> Dataset:
    is_few = len(data.names) <= _MOST_VARIABLES
    return data if is_few else screen(data, "variance", _MOST_VARIABLES)


def _taking_out(data: Dataset, steps: list[Step]) -> list[Block]:
    sample = to_correlation(sample_of(data))
    order = clustered_order(sample)
    cells, names = np.ix_(order, order), np.array(labels_of(data))[order].tolist()
    limit, least = colour_limit([sample]), least_shown(len(data.values))

    def rest_caption(step: Step) -> str:
        return f"**{counted(count_nonzero_pairs(step.rest), 'pair')}** reach ±{least:g}"

    def frame(k: int, step: Step) -> tuple[str, Patches]:
        share = f"{np.mean(np.diag(step.trends)):.0%} of the variance"
        return f"{counted(k, 'trend')} taken out", {
            "trends": {"values": matrices.packed(step.trends[cells]), "caption": share},
            "rest": {"values": matrices.packed(step.rest[cells]), "caption": rest_caption(step)},
            "groups": {"text": describe_groups(step.groups)},
        }

    first, last = steps[0], len(steps) - 1
    tiles = [
        matrices.heatmap("sample", "Sample correlations", sample[cells], names, limit),
        matrices.heatmap("trends", "The trends taken out", first.trends, names, limit),
        matrices.heatmap("rest", "The rest", first.rest[cells], names, limit, rest_caption(first)),
    ]
    frames = [frame(k, step) for k, step in enumerate(steps)]
    marks = {"None": 0, counted(last, "trend"): last}
    return [
        *([blocks.player("taken", "Trends taken out", frames, last, marks)] if last else []),
        blocks.row(tiles, least=180),
        matrices.colour_key(limit, "Correlation", blank=f"in the rest, weaker than {least:g}"),
        blocks.text(describe_groups(first.groups), "groups"),
        blocks.prose(
            "A **trend** is a pattern that many variables share. In blood, for example, the "
            "first tells one type of cell from another, and so makes every marker of a type go "
            "with every other. Few pairs are then unrelated, and a method that looks for zeros has "
            "none to find. Each step shrinks one more principal component to the size of the "
            "next. Groups that are left may have reasons of their own. The pictures are sorted "
            "to bring like variables together."
        ),
    ]


def describe_groups(groups: list[Group]) -> str:
    """Say which variables still rise together, a group a line, those of a known complex first."""

    def line(group: Group) -> str:
        if len(group.symbols) > _MOST_NAMED:
            return f"One tangle of {len(group.symbols)}"
        known = f" · **{escaped(group.complex)}**" if group.complex else ""
        return escaped(", ".join(group.symbols)) + known

    ranked = sorted(groups, key=lambda g: not g.complex and len(g.symbols) <= _MOST_NAMED)
    lines = [line(group) for group in ranked[:_MOST_GROUPS]]
    more = [f"and {len(groups) - len(lines)} more"] * (len(groups) > len(lines))
    return "\n".join(["*What rises together in the rest:*", *(lines or ["Nothing"]), *more])


def _trends_found(lab: Lab, data: Dataset) -> Answer:
    k = lab.fit(data, DEFAULT_METHOD).loadings.shape[1]
    evidence = (
        f"It finds {counted(k, 'trend')}. A trend must hold more variance than three variables "
        "and chance could give together."
    )
    return int(k > 0), evidence


def _which_wins(lab: Lab, data: Dataset) -> Answer:
    assert data.truth is not None
    fits = lab.fit(data), lab.fit(data, DEFAULT_METHOD)
    paper, ours = (score(fit.covariance, data.truth).error for fit in fits)
    return int(ours < paper), f"The errors are {paper:.1f} for the paper's and {ours:.1f} for ours."


def _rest_is_sparse(lab: Lab, data: Dataset) -> Answer:
    steps = steps_of(lab, data)
    before, after = (count_nonzero_pairs(step.rest) for step in (steps[0], steps[-1]))
    evidence = (
        f"They go from {before} to {after}, with the {counted(len(steps) - 1, 'trend')} out that "
        "cross-validation chose. It need not find the true number."
    )
    return int(after < before / 2), evidence


LESSON = Lesson(
    formula=(
        r"Z = U S V' \qquad \text{rest} = U \min(S, s_{k+1})\, V'",
        r"\hat{\Sigma} = B B' + \hat{\Sigma}_{\text{rest}}",
    ),
    symbols={
        "Z": "the standardised data, with singular values S",
        "k": "the number of trends, chosen by cross-validation",
        "B": "the loadings: how far each gene follows each trend",
        r"\hat{\Sigma}_{\text{rest}}": "the sparse, order-averaged estimate of the rest",
    },
    code=Spectrum.split,
    code_guide="This step is ours, and is not in Kang and Deng's paper. The largest singular "
    "values are capped, and what that takes away becomes the trends.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "Three hidden factors drive every variable. How many strong pairs outlast the trends?",
            ("Most", "Under half"),
            {"model": "factor", "n": "100"},
            _rest_is_sparse,
        ),
        Experiment(
            "With those factors and 200 samples, which estimate is nearer to the truth?",
            ("The paper's", "Trends + sparse"),
            {"model": "factor", "n": "200"},
            _which_wins,
            figure="papers",
        ),
        Experiment(
            "In the paper's banded model, each variable has a few partners. Is there a trend?",
            ("No", "Yes"),
            {"model": "3"},
            _trends_found,
        ),
    ),
)
