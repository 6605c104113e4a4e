"""Linear discriminant analysis with each method's covariance (Kang and Deng, section 6)."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from mcd.core.runtime.arrays import Floats, Folds, Integers, Progress, invert, is_positive_definite
from mcd.core.runtime.seeds import Stream, generator
from mcd.data.covariates import center_within_classes
from mcd.data.dataset import Dataset
from mcd.data.selection import f_statistics, rank_descending
from mcd.data.validation import list_names
from mcd.errors import DataError
from mcd.estimators.fitting import FitOptions, fit_method
from mcd.estimators.methods import METHODS, PAPER_METHOD

CLASSIFIERS = {
    "diagonal": "Diagonal",
    "order_averaged_cv": "Order-averaged, λ by CV (ours)",
    "cholesky_banding_1": "Cholesky banding, bandwidth 1",
    **{name: method.label for name, method in METHODS.items()},
}
"""The covariances that LDA can use, with their labels."""

_VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {
    "order_averaged_cv": (PAPER_METHOD, {"penalty": "cv"}),
    "cholesky_banding_1": ("cholesky_banding", {"bandwidth": 1}),
}
_LEAST_TRAINING = 8  # samples
_TRIES_A_SPLIT = 100  # a random half of the subjects may lack a class
_SUBSTREAM = 1  # keeps these splits apart from those that tune a method


@dataclass(frozen=True)
class Protocol:
    """The defaults are the paper's."""

    n_splits: int = 50
    n_genes: int = 100
    n_train: int | None = None
    """None is just under half of the samples: 50 of the prostate data's 102."""


@dataclass(frozen=True)
class Errors:
    rates: Floats
    """The share of test samples put in the wrong class, for each split."""
    not_definite: int
    """In how many splits the estimate was singular or indefinite."""


def labelled_samples(data: Dataset) -> tuple[Floats, Integers]:
    """Return the samples whose class is known, and their classes as numbers from zero."""
    if data.classes is None:
        raise DataError("Classification needs classes. Choose the column that holds them.")
    known = data.classes.notna().to_numpy()
    sizes = data.classes[known].value_counts()
    if len(sizes) < 2:
        raise DataError("Classification needs at least two classes. Choose other classes.")
    if (rare := sizes < 3).any():
        raise DataError(
            "Classification needs three samples of each class, two to learn from and one to "
            f"test, and there are fewer of {list_names(sizes.index[rare])}. Choose other "
            "classes, or leave those samples' class blank."
        )
    labels = pd.factorize(data.classes[known], sort=True)[0]
    return data.values.to_numpy(dtype=float)[known], labels


def stratified_splits(labels: Integers, protocol: Protocol, seed: int) -> Folds:
    """Return training and test rows, with each class in both. More splits keep the earlier ones."""
    sizes = np.bincount(labels)
    n_train = protocol.n_train or max((len(labels) - 1) // 2, _LEAST_TRAINING, 2 * len(sizes))
    if not max(_LEAST_TRAINING, 2 * len(sizes)) <= n_train <= len(labels) - len(sizes):
        raise DataError(
            f"{len(labels)} samples are too few to classify: it takes {n_train} to learn from (at "
            f"least {_LEAST_TRAINING}, and two of each class), and one more of each of the "
            f"{len(sizes)} classes to test. Use more samples or fewer classes."
        )
    shares = np.full(len(sizes), 2)
    while shares.sum() < n_train:
        shares[np.argmin(np.where(shares < sizes - 1, (shares + 0.5) / sizes, np.inf))] += 1
    splits = []
    for index in range(protocol.n_splits):
        rows = generator(seed, Stream.SPLITS, _SUBSTREAM, index).permutation(len(labels))
        train = np.concatenate([rows[labels[rows] == k][:share] for k, share in enumerate(shares)])
        splits.append((np.sort(train), np.setdiff1d(rows, train)))
    return splits


def splits_of(data: Dataset, protocol: Protocol, seed: int) -> Folds:
    """Split the labelled samples. A subject's stay together, or the errors would be too low."""
    labels = labelled_samples(data)[1]
    if data.subject_codes is None or data.classes is None:
        return stratified_splits(labels, protocol, seed)
    subjects = data.subject_codes[data.classes.notna().to_numpy()]
    everyone, sizes, splits = np.unique(subjects), np.bincount(labels), []
    for index in range(_TRIES_A_SPLIT * protocol.n_splits):
        shuffled = generator(seed, Stream.SPLITS, _SUBSTREAM, index).permutation(everyone)
        trains = np.isin(subjects, shuffled[: len(everyone) // 2])
        shares = np.bincount(labels[trains], minlength=len(sizes))
        if shares.sum() >= _LEAST_TRAINING and np.all((shares >= 2) & (shares < sizes)):
            splits.append((np.flatnonzero(trains), np.flatnonzero(~trains)))
        if len(splits) == protocol.n_splits:
            return splits
    raise DataError(
        f"{len(everyone)} subjects are too few to classify. Half of them must give "
        f"{_LEAST_TRAINING} samples to learn from, with two of each class, and the others one of "
        "each class to test. Use more subjects or fewer classes."
    )


def lda_errors(
    classifier: str,
    data: Dataset,
    protocol: Protocol,
    options: FitOptions,
    n_jobs: int | None = None,
    progress: Progress | None = None,
) -> Errors:
    """Classify held-out samples with one of `CLASSIFIERS`; all of them get the same splits.

    `data` must be neither screened nor centred by class: both are done here, like the tuning,
    on the training part alone.
    """
    X, labels = labelled_samples(data)
    rates: list[float] = []
    not_definite = 0
    for train, test in splits_of(data, protocol, options.seed):
        within = center_within_classes(X[train], labels[train])
        ranking = rank_descending(f_statistics(X[train], labels[train]))
        # A gene that is constant within every class has no variance to estimate.
        genes = ranking[within[:, ranking].any(axis=0)][: protocol.n_genes]
        if not len(genes):
            raise DataError("No variable varies within the classes of a training part.")
        covariance = _covariance(classifier, within[:, genes], options, n_jobs)
        predicted = lda_predict(covariance, X[train][:, genes], labels[train], X[test][:, genes])
        rates.append(float(np.mean(predicted != labels[test])))
        not_definite += not is_positive_definite(covariance)
        if progress:
            progress(len(rates), protocol.n_splits)
    return Errors(np.array(rates), not_definite)


def lda_predict(covariance: Floats, training: Floats, labels: Integers, new: Floats) -> Integers:
    """Give each new row the likeliest class, if all classes are normal with this covariance."""
    center, sizes = training.mean(axis=0), np.bincount(labels)
    means = np.array([training[labels == k].mean(axis=0) for k in range(len(sizes))]) - center
    weights = means @ invert(covariance)
    scores = (new - center) @ weights.T - np.sum(weights * means, axis=1) / 2 + np.log(sizes)
    return np.argmax(scores, axis=1)


def error_table(errors: Mapping[str, Errors]) -> pd.DataFrame:
    """Return each classifier's mean error and its standard error over the splits, in percent."""
    rates = 100 * pd.DataFrame({CLASSIFIERS[name]: errors[name].rates for name in errors})
    table = pd.DataFrame({"Error (%)": rates.mean(), "Standard error": rates.sem()})
    return table.sort_values("Error (%)", kind="stable").rename_axis("Covariance")


def _covariance(classifier: str, within: Floats, options: FitOptions, n_jobs: int | None) -> Floats:
    if classifier == "diagonal":
        return np.diag(within.var(axis=0))
    method, parameters = _VARIANTS.get(classifier, (classifier, {}))
    return fit_method(method, within, options, n_jobs=n_jobs, **parameters).covariance
