"""The truth and the method's stages side by side, then what a covariance matrix is."""

from mcd.core.runtime.arrays import sample_covariance
from mcd.data.dataset import Dataset
from mcd.estimators.fitting import Fit
from mcd.lesson import blocks, matrices, real_data, sketches
from mcd.lesson.blocks import Block, Patches, View
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import (
    Lab,
    Link,
    Stop,
    as_shown,
    labels_of,
    place_of,
    quantity_shown,
    stop_at,
    stops_along,
)
from mcd.plots.heatmaps import colour_limit
from mcd.studies.comparison import Score, sample_of, score
from mcd.wording import counted

CLAIM = "Averaging over orders finds the structure in noisy data"
NO_TRUTH = "Real data give no truth to check, so compare each stage with S"
OWN_ORDER = "These variables have an order, which averaging throws away"
REFIT = "Undo the shrinkage (our refit)"
# With more variables, the estimates at every λ are too slow to make or too large to send, and the
# picture follows when the slider comes to rest.
_MOST_DRAGGED, _MOST_DRAGGED_WITH_REFIT = 100, 50
_MOST_IN_A_NETWORK = 100
_ESTIMATE = "Order-averaged estimate"
_SCORES = (
    " *Error* is the root of the summed squared differences from the truth. A *spurious* pair is "
    "zero only in the truth, and a *missed* one only in the estimate."
)


def view(lab: Lab, data: Dataset, fit: Fit) -> View:
    """Show `fit`, an order-averaged fit at any λ of its grid."""
    truth, refit, names = data.truth, fit.ensemble.refit, labels_of(data)
    own_order = real_data.own_order(data)
    stages = {
        "sample": ("Sample covariance S", sample_of(data)),
        "single": ("One random order", lab.orders(data, 1).latest[0].covariance),
        "mean": (f"Mean of {counted(len(fit.ensemble.orders_), 'order')}", fit.ensemble.average_),
        "estimate": (_ESTIMATE, fit.covariance),
    }
    if truth is not None:
        stages = {"truth": ("Truth", truth), **stages}
    stops = {key: stop_at(matrix, data) for key, (_, matrix) in stages.items()}
    limit = colour_limit(as_shown(matrix, data) for _, matrix in stages.values())
    tiles = [
        matrices.heatmap(
            key,
            title,
            as_shown(matrix, data),
            names,
            limit,
            counted(stops[key].pairs, "non-zero pair") if key == "truth" else _caption(stops[key]),
        )
        for key, (title, matrix) in stages.items()
    ]
    if truth is None:
        tiles.append(real_data.tile(lab, data, limit))

    def account(estimate: Score | None) -> str:
        single, mean = stops["single"].score, stops["mean"].score
        if single is None or mean is None or estimate is None:
            return real_data.explanation(lab, data)
        return _account(single, mean, refit, estimate)

    def claim(stop: Stop) -> str:
        return OWN_ORDER if own_order else heading(stops["sample"].score, stop.score)

    def patches(stop: Stop) -> Patches:
        return {
            "claim": {"text": claim(stop)},
            "shortfall": {"text": real_data.caution(stop.shortfall)},
            "zeros": {"text": _what_zeros_buy(stop, len(names))},
            "estimate": {"values": stop.values, "caption": _caption(stop)},
            "estimate-network": {"caption": _lines(stop)},
            "account": {"text": account(stop.score)},
        }

    penalties, best = fit.curve.values.tolist(), fit.curve.best_index
    changes: list[Patches] = [{}] * len(penalties)
    if len(data.names) <= (_MOST_DRAGGED_WITH_REFIT if refit else _MOST_DRAGGED):
        changes = [patches(stop) for stop in stops_along(lab, data, refit=refit)]
    rule = "BIC" if fit.ensemble.penalty == "bic" else "cross-validation"
    captions = [f"λ = {value:.3g}" for value in penalties]
    captions[best] += f", the choice of {rule}"
    place = place_of(fit)
    marks = {f"Choose λ by {rule}": best}
    frames = zip(captions, changes, strict=True)
    return View(
        claim(stops["estimate"]),
        [
            blocks.row(tiles),
            matrices.colour_key(limit, quantity_shown(data)),
            blocks.player("penalty", "Penalty λ", frames, place, marks, "slider"),
            *real_data.warning(fit, data),
            *own_order,
            blocks.text(account(stops["estimate"].score), "account"),
            blocks.prose(
                "A **covariance matrix** has a cell for each pair of variables, which says whether "
                "they rise and fall together. With few samples, the **sample covariance** S fills "
                "every cell with noise. Regressing each variable on those before it removes some, "
                "but the result depends on the **order**, and genes have none. Kang and Deng's "
                "**order-averaged estimate** takes the mean of many random orders, then moves "
                "every pair toward zero by the **penalty** λ." + ("" if truth is None else _SCORES)
            ),
            *_why_zeros(data, stops),
        ],
    )


def basics() -> list[Block]:
    """The two figures to drag, which need no data."""
    return [
        blocks.heading("Two variables: a covariance is the shape of a cloud"),
        blocks.sketch(sketches.cloud()),
        blocks.heading("Three variables: zeroing a weak pair can break the matrix"),
        blocks.sketch(sketches.TRIANGLE),
        blocks.prose(
            "If A follows B closely and B follows C, then A must follow C a little. A matrix that "
            "respects every such limit is **positive definite**: even its **steadiest mix** of the "
            "variables has a variance above zero. **Thresholding** zeroes weak pairs one at a time "
            "and respects no limit, which is why the next pages build the matrix from regressions."
        ),
    ]


def read(lab: Lab, data: Dataset) -> View:
    options = {
        "As published": view(lab, data, lab.fit(data)),
        REFIT: view(lab, data, lab.fit(data, refit=True)),
    }
    return View(CLAIM, [blocks.choice("refit", "Estimate", options), *basics()])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    """Leave out the slider, as its frames for 100 variables would swell the file."""
    shown = view(lab, data, lab.fit(data))
    return View(shown.claim, [block for block in shown.blocks if block["kind"] != "player"])


def heading(sample: Score | None, estimate: Score | None) -> str:
    if sample is None or estimate is None:
        return NO_TRUTH
    if not estimate.found + estimate.missed + sample.spurious:
        return "One variable has no pairs to estimate"
    if estimate.error >= sample.error:
        return "Here the sample covariance is nearer to the truth"
    if estimate.missed > estimate.found:
        return "Here the noise goes, but most true pairs go with it"
    if estimate.spurious > estimate.found:
        return "Here the error falls, but most pairs kept are spurious"
    return CLAIM


def _caption(stop: Stop) -> str:
    pairs = counted(stop.pairs, "non-zero pair")
    if (result := stop.score) is None:
        return pairs
    mistakes = f"{result.spurious:,} spurious · {result.missed:,} missed"
    return f"{pairs}\n{mistakes}\nerror **{result.error:.2f}**"


def _lines(stop: Stop) -> str:
    lines = f"**{counted(stop.pairs, 'line')}** to follow up"
    if stop.score is None:
        return lines
    return f"{lines}: {stop.score.found:,} true, {stop.score.missed:,} missed"


def _account(single: Score, mean: Score, refit: bool, estimate: Score) -> str:
    """Say what averaging and the last step each gained and lost."""
    step = "The penalty with our refit" if refit else "The penalty"
    return (
        f"Averaging takes the error from {single.error:.2f} to **{mean.error:.2f}**. {step} takes "
        f"it to **{estimate.error:.2f}**, the spurious pairs from {mean.spurious:,} to "
        f"**{estimate.spurious:,}**, and the true ones from {mean.found:,} to "
        f"**{estimate.found:,}**."
    )


def _what_zeros_buy(stop: Stop, p: int) -> str:
    if not stop.pairs:
        return "At this λ every pair is zero, and nothing is left to read"
    if stop.pairs > p * (p - 1) / 4:
        return "At this λ most pairs are kept, so a line says little"
    is_lossy = stop.score and stop.score.missed
    return "Zeros buy a picture that can be read" + (", and lose some true pairs" * bool(is_lossy))


def _why_zeros(data: Dataset, stops: dict[str, Stop]) -> list[Block]:
    p = len(data.names)
    explanation = blocks.prose(
        "Why accept more error for zeros? A line is a claim that two variables are related, and "
        f"someone must check it. The mean makes that claim of {stops['mean'].pairs:,} of the "
        f"{counted(p * (p - 1) // 2, 'pair')}. A penalty shortens that list, at two costs. Weak "
        "true pairs go with the noise, and those that stay are shrunk by λ. Our **refit** keeps "
        "the zeros and undoes that shrinkage, but it cannot bring a lost pair back."
    )
    parts = [blocks.heading(_what_zeros_buy(stops["estimate"], p), "zeros")]
    if p <= _MOST_IN_A_NETWORK:
        networks = [
            matrices.network(f"{key}-network", title, key, data.truth, _lines(stops[key]))
            for key, title in (("mean", "The mean of the orders"), ("estimate", _ESTIMATE))
        ]
        key = [] if data.truth is None else [matrices.support_key("no line: rightly zero")]
        side = blocks.column(*key, explanation, span=2)
        return [*parts, blocks.row([*networks, side], least=150, across=4)]
    return [*parts, explanation]


def _errors(lab: Lab, data: Dataset) -> tuple[float, float]:
    """Return the errors of the order-averaged estimate and of S."""
    assert data.truth is not None
    estimate, sample = lab.fit(data).covariance, sample_of(data)
    return score(estimate, data.truth).error, score(sample, data.truth).error


def _which_wins(lab: Lab, data: Dataset) -> Answer:
    estimate, sample = _errors(lab, data)
    evidence = f"Their errors are {estimate:.1f} for the estimate and {sample:.1f} for S."
    return int(sample < estimate), evidence


def _hidden_band(lab: Lab, data: Dataset) -> Answer:
    (estimate, sample), (again, _) = _errors(lab, data), _errors(lab, data.shuffled(lab.seed))
    evidence = (
        f"Its error is {estimate:.2f}, against {sample:.2f} for S. The same samples in yet "
        f"another order give {again:.2f}: the method never uses the order that they come in."
    )
    return int(sample < estimate), evidence


LESSON = Lesson(
    formula=(
        r"S = \frac{1}{n} X'X \qquad \bar{\Sigma} = \frac{1}{M}\sum_{k=1}^{M} \hat{\Sigma}_k",
        r"\hat{\Sigma} = \text{the sparse, valid matrix nearest } \bar{\Sigma}",
    ),
    symbols={
        "X": "the data, centred: n samples in rows, p variables in columns",
        r"\hat{\Sigma}_k": "the estimate from the k-th random order",
        r"\bar{\Sigma}": "the mean of M orders",
        r"\hat{\Sigma}": "the order-averaged estimate; *sparse* means mostly zero",
    },
    code=sample_covariance,
    code_guide="S takes one line. The pages that follow each show their step of the method.",
    set_up=_set_up,
    experiments=(
        Experiment(
            "With 100 variables and only 50 samples, which is nearer to the truth?",
            ("The order-averaged estimate", "The sample covariance"),
            {"p": "100"},
            _which_wins,
        ),
        Experiment(
            "Shuffle the variables, so that no band shows. Does the estimate still beat S?",
            ("Yes", "No, it needs the band"),
            {"model": "3"},
            _hidden_band,
        ),
        Experiment(
            "Hidden factors link every pair, so the truth has no zeros. Which is nearer now?",
            ("The order-averaged estimate", "The sample covariance"),
            {"model": "factor", "n": "100"},
            _which_wins,
        ),
    ),
)
