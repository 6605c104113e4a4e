import numpy as np
import pandas as pd

from mcd.core.losses import losses
from mcd.estimators.methods import PAPER_METHOD
from mcd.studies.simulation.shipped import shipped_results
from mcd.ui.framework.lesson import Experiment, Lesson


def _row(model: str, p: int, method: str) -> pd.Series:
    return (
        shipped_results("paper").summary.set_index(["model", "p", "method"]).loc[model, p, method]
    )


def _hidden_band() -> tuple[int, str]:
    banded, averaged = (_row("3", 30, name)["F"] for name in ("cholesky_banding", PAPER_METHOD))
    evidence = (
        f"Its mean F is {min(banded, averaged):.2f}, against {max(banded, averaged):.2f}. RLZ "
        f"scored {_row('1', 30, 'cholesky_banding')['F']:.2f} with the band in view."
    )
    return int(averaged < banded), evidence


def _more_variables() -> tuple[int, str]:
    few, many = (_row("1", p, "sample")["F"] for p in (30, 100))
    ours = _row("1", 100, PAPER_METHOD)["F"] / _row("1", 30, PAPER_METHOD)["F"]
    evidence = (
        f"It goes from {few:.1f} to {many:.1f}, as each of p² entries adds its noise. That of "
        f"the order-averaged estimate grows {ours:.1f} times."
    )
    return int(np.argmin(np.abs(np.log(many / few / np.array([1, 3, 10]))))), evidence


def _entropy_loss() -> tuple[int, str]:
    sample, proposed = (_row("1", 100, name) for name in ("sample", PAPER_METHOD))
    evidence = (
        f"S was positive definite in {sample['positive_definite']:.0f} of "
        f"{sample['replicates']:.0f} replicates, and the order-averaged estimate in "
        f"{proposed['positive_definite']:.0f}."
    )
    return int(np.isnan(sample["EN"])), evidence


LESSON = Lesson(
    formula=(
        r"\mathrm F = \sqrt{\textstyle\sum_{ij} (\hat\sigma_{ij} - \sigma_{ij})^2}",
        r"\mathrm{EN} = \operatorname{tr}(\Sigma^{-1}\hat\Sigma)"
        r" - \log\det(\Sigma^{-1}\hat\Sigma) - p",
        r"\text{standard error} = s \big/ \sqrt{R}",
    ),
    symbols={
        r"\Sigma, \sigma_{ij}": "the true matrix of p variables, and its entries",
        r"\hat\Sigma, \hat\sigma_{ij}": "the estimate, and its entries",
        r"\det, \operatorname{tr}": "the product and the sum of the eigenvalues",
        "s": "the standard deviation of a loss over R replicates",
    },
    code=losses,
    code_guide="Every estimate in every replicate is scored by this function.",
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
            ("Large", "Undefined"),
            {"sim_table_p": "100", "sim_measure": "EN"},
            _entropy_loss,
            figure="spread",
        ),
    ),
)
