"""Simulated tables whose right answers are known; the benchmarks use them too."""

import numpy as np
import pandas as pd

import mcd

SPOILERS = {
    "normal": lambda X, rng: X,
    "skewed": lambda X, rng: np.exp(X),
    "one outlier": lambda X, rng: np.vstack([10 * X[:1], X[1:]]),
    "heavy tails": lambda X, rng: X / np.sqrt(rng.chisquare(5, (len(X), 1)) / 5),
}


def frame(X):
    n, p = X.shape
    return pd.DataFrame(X, [f"s{i}" for i in range(n)], [f"g{j}" for j in range(p)])


def dataset(X, classes=None, **covariates):
    values = frame(X)
    classes = None if classes is None else pd.Series(classes, values.index, name="kind")
    return mcd.Dataset("test", values, classes, covariates=pd.DataFrame(covariates, values.index))


def sparse_counts(rng, n, p):
    return rng.poisson(np.exp(rng.uniform(-3.5, 1.5, p)), (n, p)).astype(float)


def factors(rng, n, p):
    return rng.normal(size=(n, 3)) @ rng.normal(0, 0.6, (3, p)) + rng.normal(size=(n, p))


def equicorrelated(rng, n, p, r=0.8):
    return np.sqrt(r) * rng.normal(size=(n, 1)) + np.sqrt(1 - r) * rng.normal(size=(n, p))


def batches_and_ages(rng, n=36, p=60):
    """Independent variables, but for the shifts of three batches and a trend with age."""
    batch, age = np.arange(n) % 3, rng.uniform(20, 70, n)
    X = rng.normal(size=(n, p)) + rng.normal(0, 1.5, (3, p))[batch]
    X += np.outer(age, rng.normal(0, 0.02, p))
    classes = np.where(np.arange(n) < n // 2, "well", "ill")
    return dataset(X, classes, batch=[f"run {k}" for k in batch], age=age)


def true_and_false(spoiler, seed, fdr=0.1):
    """Count the pairs found in a sample from the paper's Model 3."""
    drawn = mcd.draw_sample(3, 50, 100, seed)
    X = SPOILERS[spoiler](drawn.values.to_numpy(), np.random.default_rng(seed))
    pairs = mcd.analyse(frame(X), mcd.Recipe(), fdr=fdr, random_state=seed).pairs
    ends = (pairs[end].str[1:].astype(int) for end in ("source", "target"))
    true = np.count_nonzero(drawn.truth[tuple(ends)])
    return true, len(pairs) - true


def with_outlier_and_twin(X, rng):
    """The first sample becomes an outlier, and the last a near twin of the one before it."""
    X, spread = X.copy(), X.std(axis=0)
    X[0] += 2.5 * spread * rng.normal(size=X.shape[1])
    X[-1] = X[-2] + 0.15 * spread * rng.normal(size=X.shape[1])
    return X


def planted_modules(rng, n, sizes=(30, 20, 15, 10, 10), p=150):
    """Return values whose loadings are 0.55 to 0.9, and each variable's module or 0."""
    labels = np.r_[np.repeat(np.arange(len(sizes)) + 1, sizes), np.zeros(p - sum(sizes), int)]
    loadings = rng.uniform(0.55, 0.9, p) * (labels > 0)
    patterns = rng.normal(size=(n, len(sizes) + 1))[:, labels]
    return patterns * loadings + rng.normal(size=(n, p)) * np.sqrt(1 - loadings**2), labels


def groups_under_trends(rng, n=100, p=400):
    X, truth = planted_modules(rng, n, (10,) * 6, p)
    return X + rng.normal(size=(n, 3)) @ rng.normal(0, 0.7, (3, p)), truth


def rewired_classes(rng, sizes=(50, 50), r=0.7, p=60):
    """g0 to g11 correlate at r in the first class alone, and g20 to g29 at 0.6 in all.

    The classes differ in every variable's mean and spread too.
    """
    parts = []
    for number, n in enumerate(sizes):
        X = rng.normal(size=(n, p))
        X[:, :12] = equicorrelated(rng, n, 12, r * (number == 0))
        X[:, 20:30] = equicorrelated(rng, n, 10, 0.6)
        parts.append(X * rng.uniform(0.5, 3, p) + rng.normal(0, 2, p))
    return dataset(np.vstack(parts), np.repeat(list("abcde")[: len(sizes)], sizes))


def true_and_false_differences(seed, sizes=(50, 50), fdr=0.1):
    """Return the share of true differences that are found, and the false share of those found."""
    data = rewired_classes(np.random.default_rng(seed), sizes)
    pairs = mcd.analyse(data, mcd.Recipe(), fdr=fdr, random_state=seed).differences
    true = (pairs["target"].str[1:].astype(int) < 12).sum()
    return true / 66, (len(pairs) - true) / max(len(pairs), 1)
