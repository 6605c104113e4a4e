"""Covariance models with a known truth: the five of Kang and Deng, and some beyond them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import toeplitz

from mcd.core.runtime.arrays import Floats, is_positive_definite, to_correlation
from mcd.core.runtime.checks import check_integer
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.dataset import Dataset
from mcd.errors import DataError

Builder = Callable[[int, np.random.Generator], Floats]


@dataclass(frozen=True)
class Model:
    label: str
    description: str
    build: Builder
    degrees_of_freedom: int | None = None
    """Of a multivariate t distribution; None is the normal distribution."""


def _moving_average(p: int, _: np.random.Generator) -> Floats:
    return toeplitz(np.pad([1.0, 0.5, 0.3], (0, p))[:p])


def _autoregressive(p: int, _: np.random.Generator) -> Floats:
    return toeplitz(0.5 ** np.arange(p))


def _shuffled(build: Builder, p: int, rng: np.random.Generator) -> Floats:
    order = rng.permutation(p)
    return build(p, rng)[np.ix_(order, order)]


def _random_sparse(p: int, rng: np.random.Generator) -> Floats:
    """Θ + αI, divided by α: the paper's figures for S imply a unit diagonal."""
    upper = np.triu((rng.random((p, p)) < 0.15) * rng.uniform(-1, 1, (p, p)), k=1)
    theta = upper + upper.T
    alpha = 0.1 * np.ceil((0.1 - np.linalg.eigvalsh(theta)[0]) / 0.1)
    return theta / alpha + np.eye(p)


def _blocks(p: int, _: np.random.Generator) -> Floats:
    block = np.arange(p) // 5
    return 0.6 * (block[:, None] == block) + 0.4 * np.eye(p)


def _hub(p: int, _: np.random.Generator) -> Floats:
    """With k uncorrelated spokes, a hub's correlations must stay below 1/√k: 0.38 for seven."""
    places = np.arange(p)
    spokes = places[places % 8 != 0]
    covariance = np.eye(p)
    covariance[spokes, spokes // 8 * 8] = covariance[spokes // 8 * 8, spokes] = 0.35
    return covariance


def _factor(p: int, rng: np.random.Generator) -> Floats:
    loadings = rng.standard_normal((p, 3))
    return to_correlation(loadings @ loadings.T + 2 * np.eye(p))


MODELS: Mapping[str, Model] = {
    "1": Model(
        "Model 1: banded",
        "Each variable has correlation 0.5 with its neighbours, 0.3 with the next, and no "
        "other: a moving average.",
        _moving_average,
    ),
    "2": Model(
        "Model 2: decaying",
        "Correlation halves with each step apart: an autoregression.",
        _autoregressive,
    ),
    "3": Model(
        "Model 3: banded, shuffled",
        "Model 1 with its variables in a random order: as sparse, but with no band to see.",
        partial(_shuffled, _moving_average),
    ),
    "4": Model(
        "Model 4: decaying, shuffled",
        "Model 2 with its variables in a random order.",
        partial(_shuffled, _autoregressive),
    ),
    "5": Model(
        "Model 5: random sparse",
        "About 15% of the pairs covary, with random signs and sizes, and no order helps.",
        _random_sparse,
    ),
    "blocks": Model(
        "Blocks",
        "Groups of five variables have correlation 0.6 within and none between, like "
        "co-regulated genes.",
        _blocks,
    ),
    "hub": Model(
        "Hubs",
        "Every eighth variable has correlation 0.35 with the seven after it, which are "
        "uncorrelated with one another: sparse, with a dense inverse in each group.",
        _hub,
    ),
    "factor": Model(
        "Dense factors",
        "Three hidden factors drive every variable, so no entry is zero and sparsity is the "
        "wrong assumption.",
        _factor,
    ),
    "heavy_tailed": Model(
        "Heavy tails",
        "Model 1's covariance, sampled from a t distribution with 5 degrees of freedom, so "
        "that a few samples are far out.",
        _moving_average,
        degrees_of_freedom=5,
    ),
}


def draw_sample(model: int | str, n: int, p: int, seed: int = 0) -> Dataset:
    """Simulate data whose true covariance is known.

    Parameters
    ----------
    model : int or str
        Kang and Deng's 1 (banded), 2 (decaying), 3 and 4 (those two shuffled) or 5 (random sparse);
        or "blocks", "hub", "factor" or "heavy_tailed".
    n : int
        The number of samples. Raising it keeps the earlier samples.
    p : int
        The number of variables.
    seed : int, default 0
        Draws the samples. A random model depends on p and the seed alone.

    Returns
    -------
    Dataset
        `values` is a DataFrame of shape (n, p), and `truth` the covariance that generated it.

    Examples
    --------
    >>> import mcd
    >>> data = mcd.draw_sample(1, n=50, p=4)
    >>> data.values.shape, data.truth[0].tolist()
    ((50, 4), [1.0, 0.5, 0.3, 0.0])
    """
    if str(model) not in MODELS:
        raise DataError(f"There is no model {model!r}. Choose from: {', '.join(MODELS)}.")
    check_integer("p", p, minimum=1)
    check_integer("seed", seed, minimum=0)
    chosen = MODELS[str(model)]
    truth = chosen.build(p, generator(seed, Stream.MODEL))
    return draw_from(truth, n, seed, chosen.label, chosen.degrees_of_freedom)


def draw_from(
    truth: Floats, n: int, seed: int, title: str, degrees_of_freedom: int | None = None
) -> Dataset:
    """Draw n samples with mean zero and covariance `truth`."""
    check_integer("n", n, minimum=1)
    if not is_positive_definite(truth):
        raise DataError(
            "No data can have this covariance: it is not positive definite (its smallest "
            f"eigenvalue is {np.linalg.eigvalsh(truth)[0]:.3g}). Shrink the entries off the "
            "diagonal, or raise those on it."
        )
    normal = generator(seed, Stream.SAMPLE).standard_normal((n, len(truth)))
    values, distribution = normal @ np.linalg.cholesky(truth).T, "normal"
    if degrees_of_freedom:
        chi_square = generator(seed, Stream.SAMPLE, 1).chisquare(degrees_of_freedom, (n, 1))
        values, distribution = values * np.sqrt((degrees_of_freedom - 2) / chi_square), "t"
    frame = pd.DataFrame(
        values, index=range(1, n + 1), columns=[f"X{j + 1}" for j in range(len(truth))]
    )
    step = f"Drew {n} samples from a {distribution} distribution with seed {seed}."
    return Dataset(title, frame, truth=truth, steps=(step,))
