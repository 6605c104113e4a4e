"""A zero in the covariance and a zero in its inverse, and an estimator for each."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import toeplitz

from mcd.core.runtime.arrays import Floats, Progress, count_nonzero_pairs, to_correlation
from mcd.data.dataset import Dataset
from mcd.data.models import draw_from
from mcd.estimators.order_averaged import OrderAveragedCovariance
from mcd.estimators.order_averaged_precision import OrderAveragedPrecision
from mcd.lesson import blocks, matrices, sketches
from mcd.lesson.blocks import Block, View
from mcd.lesson.exercises import Answer, Experiment, Lesson
from mcd.lesson.lab import Lab, Link
from mcd.studies.comparison import score
from mcd.studies.textbook import inverse_from_regressions
from mcd.wording import counted

CLAIM = "A zero in the covariance and a zero in its inverse say different things"
SIZES = (50, 200, 1000)
USUAL_SIZE = 200
CHAIN, SHARED = "Each drives the next", "Neighbours share a cause"
_VARIABLES, _ORDERS, _LINK = 20, 30, 0.7
TRUTHS = {
    CHAIN: toeplitz(_LINK ** np.arange(_VARIABLES)),
    SHARED: toeplitz(np.pad([1.0, 0.45], (0, _VARIABLES - 2))),
}
_ESTIMATORS = ("The paper's estimate", "The order-averaged inverse")
_LIMIT = 0.7
# Inverting leaves rounding error where the inverse has a zero.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Contest:
    """Both estimators on one sample."""

    data: Dataset
    covariance: Floats
    """The paper's estimate."""
    precision: Floats
    """The order-averaged inverse."""
    errors: list[float]

    @property
    def winner(self) -> int:
        return int(np.argmin(self.errors))


def the_chain() -> list[Block]:
    return [
        blocks.sketch(sketches.CHAIN),
        blocks.prose(
            "A zero in the covariance says that two variables are unrelated when you look at "
            "them alone. A zero in its inverse, the **precision matrix**, says that they are "
            "unrelated *given all the others*: there is no direct link. The right-hand table "
            "is the inverse scaled to **partial correlations**. A sparse matrix seldom has a "
            "sparse inverse, so you must choose which of the two to make sparse."
        ),
    ]


def view(lab: Lab, n: int) -> list[Block]:
    """Show both estimators on n samples of each truth."""
    contests = {name: contest(lab, name, n) for name in TRUTHS}
    each_suits_one = [each.winner for each in contests.values()] == [1, 0]
    return [
        blocks.heading(
            "Each estimator suits one kind of truth"
            if each_suits_one
            else "Each estimator bets on one kind of truth, and may lose in one sample"
        ),
        *(part for name, each in contests.items() for part in _contest_blocks(name, each)),
        matrices.colour_key(_LIMIT, "Correlation, or partial correlation"),
        blocks.prose(
            "One change turns the paper's method into an estimator of the inverse: regress "
            "each variable on the *variables* before it, not on their residuals. The slopes "
            "are then direct links, and the lasso puts its zeros in the inverse."
        ),
        blocks.aside(
            "The paper's discussion proposes this, and Kang and Deng (2020) average the "
            "factors T and D over orders. Averaging the products T′D⁻¹T, the correction of D "
            "and the threshold are ours: `mcd.OrderAveragedPrecision`. Each estimate here "
            f"averages {_ORDERS} orders. Both errors are those of the covariance."
        ),
    ]


def read(lab: Lab, data: Dataset) -> View:
    sizes = {f"{n:,}": view(lab, n) for n in SIZES}
    choice = blocks.choice("n", "Samples", sizes, index=SIZES.index(USUAL_SIZE))
    return View(CLAIM, [*the_chain(), choice])


def _set_up(lab: Lab, data: Dataset, link: Link) -> View:
    return View(CLAIM, view(lab, int(link.get("inverse_n", USUAL_SIZE))))


def contest(lab: Lab, name: str, n: int) -> Contest:
    def compute(_: Progress | None) -> Contest:
        data = draw_from(TRUTHS[name], n, lab.seed, name)
        paper = OrderAveragedCovariance(_ORDERS, "bic", random_state=lab.seed).fit(data.values)
        inverse = OrderAveragedPrecision(_ORDERS, random_state=lab.seed).fit(data.values)
        errors = [score(each.covariance_, TRUTHS[name]).error for each in (paper, inverse)]
        return Contest(data, paper.covariance_, inverse.precision_, errors)

    return lab.remember(("contest", name, n, lab.seed), "Fitting both estimators", compute)


def partial_correlations(precision: np.ndarray) -> Floats:
    partials = 2 * np.eye(len(precision)) - to_correlation(precision)
    return np.where(np.abs(partials) < _ROUNDING, 0.0, partials)


def _contest_blocks(name: str, result: Contest) -> list[Block]:
    heatmap = partial(matrices.heatmap, names=result.data.names, limit=_LIMIT)
    shown = {
        "True covariance": TRUTHS[name],
        _ESTIMATORS[0]: to_correlation(result.covariance),
        "True inverse": partial_correlations(np.linalg.inv(TRUTHS[name])),
        _ESTIMATORS[1]: partial_correlations(result.precision),
    }
    errors = dict(zip(_ESTIMATORS, result.errors, strict=True))
    tiles = []
    for place, (title, matrix) in enumerate(shown.items()):
        caption = counted(count_nonzero_pairs(matrix), "non-zero pair")
        if title in errors:
            caption += f"\nerror **{errors[title]:.2f}**"
        key = f"{'chain' if name == CHAIN else 'shared'}-{place}"
        tiles.append(heatmap(key, title, matrix, caption=caption))
    sparse = "inverse" if name == CHAIN else "covariance"
    verdict = f"**{name}:** the {sparse} is sparse. {_ESTIMATORS[result.winner]} has less error."
    return [blocks.text(verdict), blocks.row(tiles)]


def _two_apart(lab: Lab, _: Dataset) -> Answer:
    values = contest(lab, CHAIN, 1000).data.values.to_numpy()
    found = np.diag(np.corrcoef(values.T), 2).mean()
    evidence = (
        f"In 1,000 samples it averages {found:.2f}. Correlations multiply along a chain: "
        f"{_LINK} × {_LINK} = {_LINK**2:.2f}."
    )
    return int(np.argmin(np.abs(found - np.array([0, 0.5, _LINK])))), evidence


def _few_samples(lab: Lab, _: Dataset) -> Answer:
    result = contest(lab, CHAIN, 50)
    low, high = sorted(result.errors)
    evidence = f"Its error is {low:.2f}, against {high:.2f}. A chain's covariance has no zeros."
    return result.winner, evidence


def _inverting(lab: Lab, _: Dataset) -> Answer:
    estimate = contest(lab, SHARED, USUAL_SIZE).covariance
    kept = count_nonzero_pairs(estimate)
    linked = count_nonzero_pairs(partial_correlations(np.linalg.inv(estimate)))
    evidence = (
        f"The estimate has {kept} non-zero pairs, and its inverse {linked}. Any two variables "
        "that a path of pairs joins are linked in the inverse."
    )
    return int(linked <= kept), evidence


LESSON = Lesson(
    formula=(
        r"x_j = \sum_{k<j} a_{jk}\, x_k + \varepsilon_j \qquad \Sigma^{-1} = T' D^{-1} T",
        r"\rho_{jk} = -\omega_{jk} / \sqrt{\omega_{jj}\, \omega_{kk}}",
    ),
    symbols={
        "a_{jk}": "the slope of variable j on an earlier *variable* k",
        "T": "ones on the diagonal, and minus those slopes below it",
        "D": "the residuals' variances",
        r"\omega_{jk}": "an entry of the inverse",
        r"\rho_{jk}": "the partial correlation of j and k, given the rest",
    },
    code=inverse_from_regressions,
    code_guide="One order's estimate. Compare it with `modified_cholesky` on the Cholesky page.",
    set_up=_set_up,
    experiments=(
        Experiment(
            f"In a chain whose links are {_LINK}, what is the correlation two places apart?",
            ("Zero", "About 0.5", f"Still {_LINK}"),
            {"inverse_n": "1000"},
            _two_apart,
            figure="chain-0",
        ),
        Experiment(
            "Each variable drives the next, and there are 50 samples. Which has less error?",
            _ESTIMATORS,
            {"inverse_n": "50"},
            _few_samples,
            figure="chain-0",
        ),
        Experiment(
            "Neighbours share a cause, so the paper's estimate is sparse. Invert it. How many "
            "zeros are there now?",
            ("Fewer", "At least as many"),
            {},
            _inverting,
            figure="shared-0",
        ),
    ),
)
