"""One order, regression by regression."""

from dataclasses import replace
from itertools import permutations

import numpy as np

from mcd.core.runtime.arrays import count_nonzero_pairs
from mcd.data.dataset import Dataset
from mcd.lesson import blocks, matrices, sketches
from mcd.lesson.blocks import Block, View, escaped
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link, labels_of
from mcd.plots.heatmaps import colour_limit
from mcd.studies.orders import Walk, hand_walk, nth_order, walk_order, worked_columns, worked_sums
from mcd.studies.textbook import modified_cholesky
from mcd.wording import counted

CLAIM = "A covariance matrix is a chain of regressions"
BY_HAND, ON_DATA = "Three variables", "The chosen data"
_MOST_TERMS = 4
_STEPS_READ = (1, 2, 3, 5, 10, 20)


def hand_view(walk: Walk, step: int) -> list[Block]:
    """The three-variable example at one step, with the sums that a reader can repeat on paper."""
    return [
        blocks.sketch(sketches.regressions(walk, step)),
        blocks.heading("L D L′ multiplies back to S"),
        *_factors(walk, step, 1.5 * walk.sample.max()),
        _hand_working(walk, step),
    ]


def data_view(walk: Walk, step: int, standardized: bool = True) -> list[Block]:
    scale = "standardised, and " if standardized else ""
    parts = [
        *_factors(walk, step, colour_limit([walk.sample])),
        blocks.aside(f"The variables are {scale}drawn in the order of the regressions."),
    ]
    if step > 1 and (penalty := walk.decomposition.penalties[step - 1]):
        zeros = np.sum(walk.slopes(step) == 0)
        outcome = (
            f"Cross-validation chose the lasso's penalty η = {penalty:.3g}, which leaves {zeros} "
            f"of {counted(step - 1, 'coefficient')} at zero."
        )
        meaning = (
            "**Cross-validation** fits on four fifths of the samples and measures the error on the "
            "rest, five times over."
        )
        parts += [blocks.text(outcome), blocks.prose(meaning)]
    return parts


def walk_on(data: Dataset, order: list[int], seed: int, lasso: bool, standardize: bool) -> Walk:
    """Decompose the data in one order, with the variables named as the figures name them."""
    labels = labels_of(data)
    walk = walk_order(data, order, seed, lasso, standardize)
    return replace(walk, names=[labels[j] for j in order])


def the_lasso() -> list[Block]:
    return [
        blocks.heading("The lasso shrinks every slope, and sets the weak ones to zero"),
        blocks.sketch(sketches.LASSO),
        blocks.prose(
            "With few samples, least squares gives every predictor a slope, most of them noise. "
            "The **lasso** adds a charge, the **penalty** η, on the total size of the slopes. "
            "Slopes of one total size lie on a diamond, and the lasso takes the point of it that "
            "fits best. That is often a corner, where a slope is exactly zero. The two predictors "
            "here are uncorrelated with unit variance, so each slope simply moves by η."
        ),
    ]


def read(lab: Lab, data: Dataset) -> View:
    by_hand = {}
    for order in permutations(range(3)):
        walk = hand_walk(list(order))
        # The working opens on the first step, so that it does not give the exercise away.
        working = {f"Step {step}": hand_view(walk, step)[1:] for step in (1, 2, 3)}
        check = blocks.choice("working", "Show the working up to", working)
        by_hand[", ".join(walk.names)] = [hand_view(walk, 1)[0], check]
    walk, p = _walk(lab, data), len(data.names)
    steps = {
        f"Step {step} of {p}": data_view(walk, step)
        for step in [*(step for step in _STEPS_READ if step < p), p]
    }
    cases = {
        BY_HAND: [blocks.choice("hand-order", "Order", by_hand)],
        ON_DATA: [blocks.choice("step", "Step", steps, "transport", len(steps) - 1)],
    }
    return View(CLAIM, [blocks.choice("case", "Decompose", cases), *the_lasso()])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    step = int(link["step"])
    if "case" not in link:
        order = ["ABC".index(name) for name in link["hand_order"]]
        return View(CLAIM, hand_view(hand_walk(order), step))
    walk = _walk(lab, data, int(link.get("order", 0)), link.get("lasso") != "0")
    return View(CLAIM, data_view(walk, step))


def _factors(walk: Walk, step: int, limit: float) -> list[Block]:
    name, place = escaped(walk.names[step - 1]), step - 1
    if step == 1:
        outcome = f"Nothing comes before {name}, so it is its own residual ε, with variance"
    else:
        outcome = f"Of its variance, {walk.sample[place, place]:.3g}, the residual ε keeps"
    titles = (
        "L: the coefficients",
        "D: residual variances",
        "L D L′ so far",
        "Sample covariance S",
    )
    shown = zip(titles, (*walk.after(step), walk.sample), strict=True)
    return [
        blocks.text(
            f"Step {step} of {len(walk.names)}: **{_equation(walk, step)}**. {outcome} "
            f"**{walk.decomposition.variances[place]:.3g}**."
        ),
        blocks.row(
            matrices.heatmap(f"factor-{number}", title, matrix, walk.names, limit)
            for number, (title, matrix) in enumerate(shown)
        ),
        matrices.colour_key(limit, "Value"),
        blocks.prose(
            "A **regression** predicts one variable from others, and its **residual** ε is the "
            "part that they miss. Here each variable is regressed on the residuals before it. The "
            "coefficients make one row of the lower-triangular matrix **L**, and the residual's "
            "variance one entry of the diagonal matrix **D**. Together they are the **modified "
            "Cholesky decomposition**; L′ is L transposed."
        ),
    ]


def _equation(walk: Walk, step: int) -> str:
    """Write the step's regression out, with its largest terms."""
    *predictors, response = map(escaped, walk.names[:step])
    pairs = zip(walk.slopes(step), predictors, strict=True)
    terms = sorted(((b, name) for b, name in pairs if b), key=lambda term: -abs(term[0]))
    parts = [f"{b:.3g} ε({name})" for b, name in terms[:_MOST_TERMS]]
    if len(terms) > _MOST_TERMS:
        parts.append(f"({counted(len(terms) - _MOST_TERMS, 'smaller term')})")
    right = " + ".join([*parts, f"ε({response})"])
    return f"{response} = {right}".replace("+ -", "− ").replace("= -", "= −")


def _hand_working(walk: Walk, step: int) -> Block:
    name, n = walk.names[step - 1], len(walk.columns)
    lines = ["**Check it by hand**, summing over the samples"]
    for other, product, square in worked_sums(walk, step - 1):
        lines.append(
            f"∑ {name} ε({other}) / ∑ ε({other})² = {product:.4g} / {square:.4g} = "
            f"**{product / square:.3g}**, in L"
        )
    variance = walk.decomposition.variances[step - 1]
    lines.append(f"∑ ε({name})² / n = {variance * n:.4g} / {n} = **{variance:.3g}**, in D")
    numbers = worked_columns(walk, step).rename_axis("Sample")
    cells = numbers.map(lambda x: f"{x:.3g}".replace("-", "−"))
    working = blocks.column(*(blocks.text(line.replace("-", "−")) for line in lines))
    return blocks.row([blocks.table(cells, "The samples and their residuals"), working], least=320)


def _walk(lab: Lab, data: Dataset, shuffles: int = 0, lasso: bool = True) -> Walk:
    order = nth_order(len(data.names), lab.seed, shuffles)
    return walk_on(data, order, lab.seed, lasso, standardize=True)


def _reversed(lab: Lab, data: Dataset) -> Answer:
    forward, backward = (hand_walk(order).decomposition for order in ([0, 1, 2], [2, 1, 0]))
    before, after = (", ".join(f"{d:.3g}" for d in each.variances) for each in (forward, backward))
    change = np.abs(forward.covariance() - backward.covariance()).max()
    factors_change = not np.allclose(forward.lower, backward.lower)
    evidence = (
        f"D goes from {before} to {after}, but L D L′ moves by {round(change, 9):g}: it is still S."
    )
    return int(factors_change) + int(change > 1e-9), evidence


def _zeros(lab: Lab, data: Dataset) -> Answer:
    walk = _walk(lab, data, shuffles=1)
    pairs = len(walk.names) * (len(walk.names) - 1) // 2
    in_factor = pairs - np.count_nonzero(np.tril(walk.decomposition.lower, -1))
    in_product = pairs - count_nonzero_pairs(walk.decomposition.covariance())
    evidence = (
        f"Of {pairs} pairs, {in_factor} are zero in L and {in_product} in L D L′: two variables "
        "covary as soon as they share one residual."
    )
    return int(in_product >= in_factor), evidence


def _too_few_samples(lab: Lab, data: Dataset) -> Answer:
    walk = _walk(lab, data, lasso=False)
    zeros = int(np.sum(walk.decomposition.variances == 0))
    evidence = (
        f"{zeros} of its {len(walk.names)} entries are zero. Once there are n − 1 predictors, "
        "least squares fits any variable exactly. The lasso prevents that."
    )
    return int(zeros > 0), evidence


LESSON = Lesson(
    formula=(
        r"x_j = \sum_{k<j} l_{jk}\,\varepsilon_k + \varepsilon_j \qquad \hat{\Sigma} = L D L'",
        r"\min_{l_j}\ \frac{\Vert\varepsilon_j\Vert^2}{2n} + \eta \sum_{k<j} |l_{jk}|",
    ),
    symbols={
        "x_j": "the n centred values of the variable in place j",
        r"\varepsilon_j": "its residual; D holds its variance",
        "l_{jk}": "its coefficient on an earlier residual: row j of L",
        r"\Vert\cdot\Vert^2": "the sum of squares",
        r"\eta": "the lasso's penalty, chosen anew for each j",
    },
    code=modified_cholesky,
    code_guide="For each variable `j`: regress, then take the residual. The app runs a compiled "
    "form of these lines, which also chooses each `penalty` by cross-validation.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "Reverse the three variables, with the lasso off. What changes?",
            ("Nothing", "L and D, but not L D L′", "All three"),
            {"hand_order": "CBA", "step": "3"},
            _reversed,
        ),
        Experiment(
            "On 30 variables, the lasso puts zeros in L. How many does L D L′ have?",
            ("Fewer", "At least as many"),
            {"case": "data", "order": "1", "step": "30"},
            _zeros,
        ),
        Experiment(
            "Switch the lasso off, with 20 samples of 30 variables. What happens to D?",
            ("It stays positive", "It runs out: the last entries are zero"),
            {"case": "data", "n": "20", "lasso": "0", "step": "30"},
            _too_few_samples,
        ),
    ),
)
