"""Seeds and bounds for the tests of an error rate or a power, which must hold on any seed.

Set MCD_TEST_SEED to a whole number to run them all on other seeds.
"""

import os

import numpy as np
from scipy import stats

RISK = 1e-3
"""The most that one check may fail by chance, when the stated figure is true."""
_FIRST_SEED = 10_000 * int(os.environ.get("MCD_TEST_SEED", "0"))


def seeds(count):
    return range(_FIRST_SEED, _FIRST_SEED + count)


def generators(count):
    return map(np.random.default_rng, seeds(count))


def generator():
    return np.random.default_rng(_FIRST_SEED)


def too_often(events, rate, catches=None):
    """Whether independent events came more often than the binomial law allows at this rate.

    There must be trials enough to expose a true rate of `catches`, by default three times `rate`,
    in four runs of five.
    """
    trials = np.size(events)
    most = stats.binom.isf(RISK, trials, rate)
    assert stats.binom.sf(most, trials, catches or 3 * rate) >= 0.8, "too few trials to tell"
    return np.count_nonzero(events) > most


def exceeds(values, figure):
    """Whether the mean of one value for each table is above the figure, by Student's t test.

    Use it for shares within a table, whose pairs are not independent trials.
    """
    margin = stats.t.isf(RISK, len(values) - 1) * stats.sem(values)
    assert np.isfinite(margin), "too few tables to tell, or a value is missing"
    return np.mean(values) > figure + margin


def falls_short(values, figure):
    return exceeds(-np.asarray(values, float), -figure)
