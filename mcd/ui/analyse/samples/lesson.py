import numpy as np

from mcd.analysis.design.columns import classes_and_covariates
from mcd.analysis.samples import check_samples, shares_explained
from mcd.core.additions.linear_model import residuals
from mcd.ui.framework.lesson import Experiment, Lesson
from mcd.ui.shared.data_source import raw_data


def _twins() -> tuple[int, str]:
    twins = check_samples(raw_data()).twins
    evidence = (
        f"The near twins are {'; '.join(' and '.join(pair) for pair in twins)}. When one trains a "
        "classifier and the other tests it, the test is too easy."
    )
    return int(bool(twins)), evidence


def _first_component() -> tuple[int, str]:
    data = raw_data()
    shares = shares_explained(check_samples(data), classes_and_covariates(data)).iloc[0]
    evidence = (
        f"The kind of tumour explains {shares['PC1']:.0%} of the first component, and "
        f"{shares.max():.0%} of {shares.idxmax()}. The largest pattern need not be the biology."
    )
    return int(shares["PC1"] < 0.5), evidence


def _clean_samples() -> tuple[int, str]:
    check = check_samples(raw_data())
    flagged, furthest = len(check.flags), check.table["distance"].max()
    evidence = (
        f"Flagged: {flagged} of {len(check.table)}. Some sample is always furthest out, here by "
        f"{furthest:.2f} times the usual distance, and that alone makes no outlier."
    )
    return int(np.digitize(flagged, [4, 16])), evidence


LESSON = Lesson(
    formula=(r"\tilde X = X - Q\,Q'X", r"\text{degrees of freedom} = n - 1 - k"),
    symbols={
        "X": "the centred values, with a row for each sample",
        "Q": "k orthonormal columns that describe the batches or other covariates",
        r"\tilde X": "the adjusted values",
    },
    code=residuals,
    code_guide="**Adjusting** regresses each variable on the covariates and keeps the residuals. "
    "It costs k samples' worth of information, and every test allows for that.",
    experiments=(
        Experiment(
            "The 83 tumours have been studied for decades. Are any two of them near twins?",
            ("No", "Yes"),
            {"source": "example"},
            _twins,
        ),
        Experiment(
            "Does the first component of the tumours follow their four kinds?",
            ("Mostly", "Hardly"),
            {"source": "example", "samples_component": "3"},
            _first_component,
        ),
        Experiment(
            "Simulate 200 faultless samples. How many are flagged?",
            ("Hardly any", "About 10", "Over 15"),
            {"source": "model", "n": "200"},
            _clean_samples,
        ),
    ),
)
